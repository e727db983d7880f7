"""Runs a model once, under an MPI launcher, and collects its statistics."""

from __future__ import annotations

import contextlib
import json
import os
import re
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from .cli import USAGE, ToolError
from .stats import Stats

PARALLEL_MODES = ("cmb", "window", "timewarp", "hybrid")

# Open MPI alone refuses root and more ranks than cores. Other launchers ignore these.
OPEN_MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",  # up to version 4
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # from version 5
}

# By default srun waits for ever for the other tasks when one has died. The ranks of a healthy run
# end together. --kill-on-bad-exit would not do: it can turn the statuses 1, 2 and 75 into 137.
SRUN_WAIT = 60


class RunError(Exception):
    def __init__(self, kind: str, detail: str) -> None:
        super().__init__(f"{kind}: {detail}")
        self.kind = kind  # "failed", "refused" or "timed out"
        self.detail = detail


@dataclass(frozen=True)
class Launcher:
    words: Sequence[str]

    @staticmethod
    def named(text: str) -> Launcher:
        try:
            words = shlex.split(text)
        except ValueError as error:
            raise ToolError(f"cannot read --launcher {text!r}: {error}") from None
        if not words:
            raise ToolError("--launcher is empty; name one, such as mpirun")
        return Launcher(words)

    @staticmethod
    def find(text: str | None) -> Launcher:
        """The one that the user named, else srun inside a Slurm allocation, else mpirun."""
        if text is None:
            text = srun() if "SLURM_JOB_ID" in os.environ else "mpirun"
        launcher = Launcher.named(text)
        require_program(launcher.words[0], "load your MPI module, or name another with --launcher")
        return launcher

    def prefix(self, ranks: int) -> list[str]:
        if any("{ranks}" in word for word in self.words):
            return [word.replace("{ranks}", str(ranks)) for word in self.words]
        return [*self.words, "-n", str(ranks)]


def srun() -> str:
    """Open MPI needs PMIx under srun, and few sites make that the default."""
    if "SLURM_MPI_TYPE" in os.environ or not shutil.which("srun"):
        return "srun"
    listing = subprocess.run(["srun", "--mpi=list"], capture_output=True, check=False)
    return "srun --mpi=pmix" if b"pmix" in listing.stdout + listing.stderr else "srun"


def require_program(name: str, remedy: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise ToolError(f"cannot find a program called {name}; {remedy}")
    return os.path.abspath(path)


def run_program(command: Sequence[str], timeout: float, folder: Path | None = None) -> str:
    """Returns the standard output, or raises RunError."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, cwd=folder, encoding="utf-8", errors="replace",
                          env={**OPEN_MPI_SETTINGS, **os.environ}) as process:
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            raise RunError("timed out", f"no result after {timeout:g} s") from None
        finally:
            stop(process)
    if process.returncode != 0:
        kind = "refused" if process.returncode == USAGE else "failed"
        raise RunError(kind, first_error(errors) or hydra_error(output)
                       or f"exit status {process.returncode}")
    return output


def stop(process: subprocess.Popen[str]) -> None:
    """SIGTERM comes first, because only the launcher can end the ranks on other nodes."""
    if process.poll() is None:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=10)
        process.kill()


def first_error(errors: str) -> str:
    """The model's own message, else the launcher's word on a dead rank, else the first line."""
    lines = [line.strip() for line in errors.splitlines() if line.strip("- \t")]
    for mark in (": error: ", "signal", ""):
        for line in lines:
            if mark in line:
                return line.split(": error: ", 1)[-1]
    return ""


def hydra_error(output: str) -> str:
    """MPICH's launcher reports a dead rank on standard output."""
    match = re.search(r"TERMINATED WITH THE EXIT STRING: (.+)", output)
    return f"a rank died: {match[1]}" if match else ""


def run_model(command: Sequence[str], ranks: int, scratch: Path, timeout: float) -> Stats:
    path = scratch / "stats.json"
    path.unlink(missing_ok=True)
    run_program([*command, "--stats", str(path)], timeout)
    return read_statistics(path, ranks)


def read_statistics(path: Path, ranks: int) -> Stats:
    try:
        stats: Stats = json.loads(path.read_bytes())
        started = stats["ranks"]
    except (OSError, ValueError, KeyError, TypeError):
        raise RunError("failed", "it wrote no statistics; is it a Ramify model?") from None
    if started != ranks:
        raise RunError("failed", f"it ran on {started} of {ranks} ranks; use the launcher of the "
                       "MPI that the model was built with")
    return stats


def has_checkpoint(folder: Path) -> bool:
    return folder.is_dir() and any(re.fullmatch(r"checkpoint-\d+", entry.name)
                                   for entry in folder.iterdir())
