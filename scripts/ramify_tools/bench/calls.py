"""The suite on the calls that measure, which runs tests/result/measure_bench from the build."""

from __future__ import annotations

from ..launch import RunError, run_model
from ..stats import Stats
from ..text import divide
from .measure import Bench, Case, Figure

# In the order of the program's --call.
CALLS = ("no call", "ramify_metric", "ramify_observe", "ramify_level")


def hop(bench: Bench, call: int) -> Case:
    program = bench.models.parent / "tests" / "result" / "measure_bench"
    command = [str(program), "--call", str(call), "--end", bench.length(1000)]

    def run() -> Stats:
        if not program.exists():
            raise RunError("skipped", f"no {program}; point --models at a build folder's bin")
        return run_model(command, 1, bench.scratch, bench.timeout)

    return bench.add(Case(CALLS[call], command, run, answer="the same events"))


def calls(bench: Bench) -> list[Figure]:
    """what a metric, an observation or a change of level adds to an event, all in"""
    plain, *cases = [hop(bench, call) for call in range(len(CALLS))]
    bench.measure()
    return [Figure(case.label, divide(1e9, case.rate) - divide(1e9, plain.rate), "ns", at_most=15)
            for case in cases]
