"""The process library against its peers, by wall time from launch to exit."""

from __future__ import annotations

import shlex
from pathlib import Path

from ..text import divide
from .measure import Bench, Case, Figure

SIMPY_CLINIC = Path(__file__).with_name("simpy_clinic.py")
# Cimba's MM1_single has a million customers at this load, and takes no options.
MM1 = "--arrivals 0.9 --doctors 1 --visit 1 --patience 0"
MM1_END = 1e6 / 0.9
IMPATIENT_END = 370000  # also a million patients


def peer(bench: Bench, label: str, program: Path | None, option: str, *arguments: str) -> Case:
    command = [str(program), *arguments]
    return bench.add(Case(label, command, lambda: bench.timed(command)[1], clock="seconds.wall",
                          error="" if program else f"skipped: give {option}"))


def clinic(bench: Bench) -> list[Figure]:
    """ramify-clinic against SimPy (--simpy), and on M/M/1 against Cimba (--cimba)"""
    pairs = []
    for name, options in (("Erlang A", f"--end {bench.length(IMPATIENT_END)}"),
                          ("M/M/1", f"{MM1} --end {bench.length(MM1_END)}")):
        pairs.append((f"{name}, over SimPy", 50, bench.study(name, f"clinic {options}"),
                      peer(bench, f"{name}, SimPy", bench.simpy, "--simpy", str(SIMPY_CLINIC),
                           *shlex.split(options))))
    pairs.append(("M/M/1, over Cimba", 1,
                  bench.study("a million", f"clinic {MM1} --end {MM1_END:.0f}"),
                  peer(bench, "a million, Cimba", bench.cimba, "--cimba")))
    bench.measure()
    return [Figure(name, divide(theirs.seconds, ours.seconds), at_least=least)
            for name, least, ours, theirs in pairs]
