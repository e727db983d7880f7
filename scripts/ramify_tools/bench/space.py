"""Suites on spatial models and cluster-local time management."""

from __future__ import annotations

from ..text import divide
from .measure import Bench, Case, Figure, percent_more

CIRCLING = "patrol --groups 2 --routes circle --report-every 0"


def without_and_with(bench: Bench, name: str, problem: str, mode: str) -> list[Case]:
    return [bench.model(f"{name}, {mode} {flag}", problem, f"--sync {mode} {flag}", 2)
            for flag in ("", "--patim")]


def patim(bench: Bench) -> list[Figure]:
    """--patim with two distant groups that work in turn, and with all units together"""
    apart = f"{CIRCLING} --gap 100000 --units 16 --light 0 --work-us {bench.length(100)} --phase 50"
    together = f"{CIRCLING} --gap 0 --light 1 --end {bench.length(400)}"
    gains = [(mode, without_and_with(bench, "apart", f"{apart} --end 600", mode), target, note)
             for mode, target, note in (("cmb", 1.5, "ideal near 2"),
                                        ("hybrid", None, "it can run ahead without --patim too"))]
    costs = [(name, without_and_with(bench, name, f"{together} {load}", "cmb"))
             for name, load in (("together, 20 us of work", "--units 100 --work-us 20"),
                                ("together, no work", "--units 400"))]
    bench.measure()
    return [*(Figure(f"apart, {mode}, speed-up", divide(plain.seconds, local.seconds),
                     at_least=target, note=note) for mode, (plain, local), target, note in gains),
            *(Figure(f"{name}, cost", percent_more(local.seconds, plain.seconds), "%", at_most=5)
              for name, (plain, local) in costs)]


def density(bench: Bench) -> list[Figure]:
    """1,000 units and 10,000 at the same density"""
    patrol = f"patrol --report-every 0 --end {bench.length(40)}"
    highway = f"highway --end {bench.length(12)}"
    problems = {
        "more groups": [f"{patrol} --groups {groups} --units 100" for groups in (10, 100)],
        "larger groups": [f"{patrol} --groups 4 --units {units}" for units in (250, 2500)],
        "highway": [f"{highway} --vehicles {vehicles}" for vehicles in (1000, 10000)],
    }
    pairs = {f"{kind}, {name}": [bench.model(f"{kind}, {name}, {units}", problem, how, ranks)
                                 for units, problem in zip(("1,000", "10,000"), sizes)]
             for kind, sizes in problems.items()
             for name, how, ranks in (("sequential", "", 1), ("2 ranks, --patim", "--patim", 2))}
    bench.measure()
    return [Figure(f"{name}, time", divide(many.seconds, few.seconds), at_most=15)
            for name, (few, many) in pairs.items()]
