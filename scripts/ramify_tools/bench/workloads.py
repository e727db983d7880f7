"""The three PHOLD workloads, for Ramify and for the programs that it is timed beside."""

from __future__ import annotations

import os
import re
import shlex
from dataclasses import dataclass

from ..launch import RunError, run_program
from ..stats import Stats
from .measure import Bench, Case


@dataclass(frozen=True)
class Workload:
    name: str
    lps: int
    population: int
    remote: float
    lookahead: float
    mean: float
    end: float
    ross_tuning: str

    def problem(self, bench: Bench, times: float = 1) -> str:
        return (f"phold --lps {self.lps} --population {self.population} --remote {self.remote} "
                f"--lookahead {self.lookahead} --mean {self.mean} "
                f"--end {bench.length(self.end * times)}")


SMALL = Workload("small", 1024, 16, 0.25, 0.1, 0.9, 600, "--synch=2 --batch=256 --gvt-interval=4")
LARGE = Workload("large", 262144, 4, 0.25, 0.1, 0.9, 6, "--synch=2 --batch=256 --gvt-interval=16")
TIGHT = Workload("tight", 128, 1, 0.9, 0.001, 1.0, 40000,
                 "--synch=3 --batch=8 --gvt-interval=8 --nkp=64 --extramem=8192")
WORKLOADS = (SMALL, LARGE, TIGHT)


def peer_stats(events: str, seconds: str) -> Stats:
    return {"events": {"committed": int(events)}, "seconds": {"run": float(seconds)}}


def yardstick(bench: Bench, load: Workload) -> Case:
    """The one-core binary-heap loop that speeds are stated against."""
    binary = bench.scratch / "yardstick"
    command = [str(binary), "heap", *map(str, (load.lps, load.population, load.remote,
                                               load.lookahead, load.mean)), bench.length(load.end)]

    def run() -> Stats:
        if not bench.yardstick.is_file():
            raise RunError("skipped", f"no {bench.yardstick}; give its path with --yardstick")
        if not binary.exists():
            run_program([*shlex.split(os.environ.get("CC", "cc")), "-O3", "-march=native",
                         str(bench.yardstick), "-lm", "-o", str(binary)], bench.timeout)
        return peer_stats(*run_program(command, bench.timeout).split())

    return bench.add(Case(f"{load.name}, yardstick heap", command, run))


def ross(bench: Bench, load: Workload) -> Case:
    """ROSS counts LPs per rank, and its mean includes the lookahead."""
    command = [*bench.launcher.prefix(2), str(bench.ross), f"--nlp={load.lps // 2}",
               f"--start-events={load.population}", f"--remote={load.remote}",
               f"--lookahead={load.lookahead}", f"--mean={load.lookahead + load.mean:g}",
               f"--end={bench.length(load.end)}", *load.ross_tuning.split()]

    def run() -> Stats:
        output = run_program(command, bench.timeout, bench.scratch)  # it leaves ross.csv behind
        events = re.search(r"Net Events Processed\s+(\d+)", output)
        seconds = re.search(r"Running Time = ([\d.]+)", output)
        if not events or not seconds:
            raise RunError("failed", "no event count in its output; is this ROSS's phold?")
        return peer_stats(events[1], seconds[1])

    return bench.add(Case(f"{load.name}, ROSS on 2 ranks", command, run))
