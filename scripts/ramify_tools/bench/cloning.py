"""Suites that set one cloned run against a plain run of each scenario, by wall time."""

from __future__ import annotations

import math
import statistics
from typing import Sequence

from ..text import divide
from .measure import Bench, Case, Figure, percent_saved
from .workloads import SMALL

POLICIES = ("normal", "overtime", "subcontract", "expand")

# Percent of the time saved, with three policies and the decision on day 203.
SAVINGS = {"incremental": (48, "published 47 to 49, ideal 51"),
           "entire": (34, "published 30 to 39, ideal 37.5")}


def require_same_scenarios(cloned: Case, plain: Sequence[Case], names: Sequence[str] = ()) -> None:
    """A saving counts only if the cloned run gave each plain run's digest and metrics.

    `names` are their scenarios in the cloned run, where the plain runs do not name them.
    """
    if cloned.error:
        return
    scenarios = {each["name"]: each for each in cloned.runs[0]["scenarios"]}
    for place, case in enumerate(plain):
        if not case.runs:
            cloned.reject(f"NOT CHECKED, since there is no result of {case.label}")
            return
        alone = case.runs[0]["scenarios"][0]
        name = names[place] if names else alone["name"]
        for what in ("digest", "metrics"):
            if scenarios.get(name, {}).get(what) != alone[what]:
                cloned.reject(f"WRONG {what.upper()} in scenario {name}")


def supply_chain(bench: Bench) -> list[Figure]:
    """time saved on the supply chain, for 2 to 4 policies decided on days 80, 203 and 320"""
    entries = []
    for day in (80, 203, 320):
        model = f"supply-chain --agents 6 --large-order-day {day} --work-us {bench.length(80)}"
        plain = [bench.study(f"day {day}, {policy} alone", f"{model} --choose policy={policy}")
                 for policy in POLICIES]
        for count in (2, 3, 4):
            problem = f"{model} --choose policy={','.join(POLICIES[:count])}"
            for how, stated in SAVINGS.items():
                cloned = bench.study(f"day {day}, {count} policies, {how}", problem,
                                     f"--cloning {how}")
                entries.append((cloned, plain[:count],
                                stated if (day, count) == (203, 3) else (None, "")))
    bench.measure()
    figures = []
    for cloned, plain, (target, note) in entries:
        require_same_scenarios(cloned, plain)
        saved = percent_saved(cloned.seconds, sum(case.seconds for case in plain))
        figures.append(Figure(f"{cloned.label}, time saved", saved, "%", target, note=note,
                              subject=cloned))
    return figures


def districts(bench: Bench) -> list[Figure]:
    """an epidemic on a 1000x1000 grid, with a choice of 1,024 districts to close"""
    side = max(32, round(1000 * math.sqrt(bench.scale)))
    end = 0.44 * side  # from the centre, the front reaches the edge near 0.45 * side
    model = (f"epidemic --grid {side}x{side} --transmission 0.8 --sites 1024 "
             f"--quarantine-at {0.8 * end:g} --end {end:g}")
    cloned = bench.study("all districts", model)
    sample = [bench.study(f"district {site} alone", f"{model} --choose quarantine={site}")
              for site in range(100, 1024, 205)]
    bench.measure()
    require_same_scenarios(cloned, sample)
    separate = 1024 * statistics.mean(case.seconds for case in sample)
    one_run = statistics.mean(case.megabytes for case in sample)
    return [
        Figure("speed-up over separate runs", divide(separate, cloned.seconds), at_least=100,
               note=f"from a sample of {len(sample)} of the 1,024 separate runs", subject=cloned),
        Figure("memory / one run", divide(cloned.megabytes, one_run), at_most=4, subject=cloned),
        Figure("districts that change the outcome", changed_outcomes(cloned), "",
               note="more or fewer infected than when a far corner is closed")]


def changed_outcomes(cloned: Case) -> float:
    """Digests cannot tell, because the authority's state holds its choice."""
    if cloned.error:
        return math.nan
    infected = {each["name"]: each["metrics"]["infected"] for each in cloned.runs[0]["scenarios"]}
    return sum(1 for count in infected.values() if count != infected["quarantine=0"])


def divergence(bench: Bench) -> list[Figure]:
    """cloning's worst case: eight values of --remote from time 0"""
    values = [f"0.{tenths}" for tenths in range(1, 9)]
    model = f"{SMALL.problem(bench, 0.25)} --vary remote={','.join(values)}@0"
    cloned = bench.study("all eight", model)
    plain = [bench.study(f"--remote {value}", f"{SMALL.problem(bench, 0.25)} --remote {value}")
             for value in values]
    bench.measure()
    return [Figure("cloned / separate runs",
                   divide(cloned.seconds, sum(case.seconds for case in plain)), at_most=1.5,
                   subject=cloned)]
