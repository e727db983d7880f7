"""Suites on the speed and memory of a plain run."""

from __future__ import annotations

import shlex
from dataclasses import replace

from ..text import divide
from .measure import Bench, Case, Figure, percent_more
from .stalls import Stalls
from .workloads import LARGE, SMALL, TIGHT, WORKLOADS, ross, yardstick

# Ranks, options, and the targets on small, large and tight as multiples of the heap loop.
SPEED_TARGETS = {
    "sequential": (1, "--sync sequential", (2.0, 3.3, 1.1)),
    "2 ranks, default mode": (2, "", (3.2, 5.5, 0.55)),
    "2 ranks, timewarp": (2, "--sync timewarp", (2.3, 4.0, 0.55)),
}

# Memory counts as flat if ten times the run adds no more than this.
FLAT = 1.2


def speed(bench: Bench) -> list[Figure]:
    """PHOLD beside the yardstick's heap loop, and beside ROSS if given"""
    pairs: list[tuple[str, Case, Case, float | None]] = []
    for column, load in enumerate(WORKLOADS):
        heap = yardstick(bench, load)
        ours = {}
        for name, (ranks, how, targets) in SPEED_TARGETS.items():
            ours[name] = bench.model(f"{load.name}, {name}", load.problem(bench), how, ranks)
            pairs.append((f"{load.name}, {name} / heap", ours[name], heap, targets[column]))
        if bench.ross:
            peer = ross(bench, load)
            pairs.append((f"{load.name}, ROSS / heap", peer, heap, None))
            pairs.append((f"{load.name}, default mode / ROSS", ours["2 ranks, default mode"], peer,
                          None))
    bench.measure()
    return [Figure(name, divide(case.rate, base.rate), at_least=target)
            for name, case, base, target in pairs]


def circuit(bench: Bench) -> str:
    cycles = max(1, round(600 * bench.scale))
    return f"circuit --netlist {shlex.quote(str(bench.netlist))} --cycles {cycles}"


def modes(bench: Bench) -> list[Figure]:
    """hybrid against the best other mode, and --balance against one rank, on five models"""
    problems = {
        "small": (SMALL.problem(bench), ""),
        "large": (LARGE.problem(bench), ""),
        "tight": (TIGHT.problem(bench), ""),
        "s38417": (circuit(bench), "--partition graph"),
        "epidemic": (f"epidemic --grid 1000x1000 --end {bench.length(440)}", ""),
    }
    groups = {}
    for name, (problem, layout) in problems.items():
        # Waiting creeps at tight's lookahead. Rates are compared, so a shorter run serves.
        waiting = TIGHT.problem(bench, 0.2) if name == "tight" else problem
        groups[name] = {
            label: bench.model(f"{name}, {label}", text, f"{how} {layout}", ranks)
            for label, text, how, ranks in (
                ("sequential", problem, "--sync sequential", 1),
                ("cmb", waiting, "--sync cmb", 2),
                ("window", waiting, "--sync window", 2),
                ("timewarp", problem, "--sync timewarp", 2),
                ("hybrid", problem, "--sync hybrid", 2),
                ("balance", problem, "--balance", 2))}
    bench.measure()
    figures = []
    for name, cases in groups.items():
        best = fastest([cases["cmb"], cases["window"], cases["timewarp"]])
        figures += [
            Figure(f"{name}, hybrid / best other mode", divide(cases["hybrid"].rate, best.rate),
                   at_least=0.9, note=f"against {best.label}"),
            Figure(f"{name}, --balance / sequential",
                   divide(cases["balance"].rate, cases["sequential"].rate), at_least=0.9)]
    return figures


def fastest(cases: list[Case]) -> Case:
    """A failed case wins, so that no figure rests on an incomplete field."""
    return max(cases, key=lambda case: (bool(case.error), case.rate))


