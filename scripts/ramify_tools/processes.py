"""Finds a launcher that hangs, from what Linux says of its processes.

Open MPI 4.1's mpirun can deadlock, as when a rank dies inside MPI_Init(). It then ignores SIGTERM,
and never collects its children. Two things prove that a run is lost: a child that has failed, and a
launcher with no rank left to wait for. So a healthy run is never taken for a hung one, however slow
or quiet it is.
"""

from __future__ import annotations

import contextlib
import os
import signal
from dataclasses import dataclass
from pathlib import Path

LAUNCHERS = ("mpirun", "mpiexec", "orterun", "prterun")
TCP_ESTABLISHED = "01"  # as /proc/net/tcp writes that state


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

    def failures(self) -> list[int]:
        """As a shell would give them, the statuses of failed children that are uncollected."""
        statuses = [child.wait_status for child in self.children if child.state == "Z"]
        return [128 + os.WTERMSIG(status) if os.WIFSIGNALED(status) else os.WEXITSTATUS(status)
                for status in statuses if status]

    def is_deserted(self) -> bool:
        """No child is alive, and no connection leads to a daemon that could have ranks."""
        if any(child.state != "Z" for child in self.children):
            return False
        try:
            files = {os.readlink(link) for link in Path(f"/proc/{self.pid}/fd").iterdir()}
            sockets = [line.split() for table in Path(f"/proc/{self.pid}/net").glob("tcp*")
                       for line in table.read_text().splitlines()]
        except OSError:
            return False
        return not any(fields[3] == TCP_ESTABLISHED and f"socket:[{fields[9]}]" in files
                       for fields in sockets)

    def kill(self) -> None:
        """Its ranks too, which would otherwise go on writing beside those of a relaunch."""
        for process in self.family():
            if process.state != "Z":
                with contextlib.suppress(ProcessLookupError):
                    os.kill(process.pid, signal.SIGKILL)


def launchers(pid: int) -> list[Process]:
    """The process may be the launcher, or a wrapper of it such as `time`."""
    try:
        return [each for each in Process.read(pid).family() if each.name.startswith(LAUNCHERS)]
    except OSError:
        return []
