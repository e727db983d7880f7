"""Patrol and highway give the same digest and records with and without --patim."""

import unittest

import harness
import outcomes

# By number of units. Each run is long enough for its units to meet.
PATROL = {
    7: ("--groups", 7, "--units", 1, "--end", 120),
    20: ("--groups", 4, "--units", 5, "--end", 120),
    50: ("--groups", 5, "--units", 10, "--end", 90),
    100: ("--groups", 4, "--units", 25, "--end", 90),
    10000: ("--groups", 4, "--units", 2500, "--gap", 14, "--end", 4),
}
HIGHWAY = {
    7: ("--vehicles", 7, "--end", 60),
    20: ("--vehicles", 20, "--length", 50000, "--end", 250),
    50: ("--vehicles", 50, "--end", 40),
    100: ("--vehicles", 100, "--length", 20000, "--end", 40),
    10000: ("--vehicles", 10000, "--end", 2),
}


class SpatialModels(unittest.TestCase):
    def compare(self, model, sizes, table, modes):
        """Runs each size in one mode, so that every size and every mode is met."""
        splits = joins = 0
        for index, (units, arguments) in enumerate(sizes.items()):
            expected = outcomes.recorded(model, *arguments)
            self.assertEqual(expected.stats["lps"], units)
            self.assertTrue(expected.tables[table], f"no {table} with {units} units")
            mode = modes[index % len(modes)]
            for patim in ((), ("--patim",)):
                with self.subTest(units=units, mode=mode, patim=patim):
                    result = outcomes.recorded(model, *arguments, "--sync", mode, *patim,
                                               ranks=2 + index % 2)
                    self.assertEqual(result.digest, expected.digest)
                    self.assertTrue(result.tables == expected.tables, "the records differ")
                    if patim:
                        splits += result.stats["patim"]["splits"]
                        joins += result.stats["patim"]["joins"]
        self.assertGreater(min(splits, joins), 0, "clusters never parted and met again")

    def test_patrol(self):
        self.compare("patrol", PATROL, "hits", harness.PARALLEL_MODES)

    def test_highway(self):
        self.compare("highway", HIGHWAY, "manoeuvres", harness.PARALLEL_MODES[::-1])

    def test_replicas_and_check(self):
        for model in (("patrol", *PATROL[20]), ("highway", *HIGHWAY[7])):
            expected = harness.run(*model).digest
            with self.subTest(model=model[0], how="replica"):
                self.assertEqual(harness.run(*model, "--sync", "replica", ranks=4).digest, expected)
            with self.subTest(model=model[0], how="check"):
                self.assertEqual(harness.run(*model, "--check").digest, expected)
