"""What a launcher must be told so that a run with --survive outlives a rank."""

from __future__ import annotations

import fnmatch
import subprocess
from pathlib import Path
from typing import Sequence

# Such a launcher may exit with 0 whatever the run's status is, so the run writes that here.
STATUS_VARIABLE = "RAMIFY_STATUS_FILE"
# It may also wait for ever for a rank that is lost, so it is ended this long after the run.
LINGER_SECONDS = 5

# By a shell pattern for what `LAUNCHER --version` prints. The first that matches holds.
FLAGS = (
    ("*Open?MPI??[1-4].*", ("--enable-recovery",)),
    ("*OpenRTE*", ("--enable-recovery",)),
    ("*Open?MPI*", ("--with-ft", "ulfm")),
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
            flags = flags_of(word)
            return [*command[:at + 1], *(() if set(flags) <= set(command) else flags),
                    *command[at + 1:]]
    return list(command)


def script_with_flags() -> list[str]:
    """The same in bash, for the array `launcher`."""
    return ["# --survive needs a launcher that lets the other ranks run on.",
            'case $("${launcher[0]}" --version 2>/dev/null) in',
            *(f"    {pattern}) flags=({' '.join(flags)}) ;;" for pattern, flags in FLAGS),
            "    *) flags=() ;;", "esac",
            'launcher=("${launcher[0]}" "${flags[@]}" "${launcher[@]:1}")']


def read_status(path: Path) -> int | None:
    try:
        return int(path.read_text(encoding="ascii"))
    except (OSError, ValueError):
        return None
