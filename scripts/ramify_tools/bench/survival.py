"""The suite on --survive: what it costs while nothing dies, and how soon a run goes on."""

from __future__ import annotations

import contextlib
import os
import signal
import threading
import time

from ..launch import read_statistics, run_program
from ..stats import Stats
from ..survival import STATUS_VARIABLE, with_flags
from .measure import Bench, Case, Figure, percent_more
from .stalls import Stalls
from .workloads import LARGE

LENGTH = 60  # times the usual, so that a run has several cuts


def loss(bench: Bench, label: str, number: signal.Signals, unbroken: Case) -> Case:
    """Its time runs from the signal to the run's end, less that of the events after the loss."""
    problem = LARGE.problem(bench, LENGTH)
    stats, status = bench.scratch / "stats.json", bench.scratch / "status"
    command = ["env", f"{STATUS_VARIABLE}={status}",
               *with_flags([*bench.launcher.prefix(2), *Stalls.wrapper(bench.scratch),
                            *bench.command(problem, "--survive"), "--stats", str(stats)])]
    moments: list[float] = []

    def strike() -> None:
        with contextlib.suppress(OSError):
            os.kill(int((bench.scratch / "rank-1").read_text()), number)
            moments.append(time.time())

    def run() -> Stats:
        moments.clear()
        for stale in (stats, bench.scratch / "rank-1"):
            stale.unlink(missing_ok=True)
        timer = threading.Timer(0.8 * unbroken.seconds, strike)
        timer.start()
        try:
            run_program(command, bench.timeout)
        finally:
            timer.cancel()
        result = read_statistics(stats, 1)
        result["seconds"]["gap"] = status.stat().st_mtime - moments[0] - result["seconds"]["run"]
        return result

    return bench.add(Case(label, command, run, answer=problem, clock="seconds.gap"))


def survive(bench: Bench) -> list[Figure]:
    """--survive on PHOLD large: its cost, its memory, and the time from a loss to the next event"""
    problem = LARGE.problem(bench, LENGTH)
    plain = bench.model("plain", problem, ranks=2)
    safe = bench.model("--survive", problem, "--survive", ranks=2)
    killed = loss(bench, "a rank is killed", signal.SIGKILL, plain)
    stopped = loss(bench, "a rank falls silent", signal.SIGSTOP, plain)
    bench.measure()
    return [Figure("cost while nothing dies", percent_more(safe.seconds, plain.seconds), "%",
                   at_most=5),
            Figure("more memory, both ranks", safe.megabytes - plain.megabytes, "MB"),
            Figure("from a death to the next event", killed.seconds, "s"),
            Figure("from silence to the next event", stopped.seconds, "s")]
