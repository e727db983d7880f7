"""Whether the intervals of --summary hold the exact answer as often as they claim."""

from __future__ import annotations

import csv
import math
from dataclasses import replace

from ..launch import RunError, run_program
from ..text import divide
from .measure import Bench, Figure

STUDIES, REPLICATIONS = 400, 10
ARRIVALS, SERVICE = 0.5, 1.0  # a rate, and a mean time
EXACT_WAIT = ARRIVALS * SERVICE ** 2 / (1 - ARRIVALS * SERVICE)

# Options, the exact chance of an overflow, and the trials that a study of the coverage gets.
TANDEMS = (("--arrivals 1 --first 4.5 --second 4.5 --limit 30", 2.6343e-18, 50),
           ("--arrivals 1 --first 4 --second 2 --limit 20", 1.9073e-6, 25))
OVERFLOW_REPLICATIONS = 40  # the model's own number
SUMMARY = "--quiet --summary /dev/stdout"


def interval(summary: str, metric: str) -> tuple[float, float]:
    row = next((row for row in csv.DictReader(summary.splitlines())
                if row.get("metric") == metric), None)
    if not row:
        raise RunError("failed", f"its summary has no measure called {metric}; rebuild the models")
    return float(row["low"]), float(row["high"])


def share_covered(bench: Bench, problem: str, seeds: int, metric: str, exact: float) -> Figure:
    """Runs independent studies of so many seeds each."""
    name, count = f"intervals that hold the exact {metric}", 0
    try:
        for study in range(STUDIES):
            command = bench.command(problem,
                                    f"--seed {1 + study * seeds} --replications {seeds} {SUMMARY}")
            if bench.verbose and study == 0:
                print(*command)
            low, high = interval(run_program(command, bench.timeout), metric)
            count += low <= exact <= high
    except (RunError, OSError) as error:
        return Figure(name, math.nan, "%", 92, 98, str(error))
    return Figure(name, 100 * count / STUDIES, "%", 92, 98,
                  f"{count} of {STUDIES}, of {seeds} seeds each")


def coverage(bench: Bench) -> list[Figure]:
    """how often the 95% interval holds M/M/1's exact mean wait, in 400 independent studies"""
    problem = (f"queues --stations 1 --servers 1 --onward 0 --arrivals {ARRIVALS} --service "
               f"{SERVICE} --warmup {bench.length(100)} --end {bench.length(4000)}")
    return [share_covered(bench, problem, REPLICATIONS, "wait", EXACT_WAIT)]


def overflow(bench: Bench) -> list[Figure]:
    """a chance of 2.6e-18 on two ranks: time and precision; and how often the intervals cover"""
    options, exact, _ = TANDEMS[0]
    try:
        summary, cost = bench.timed([*bench.launcher.prefix(2),
                                     *bench.command(f"overflow {options}", SUMMARY)])
        low, high = interval(summary, "overflow")
        seconds, note = cost["seconds"]["wall"], f"{low:.4g} to {high:.4g}, for {exact:g}"
    except (RunError, OSError) as error:
        low, high, seconds, note = math.nan, math.nan, math.nan, str(error)
    figures = [Figure("time on two ranks", seconds, "s", at_most=60),
               Figure("half the interval", 100 * divide(high - low, high + low), "%", at_most=10,
                      note=note)]
    for options, exact, trials in TANDEMS:
        problem = f"overflow {options} --trials {math.ceil(trials * bench.scale)}"
        figure = share_covered(bench, problem, OVERFLOW_REPLICATIONS, "overflow", exact)
        figures.append(replace(figure, name=f"intervals that hold {exact:g}"))
    return figures
