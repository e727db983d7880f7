"""The exchange model follows its list of chances, and replicas give its sequential answer."""

import unittest

import harness

FREE = ("exchange", "--event-ms", 0, "--save-ms", 0)


class Exchange(unittest.TestCase):
    def test_replicas_and_costs_leave_the_digest_alone(self):
        expected = harness.run(*FREE).digest
        for ranks in (2, 4, 6):
            with self.subTest(ranks=ranks):
                result = harness.run("exchange", "--event-ms", 0.06, "--save-ms", 0.02,
                                     "--sync", "replica", ranks=ranks)
                self.assertEqual(result.digest, expected)

    def test_each_chance_holds_for_its_phase(self):
        first = harness.run(*FREE, "--external", "0,1", "--end", 3000).metrics
        self.assertEqual(first["external"], 0)
        self.assertAlmostEqual(first["local"], 200, delta=25)
        second = harness.run(*FREE, "--external", "0,1", "--end", 6000).metrics
        third = harness.run(*FREE, "--external", "0,1", "--end", 9000).metrics
        self.assertEqual(third["external"], second["local"] - first["local"])

    def test_a_bad_list_is_refused(self):
        for chances in ("0,1.5", "half", ","):
            with self.subTest(chances=chances):
                result = harness.run(*FREE, "--external", chances, expect=2)
                self.assertRegex(result.stderr, "--external.*from 0 to 1")

    def test_handlers_are_repeatable(self):
        self.assertEqual(harness.run(*FREE, "--check").digest, harness.run(*FREE).digest)
