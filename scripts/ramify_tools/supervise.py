"""ramify-supervise: relaunches a run from its last checkpoint when a rank dies."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import FrameType

from .cli import (DONE, FAILED, SAVED, USAGE, Parser, ToolError, positive_integer, take_option,
                  whole_number)
from .launch import SRUN_WAIT, has_checkpoint, require_program
from .processes import Process, launchers
from .survival import STATUS_VARIABLE, Tidings, survives, with_flags

# Crashes that would only repeat. Most launchers add 128 to the signal; MPICH's Hydra does not.
CRASHES = {offset + crash for offset in (0, 128)
           for crash in (signal.SIGSEGV, signal.SIGFPE, signal.SIGILL)}
# Those, the model's own verdicts, and a command that cannot start.
FINAL = {*CRASHES, DONE, FAILED, USAGE, SAVED, 126, 127}
# Where no rank has failed, a launcher may only be slow to start or end. It gets so many graces.
DOUBTFUL_GRACES = 5


class Supervisor:
    """Runs one launch at a time, and turns a request to end into "save and stop"."""

    def __init__(self, grace: int) -> None:
        self.grace = grace
        self.process: subprocess.Popen[bytes] | None = None
        self.stop_signal = 0
        self.terminated = False
        self.tidings: Tidings | None = None
        for number in (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self.on_signal)
        signal.signal(signal.SIGALRM, self.end_launcher)

    def on_signal(self, number: int, _: FrameType | None) -> None:
        self.stop_signal = number
        if number == signal.SIGINT:
            # A terminal interrupts the launcher too, and a second signal would cut its clean-up.
            signal.alarm(3)
        elif self.process:
            # After SIGTERM, mpirun kills the ranks within seconds. After SIGUSR1 it waits.
            self.process.send_signal(signal.SIGUSR1)

    def end_launcher(self, _number: int = 0, _frame: FrameType | None = None) -> None:
        if self.process:
            self.terminated = True
            self.process.terminate()

    def launch(self, command: list[str], folder: str | None) -> int:
        if not survives(command):
            return self.run(command, {})
        # Any rank may be the one to write it, so it lies where the ranks share their files.
        shared = Path(folder or ".").absolute()
        while not shared.is_dir():
            shared = shared.parent
        with tempfile.TemporaryDirectory(prefix=".ramify-status-", dir=shared) as private:
            self.tidings = Tidings(Path(private, "status"))
            return self.tidings.status(
                self.run(with_flags(command), {STATUS_VARIABLE: str(self.tidings.path)}))

    def run(self, command: list[str], settings: dict[str, str]) -> int:
        self.terminated = False
        self.process = subprocess.Popen(
            command, env={"SLURM_WAIT": str(SRUN_WAIT), **os.environ, **settings})
        if self.stop_signal:
            self.end_launcher()
        status = self.wait(self.process)
        return status if status >= 0 else 128 - status

    def wait(self, process: subprocess.Popen[bytes]) -> int:
        """Counts looks and not the clock, so time spent suspended is not held against it."""
        overdue = 0
        while True:
            with contextlib.suppress(subprocess.TimeoutExpired):
                return process.wait(timeout=1)
            if self.tidings and self.tidings.is_overdue():
                self.end_launcher()
            launcher, sign = self.suspect(process.pid)
            failures = launcher.failures() if launcher else []
            overdue = overdue + 1 if launcher else 0
            if launcher and overdue > self.grace * (1 if failures else DOUBTFUL_GRACES):
                say(f"{sign} {overdue - 1} s ago and {launcher.name} still hangs; killing it")
                launcher.kill()
                process.wait()
                # FAILED is no verdict here: a rank exits so when it gives up on the launcher.
                return next((each for each in failures if each in FINAL - {FAILED}),
                            128 + signal.SIGKILL)

    def suspect(self, pid: int) -> tuple[Process | None, str]:
        """A launcher that should be ending, and the reason."""
        for launcher in launchers(pid):
            if launcher.failures():
                return launcher, "a rank died"
            if launcher.is_deserted():
                return launcher, "no rank was left"
            if self.terminated:
                return launcher, "SIGTERM was sent"
        return None, ""


def say(message: str) -> None:
    print(f"ramify-supervise: {message}", file=sys.stderr)


def main(argv: list[str]) -> int:
    parser = Parser("ramify-supervise", "Runs a command, and relaunches it from its last "
                    "checkpoint when a rank dies. With --survive it adds the launcher's flags for "
                    "that. A model error is not retried.",
                    "-- [LAUNCHER...] MODEL --checkpoint DIR [ARGUMENT...]")
    parser.add_argument("--retries", type=whole_number, default=5, metavar="N",
                        help="the most relaunches (5)")
    parser.add_argument("--delay", type=whole_number, default=1, metavar="SECONDS",
                        help="the pause before each (1)")
    parser.add_argument("--grace", type=positive_integer, default=30, metavar="SECONDS",
                        help="how long a launcher may hang before it is killed (30)")
    options, command = parser.parse_with_command(argv)
    require_program(command[0], "check the command after `--`")
    folder, _ = take_option(command, "--checkpoint")
    if not folder and not survives(command):
        raise ToolError("the command has no --checkpoint DIR to recover from; add that and "
                        "--checkpoint-seconds S to it, or --survive")

    supervisor = Supervisor(options.grace)
    status = supervisor.launch(command, folder)
    for retry in range(1, options.retries + 1):
        if status in FINAL or supervisor.stop_signal:
            return status
        origin = "as before, for lack of a checkpoint"
        if folder and has_checkpoint(Path(folder)):
            command = [*take_option(command, "--resume")[1], "--resume", folder]
            origin = f"from the last checkpoint in {folder}"
        say(f"the run died with status {status}; relaunch {retry} of {options.retries}, {origin}")
        time.sleep(options.delay)
        if not supervisor.stop_signal:
            status = supervisor.launch(command, folder)
    if status in FINAL or supervisor.stop_signal:
        return status
    raise ToolError(f"the run died with status {status} after {options.retries} relaunches; mend "
                    f"the cause, then {f'add --resume {folder}' if folder else 'run it again'}",
                    status)
