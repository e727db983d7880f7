"""Finds a launcher that hangs over a dead rank, from what Linux says of its processes.

Open MPI 4.1's mpirun can deadlock when a rank dies inside MPI_Init(). It then ignores SIGTERM, and
never collects its children. A child that died of a signal proves that the run is lost, so a healthy
run is never taken for a hung one, however slow or quiet it is.
"""

from __future__ import annotations

import contextlib
import os
import signal
from dataclasses import dataclass
from pathlib import Path

LAUNCHERS = ("mpirun", "mpiexec", "orterun", "prterun")


@dataclass(frozen=True)
class Process:
    pid: int
    name: str
    state: str
    wait_status: int
    children: list[Process]

    @staticmethod
    def read(pid: int) -> Process:
        """With all its descendants, but for those that end meanwhile."""
        name, _, rest = os.fsdecode(Path(f"/proc/{pid}/stat").read_bytes()).rpartition(")")
        fields = rest.split()  # from the third on; see proc(5)
        children = []
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in listing.read_text().split():
                with contextlib.suppress(OSError):
                    children.append(Process.read(int(child)))
        return Process(pid, name.partition("(")[2], fields[0], int(fields[49]), children)

    def family(self) -> list[Process]:
        return [self, *(each for child in self.children for each in child.family())]

    def holds_a_dead_rank(self) -> bool:
        return self.name.startswith(LAUNCHERS) and any(
            child.state == "Z" and os.WIFSIGNALED(child.wait_status) for child in self.children)

    def kill(self) -> None:
        """Its ranks too, which would otherwise go on writing beside those of a relaunch."""
        for process in self.family():
            if process.state != "Z":
                with contextlib.suppress(ProcessLookupError):
                    os.kill(process.pid, signal.SIGKILL)


def launcher_with_a_dead_rank(pid: int) -> Process | None:
    """The process may be the launcher, or a wrapper of it such as `time`."""
    try:
        return next((each for each in Process.read(pid).family() if each.holds_a_dead_rank()), None)
    except OSError:
        return None
