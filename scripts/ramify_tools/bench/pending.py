"""The suite on the pending set, which runs tests/event/pending_bench from the build folder."""

from __future__ import annotations

from ..launch import RunError, run_program
from ..stats import Stats
from .measure import Bench, Case, Figure

INPUTS = ("hold", "one-tick", "two-clusters", "heavy-tail", "breathing")
POPULATIONS = (1000, 30000, 300000)


def replay(bench: Bench, population: int) -> Case:
    program = bench.models.parent / "tests" / "event" / "pending_bench"
    # Fewer steps would leave sorted events untaken, and the population would not swing back.
    steps = max(4 * population, round(2e6 * bench.scale))
    command = [str(program), str(population), str(steps)]

    def run() -> Stats:
        if not program.exists():
            raise RunError("skipped", f"no {program}; point --models at a build folder's bin")
        rows = [line.split() for line in run_program(command, bench.timeout).splitlines()[1:]]
        return {"events": {"committed": steps * len(rows)},
                "seconds": {"run": sum(1e-9 * steps * float(row[1]) for row in rows)},
                "ratio": {row[0]: float(row[3]) for row in rows}}

    return bench.add(Case(f"{population:,} pending events", command, run))


def pending(bench: Bench) -> list[Figure]:
    """the pending set against a binary heap, on the usual input and four awkward ones"""
    cases = [replay(bench, population) for population in POPULATIONS]
    bench.measure()
    return [Figure(f"{name}, {case.label}", case.median(f"ratio.{name}"), at_least=0.5)
            for name in INPUTS for case in cases]
