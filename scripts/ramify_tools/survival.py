"""What a launcher must be told so that a run with --survive outlives a rank."""

from __future__ import annotations

import fnmatch
import signal
import subprocess
from pathlib import Path
from typing import Sequence

# Such a launcher may exit with 0 whatever the run's status is, so the run writes that here.
STATUS_VARIABLE = "RAMIFY_STATUS_FILE"
# It may also wait for ever for a rank that is lost, so it is ended this long after the run.
LINGER_SECONDS = 5
# While a rank lives, the file with this suffix changes every second. Once it has stood still for
# so long, all are taken for dead. That leaves room for a file server that is slow to show it.
ALIVE, LIFELESS_SECONDS = ".alive", 120
EXPORT = ("-x", STATUS_VARIABLE)  # Open MPI passes on only its own variables over ssh

# By a shell pattern for what `LAUNCHER --version` prints. The first that matches holds.
FLAGS = (
    ("*Open?MPI??[1-4].*", ("--enable-recovery", *EXPORT)),
    ("*OpenRTE*", ("--enable-recovery", *EXPORT)),
    ("*Open?MPI*", ("--with-ft", "ulfm", *EXPORT)),
    ("*HYDRA*", ("-disable-auto-cleanup",)),
    ("slurm*", ("--no-kill", "--kill-on-bad-exit=0", "--wait=0")),
)
LAUNCHERS = ("mpirun", "mpiexec", "orterun", "prterun", "srun")
VERSION_SECONDS = 30


def survives(command: Sequence[str]) -> bool:
    return any(word in ("--survive", "--ramify-survive") for word in command)


def flags_of(launcher: str) -> Sequence[str]:
    try:
        version = subprocess.run([launcher, "--version"], capture_output=True, check=False,
                                 encoding="utf-8", errors="replace", stdin=subprocess.DEVNULL,
                                 timeout=VERSION_SECONDS).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ()
    return next((flags for pattern, flags in FLAGS if fnmatch.fnmatchcase(version, pattern)), ())


def with_flags(command: Sequence[str]) -> list[str]:
    """The launcher need not come first: a wrapper such as timeout may."""
    for at, word in enumerate(command):
        if Path(word).name.split(".")[0] in LAUNCHERS:
            return [*command[:at + 1], *flags_of(word), *command[at + 1:]]
    return list(command)


def script_with_flags() -> list[str]:
    """The same in bash, for the array `launcher`."""
    return ["# --survive needs a launcher that lets the other ranks run on.",
            'case $("${launcher[0]}" --version 2>/dev/null) in',
            *(f"    {pattern}) flags=({' '.join(flags)}) ;;" for pattern, flags in FLAGS),
            "    *) flags=() ;;", "esac",
            'launcher=("${launcher[0]}" "${flags[@]}" "${launcher[@]:1}")']


def read_number(path: Path) -> int | None:
    try:
        return int(path.read_text(encoding="ascii"))
    except (OSError, ValueError):
        return None


class Tidings:
    """Follows what a launch writes about itself. Looks are a second apart."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sign: int | None = None
        self.quiet_looks = 0

    def is_overdue(self) -> bool:
        """True once, when the launcher should have ended."""
        has_ended = self.path.exists()
        sign = -1 if has_ended else read_number(Path(f"{self.path}{ALIVE}"))
        self.quiet_looks = self.quiet_looks + 1 if sign is not None and sign == self.sign else 0
        self.sign = sign
        return self.quiet_looks == (LINGER_SECONDS if has_ended else LIFELESS_SECONDS)

    def status(self, launcher_status: int) -> int:
        """A run that has begun and has left no status was killed."""
        status = read_number(self.path)
        if status is not None:
            return status
        has_begun = Path(f"{self.path}{ALIVE}").exists()
        return 128 + signal.SIGKILL if has_begun or not launcher_status else launcher_status
