"""Suites on studies of thousands of scenarios, judged by wall time."""

from __future__ import annotations

import math
import re
import shlex
import statistics
from pathlib import Path

from ..launch import RunError
from ..stats import Stats
from ..text import divide
from .cloning import require_same_scenarios
from .measure import Bench, Case, Figure
from .workloads import SMALL, TIGHT

SAMPLED_INCIDENTS = 20
SAMPLED_VALUES = 8

# The most that grading each circuit may take, as a multiple of the plain loop's time.
GRADING_TARGETS = {"c7552": 3, "s38417": 1}


def spread(count: int, wanted: int) -> list[int]:
    """So many places among `count`, from 0, evenly apart; or all of them."""
    return sorted({(2 * each + 1) * count // (2 * wanted) for each in range(wanted)})


def steps(low: float, high: float, count: int) -> list[str]:
    return [f"{low + (high - low) * each / count:.6g}" for each in range(count)]


def count_links(network: Path) -> int:
    stated = re.search(rb"<NUMBER OF LINKS>\s*(\d+)", network.read_bytes())
    if not stated:
        raise OSError(f"{network} states no <NUMBER OF LINKS>")
    return int(stated[1])


def road_network(bench: Bench) -> tuple[str, int]:
    """The problem without incidents, and its number of links."""
    if not bench.network or not bench.trips:
        raise OSError("there is no road network")
    return (shlex.join(["roads", "--network", str(bench.network), "--trips", str(bench.trips),
                        "--demand", bench.length(1)]), count_links(bench.network))


def without_roads(error: OSError) -> str:
    return f"skipped: {error}; give Chicago Sketch's TNTP files with --network and --trips"


def incidents(bench: Bench) -> list[Figure]:
    """an incident on each link of Chicago Sketch, against one plain run"""
    try:
        model, links = road_network(bench)
    except OSError as error:
        return [Figure("all incidents / a plain run", math.nan, at_most=10,
                       note=without_roads(error))]
    plain = bench.study("no incident", model)
    tenth = bench.study("a tenth of the incidents", f"{model} --incidents {max(1, links // 10)}")
    every = bench.study(f"all {links:,} incidents", f"{model} --incidents all")
    sample = [bench.study(f"link {1 + link} alone",
                          f"{model} --incidents all --choose incident={1 + link}")
              for link in spread(links, SAMPLED_INCIDENTS)]
    bench.measure()
    require_same_scenarios(every, sample)
    extra = tenth.seconds - plain.seconds
    return [
        Figure("all incidents / a plain run", divide(every.seconds, plain.seconds), at_most=10,
               note=f"{len(sample)} scenarios are checked against their own runs", subject=every),
        Figure("memory / a plain run", divide(every.megabytes, plain.megabytes), at_most=10,
               subject=every),
        Figure("extra time of all / of a tenth",
               divide(every.seconds - plain.seconds, extra) if extra > 0 else math.nan, at_most=12,
               subject=every)]


def fault_loop(bench: Bench, netlist: Path, vectors: Path) -> Case:
    program = bench.models.parent / "tests" / "tools" / "fault_loop"
    command = [str(program), str(netlist), str(vectors)]

    def run() -> Stats:
        if not program.exists():
            raise RunError("skipped", f"no {program}; point --models at a build folder's bin")
        if not netlist.exists():
            raise RunError("skipped", f"no {netlist}; give --netlist a file of its folder")
        output, cost = bench.timed(command)
        return {**cost, "counts": tuple(map(int, output.split()))}

    return bench.add(Case(f"{netlist.stem}, 64 faults a word", command, run, clock="seconds.wall"))


def require_same_counts(graded: Case, loop: Case) -> None:
    if graded.error or loop.error:
        return
    endings = [scenario["ended"] for scenario in graded.runs[0]["scenarios"]]
    counts = len(endings) - 1, endings.count("dropped")
    if counts != loop.runs[0]["counts"]:
        graded.reject(f"WRONG COUNTS of faults and detections: {counts}, but the loop has "
                      f"{loop.runs[0]['counts']}")


def faults(bench: Bench) -> list[Figure]:
    """grading the stuck-at faults of c7552 and s38417, against a loop over 64 faults a word"""
    pairs = {}
    for name in GRADING_TARGETS:
        netlist = bench.netlist.with_name(f"{name}.bench")
        vectors = netlist.with_suffix(".vectors")
        problem = ["circuit", "--netlist", str(netlist), "--vectors", str(vectors), "--faults=all"]
        how = ["--output", str(bench.scratch / "faults")]
        pairs[name] = (bench.study(f"{name}, --faults all", shlex.join(problem), shlex.join(how)),
                       fault_loop(bench, netlist, vectors))
    bench.measure()
    figures = []
    for name, (graded, loop) in pairs.items():
        require_same_counts(graded, loop)
        note = "" if loop.error else "{1:,} of {0:,} detected".format(*loop.runs[0]["counts"])
        figures.append(Figure(f"{name}, grading / the loop", divide(graded.seconds, loop.seconds),
                              at_most=GRADING_TARGETS[name], note=note, subject=graded))
    return figures


def unshared(bench: Bench) -> list[Figure]:
    """scenarios that share nothing: 8, 512 and 4,096 values of --vary, on queues and PHOLD"""
    # Each model's problem, and a parameter that changes every event, with its range.
    models = {"queues": (f"queues --end {bench.length(300)}", "service", 1.0, 1.4),
              "PHOLD": (SMALL.problem(bench, 1 / 60), "mean", 0.8, 1.0)}
    entries = []
    for name, (problem, parameter, low, high) in models.items():
        for count in (8, 512, 4096):
            values = steps(low, high, count)
            varied = f"{problem} --vary {parameter}={','.join(values)}@0"
            sample = {f"{parameter}@0={values[each]}":
                      bench.study(f"{name}, --{parameter} {values[each]}",
                                  f"{problem} --{parameter} {values[each]}")
                      for each in spread(count, SAMPLED_VALUES)}
            entries.append((bench.study(f"{name}, {count:,} values", varied), count, sample))
    bench.measure()
    figures = []
    for cloned, count, sample in entries:
        require_same_scenarios(cloned, list(sample.values()), list(sample))
        separate = count * statistics.mean(case.seconds for case in sample.values())
        running = count * statistics.mean(case.median("seconds.run") for case in sample.values())
        note = f"{len(sample)} were timed; {divide(running, separate):.0%} of that is seconds.run"
        figures.append(Figure(f"{cloned.label} / separate runs", divide(cloned.seconds, separate),
                              at_most=1.3, note=note, subject=cloned))
    return figures


def million(bench: Bench) -> list[Figure]:
    """a million scenarios under --memory 2G, against ten thousand"""
    def grid(side: int) -> Case:
        means, remotes = (",".join(steps(low, 1, side)) for low in (0.5, 0))
        return bench.study(f"{side * side:,} scenarios",
                           f"phold --lps 4 --population 2 --end 10 --vary mean={means}@1 "
                           f"--vary remote={remotes}@2", "--memory 2G")

    few, many = (grid(max(2, round(side * min(bench.scale, 1)))) for side in (100, 1000))
    bench.measure()
    return [Figure("cost per event, of the many / of the few", divide(few.rate, many.rate),
                   at_most=1.5, subject=many),
            Figure("resident memory of the many", many.megabytes, "MB", at_most=2147, subject=many)]


def teams(bench: Bench) -> list[Figure]:
    """two ranks against one, on 32 replications of PHOLD tight and on all Chicago incidents"""
    problems = {"replications": (f"{TIGHT.problem(bench, 2)} --replications 32", 1.8)}
    figures = []
    try:
        problems["incidents"] = (f"{road_network(bench)[0]} --incidents all", 1.6)
    except OSError as error:
        figures.append(Figure("incidents, one rank / two", math.nan, at_least=1.6,
                              note=without_roads(error)))
    pairs = {name: [bench.study(f"{name}, {ranks} ranks", problem, ranks=ranks) for ranks in (1, 2)]
             for name, (problem, _) in problems.items()}
    bench.measure()
    return [*(Figure(f"{name}, one rank / two", divide(one.seconds, two.seconds),
                     at_least=problems[name][1], subject=two)
              for name, (one, two) in pairs.items()), *figures]
