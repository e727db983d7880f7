"""The highway's vehicles behave as its manual page says."""

import collections
import unittest

import harness
import outcomes


class Highway(unittest.TestCase):
    def drive(self, vehicles, *arguments):
        result = outcomes.recorded("highway", "--vehicles", vehicles, *arguments)
        rows, metrics = result.tables["manoeuvres"], result.metrics
        self.assertEqual(metrics["collisions"], 0)
        self.assertEqual(metrics["platooned_vehicles"], vehicles)
        self.assertEqual(metrics["platoons"], vehicles - metrics["merges"] + metrics["splits"])
        for row in rows:
            self.assertTrue(90 <= float(row["speed"]) <= 250, row)
            self.assertIn(row["lane"], ("0", "1", "2"))
        return rows, metrics

    def test_restless_traffic_makes_every_manoeuvre_without_a_collision(self):
        rows, metrics = self.drive(100, "--split-rate", 0.1, "--end", 200)
        counts = collections.Counter(row["manoeuvre"] for row in rows)
        self.assertEqual(counts, {"merge": metrics["merges"], "split": metrics["splits"],
                                  "lane-change": metrics["lane_changes"]})
        self.assertGreater(min(*counts.values(), metrics["refusals"]), 50)
        self.assertTrue(any(row["manoeuvre"] == "lane-change" and row["partner"] != row["lp"]
                            for row in rows))

    def test_platoons_grow_to_twenty_and_no_further(self):
        rows, _ = self.drive(400, "--length", 1600, "--split-rate", 0, "--end", 60)
        self.assertEqual(max(int(row["size"]) for row in rows), 20)

    def test_a_road_that_is_too_short_is_refused(self):
        result = harness.run("highway", "--vehicles", 100, "--length", 50, expect=2)
        self.assertIn("--length of at least 400", result.stderr)
