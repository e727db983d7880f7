"""Suites on replicated execution: the experiment of Li, Cai, Turner and Pan (2008)."""

from __future__ import annotations

import statistics
from typing import Mapping

from .measure import Bench, Case, Figure, percent_saved
from .speed import fastest
from .stalls import Stalls

CONSTANTS = ("0", ".25", ".5", ".75", "1")
LISTS = ("0,.25,.5,.75,1", "1,.75,.5,.25,0", "0,1,0,1,0", "0,.5,1,.5,0", "1,.5,0,.5,1")
RANKS = {"cmb": 2, "timewarp": 2, "hybrid": 2, "replica": 4}

# The published costs, 30 ms per event and 10 ms per save, would make each run take half a minute.
SHRINK = 1 / 50


def contest(bench: Bench, external: str, save_ms: int,
            stalls: Stalls | None = None) -> dict[str, Case]:
    problem = (f"exchange --external {external} --event-ms {bench.length(30 * SHRINK)} "
               f"--save-ms {bench.length(save_ms * SHRINK)}")
    return {mode: bench.model(f"P {external}, {mode}", problem, f"--sync {mode}", ranks, stalls)
            for mode, ranks in RANKS.items()}


def gain(external: str, cases: Mapping[str, Case], at_least: float | None) -> Figure:
    """The time that replica saves over the better of cmb and timewarp."""
    rival, replica = fastest([cases["cmb"], cases["timewarp"]]), cases["replica"]
    return Figure(f"P {external}, gain", percent_saved(replica.seconds, rival.seconds), "%",
                  at_least, note=f"over {rival.label.split()[-1]}; "
                  f"{percent_saved(replica.seconds, cases['hybrid'].seconds):.1f} % over hybrid; "
                  f"{replica.median('replica.lead_changes'):.0f} lead changes")


def gains(bench: Bench, externals: tuple[str, ...], save_ms: int,
          stalls: Stalls | None = None) -> list[Figure]:
    print(f"Emulated: an event's 30 ms and a save's {save_ms} ms are sleeps, "
          f"at 1/{1 / (SHRINK * bench.scale):g} of that length.")
    contests = {external: contest(bench, external, save_ms, stalls) for external in externals}
    bench.measure()
    return [gain(external, cases, None if stalls else -3) for external, cases in contests.items()]


def with_mean(figures: list[Figure], at_least: float | None, note: str) -> list[Figure]:
    mean = statistics.fmean(figure.value for figure in figures)
    return [*figures, Figure("mean gain", mean, "%", at_least, note=note)]


def constant(bench: Bench) -> list[Figure]:
    """replica on exchange, with constant P from 0 to 1"""
    return gains(bench, CONSTANTS, 10)


def lists(bench: Bench) -> list[Figure]:
    """replica on exchange, with the five lists of P, at the published costs"""
    return with_mean(gains(bench, LISTS, 10), None, "published 11 to 14, against a Time Warp that "
                     "also saves for safe events; predicted 2 to 5")


def costly_saves(bench: Bench) -> list[Figure]:
    """the same, when saving costs 20 ms"""
    return with_mean(gains(bench, LISTS, 20), 7, "predicted 7 to 12")


def stalled(bench: Bench) -> list[Figure]:
    """replica on exchange, with every rank of every mode paused at random"""
    return with_mean(gains(bench, (".5", LISTS[0], LISTS[2]), 10, Stalls(0.08, 0.02)), None,
                     "each rank is paused a fifth of the time, for 20 ms on average")
