"""ramify-clinic in SimPy, to compare answers and speed. Prints the means of each seed as JSON."""

from __future__ import annotations

import argparse
import json
import random
from collections import defaultdict
from statistics import fmean
from typing import Any, Generator

import simpy  # type: ignore

Life = Generator[Any, Any, None]
OFF_DUTY = -1  # a priority above every patient's


class Clinic:
    def __init__(self, options: argparse.Namespace, seed: int) -> None:
        self.options = options
        self.random = random.Random(seed)
        self.env = simpy.Environment()
        # SimPy's capacities are fixed, so a doctor who is off duty holds a place.
        self.doctors = simpy.PriorityResource(self.env, options.doctors + (options.crowd > 0))
        self.absence: Any = None
        self.crowded: Any = None
        self.observed: dict[str, list[float]] = defaultdict(list)
        if options.crowd and options.staffing != "extra":
            self.env.process(self.manager())
        self.env.process(self.door())

    def door(self) -> Life:
        while True:
            yield self.env.timeout(self.random.expovariate(self.options.arrivals))
            self.env.process(self.patient(self.random.random() < self.options.urgent))

    def patient(self, urgent: bool) -> Life:
        came = self.env.now
        if self.crowded and self.waiting() >= self.options.crowd:
            self.crowded.succeed()
            self.crowded = None
        with self.doctors.request(priority=0 if urgent else 1) as turn:
            if self.options.patience:
                yield turn | self.env.timeout(self.random.expovariate(1 / self.options.patience))
            else:
                yield turn
            self.observed["gave_up"].append(not turn.triggered)
            if turn.triggered:
                self.observed["urgent_wait" if urgent else "wait"].append(self.env.now - came)
                yield self.env.timeout(self.random.expovariate(1 / self.options.visit))

    def waiting(self) -> int:
        return len(self.doctors.queue) - (not self.absence.triggered)

    def manager(self) -> Life:
        while True:
            with self.doctors.request(priority=OFF_DUTY) as self.absence:
                call = self.env.event()
                self.crowded = call if self.options.staffing == "on-call" else None
                yield call
            yield self.env.timeout(self.options.shift)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("arrivals", 2.7), ("doctors", 3), ("visit", 1.0), ("patience", 2.0),
                          ("urgent", 0.0), ("crowd", 0), ("shift", 4.0), ("end", 1e5),
                          ("replications", 1)):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    parser.add_argument("--staffing", choices=("usual", "extra", "on-call"), default="usual")
    options = parser.parse_args()
    means = defaultdict(list)
    for seed in range(options.replications):
        clinic = Clinic(options, seed)
        clinic.env.run(options.end)
        for name, values in clinic.observed.items():
            means[name].append(fmean(values))
    print(json.dumps(means))


if __name__ == "__main__":
    main()
