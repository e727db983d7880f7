"""PHOLD gives one answer on real ranks, however it is run."""

import itertools
import unittest

import harness

LPS = 61
MODEL = ("phold", "--lps", LPS, "--population", 4, "--remote", 0.5, "--end", 60)
HEAVY = (*MODEL, "--state-bytes", 5001, "--payload-bytes", 701)


class Phold(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.sequential = harness.run(*MODEL, "--sync", "sequential")

    def assert_same(self, result, expected):
        self.assertEqual(result.digest, expected.digest)
        self.assertEqual(result.stats["events"]["committed"], expected.stats["events"]["committed"])

    def partition(self, index, ranks):
        how = ("block", "cyclic", "graph", "file")[index % 4]
        if how != "file":
            return how
        path = harness.scratch(self) / "ranks.txt"
        path.write_text("".join(f"{lp * lp // 7 % ranks}\n" for lp in range(LPS)))
        return path

    def test_every_mode_meets_every_rank_count_and_every_partition(self):
        for (index, mode), ranks in itertools.product(enumerate(harness.PARALLEL_MODES),
                                                      range(1, 6)):
            partition = self.partition(index + ranks, ranks)
            with self.subTest(mode=mode, ranks=ranks, partition=partition):
                result = harness.run(*MODEL, "--sync", mode, "--partition", partition, ranks=ranks)
                self.assert_same(result, self.sequential)
                self.assertEqual((result.stats["sync"], result.stats["ranks"]), (mode, ranks))
                if ranks > 1:
                    self.assertGreater(result.stats["messages"]["remote_events"], 0)
                if ranks > 1 and mode == "cmb":
                    self.assertGreater(result.stats["messages"]["null"], 0)
                if mode in ("cmb", "window"):
                    self.assertEqual(result.stats["rollbacks"], 0)

    def test_rollbacks_restore_heaps_and_cancel_payloads(self):
        # One rank is slow, so the other runs ahead of it.
        result = harness.run(*HEAVY, "--sync", "timewarp", "--work-us", 1, "--skew", 20, ranks=2)
        self.assert_same(result, harness.run(*HEAVY))
        self.assertGreater(result.stats["rollbacks"], 0)
        self.assertGreater(result.stats["anti_messages"], 0)

    def test_replicas(self):
        for ranks in (2, 4, 6):
            with self.subTest(ranks=ranks):
                result = harness.run(*MODEL, "--sync", "replica", ranks=ranks)
                self.assert_same(result, self.sequential)

    def test_the_seed_the_heap_and_the_payload_each_change_the_digest(self):
        changes = (("--seed", 2), ("--state-bytes", 3), ("--payload-bytes", 1))
        digests = {harness.run(*MODEL, *change).digest for change in changes}
        self.assertEqual(len(digests | {self.sequential.digest}), 4)

    def test_each_event_hops_once_per_unit_of_time(self):
        hops = LPS * 4 * 60
        self.assertAlmostEqual(self.sequential.stats["events"]["committed"], hops,
                               delta=0.04 * hops)

    def test_handlers_are_repeatable(self):
        self.assertEqual(harness.run(*MODEL, "--check").digest, self.sequential.digest)
        self.assertEqual(harness.run(*HEAVY, "--check").digest, harness.run(*HEAVY).digest)
