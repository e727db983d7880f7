"""The rows of a comparison of modes, and what can be concluded from them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .results import mode_label
from .stats import Stats, event_rate, number
from .text import amount, divide, median


@dataclass
class Row:
    """One mode on one number of ranks."""
    mode: str
    ranks: int
    runs: list[Stats] = field(default_factory=list)
    status: str = "ok"
    error: str = ""

    @property
    def label(self) -> str:
        return mode_label(self.mode, self.ranks)

    def values(self, key: str) -> list[float]:
        return [number(run, key) for run in self.runs] if self.status == "ok" else []

    @property
    def seconds(self) -> float:
        return median(self.values("seconds.run"))

    def typical_run(self) -> Stats:
        """The run with the median time; of two middle ones, the slower."""
        return sorted(self.runs, key=lambda run: number(run, "seconds.run"))[len(self.runs) // 2]

    def measures(self, sequential_seconds: float) -> dict[str, list[float]]:
        """Each measure's value in every run."""
        seconds = self.values("seconds.run")
        speedups = [divide(sequential_seconds, each) for each in seconds]
        measures = {
            "seconds": seconds,
            "events_per_second": list(map(event_rate, self.runs)) if seconds else [],
            "speedup": speedups,
            "efficiency": [speedup / self.ranks for speedup in speedups],
            "rollbacks": self.values("rollbacks"),
            "null_messages": self.values("messages.null"),
        }
        return {name: [value for value in values if not math.isnan(value)]
                for name, values in measures.items()}


def sequential_seconds(rows: list[Row]) -> float:
    return next((row.seconds for row in rows if row.mode == "sequential"), math.nan)


def digests(rows: list[Row]) -> dict[str, list[str]]:
    """The rows that gave each digest."""
    found: dict[str, list[str]] = {}
    for row in rows:
        for digest in sorted({str(run["digest"]) for run in row.runs}):
            found.setdefault(digest, []).append(row.label)
    return found


def by_speed(rows: list[Row]) -> list[Row]:
    return sorted((row for row in rows if row.status == "ok"), key=lambda row: row.seconds)


def time_share(stats: Stats, activity: str) -> float:
    ranks = [rank["seconds"] for rank in stats.get("per_rank", [])]
    total = sum(sum(rank.values()) for rank in ranks)
    return float(sum(rank[activity] for rank in ranks) / total) if total else 0.0


def losses(row: Row) -> dict[str, float]:
    """The share of a row's processor time that each kind of overhead took, keyed by its words."""
    stats = row.typical_run()
    undone = number(stats, "events.rolled_back") / max(1, number(stats, "events.executed"))
    return {"waiting": time_share(stats, "waiting"),
            "on communication": time_share(stats, "communication"),
            "on events that were rolled back": undone * time_share(stats, "events")}


def reason(winner: Row, rival: Row) -> str:
    if winner.ranks > rival.ranks:
        return (f"its ranks spent {1 - sum(losses(winner).values()):.0%} of their time on events "
                "that were committed")
    ours, theirs = losses(winner), losses(rival)
    cause = max(theirs, key=lambda name: theirs[name] - ours[name])
    if theirs[cause] - ours[cause] < 0.02:
        return (f"each event cost less, with {amount(number(winner.typical_run(), 'snapshots'))} "
                f"states saved against {amount(number(rival.typical_run(), 'snapshots'))}")
    return f"it spent {ours[cause]:.0%} of its time {cause}, against {theirs[cause]:.0%}"


def verdict(rows: list[Row]) -> str:
    """One sentence on the winner, set against the runner-up."""
    winner, *others = by_speed(rows)
    if not others:
        return f"Winner: {winner.label}, as no other mode finished."
    rival = others[0]
    close = max(winner.values("seconds.run")) >= min(rival.values("seconds.run"))
    return (f"Winner: {winner.label}, {divide(rival.seconds, winner.seconds):.2f} times as fast as "
            f"{rival.label}{' (though their runs overlap)' if close else ''}: "
            f"{reason(winner, rival)}.")
