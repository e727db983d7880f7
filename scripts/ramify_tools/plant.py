"""Plants protocol bugs in a copy of the source, to show that the differential test can fail."""

from __future__ import annotations

import configparser
import os
import re
import resource
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator, NamedTuple

from .cli import DONE, FAILED, Parser, ToolError

SOURCE = Path(__file__).resolve().parents[2]
BUGS = "tests/planted/bugs.ini"
SUITE = "tests/differential/test_differential"
NOT_SOURCE = {".git", "build", "__pycache__", ".mypy_cache", "autom4te.cache", "build-aux",
              "aclocal.m4", "config.h.in", "configure", "Makefile.in"}
# A bug may make a run grow without end. The limit is on data, because --check reserves much address
# space that it never touches.
MOST_BYTES = 4 << 30
DYING_SECONDS = 5


class Bug(NamedTuple):
    name: str
    slice: str
    file: str
    old: str
    new: str


def read_bugs(tree: Path) -> list[Bug]:
    table = configparser.ConfigParser(interpolation=None)
    try:
        table.read_string((tree / BUGS).read_text(encoding="utf-8"), BUGS)
        return [Bug(name, *(table.get(name, key) for key in Bug._fields[1:]))
                for name in table.sections()]
    except configparser.Error as error:
        raise ToolError(f"cannot read {BUGS}: {' '.join(str(error).split())}") from error


def faulty_text(tree: Path, bug: Bug) -> str:
    text = (tree / bug.file).read_text(encoding="utf-8")
    count = text.count(bug.old)
    if count != 1:
        raise ToolError(f"{bug.name}: {bug.file} holds `{bug.old}` {count} times, not once; "
                        f"bring {BUGS} up to date")
    return text.replace(bug.old, bug.new)


@contextmanager
def planted(tree: Path, bug: Bug) -> Iterator[None]:
    path = tree / bug.file
    sound = path.read_bytes()
    try:
        path.write_text(faulty_text(tree, bug), encoding="utf-8")
        yield
    finally:
        path.write_bytes(sound)


def copy_source(tree: Path) -> None:
    """Leaves equal files untouched, so that a kept copy rebuilds only what has changed."""
    for folder, inner, names in os.walk(SOURCE):
        inner[:] = [name for name in inner if name not in NOT_SOURCE and Path(folder, name) != tree]
        target = tree / Path(folder).relative_to(SOURCE)
        target.mkdir(parents=True, exist_ok=True)
        for name in set(names) - NOT_SOURCE:
            original, copy = Path(folder, name), target / name
            if not copy.exists() or copy.read_bytes() != original.read_bytes():
                shutil.copy(original, copy)


def build_step(what: str, folder: Path, *command: str) -> None:
    result = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            text=True, errors="replace")
    if result.returncode:
        raise ToolError(f"{what} does not build:\n{result.stdout[-3000:]}", FAILED)


def configure(tree: Path) -> None:
    (tree / "build").mkdir(exist_ok=True)
    if not (tree / "build/Makefile").exists():
        build_step("the source", tree, "autoreconf", "--install")
        build_step("the source", tree / "build", "../configure", "--with-check", "--disable-shared",
                   "CFLAGS=-O1")


def build(tree: Path, what: str) -> None:
    jobs = os.environ.get("JOBS") or os.cpu_count() or 1
    build_step(what, tree / "build", "make", "-s", f"-j{jobs}", SUITE)


def limit_resources() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))


@contextmanager
def scratch_folder() -> Iterator[str]:
    """A test that was told to end may still be making files while the folder is removed."""
    folder = tempfile.mkdtemp(prefix="ramify-")
    try:
        yield folder
    finally:
        deadline = time.monotonic() + DYING_SECONDS
        shutil.rmtree(folder, ignore_errors=True)
        while os.path.exists(folder) and time.monotonic() < deadline:
            time.sleep(0.1)
            shutil.rmtree(folder, ignore_errors=True)


def first_failure(tree: Path, seconds: float | None = None, only: str | None = None) -> str | None:
    """Runs the suite, or one slice. Check itself reports a crash or a timeout."""
    settings = {name: value for name, value in os.environ.items() if not name.startswith("CK_")}
    settings.update(CK_TAP_LOG_FILE_NAME="-", CK_VERBOSITY="silent")
    if seconds:
        settings["CK_DEFAULT_TIMEOUT"] = f"{seconds:.0f}"
    if only:
        settings["CK_RUN_CASE"] = only
    passes = 0
    # Check passes SIGTERM on to its whole process group, so it needs one of its own.
    with scratch_folder() as scratch, subprocess.Popen(
            [tree / "build" / SUITE], env={**settings, "TMPDIR": scratch}, text=True,
            errors="replace", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
            preexec_fn=limit_resources, start_new_session=True) as suite:
        try:
            for line in suite.stdout or ():
                passes += line.startswith("ok ")
                if line.startswith("not ok "):
                    return re.sub(r"^not ok \d+ - [^:]*:([^:]*):\S*", r"\1:", line.strip())
            status = suite.wait()
        finally:
            suite.terminate()
    if status or not passes:
        raise ToolError(f"{SUITE} ran no slice{f' named {only}' if only else ''}, or ended without "
                        f"a verdict (status {status})", FAILED)
    return None


def count_caught(tree: Path, bugs: list[Bug]) -> int:
    copy_source(tree)
    configure(tree)
    build(tree, "the source")
    start = time.monotonic()
    failure = first_failure(tree)
    if failure:
        raise ToolError(f"the test fails with no bug planted; mend that first: {failure}", FAILED)
    seconds = time.monotonic() - start
    print(f"With no bug, the test passes in {seconds:.0f} s.")
    # One slice counts as hung when it takes far longer than all of them did.
    patience = 10 + 2 * seconds
    caught = 0
    for bug in bugs:
        with planted(tree, bug):
            build(tree, bug.name)
            failure = first_failure(tree, patience, bug.slice) or first_failure(tree, patience)
        print(f"caught  {bug.name}\n        {failure:.240}" if failure else f"MISSED  {bug.name}")
        caught += failure is not None
    return caught


def main(argv: list[str]) -> int:
    parser = Parser("plant-bugs", __doc__, "[BUG...]")
    parser.add_argument("names", nargs="*", metavar="BUG", help=f"from {BUGS}; by default, all")
    parser.add_argument("--list", action="store_true",
                        help="only list the bugs, and check that each still fits the source")
    parser.add_argument("--keep", action="store_true",
                        help="keep the copy in build/planted, and use it again")
    options = parser.parse_args(argv)
    known = {bug.name: bug for bug in read_bugs(SOURCE)}
    for name in options.names:
        if name not in known:
            raise ToolError(f"there is no bug '{name}'; --list names them")
    bugs = [known[name] for name in options.names or known]
    for bug in bugs:
        faulty_text(SOURCE, bug)
    if options.list:
        print("\n".join(f"{bug.name:42}{bug.file}" for bug in bugs))
        return DONE
    with tempfile.TemporaryDirectory(prefix="ramify-") as folder:
        caught = count_caught(SOURCE / "build/planted" if options.keep else Path(folder), bugs)
    print(f"{len(bugs)} planted, {caught} caught, {len(bugs) - caught} missed")
    return DONE if caught == len(bugs) else FAILED
