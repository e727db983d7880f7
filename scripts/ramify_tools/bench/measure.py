"""Times cases in turn, round after round, so that a drifting machine slows them all alike."""

from __future__ import annotations

import contextlib
import math
import shlex
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Sequence

from ..launch import Launcher, RunError, read_statistics, run_model, run_program
from ..stats import Stats, number
from ..text import divide, median, table, with_spread
from .stalls import Stalls

STOPWATCH = Path(__file__).with_name("stopwatch.py")


@dataclass
class Case:
    """One command and its runs. A case that failed gives NaN, and so does any figure made of it."""
    label: str
    command: Sequence[str]
    run: Callable[[], Stats]
    answer: str = ""  # cases with the same answer must give the same digest
    clock: str = "seconds.run"  # the figure that counts as its time
    runs: list[Stats] = field(default_factory=list)
    error: str = ""
    timed_out: bool = False

    def reject(self, reason: str) -> None:
        """Takes back a case whose result has turned out wrong since it was measured."""
        self.error = reason
        print(f"{self.label}: {reason}")

    def values(self, key: str) -> list[float]:
        return [] if self.error else [number(run, key) for run in self.runs]

    def median(self, key: str) -> float:
        return median(self.values(key))

    def rates(self) -> list[float]:
        return list(map(divide, self.values("events.committed"), self.values(self.clock)))

    @property
    def seconds(self) -> float:
        return self.median(self.clock)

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
    subject: Case | None = None  # the case that is judged: if it timed out, the target is missed

    def target(self) -> str:
        if self.at_least is not None and self.at_most is not None:
            return f"{self.at_least:g} to {self.at_most:g}"
        if self.at_least is not None:
            return f">= {self.at_least:g}"
        return "" if self.at_most is None else f"<= {self.at_most:g}"

    def verdict(self) -> str:
        if self.subject and self.subject.timed_out and self.target():
            return "MISSED"
        if math.isnan(self.value):
            return "not measured"
        if not self.target():
            return ""
        low = self.at_least is not None and self.value < self.at_least
        high = self.at_most is not None and self.value > self.at_most
        return "MISSED" if low or high else "met"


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
    network: Path | None
    trips: Path | None
    ross: Path | None
    simpy: Path | None
    cimba: Path | None
    verbose: bool
    cases: list[Case] = field(default_factory=list)

    def length(self, usual: float) -> str:
        """An end time or a cost that grows with --scale."""
        return f"{usual * self.scale:.6g}"

    def add(self, case: Case) -> Case:
        self.cases.append(case)
        return case

    def command(self, problem: str, how: str) -> list[str]:
        name, *arguments = shlex.split(f"{problem} {how}")
        return [str(self.models / f"ramify-{name}"), *arguments]

    def model(self, label: str, problem: str, how: str = "", ranks: int = 1,
              stalls: Stalls | None = None) -> Case:
        """`problem` is the model and the options that fix its result; `how` must not change it."""
        command = [*(self.launcher.prefix(ranks) if ranks > 1 else []),
                   *(stalls.wrapper(self.scratch) if stalls else []),
                   *self.command(problem, how)]

        def run() -> Stats:
            with stalls.applied(self.scratch, ranks) if stalls else contextlib.nullcontext():
                return run_model(command, ranks, self.scratch, self.timeout)

        return self.add(Case(label, command, run, answer=problem))

    def timed(self, command: Sequence[str]) -> tuple[str, Stats]:
        """A program's output, and its wall time and peak memory from launch to exit."""
        report = self.scratch / "cost"
        output = run_program([sys.executable, "-I", "-S", str(STOPWATCH), str(report), *command],
                             self.timeout)
        seconds, peak = map(float, report.read_text().split())
        return output, {"seconds": {"wall": seconds}, "memory": {"peak_rss_bytes": peak}}

    def study(self, label: str, problem: str, how: str = "", ranks: int = 1) -> Case:
        """Like model(), but its cost includes set-up and all the work at the end."""
        command = [*(self.launcher.prefix(ranks) if ranks > 1 else []),
                   *self.command(problem, how)]
        path = self.scratch / "stats.json"

        def run() -> Stats:
            path.unlink(missing_ok=True)
            _, cost = self.timed([*command, "--stats", str(path)])
            stats = read_statistics(path, ranks)
            return {**stats, **cost, "seconds": {**stats.get("seconds", {}), **cost["seconds"]}}

        return self.add(Case(label, command, run, answer=problem, clock="seconds.wall"))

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
        case.timed_out = isinstance(error, RunError) and error.kind == "timed out"
        return
    case.runs.append(stats)
    if case.answer and digests.setdefault(case.answer, stats["digest"]) != stats["digest"]:
        case.error = f"WRONG DIGEST: {stats['digest']}, after {digests[case.answer]}"


def case_row(case: Case) -> Sequence[str]:
    if case.error:
        return case.label, case.error
    return (case.label, with_spread(case.values(case.clock)), with_spread(case.rates()),
            f"{case.megabytes:.0f}" if case.megabytes else "-")
