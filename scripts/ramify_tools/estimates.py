"""A study's scenarios without their seeds, and their means and differences from the baseline."""

from __future__ import annotations

import math
import statistics
from dataclasses import dataclass, field
from typing import Iterator, NamedTuple

from .stats import Stats, number


class Interval(NamedTuple):
    """A mean and its 95% interval. What is not known is NaN."""
    mean: float
    low: float = math.nan
    high: float = math.nan

    @property
    def is_zero(self) -> bool:
        return self.mean == 0 and not self.high > self.low

    @property
    def is_noise(self) -> bool:
        return self.low <= 0 <= self.high and not self.is_zero


class Estimate(NamedTuple):
    scenario: str
    value: Interval
    difference: Interval


def interval(row: Stats, *keys: str) -> Interval:
    return Interval(*(math.nan if row[key] is None else float(row[key]) for key in keys))


def values_of(leaf: Stats) -> dict[str, float]:
    """The number that stands for each measure of a scenario: its total, or its mean."""
    found = dict(leaf.get("metrics", {}))
    for kind in ("observations", "levels"):
        found.update((name, fields["mean"]) for name, fields in leaf.get(kind, {}).items())
    return {name: float(value) for name, value in found.items() if value is not None}


def answers_of(name: str) -> dict[str, str]:
    return dict(answer.split("=", 1) for answer in name.split("/") if "=" in answer)


@dataclass
class Study:
    baseline: str
    seeds: int  # 0 without replications
    leaves: dict[str, list[Stats]]  # those that ran to their end, by name without the seed
    estimates: dict[str, list[Estimate]] = field(default_factory=dict)  # by measure

    @staticmethod
    def read(stats: Stats) -> Study | None:
        """None for a run that has no results, or whose kernel did not compare scenarios yet."""
        if stats.get("baseline") is None:
            return None
        rows = stats["estimates"]
        seeds = {leaf["path"][0][1] for leaf in stats["scenarios"]} if rows else set()
        study = Study(str(stats["baseline"]), len(seeds), {})
        for leaf in stats["scenarios"]:
            answers = [each for each in leaf["name"].split("/")
                       if not (rows and each.startswith("seed="))]
            if leaf["digest"] is not None:
                study.leaves.setdefault("/".join(answers) or "base", []).append(leaf)
        for row in rows:
            study.add(row["metric"], Estimate(
                row["scenario"], interval(row, "mean", "low", "high"),
                interval(row, "difference", "difference_low", "difference_high")))
        if not rows:
            study.subtract_baseline(number(stats, "warmup"))
        return study

    def add(self, measure: str, estimate: Estimate) -> None:
        if not math.isnan(estimate.value.mean):
            self.estimates.setdefault(measure, []).append(estimate)

    def subtract_baseline(self, warmup: float) -> None:
        """For one seed. What a scenario never changed is 0, by the rules of --summary."""
        totals, levels = ({name: 0.0 for (leaf,) in self.leaves.values()
                           for name in leaf.get(kind, {})} for kind in ("metrics", "levels"))
        values = {}
        for name, (leaf,) in self.leaves.items():
            overflowed = dict.fromkeys(leaf.get("overflowed_metrics", {}), math.nan)
            values[name] = {**totals, **(levels if number(leaf, "time") > warmup else {}),
                            **values_of(leaf), **overflowed}
        base = values.get(self.baseline, {})
        for name, own in values.items():
            for measure, value in sorted(own.items()):
                self.add(measure, Estimate(name, Interval(value),
                                           Interval(value - base.get(measure, math.nan))))

    def ranked(self, measure: str) -> list[Estimate]:
        """Those that have a difference, from the lowest. The baseline is among them."""
        return sorted((each for each in self.estimates[measure]
                       if not math.isnan(each.difference.mean)),
                      key=lambda each: each.difference.mean)

    def by_seed(self, scenario: str, measure: str) -> list[float]:
        is_total = any(measure in leaf["metrics"] for leaf in self.leaves[scenario])
        found = (values_of(leaf).get(measure, 0.0 if is_total else None)
                 for leaf in self.leaves[scenario])
        return [value for value in found if value is not None]

    def observed(self, scenario: str, measure: str) -> dict[str, float]:
        """Each field of an observation, averaged over the seeds; empty for any other measure."""
        samples = [leaf["observations"][measure] for leaf in self.leaves[scenario]
                   if measure in leaf.get("observations", {})]
        return {key: statistics.fmean(math.nan if each[key] is None else each[key]
                                      for each in samples)
                for key in (samples[0] if samples else ())}

    def varied(self) -> list[str]:
        """The decisions that come from --vary."""
        return sorted({decision for name in self.leaves for decision in answers_of(name)
                       if "@" in decision})

    def curves(self, measure: str,
               decision: str) -> Iterator[tuple[str, list[tuple[float, Interval]]]]:
        """The measure against a varied parameter, for each way of answering the other decisions.
        The baseline's way comes first."""
        def others(name: str) -> str:
            return "/".join(f"{key}={value}" for key, value in answers_of(name).items()
                            if key != decision)

        curves: dict[str, list[tuple[float, Interval]]] = {others(self.baseline): []}
        for each in self.estimates[measure]:
            try:
                x = float(answers_of(each.scenario)[decision])
            except (KeyError, ValueError):  # it ended before then, or the value is a word
                continue
            curves.setdefault(others(each.scenario), []).append((x, each.value))
        return ((name, sorted(points)) for name, points in curves.items() if len(points) > 1)
