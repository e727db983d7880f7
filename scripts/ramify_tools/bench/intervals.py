"""Whether the intervals of --summary hold the exact answer as often as they claim."""

from __future__ import annotations

import csv
import math

from ..launch import RunError, run_program
from .measure import Bench, Figure

STUDIES, REPLICATIONS = 400, 10
ARRIVALS, SERVICE = 0.5, 1.0  # a rate, and a mean time
EXACT_WAIT = ARRIVALS * SERVICE ** 2 / (1 - ARRIVALS * SERVICE)


def covers(bench: Bench, first_seed: int) -> bool:
    command = bench.command(
        f"queues --stations 1 --servers 1 --onward 0 --arrivals {ARRIVALS} --service {SERVICE} "
        f"--warmup {bench.length(100)} --end {bench.length(4000)}",
        f"--seed {first_seed} --replications {REPLICATIONS} --quiet --summary /dev/stdout")
    if bench.verbose and first_seed == 1:
        print(*command)
    rows = csv.DictReader(run_program(command, bench.timeout).splitlines())
    wait = next((row for row in rows if row.get("metric") == "wait"), None)
    if not wait:
        raise RunError("failed", "its summary has no measure called wait; rebuild the models")
    return float(wait["low"]) <= EXACT_WAIT <= float(wait["high"])


def coverage(bench: Bench) -> list[Figure]:
    """how often the 95% interval holds M/M/1's exact mean wait, in 400 independent studies"""
    try:
        count = sum(covers(bench, 1 + study * REPLICATIONS) for study in range(STUDIES))
        share, note = 100 * count / STUDIES, f"{count} of {STUDIES}, of {REPLICATIONS} seeds each"
    except (RunError, OSError) as error:
        share, note = math.nan, str(error)
    return [Figure("intervals that hold the exact wait", share, "%", 92, 98, note)]
