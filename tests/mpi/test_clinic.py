"""ramify-clinic against Erlang A and against SimPy, and under a real launcher."""

import csv
import json
import math
import shutil
import statistics
import sys
import unittest

import harness

SIMPY_CLINIC = harness.SOURCE / "scripts" / "ramify_tools" / "bench" / "simpy_clinic.py"
EXTRAS = ("--arrivals", 3.3, "--urgent", 0.3, "--crowd", 2)
T_OF_TEN_SEEDS = 2.262


def erlang_a(arrivals, doctors, visit, patience):
    """The share that gives up, from the birth-and-death chain of the patients present."""
    weight, total, waiting = 1, 1, 0
    for present in range(1, 1000):
        queue = max(present - doctors, 0)
        weight *= arrivals / ((present - queue) / visit + queue / patience)
        total += weight
        waiting += weight * queue
    return waiting / total / patience / arrivals


def python_with_simpy():
    """A distribution's packages are for its own Python, which need not be the first on PATH."""
    for python in filter(shutil.which, (sys.executable, "/usr/bin/python3")):
        if not harness.execute([python, "-c", "from simpy import Environment"], expect=None).status:
            return python
    raise unittest.SkipTest("no SimPy (Debian: python3-simpy3)")


class Clinic(unittest.TestCase):
    def intervals(self, *arguments):
        """Means and half-widths, by scenario and measure."""
        path = harness.scratch(self) / "summary.csv"
        harness.run("clinic", *arguments, "--replications", 10, "--summary", path)
        return {(row["scenario"], row["metric"]): (float(row["mean"]),
                                                   float(row["high"]) - float(row["mean"]))
                for row in csv.DictReader(path.read_text().splitlines())}

    def test_the_share_that_gives_up_is_that_of_erlang_a(self):
        self.assertAlmostEqual(erlang_a(2.7, 3, 1, 2), 0.15259, 5)
        for case in ((2.7, 3, 1, 2), (12, 20, 2, 0.5), (0.9, 1, 1, 30)):
            options = zip(("--arrivals", "--doctors", "--visit", "--patience"), case)
            mean, half = self.intervals(*(word for pair in options for word in pair), "--warmup",
                                        100, "--end", 50000 // case[0])["base", "gave_up"]
            self.assertLess(half, 0.05 * mean)
            self.assertLess(abs(mean - erlang_a(*case)), half)

    def test_endless_patience_gives_the_wait_of_m_m_1(self):
        for patience in (0, 1e12):
            found = self.intervals("--arrivals", 0.5, "--doctors", 1, "--patience", patience)
            self.assertEqual(found["base", "gave_up"], (0, 0))
            self.assertLess(abs(found["base", "wait"][0] - 1), found["base", "wait"][1])

    def test_triage_and_staffing_agree_with_simpy(self):
        python = python_with_simpy()
        ours = self.intervals(*EXTRAS, "--end", 5000)
        for staffing in ("usual", "extra", "on-call"):
            theirs = harness.execute([python, SIMPY_CLINIC, *EXTRAS, "--staffing", staffing,
                                      "--end", 600, "--replications", 10])
            for name in ("gave_up", "wait", "urgent_wait"):
                with self.subTest(staffing=staffing, name=name):
                    values = json.loads(theirs.stdout)[name]
                    mean, half = ours[f"staffing={staffing}", name]
                    half += T_OF_TEN_SEEDS * statistics.stdev(values) / math.sqrt(len(values))
                    self.assertLess(half, 0.2 * mean)
                    self.assertLess(abs(mean - statistics.fmean(values)), half)

    def test_modes_migration_and_a_restart_change_nothing(self):
        study = ("clinic", *EXTRAS, "--clinics", 6, "--end", 100)
        digest = harness.run(*study).digest
        for how in (("--sync", "cmb"), ("--sync", "timewarp", "--shuffle", 3)):
            self.assertEqual(harness.run(*study, *how, ranks=2).digest, digest)
        saved = harness.scratch(self) / "saved"
        harness.run(*study, "--checkpoint", saved, "--stop-at", 40, ranks=2, expect=75)
        self.assertEqual(harness.run(*study, "--resume", saved, ranks=3).digest, digest)


if __name__ == "__main__":
    unittest.main()
