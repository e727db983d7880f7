"""ramify-bench: measures Ramify against its speed and memory targets."""

from __future__ import annotations

import argparse
import json
import math
import os
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

from ..cli import DONE, FAILED, Parser, ToolError, positive_integer, positive_real, require_writable
from ..launch import Launcher, require_program
from ..text import table
from . import (calls, clinic, cloning, control, intervals, pending, replica, space, speed, streams,
               studies, survival)
from .measure import Bench, Figure

SUITES: dict[str, Callable[[Bench], list[Figure]]] = {
    "speed": speed.speed,
    "modes": speed.modes,
    "scaling": speed.scaling,
    "state": speed.state,
    "size": speed.size,
    "flat": speed.flat,
    "pending": pending.pending,
    "calls": calls.calls,
    "clinic": clinic.clinic,
    "control": control.control,
    "streams": streams.streams,
    "balance": speed.balance,
    "supply-chain": cloning.supply_chain,
    "districts": cloning.districts,
    "divergence": cloning.divergence,
    "incidents": studies.incidents,
    "faults": studies.faults,
    "unshared": studies.unshared,
    "million": studies.million,
    "teams": studies.teams,
    "coverage": intervals.coverage,
    "overflow": intervals.overflow,
    "replica-constant": replica.constant,
    "replica-lists": replica.lists,
    "replica-costly": replica.costly_saves,
    "replica-stalls": replica.stalled,
    "survive": survival.survive,
    "patim": space.patim,
    "density": space.density,
}
# Names that stand for several suites.
GROUPS = {"studies": ["incidents", "faults", "unshared", "million"]}


def parse(argv: list[str]) -> argparse.Namespace:
    folder = Path(sys.argv[0]).absolute().parent
    installed = (folder / "ramify-phold").exists()
    shared = (Path.cwd() if installed else folder.resolve().parent).parent / "shared"
    parser = Parser("ramify-bench", "Measures Ramify against its speed and memory targets. "
                    "Runs every suite unless some are named.", "[SUITE...]")
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help="one of those that --list prints")
    add("--list", action="store_true", help="describe the suites")
    add("--repeat", type=positive_integer, default=3, metavar="N", help="runs of each case (3)")
    add("--scale", type=positive_real, default=1, metavar="X",
        help="make each run X times as long (1); the targets are meant for 1 or more")
    add("--models", type=Path, default=folder if installed else folder.parent / "build" / "bin",
        metavar="DIR", help="the folder with the model binaries")
    add("--yardstick", type=Path, default=shared / "yardstick.c", metavar="FILE",
        help="the source of the heap loop (../shared/yardstick.c)")
    add("--netlist", type=Path, default=shared / "data" / "circuits" / "s38417.bench",
        metavar="FILE", help="s38417.bench (in ../shared/data/circuits)")
    add("--network", type=Path, metavar="FILE", help="ChicagoSketch_net.tntp, for incidents")
    add("--trips", type=Path, metavar="FILE", help="ChicagoSketch_trips.tntp, for incidents")
    add("--ross", metavar="PROGRAM", help="ROSS's built phold, for the suite speed")
    add("--simpy", metavar="PYTHON", help="a Python that has SimPy, for the suite clinic")
    add("--cimba", metavar="PROGRAM", help="Cimba's built MM1_single, for the suite clinic")
    add("--launcher", default="mpirun", metavar="COMMAND",
        help="starts ranks on this machine (mpirun)")
    add("--timeout", type=positive_real, default=120, metavar="SECONDS", help="per run (120)")
    add("--json", type=Path, metavar="FILE", help="also write the figures and timings here")
    add("--verbose", action="store_true", help="print each case's command")
    options = parser.parse_intermixed_args(argv)
    options.suites = [each for name in options.suites for each in GROUPS.get(name, [name])]
    for name in options.suites:
        if name not in SUITES:
            raise ToolError(f"no suite is called {name}; choose from "
                            f"{', '.join([*SUITES, *GROUPS])}")
    return options


def find_peer(options: argparse.Namespace, name: str) -> Path | None:
    program = getattr(options, name)
    return Path(require_program(program, f"check --{name}")) if program else None


def figure_row(figure: Figure) -> tuple[str, ...]:
    digits = 2 if figure.unit == "x" else 1 if figure.unit else 0
    value = "-" if math.isnan(figure.value) else f"{figure.value:.{digits}f} {figure.unit}"
    return figure.name, value, figure.target(), figure.verdict(), figure.note


def run_suite(name: str, bench: Bench) -> dict[str, Any]:
    print(f"== {name}: {SUITES[name].__doc__}")
    figures = SUITES[name](bench)
    print("", table([("figure", "measured", "target", "", ""), *map(figure_row, figures)]), "",
          sep="\n")
    return {
        "figures": [{"name": each.name, "value": None if math.isnan(each.value) else each.value,
                     "unit": each.unit, "target": each.target(), "verdict": each.verdict(),
                     "note": each.note} for each in figures],
        "cases": [{"label": case.label, "command": case.command, "error": case.error or None,
                   "seconds": case.values(case.clock)} for case in bench.cases]}


def main(argv: list[str]) -> int:
    options = parse(argv)
    if options.list:
        print(table([*((name, suite.__doc__ or "") for name, suite in SUITES.items()),
                     *((name, ", ".join(suites)) for name, suites in GROUPS.items())]))
        return DONE
    if not (options.models / "ramify-phold").exists():
        raise ToolError(f"no models in {options.models}; run scripts/build, or give --models")
    require_writable(options.json)
    ross, simpy, cimba = (find_peer(options, name) for name in ("ross", "simpy", "cimba"))
    launcher = Launcher.find(options.launcher)
    # On one machine Open MPI picks this anyway, after 0.2 s spent looking for a fabric.
    os.environ.setdefault("OMPI_MCA_pml", "ob1")

    print(f"Medians of {options.repeat} interleaved runs, ± half their range.\n")
    results = {}
    with tempfile.TemporaryDirectory(prefix="ramify-bench-") as scratch:
        for name in options.suites or SUITES:
            results[name] = run_suite(name, Bench(
                options.models.absolute(), Path(scratch), launcher, options.repeat, options.scale,
                options.timeout, options.yardstick, options.netlist, options.network,
                options.trips, ross, simpy, cimba, options.verbose))
            if options.json:
                options.json.write_text(json.dumps(results, indent=1) + "\n")
    verdicts = [figure["verdict"] for suite in results.values() for figure in suite["figures"]]
    missed, unmeasured = verdicts.count("MISSED"), verdicts.count("not measured")
    print(f"{verdicts.count('met')} met, {missed} missed, {unmeasured} not measured")
    return FAILED if missed or unmeasured else DONE
