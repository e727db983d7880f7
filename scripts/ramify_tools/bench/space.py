"""Suites on spatial models and cluster-local time management."""

from __future__ import annotations

from ..text import divide
from .measure import Bench, Figure, percent_more


def patim(bench: Bench) -> list[Figure]:
    """--patim with two distant groups whose heavy phases alternate, and with all units together"""
    problems = {
        "apart": f"patrol --groups 2 --units 20 --work-us {bench.length(20)}",
        "together": f"patrol --groups 1 --units 40 --work-us {bench.length(20)}",
    }
    (apart, apart_patim), (together, together_patim) = (
        [bench.model(f"{name} {flag}", problem, flag, 2) for flag in ("", "--patim")]
        for name, problem in problems.items())
    bench.measure()
    return [
        Figure("apart, speed-up from --patim", divide(apart.seconds, apart_patim.seconds),
               at_least=1.5, note="ideal near 2"),
        Figure("together, cost of --patim", percent_more(together_patim.seconds, together.seconds),
               "%", at_most=5)]


def density(bench: Bench) -> list[Figure]:
    """ten times the units at the same density"""
    problems = {
        "patrol": [f"patrol --groups {50 * times} --units 20 --work-us 0 --end {bench.length(100)}"
                   for times in (1, 10)],
        "highway": [f"highway --vehicles {1000 * times} --length {20000 * times} "
                    f"--end {bench.length(60)}" for times in (1, 10)],
    }
    pairs = {f"{model}, {name}": [bench.model(f"{model}, {name}, {units}", problem, how, ranks)
                                  for units, problem in zip(("1,000", "10,000"), sizes)]
             for model, sizes in problems.items()
             for name, how, ranks in (("sequential", "", 1), ("2 ranks, --patim", "--patim", 2))}
    bench.measure()
    return [Figure(f"{name}, time", divide(many.seconds, few.seconds), at_most=15)
            for name, (few, many) in pairs.items()]
