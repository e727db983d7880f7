"""Which batch scheduler is installed. Several call their program qsub, and they do not mix."""

from __future__ import annotations

import os
import re
import shutil
import subprocess

from .cli import ToolError

SUBMITTERS = {"slurm": "sbatch", "pbs": "qsub"}
QSUB_PATIENCE = 20  # seconds; a healthy qsub states its version at once

# Grid Engine knows no --version, and either rejects it in these words or prints its own name.
GRID_ENGINE = r"invalid option argument|\b(?:[SU]?GE|AGE|OCS|GCS) \d|Grid Engine"


def has_grid_engine() -> bool:
    return "SGE_ROOT" in os.environ or shutil.which("qconf") is not None


def qsub_version() -> str:
    try:
        return subprocess.run(["qsub", "--version"], stdin=subprocess.DEVNULL, check=False,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace",
                              timeout=QSUB_PATIENCE).stdout
    except subprocess.TimeoutExpired:
        return ""


def require_pbs() -> None:
    """Another qsub may accept a PBS script, and run it with none of the resources that it asks."""
    version = qsub_version()
    if "pbs_version" in version:
        return
    if has_grid_engine() or re.search(GRID_ENGINE, version):
        other = "Grid Engine, which ignores a PBS script's requests"
    elif version.startswith("Version:"):
        other = "TORQUE, which asks for nodes and arrays in another way"
    else:
        raise ToolError("qsub --version does not name PBS Pro or OpenPBS; if it is one of those, "
                        "add --scheduler pbs")
    raise ToolError(f"this qsub belongs to {other}; only Slurm and PBS Pro are supported, so adapt "
                    "the script that --scheduler pbs --print gives")


def choose_scheduler(named: str | None, submitting: bool) -> str:
    """The user's word is taken, unless the job would go to Grid Engine."""
    installed = [each for each, program in SUBMITTERS.items() if shutil.which(program)]
    scheduler = named or (installed[0] if installed else "slurm")
    if scheduler == "pbs" and "pbs" in installed:
        if not named or (submitting and has_grid_engine()):
            require_pbs()
    return scheduler
