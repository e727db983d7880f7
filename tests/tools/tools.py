"""Runs the tools from the source tree, and makes stand-ins for the programs that they call."""

import os
import shlex
import sys

import harness

# Inside a real allocation, the tools would reach for that cluster's scheduler.
SCHEDULERS = ("SLURM_", "SBATCH_", "PBS_", "SGE_")
for name in [name for name in os.environ if name.startswith(SCHEDULERS)]:
    del os.environ[name]
os.environ["PYTHONDONTWRITEBYTECODE"] = "1"


def command(tool, *arguments):
    return [sys.executable, harness.SOURCE / "scripts" / tool, *arguments]


def run(tool, *arguments, **settings):
    return harness.execute(command(tool, *arguments), **settings)


def launcher():
    """The launcher that configure found, as --launcher takes it."""
    return shlex.join(harness.launcher(1)[:-2])


def program(path, text, interpreter="/bin/bash"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!{interpreter}\n{text}\n")
    path.chmod(0o755)
    return path


def first_on_path(folder):
    return {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def assert_refused(test, tool, arguments, cause, **settings):
    """Bad usage gets exit status 2 and one line that names the cause."""
    with test.subTest(cause=cause):
        errors = run(tool, *arguments, expect=2, **settings).stderr
        test.assertEqual(len(errors.splitlines()), 1, errors)
        test.assertIn(f"ramify-{tool}: error: ", errors)
        test.assertIn(cause, errors)
