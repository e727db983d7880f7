"""The suite on large output, which runs tests/result/rows_bench from the build."""

from __future__ import annotations

import contextlib
import math
import os
import shutil
import threading
from pathlib import Path

from ..launch import RunError, run_model
from ..stats import Stats
from ..text import divide
from .measure import Bench, Case, Figure, percent_more

ROWS_PER_UNIT = 1000  # of model time
CHECKPOINTS = 10
LOOK_SECONDS = 0.01


class Watcher(threading.Thread):
    """Looks at a run from outside: its temporary files, and what its checkpoints write."""

    def __init__(self, program: Path, temporary: Path, saved: Path) -> None:
        super().__init__(daemon=True)
        self.program, self.temporary, self.saved = program, temporary, saved
        self.over = threading.Event()
        self.most_temporary_bytes = 0
        # By checkpoint: when it was published, its own bytes, and the archive's by then.
        self.checkpoints: dict[int, tuple[float, float, float]] = {}

    def ranks(self) -> list[Path]:
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if (process / "exe").samefile(self.program):
                    found.append(process)
        return found

    def look_at_files(self, ranks: list[Path]) -> None:
        """The files have no names, so they show only among the ranks' descriptors."""
        size = 0
        for rank in ranks:
            with contextlib.suppress(OSError):
                size += sum(file.stat().st_size for file in (rank / "fd").iterdir()
                            if os.readlink(file).startswith(f"{self.temporary}/.ramify-"))
        self.most_temporary_bytes = max(self.most_temporary_bytes, size)

    def look_at_checkpoints(self) -> None:
        for folder in self.saved.glob("checkpoint-??????"):
            with contextlib.suppress(OSError):
                self.checkpoints.setdefault(int(folder.name[-6:]), (
                    (folder / "manifest.json").stat().st_mtime,
                    sum(file.stat().st_size for file in folder.iterdir()),
                    sum(file.stat().st_size for file in self.saved.glob("archive-*"))))

    def run(self) -> None:
        ranks: list[Path] = []
        looks = 0
        while not self.over.wait(LOOK_SECONDS):
            ranks = ranks if looks % 20 else self.ranks()
            looks += 1
            self.look_at_files(ranks)
            self.look_at_checkpoints()
        self.look_at_checkpoints()

    def cost(self, checkpoint: int) -> dict[str, float]:
        """Of a checkpoint and the events before it. The first has no time, as it has no start."""
        unseen = (math.nan, math.nan, math.nan)
        when, own, archived = self.checkpoints.get(checkpoint, unseen)
        before = self.checkpoints.get(checkpoint - 1, unseen) if checkpoint > 1 else (when, 0, 0)
        return {"seconds": when - before[0], "bytes": own + archived - before[2]}


def hops(bench: Bench, label: str, rows: float, ranks: int, *how: str) -> Case:
    program = bench.models.parent / "tests" / "result" / "rows_bench"
    place = bench.scratch / "streams"
    temporary, saved = Path(os.environ.get("TMPDIR") or "/tmp").resolve(), place / "saved"
    end = bench.length(rows / ROWS_PER_UNIT)
    command = [*(bench.launcher.prefix(ranks) if ranks > 1 else []), str(program), "--end", end,
               "--output", str(place / "out"), *(word.format(saved=saved) for word in how)]

    def run() -> Stats:
        if not program.exists():
            raise RunError("skipped", f"no {program}; point --models at a build folder's bin")
        watcher = Watcher(program, temporary, saved)
        watcher.start()
        try:
            stats = run_model(command, ranks, bench.scratch, bench.timeout)
        finally:
            watcher.over.set()
            watcher.join()
            shutil.rmtree(place, ignore_errors=True)
        return {**stats, "temporary_bytes": watcher.most_temporary_bytes, "first": watcher.cost(1),
                "second": watcher.cost(2), "last": watcher.cost(CHECKPOINTS)}

    return bench.add(Case(label, command, run, answer=end))


def share_after_last_event(case: Case) -> float:
    return 100 * divide(case.median("seconds.finish"), case.seconds)


def streams(bench: Bench) -> list[Figure]:
    """memory, TMPDIR, the time after the last event and checkpoints, with 20 million rows"""
    rows = 20e6
    period = bench.length(rows / ROWS_PER_UNIT / CHECKPOINTS)
    short = hops(bench, "a tenth of the rows, 2 ranks", rows / 10, 2)
    whole = [hops(bench, "2 ranks", rows, 2), hops(bench, "1 rank", rows, 1),
             hops(bench, "2 ranks, parts", rows, 2, "--records", "parts")]
    saving = hops(bench, "2 ranks, ten checkpoints", rows, 2, "--checkpoint", "{saved}",
                  "--checkpoint-every", period)
    bench.measure()
    return [
        Figure("memory, over that of a tenth of the rows",
               percent_more(whole[0].megabytes, short.megabytes), "%", at_most=20),
        *(Figure(f"TMPDIR, {case.label}", case.median("temporary_bytes") / 1e6, "MB", at_most=20)
          for case in (*whole, saving)),
        *(Figure(f"after the last event, {case.label}", share_after_last_event(case), "%",
                 at_most=5) for case in (*whole, saving)),
        Figure("bytes of the tenth checkpoint, over the first's",
               divide(saving.median("last.bytes"), saving.median("first.bytes")), at_most=1.2),
        Figure("time from the ninth checkpoint to the tenth, over first to second",
               divide(saving.median("last.seconds"), saving.median("second.seconds")), at_most=1.5)]
