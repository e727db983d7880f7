"""Times cases in turn, round after round, so that a drifting machine slows them all alike."""

from __future__ import annotations

import contextlib
import math
import shlex
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Sequence

from ..launch import Launcher, RunError, run_model
from ..stats import Stats, number
from ..text import divide, median, table, with_spread
from .stalls import Stalls


@dataclass
class Case:
    """One command and its runs. A case that failed gives NaN, and so does any figure made of it."""
    label: str
    command: Sequence[str]
    run: Callable[[], Stats]
    answer: str = ""  # cases with the same answer must give the same digest
    runs: list[Stats] = field(default_factory=list)
    error: str = ""

    def values(self, key: str) -> list[float]:
        return [] if self.error else [number(run, key) for run in self.runs]

    def median(self, key: str) -> float:
        return median(self.values(key))

    def rates(self) -> list[float]:
        return list(map(divide, self.values("events.committed"), self.values("seconds.run")))

    @property
    def seconds(self) -> float:
        return self.median("seconds.run")

    @property
    def rate(self) -> float:
        return median(self.rates())

    @property
    def megabytes(self) -> float:
        return self.median("memory.peak_rss_bytes") / 1e6


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None
    note: str = ""

    def target(self) -> str:
        if self.at_least is not None:
            return f">= {self.at_least:g}"
        return "" if self.at_most is None else f"<= {self.at_most:g}"

    def verdict(self) -> str:
        if math.isnan(self.value):
            return "not measured"
        if self.at_least is not None:
            return "met" if self.value >= self.at_least else "MISSED"
        if self.at_most is not None:
            return "met" if self.value <= self.at_most else "MISSED"
        return ""


def percent_more(value: float, base: float) -> float:
    return 100 * (divide(value, base) - 1)


def percent_saved(value: float, base: float) -> float:
    return -percent_more(value, base)


@dataclass
class Bench:
    """A suite declares its cases here, calls measure(), and returns its figures."""
    models: Path
    scratch: Path
    launcher: Launcher
    repeat: int
    scale: float
    timeout: float
    yardstick: Path
    netlist: Path
    ross: Path | None
    verbose: bool
    cases: list[Case] = field(default_factory=list)

    def length(self, usual: float) -> str:
        """An end time or a cost that grows with --scale."""
        return f"{usual * self.scale:.6g}"

    def add(self, case: Case) -> Case:
        self.cases.append(case)
        return case

    def model(self, label: str, problem: str, how: str = "", ranks: int = 1,
              stalls: Stalls | None = None) -> Case:
        """`problem` is the model and the options that fix its result; `how` must not change it."""
        name, *arguments = shlex.split(f"{problem} {how}")
        command = [*(self.launcher.prefix(ranks) if ranks > 1 else []),
                   *(stalls.wrapper(self.scratch) if stalls else []),
                   str(self.models / f"ramify-{name}"), *arguments]

        def run() -> Stats:
            with stalls.applied(self.scratch, ranks) if stalls else contextlib.nullcontext():
                return run_model(command, ranks, self.scratch, self.timeout)

        return self.add(Case(label, command, run, answer=problem))

    def measure(self) -> None:
        digests: dict[str, str] = {}
        for turn in range(self.repeat):
            for case in self.cases:
                if self.verbose and turn == 0:
                    print(f"{case.label}: {shlex.join(case.command)}")
                if not case.error:
                    run_once(case, digests)
        print(table([("run", "seconds", "events/s", "MB"), *map(case_row, self.cases)]))


def run_once(case: Case, digests: dict[str, str]) -> None:
    try:
        stats = case.run()
    except (RunError, OSError) as error:
        case.error = str(error)
        return
    case.runs.append(stats)
    if case.answer and digests.setdefault(case.answer, stats["digest"]) != stats["digest"]:
        case.error = f"WRONG DIGEST: {stats['digest']}, after {digests[case.answer]}"


def case_row(case: Case) -> Sequence[str]:
    if case.error:
        return case.label, case.error
    return (case.label, with_spread(case.values("seconds.run")), with_spread(case.rates()),
            f"{case.megabytes:.0f}" if case.megabytes else "-")
