"""Finds the first handler at which two runs part, by running them again with traces.

A long run's trace would fill the disk. So the runs first report only sums over slices of time, and
the search closes in on the first slice that differs, until a trace of that slice is small. The
fault may strike elsewhere in each run, so the runs that write the trace report the sums as well,
which show whether they still agree on everything before it.
"""

from __future__ import annotations

import shlex
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Callable, Sequence

from .cli import take_option
from .comparison import Row
from .launch import RunError
from .stats import Stats, number
from .traces import Parting, Slice, first_parting, read_slices, scenarios

MOST_ROWS = 100_000  # in a trace; about 10 MB
MOST_ROWS_AT_ONCE = 2_000_000  # where they fall at one time, so that no narrower slice has fewer
MOST_SLICES = 256  # in one run, so two or three runs narrow a billion events enough
MOST_SUMS = 100_000  # slices times scenarios, which keeps the statistics to a few megabytes
MOST_ROUNDS = 12  # of both runs, after which a fault that moves about is given up
MOST_MISSES = 3  # rounds in which the runs agree, likewise
GALLOP = 16  # how many times further to look, in a run that has no end time
FOREVER = Decimal("inf")

# Runs a command as a row of the comparison does.
Runner = Callable[[Row, Sequence[str]], Stats]


@dataclass
class Finding:
    text: str
    parting: Parting | None = None


def differing_runs(rows: Sequence[Row]) -> list[tuple[Row, Stats]]:
    """The first run, which is sequential if any is, and the first with another digest."""
    first, *others = ((row, run) for row in rows for run in row.runs)
    return [first, next(other for other in others if other[1]["digest"] != first[1]["digest"])]


def trace_rows(stats: Stats) -> float:
    """Each LP has an init and perhaps a finish handler."""
    return number(stats, "events.alone") + 2 * number(stats, "lps") * len(scenarios(stats))


def last_time(stats: Stats) -> Decimal:
    times = [stats.get("end")] + [sample.get("gvt") for sample in stats.get("timeline", [])]
    return Decimal(str(max((time for time in times if time), default=1)))


def widen(slices: list[Slice], index: int) -> Slice:
    """Adds neighbours for as long as the trace stays small, in case the fault moves."""
    start, end, rows, _ = slices[index]
    for earlier in reversed(slices[:index]):
        if rows + earlier.rows > MOST_ROWS / 2:
            break
        start, rows = earlier.start, rows + earlier.rows
    for later in slices[index + 1:]:
        if rows + later.rows > MOST_ROWS or later.end == FOREVER:
            break
        end, rows = later.end, rows + later.rows
    return Slice(start, end, rows)


@dataclass
class Search:
    rows: Sequence[Row]
    runs: Sequence[Stats]  # the latest of each row
    run: Runner
    scratch: Path
    bracket: Slice | None = None  # the narrowest that is known to have held a first difference

    @property
    def paths(self) -> list[Path]:
        return [self.scratch / "left.csv", self.scratch / "right.csv"]

    def repeat(self, command: Sequence[str], window: Slice, traces: bool) -> None:
        """A model's own parameter may have the name of any of these, hence the long forms."""
        options = {"trace-from": str(window.start)}
        if window.end < FOREVER or not traces:
            end = window.end if window.end < FOREVER else max(GALLOP * window.start,
                                                              last_time(self.runs[0]))
            count = max(2, min(MOST_SLICES, MOST_SUMS // max(1, len(scenarios(self.runs[0])))))
            options.update({"trace-until": str(end), "trace-sums": str(count)})
            if self.runs[0].get("warmup"):
                options["warmup"] = "0"
        if take_option(command, "--summary")[0]:
            options["summary"] = str(self.scratch / "summary.csv")
        words = [word for name, value in options.items() for word in (f"--ramify-{name}", value)]
        self.runs = [
            self.run(row, [*take_option(command, "--output")[1], *words,
                           *(["--ramify-trace", str(path), "--ramify-trace-hashes=yes"] * traces)])
            for row, path in zip(self.rows, self.paths)]

    def close_in(self, command: Sequence[str], rows: float) -> Parting | None:
        window, traces, misses = Slice(Decimal(0), FOREVER, rows), rows <= MOST_ROWS, 0
        for _ in range(MOST_ROUNDS):
            self.repeat(command, window, traces)
            slices = read_slices(self.runs)
            index = next((i for i, each in enumerate(slices) if each.differs), None)
            if traces and (index is None or slices[index].end > window.start):
                parting = first_parting(self.paths, self.runs)
                if parting:
                    return parting
            if index is None:
                misses += 1
                if misses == MOST_MISSES:
                    break
                continue
            found = slices[index]
            self.bracket = min(self.bracket or found, found, key=lambda each: each.rows)
            traces = found.rows <= (MOST_ROWS_AT_ONCE if found.rows == window.rows else MOST_ROWS)
            window = widen(slices, index)
        return None


def only(command: Sequence[str], scenario: str) -> list[str]:
    if scenario == "base":
        return list(command)
    return [*take_option(command, "--choose")[1], "--choose", scenario]


def search_study(search: Search, command: Sequence[str]) -> Parting | None:
    """A large study is first tried with just one of the scenarios that differ. That may hide the
    fault, as when scenarios share a global variable."""
    whole = search.runs
    left, right = map(scenarios, whole)
    rows = max(map(trace_rows, whole))
    suspect = next((name for name in left
                    if name in right and left[name]["digest"] != right[name]["digest"]), None)
    if suspect and len(left) > 1 and rows > MOST_ROWS:
        events = max(each[suspect]["events"] or rows for each in (left, right))
        try:
            parting = search.close_in(only(command, suspect), events + 2 * number(whole[0], "lps"))
        except RunError:
            parting = None
        if parting:
            return parting
        search.runs = whole
    return search.close_in(command, rows)


def locate(rows: Sequence[Row], command: Sequence[str], run: Runner, scratch: Path) -> Finding:
    """The rows must hold two digests."""
    pair, runs = zip(*differing_runs(rows))
    labels = [row.label for row in pair] if pair[0] is not pair[1] else ["one", "the other"]
    who = " and ".join(labels) if pair[0] is not pair[1] else f"two runs of {pair[0].label}"
    search = Search(pair, runs, run, scratch)
    try:
        parting = search_study(search, command)
    except (RunError, OSError) as error:
        return Finding(f"The runs could not be repeated with a trace ({error}).")
    if not parting and search.bracket:
        return Finding(f"In one repeat, {who} first parted from time {search.bracket.start} to "
                       f"{search.bracket.end}, but no trace caught the event.")
    if not parting:
        return Finding(f"When repeated with a trace, {who} showed no difference, so the fault may "
                       "depend on timing.")
    first = parting.first
    text = f"First difference between {who}: {first.describe()}.\n{parting.explain(labels)}"
    if first.is_event:
        stop = [*only(command, first.scenario), "--break", f"{first.lp}@{first.time}"]
        text += f"\nTo stop there: gdb -ex run --args {shlex.join(stop)}"
    return Finding(text, parting)
