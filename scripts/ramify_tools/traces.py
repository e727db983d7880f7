"""The first handler at which two runs differ, from their --trace-hashes or their --trace-sums."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Iterator, NamedTuple, Sequence

from .stats import Stats

OUTCOMES = {"state": "leaves a different state, heap or random stream",
            "sends": "sends different events, or leaves different timers",
            "records": "writes different records"}


class Handler(NamedTuple):
    """A row of a trace."""
    scenario: str
    time: str
    lp: str
    type: str
    sender: str
    sent: str
    state: str
    sends: str
    records: str

    @property
    def is_event(self) -> bool:
        return bool(self.sender)

    def describe(self) -> str:
        what = (f"handling an event of type {self.type} from LP {self.sender}" if self.is_event
                else f"in {self.type.strip('()')}")
        where = "" if self.scenario == "base" else f", in scenario {self.scenario}"
        return f"LP {self.lp} at time {self.time}, {what}{where}"


@dataclass(frozen=True)
class Parting:
    """The first rows that differ. One is None if its run had ended by then."""
    rows: tuple[Handler | None, Handler | None]

    @property
    def first(self) -> Handler:
        return min((row for row in self.rows if row), key=lambda row: Decimal(row.time))

    @property
    def differences(self) -> list[str]:
        """The columns that differ, or "event" if the runs do not even handle the same one."""
        left, right = self.rows
        if not left or not right or left[1:6] != right[1:6]:
            return ["event"]
        return [column for column in OUTCOMES if getattr(left, column) != getattr(right, column)]

    def record(self) -> dict[str, object]:
        """As the JSON of ramify-compare holds it."""
        row = self.first
        return {"scenario": row.scenario, "time": None if row.time == "inf" else float(row.time),
                "lp": int(row.lp), "type": row.type,
                "sender": int(row.sender) if row.is_event else None, "differs": self.differences}

    def explain(self, labels: Sequence[str]) -> str:
        if self.differences == ["event"]:
            return "Next, " + ", but ".join(
                f"{label} has {row.describe() if row else 'nothing more'}"
                for label, row in zip(labels, self.rows)) + "."
        return ("Given the same state and event, that handler "
                + ", and ".join(OUTCOMES[column] for column in self.differences) + ".")


def answers(scenario: str) -> dict[str, str]:
    return dict(answer.partition("=")[::2] for answer in scenario.split("/"))


def counterparts(left: Sequence[str], right: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Pairs each scenario with its namesake. Where the runs have asked different questions, any
    scenario with no other answer to the same one shares its past."""
    shared = set(left) & set(right)
    strangers = [(name, answers(name)) for name in right if name not in shared]
    for name in left:
        if name in shared:
            yield name, name
            continue
        own = answers(name)
        yield from itertools.islice(
            ((name, other) for other, theirs in strangers
             if all(theirs.get(decision, choice) == choice for decision, choice in own.items())), 1)


def scenario_offsets(path: Path) -> dict[str, int]:
    """Where each scenario's rows begin."""
    offsets: dict[str, int] = {}
    with path.open("rb") as file:
        offset = len(file.readline())
        for line in file:
            offsets.setdefault(line.partition(b",")[0].decode(), offset)
            offset += len(line)
    return offsets


def read_rows(path: Path, offsets: dict[str, int], scenario: str) -> Iterator[Handler]:
    if scenario not in offsets:
        return
    with path.open("rb") as file:
        file.seek(offsets[scenario])
        rows = (Handler(*line.decode().rstrip("\n").split(",")) for line in file)
        yield from itertools.takewhile(lambda row: row.scenario == scenario, rows)


def scenarios(stats: Stats) -> dict[str, Stats]:
    return {scenario["name"]: scenario for scenario in stats.get("scenarios", [])}


def first_parting(paths: Sequence[Path], runs: Sequence[Stats]) -> Parting | None:
    """The earliest over all scenarios."""
    offsets = [scenario_offsets(path) for path in paths]
    found: list[Parting] = []
    for names in counterparts(*(list(scenarios(run)) for run in runs)):
        pairs = itertools.zip_longest(*map(read_rows, paths, offsets, names))
        found += itertools.islice((Parting((left, right)) for left, right in pairs
                                   if not left or not right or left[1:] != right[1:]), 1)
    return min(found, key=lambda parting: Decimal(parting.first.time)) if found else None


class Slice(NamedTuple):
    """A span of model time, without its end."""
    start: Decimal
    end: Decimal
    rows: float  # that a trace of it would have
    differs: bool = False


def sums(scenario: Stats, kind: str) -> dict[str, float]:
    """The metrics trace.KIND@SPAN, by span."""
    prefix = f"trace.{kind}@"
    return {name[len(prefix):]: value for name, value in scenario["metrics"].items()
            if name.startswith(prefix)}


def read_slices(runs: Sequence[Stats]) -> list[Slice]:
    """In order of time. A scenario that was dropped has no sums, and is left out."""
    left, right = map(scenarios, runs)
    rows: dict[str, float] = defaultdict(float)
    differing = set()
    for names in counterparts(list(left), list(right)):
        pair = left[names[0]], right[names[1]]
        counts, totals = ([sums(each, kind) for each in pair] for kind in ("handlers", "sum"))
        for span in {*counts[0], *counts[1]}:
            rows[span] += max(each.get(span, 0) for each in counts)
            if all(counts) and totals[0].get(span) != totals[1].get(span):
                differing.add(span)
    spans = ((span, *span.split("..")) for span in rows)
    return sorted(Slice(Decimal(start), Decimal(end), rows[span], span in differing)
                  for span, start, end in spans)