def scaling(bench: Bench) -> list[Figure]:
    """two ranks against one, with heavy events and on a circuit"""
    heavy = f"{SMALL.problem(bench, 0.015)} --work-us 10"
    pairs = [(name, bench.model(f"{name}, 1 rank", problem),
              bench.model(f"{name}, 2 ranks", problem, how, 2), target)
             for name, problem, how, target in (("10 us of work", heavy, "", 1.9),
                                                ("s38417", circuit(bench), "--partition graph",
                                                 1.4))]
    bench.measure()
    return [Figure(f"{name}, speed-up on 2 ranks", divide(one.seconds, two.seconds),
                   at_least=target) for name, one, two, target in pairs]


def state(bench: Bench) -> list[Figure]:
    """timewarp against cmb, with 64 KB of state per LP"""
    problem = f"{SMALL.problem(bench, 0.5)} --state-bytes 65536"
    cmb, timewarp = (bench.model(mode, problem, f"--sync {mode}", 2)
                     for mode in ("cmb", "timewarp"))
    bench.measure()
    share = divide(timewarp.median("events.speculative"), timewarp.median("events.executed"))
    return [Figure("timewarp / cmb", divide(timewarp.rate, cmb.rate), at_least=0.5),
            Figure("events run speculatively", 100 * share, "%", at_least=50)]


def size(bench: Bench) -> list[Figure]:
    """memory and time on large, on ten times its LPs, and on ten million LPs"""
    lps = max(2, round(LARGE.lps * bench.scale))
    base, tenfold, huge = (
        bench.model(f"{count} LPs",
                    replace(LARGE, lps=count, end=end / bench.scale).problem(bench), ranks=2)
        for count, end in ((lps, 4), (10 * lps, 4), (max(2, round(1e7 * bench.scale)), 0.5)))
    bench.measure()
    per_lp = [divide(case.median("seconds.setup"), case.median("lps")) for case in (huge, tenfold)]
    return [
        Figure("large, memory of both ranks", base.megabytes, "MB", at_most=150),
        Figure("ten times the LPs, memory", divide(tenfold.megabytes, base.megabytes), at_most=11),
        Figure("ten times the LPs, time", divide(tenfold.seconds, base.seconds), at_most=15),
        Figure(f"set-up per LP, {huge.label} / {tenfold.label}", divide(*per_lp), at_most=1.5,
               note="1 is linear")]


def flat(bench: Bench) -> list[Figure]:
    """memory when a run is ten times longer: timewarp, and replica with either replica slowed"""
    kinds = {
        "timewarp": ("timewarp", None),
        "replica, rank 0 slowed": ("replica", Stalls(0.005, 0.015, only_rank=0)),
        "replica, rank 1 slowed": ("replica", Stalls(0.005, 0.015, only_rank=1)),
    }
    groups = {name: [bench.model(f"{name}, {length}", SMALL.problem(bench, times),
                                 f"--sync {mode}", 2, stalls)
                     for length, times in (("short", 0.15), ("long", 1.5))]
              for name, (mode, stalls) in kinds.items()}
    bench.measure()
    return [Figure(f"{name}, memory long / short", divide(long.megabytes, short.megabytes),
                   at_most=FLAT, note="the kernel's own count: {:.1f} MB, then {:.1f} MB".format(
                       *(case.median("memory.peak_bytes") / 1e6 for case in (short, long))))
            for name, (short, long) in groups.items()]


def balance(bench: Bench) -> list[Figure]:
    """--balance on a skewed load and on an even one"""
    skewed = f"{SMALL.problem(bench, 0.01)} --work-us 5 --skew 9"
    even = f"{SMALL.problem(bench, 0.05)} --work-us 5"
    pairs = [[bench.model(f"{name} {flag}", problem, f"--partition block {flag}", 2)
              for flag in ("", "--balance")]
             for name, problem in (("skewed", skewed), ("even", even))]
    bench.measure()
    (skewed_fixed, skewed_moving), (even_fixed, even_moving) = pairs
    return [
        Figure("skewed, speed-up from --balance",
               divide(skewed_fixed.seconds, skewed_moving.seconds), at_least=1.5,
               note=f"ideal 1.8; {skewed_moving.median('migrations'):.0f} migrations"),
        Figure("even, cost of --balance", percent_more(even_moving.seconds, even_fixed.seconds),
               "%", at_most=5, note=f"{even_moving.median('migrations'):.0f} migrations")]
