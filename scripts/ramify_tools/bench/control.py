"""The suite on what --control costs a run that gets no command."""

from __future__ import annotations

import shlex

from .measure import Bench, Figure, percent_more
from .studies import steps
from .workloads import SMALL, TIGHT


def control(bench: Bench) -> list[Figure]:
    """what --control costs when no command comes; give --repeat 15 on a quiet machine"""
    option = shlex.join(["--control", str(bench.scratch / "control")])
    queues = f"queues --stations 64 --end {bench.length(10000)}"
    values = ",".join(steps(0.5, 1, 512))
    problems = [("small", SMALL.problem(bench, 3), 1), ("small", SMALL.problem(bench, 3), 2),
                ("tight", TIGHT.problem(bench), 2),
                ("512 scenarios", f"queues --end {bench.length(1000)} "
                 f"--vary service={values}@{bench.length(500)}", 1),
                ("40 replications", f"{queues} --replications 40", 2)]
    pairs = []
    for name, problem, ranks in problems:
        label = f"{name}, {ranks} rank{'s' if ranks > 1 else ''}"
        pairs.append((bench.study(label, problem, "", ranks),
                      bench.study(f"{label}, with --control", problem, option, ranks)))
    bench.measure()
    return [Figure(plain.label, percent_more(steered.seconds, plain.seconds), "%", at_most=1)
            for plain, steered in pairs]
