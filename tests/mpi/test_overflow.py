"""Weighted copies under a real launcher: ramify-overflow's summary is the same byte for byte."""

import csv
import unittest

import harness

TANDEM = ("--first", 4, "--second", 2, "--limit", 20, "--trials", 20)
EXACT = 1.9073e-6


class Overflow(unittest.TestCase):
    def summary(self, *arguments, ranks=None):
        path = harness.scratch(self) / "summary.csv"
        harness.run("overflow", *TANDEM, "--summary", path, *arguments, ranks=ranks)
        return path.read_text()

    def test_an_interval_comes_without_asking_for_replications(self):
        [row] = csv.DictReader(self.summary().splitlines())
        self.assertEqual((row["scenario"], row["metric"], row["n"]), ("base", "overflow", "40"))
        width = float(row["high"]) - float(row["low"])
        self.assertLess(width, 0.6 * EXACT)
        self.assertLess(abs(float(row["mean"]) - EXACT), width)

    def test_ranks_teams_and_modes_change_nothing(self):
        alone = self.summary()
        for ranks, *how in ((2,), (3, "--teams", 2), (2, "--sync", "timewarp")):
            with self.subTest(ranks=ranks, how=how):
                self.assertEqual(self.summary(*how, ranks=ranks), alone)


if __name__ == "__main__":
    unittest.main()
