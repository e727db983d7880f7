"""The queues model agrees with the closed form for a Jackson network."""

import math
import statistics
import unittest

import harness
import outcomes

BATCHES = 16
STUDENT_T = 4.073  # two-sided 99.9%, with 15 degrees of freedom


def erlang_wait(rate, service, servers):
    """The mean wait before service in an M/M/c queue."""
    load = rate * service
    all_busy = load ** servers / math.factorial(servers) / (1 - load / servers)
    some_idle = sum(load ** busy / math.factorial(busy) for busy in range(servers))
    return all_busy / (all_busy + some_idle) * service / (servers - load)


class Queues(unittest.TestCase):
    def assert_within_interval(self, values, expected):
        """Batches are stretches of the ring, which few customers pass between."""
        size = len(values) // BATCHES
        means = [statistics.mean(values[i:i + size]) for i in range(0, len(values), size)]
        half_width = STUDENT_T * statistics.stdev(means) / math.sqrt(BATCHES)
        self.assertLess(half_width, 0.06 * expected, "the interval is too wide to prove anything")
        self.assertAlmostEqual(statistics.mean(means), expected, delta=half_width)

    def test_waits_and_utilisations_match_the_closed_form(self):
        for servers, arrivals, service, onward in ((2, 1, 1.2, 0.7), (1, 0.5, 0.8, 0.8)):
            _, rows = outcomes.run("queues", "stations", "--stations", 256, "--servers", servers,
                                   "--arrivals", arrivals, "--service", service, "--onward", onward,
                                   "--end", 15000, "--seed", 1)
            self.assertEqual([int(row["lp"]) for row in rows], list(range(256)))
            for place in range(4):
                rate = arrivals * onward ** place / (1 - onward ** 4)
                for column, expected in (("mean_wait", erlang_wait(rate, service, servers)),
                                         ("utilisation", rate * service / servers)):
                    with self.subTest(servers=servers, after_gate=place, column=column):
                        values = [float(row[column]) for row in rows[place::4]]
                        self.assert_within_interval(values, expected)

    def test_the_measures_obey_little_s_law_in_every_mode(self):
        model = ("queues", "--end", 2000, "--warmup", 500)
        alone, = harness.run(*model).stats["scenarios"]
        wait = alone["observations"]["wait"]
        self.assertAlmostEqual(alone["levels"]["waiting"]["mean"],
                               wait["mean"] * wait["count"] / 1500, delta=0.5)
        for sync in ("cmb", "window", "timewarp", "hybrid", "replica"):
            with self.subTest(sync=sync):
                self.assertEqual(harness.run(*model, "--sync", sync, ranks=2).stats["scenarios"],
                                 [alone])

    def test_handlers_are_repeatable(self):
        model = ("queues", "--end", 300)
        self.assertEqual(harness.run(*model, "--check").digest, harness.run(*model).digest)
