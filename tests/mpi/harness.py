"""Runs the built models, alone or under the MPI launcher that configure found.

    result = harness.run("phold", "--end", 10, "--sync", "cmb", ranks=2)
    result.status, result.stdout, result.stderr, result.stats, result.digest

A run that exits with another status than `expect` (0 unless given; None for any) fails the test
with its output. So does one that outlasts its timeout, after all its processes have been ended.
"""

import atexit
import contextlib
import functools
import json
import os
import re
import resource
import shlex
import signal
import subprocess
import tempfile
import time
import unittest
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RAMIFY_BUILD") or SOURCE / "build")
PARALLEL_MODES = ("cmb", "window", "timewarp", "hybrid")
TIMEOUT = 120

# Some tests crash a model on purpose.
resource.setrlimit(resource.RLIMIT_CORE, (0, resource.getrlimit(resource.RLIMIT_CORE)[1]))

# Launchers that share Open MPI's default folder for sessions race to make and remove it.
SESSIONS = tempfile.TemporaryDirectory(prefix="ramify-")
atexit.register(SESSIONS.cleanup)

# Open MPI reads these and other launchers ignore them, so one command line serves all.
OPEN_MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_orte_tmpdir_base": SESSIONS.name,
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


@dataclass
class Result:
    status: int
    stdout: str
    stderr: str
    stats: Optional[dict] = None
    tables: dict = field(default_factory=dict)

    @property
    def metrics(self):
        """Those of the only scenario."""
        [scenario] = self.stats["scenarios"]
        return scenario["metrics"]

    @property
    def digest(self):
        """The digest in the closing summary."""
        match = re.search(r"^\s*digest\s+([0-9a-f]{16})\b", self.stdout, re.MULTILINE)
        if not match:
            raise AssertionError(f"no digest was printed\n{self.stdout}{self.stderr}")
        return match.group(1)


def configured(name):
    """A variable's value as configure set it."""
    match = re.search(rf"^{name} =(.*)$", (BUILD / "Makefile").read_text(), re.MULTILINE)
    return match.group(1).strip()


def binary(model):
    """The path of a model, given its name. A path stands for itself."""
    return Path(model) if os.sep in str(model) else BUILD / "bin" / f"ramify-{model}"


def data(*parts):
    """The path of a public input under ../shared/data. Skips the test if it is not there."""
    path = SOURCE.parent.joinpath("shared", "data", *parts)
    if not path.exists():
        raise unittest.SkipTest(f"no {Path('../shared/data', *parts)}")
    return path


def scratch(test):
    """An empty folder that is removed when the test ends."""
    folder = tempfile.TemporaryDirectory(prefix="ramify-")
    test.addCleanup(folder.cleanup)
    return Path(folder.name)


def environment(extra=None):
    """The environment in which the launcher works as root and with more ranks than cores."""
    return {**os.environ, **OPEN_MPI_SETTINGS, **(extra or {})}


def launcher(ranks):
    """The words that start a command on so many ranks; none if `ranks` is None."""
    if ranks is None:
        return []
    if not configured("MPIEXEC"):
        raise unittest.SkipTest("configure found no MPI launcher; pass it MPIEXEC=PROGRAM")
    return [*shlex.split(configured("MPIEXEC")), "-n", str(ranks)]


@functools.lru_cache(maxsize=None)
def is_open_mpi():
    version = execute([launcher(1)[0], "--version"], expect=None).stdout
    return "Open MPI" in version or "OpenRTE" in version


class Job:
    """A command in a session of its own. Leaving the `with` block ends what is left of it."""

    def __init__(self, command, env=None, cwd=None):
        self.command = [str(word) for word in command]
        self.files = [tempfile.TemporaryFile() for _ in range(2)]
        self.process = subprocess.Popen(
            self.command, env=environment(env), cwd=cwd, stdin=subprocess.DEVNULL,
            stdout=self.files[0], stderr=self.files[1], start_new_session=True)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.end()
        for file in self.files:
            file.close()

    def output(self):
        """Standard output and standard error so far."""
        contents = [os.pread(f.fileno(), os.fstat(f.fileno()).st_size, 0) for f in self.files]
        return [content.decode(errors="replace") for content in contents]

    def descendants(self):
        """The ids of the job's processes, the first included."""
        found = [self.process.pid]
        for pid in found:
            for children in Path(f"/proc/{pid}/task").glob("*/children"):
                with contextlib.suppress(OSError):
                    found.extend(int(word) for word in children.read_text().split())
        return found

    def ranks(self, model):
        """The ids of those that run this model."""
        found = []
        for pid in self.descendants():
            with contextlib.suppress(OSError):
                if Path(f"/proc/{pid}/exe").samefile(binary(model)):
                    found.append(pid)
        return found

    def end(self):
        if self.process.poll() is not None:
            return
        # Launchers give each rank a process group of its own, and clean up after SIGTERM.
        members = self.descendants()
        os.killpg(self.process.pid, signal.SIGTERM)
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            for pid in members:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            self.process.wait()

    def fail(self, what):
        self.end()
        raise AssertionError("\n".join([f"{shlex.join(self.command)} {what}", *self.output()]))

    def wait_until(self, condition, timeout=TIMEOUT):
        """Polls `condition()`, and fails if the job ends or the time runs out first."""
        deadline = time.monotonic() + timeout
        while True:
            over = self.process.poll() is not None or time.monotonic() > deadline
            if condition():
                return
            if over:
                self.fail("never reached the awaited state")
            time.sleep(0.02)

    def finish(self, expect=0, timeout=TIMEOUT):
        try:
            status = self.process.wait(timeout)
        except subprocess.TimeoutExpired:
            status = None
        if status is None:
            self.fail(f"was still running after {timeout} s")
        if expect is not None and status != expect:
            self.fail(f"exited with {status}, not {expect}")
        return Result(status, *self.output())


def execute(command, expect=0, timeout=TIMEOUT, env=None, cwd=None):
    """Runs any command to its end."""
    with Job(command, env, cwd) as job:
        return job.finish(expect, timeout)


def start(model, *arguments, ranks=None, env=None, cwd=None):
    """Starts a model and returns its Job, for tests that signal it."""
    return Job([*launcher(ranks), binary(model), *arguments], env, cwd)


def run(model, *arguments, ranks=None, expect=0, timeout=TIMEOUT, env=None, cwd=None, stats=True):
    """Runs a model, with no launcher if `ranks` is None. Adds --stats unless `stats` is false."""
    # After a non-zero exit, Open MPI would wait a second or two before it ends the other ranks.
    env = {"OMPI_MCA_odls_base_sigkill_timeout": "0", **(env or {})}
    with tempfile.TemporaryDirectory(prefix="ramify-") as folder:
        path = Path(folder, "stats.json")
        options = ["--stats", path] if stats else []
        with start(model, *options, *arguments, ranks=ranks, env=env, cwd=cwd) as job:
            result = job.finish(expect, timeout)
        if path.exists() and path.stat().st_size:
            result.stats = json.loads(path.read_text())
        return result
