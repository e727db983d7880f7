"""The sender's side of a run's control folder, which kernel/study/mailbox.h describes.

The run may be on another host, so nothing here looks for a process, and a clock is trusted only to
spare a wait. A run shows that it lives by changing its claim every second.
"""

from __future__ import annotations

import contextlib
import json
import os
import secrets
import time
from pathlib import Path
from typing import Callable, TypeVar

from .cli import FAILED, ToolError
from .stats import Stats

T = TypeVar("T")

CLAIM = ".ramify-control-claim"
LEASE_SECONDS = 10  # of silence, after which the kernel too takes a claim to be abandoned
STARTING_SECONDS = 3  # for a run that has just been launched to make its claim
LONGEST_NAP = 0.25


class NoRun(ToolError):
    """No run holds the folder."""


class Mailbox:
    def __init__(self, folder: Path, patience: float) -> None:
        """`patience` is the seconds to wait for a run to start."""
        self.folder = folder
        self.patience = patience
        self.beat: bytes | None = None
        self.beat_seen = time.monotonic()

    def read(self, name: str) -> bytes | None:
        """Listing the folder makes NFS forget that it has once found the file missing."""
        try:
            if name in os.listdir(self.folder):
                return (self.folder / name).read_bytes()
        except PermissionError:
            raise
        except OSError:  # it has just been replaced or removed
            pass
        return None

    def status(self) -> Stats | None:
        text = self.read("status.json")
        try:
            status = None if text is None else json.loads(text)
            if status is None or (status["format"] == 1 and status["run"] and status["state"]):
                return status
        except (ValueError, KeyError, TypeError):
            pass
        raise ToolError(f"{self.folder / 'status.json'} is not a status that this tool can read; "
                        "name the folder that was given to --control, and use the ramify-control "
                        "that came with the model's Ramify")

    def check_life(self) -> None:
        beat = self.read(CLAIM)
        if beat != self.beat:
            self.beat, self.beat_seen = beat, time.monotonic()
        silence = time.monotonic() - self.beat_seen
        if beat is None and silence > self.patience:
            raise NoRun(f"no run is using {self.folder}; name the folder that was given to "
                        "--control, or add --wait if the run has not started yet")
        if beat is not None and silence > max(LEASE_SECONDS, self.patience):
            raise NoRun(f"the run in {self.folder} has shown no sign of life for {silence:.0f} s; "
                        "it has died or is suspended, so resume it first")

    def is_surely_alive(self) -> bool:
        first = self.beat
        self.check_life()
        with contextlib.suppress(OSError):
            if abs(time.time() - (self.folder / CLAIM).stat().st_mtime) < STARTING_SECONDS:
                return True
        return None not in (first, self.beat) and first != self.beat

    def wait(self, look: Callable[[], T | None]) -> T:
        nap = 0.01
        while (found := look()) is None:
            self.check_life()
            time.sleep(nap)
            nap = min(1.3 * nap, LONGEST_NAP)
        return found

    def current_status(self, awaits_run: bool) -> Stats:
        """That of a living run; or of one that has ended, unless another is awaited."""
        def look() -> Stats | None:
            status = self.status()
            if status and status["state"] == "ended":
                return None if awaits_run else status
            return status if status and self.is_surely_alive() else None

        return self.wait(look)

    def withdraw(self, name: str) -> bool:
        """Whether the command is now sure never to be followed."""
        try:
            (self.folder / f"{name}.command").unlink()
        except FileNotFoundError:
            return False
        return True

    def post(self, name: str, command: Stats) -> None:
        draft = self.folder / f".{name}.draft"
        try:
            draft.write_text(json.dumps(command) + "\n")
            draft.rename(self.folder / f"{name}.command")
        except OSError as error:
            with contextlib.suppress(OSError):
                draft.unlink()
            raise ToolError(f"cannot write in {self.folder}: {error.strerror}; only the run's "
                            "owner can steer it, from where the folder is writable") from None

    def send(self, command: Stats, timeout: float) -> tuple[bool, str]:
        """Returns whether the run has accepted the command, and what it says."""
        name = f"{time.time_ns():020}-{secrets.token_hex(4)}"
        deadline = time.monotonic() + timeout

        def look() -> bytes | None:
            answer = self.read(f"{name}.answer")
            if answer is None and self.read(CLAIM) is None and self.withdraw(name):
                raise NoRun("it is too late: the run has ended")
            if answer is None and time.monotonic() > deadline:
                if self.withdraw(name):
                    raise ToolError(f"the run has not looked at the command in {timeout:g} s, so "
                                    "it is withdrawn; give a longer --timeout", FAILED)
                raise ToolError(f"the run has taken the command, but has not carried it out in "
                                f"{timeout:g} s; `status` will show when it has", FAILED)
            return answer

        try:
            self.post(name, command)
            answer = json.loads(self.wait(look))
        finally:
            with contextlib.suppress(OSError):
                self.withdraw(name)
                (self.folder / f"{name}.answer").unlink()
        return bool(answer["accepted"]), str(answer["message"])
