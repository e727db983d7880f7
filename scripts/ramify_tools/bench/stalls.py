"""Pauses the ranks of a local run, as other jobs on a shared cluster would."""

from __future__ import annotations

import contextlib
import os
import random
import signal
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

# Each rank leaves its process id in a file, then becomes the model.
ANNOUNCE = 'echo $$ > "$0/rank-${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" && exec "$@"'


@dataclass(frozen=True)
class Stalls:
    """Each rank runs and pauses in turn, for exponential times with these means, in seconds."""
    running: float
    paused: float
    only_rank: int | None = None

    @staticmethod
    def wrapper(scratch: Path) -> list[str]:
        return ["sh", "-c", ANNOUNCE, str(scratch)]

    @contextlib.contextmanager
    def applied(self, scratch: Path, ranks: int) -> Iterator[None]:
        for stale in scratch.glob("rank-*"):
            stale.unlink()
        over = threading.Event()
        threads = [threading.Thread(target=self.pester, args=(scratch / f"rank-{rank}", over))
                   for rank in range(ranks) if self.only_rank in (None, rank)]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            over.set()
            for thread in threads:
                thread.join()

    def pester(self, announcement: Path, over: threading.Event) -> None:
        while not (announcement.exists() and announcement.read_text().endswith("\n")):
            if over.wait(0.005):
                return
        # A descriptor, unlike an id, cannot come to mean another process once the rank has gone.
        with contextlib.suppress(ProcessLookupError), contextlib.ExitStack() as stack:
            rank = os.pidfd_open(int(announcement.read_text()))
            stack.callback(os.close, rank)
            while not over.wait(random.expovariate(1 / self.running)):
                signal.pidfd_send_signal(rank, signal.SIGSTOP)
                over.wait(random.expovariate(1 / self.paused))
                signal.pidfd_send_signal(rank, signal.SIGCONT)
