"""Runs across two nodes."""

import json

import harness
import nodes

PHOLD = ("--lps", 64, "--population", 4, "--remote", 0.5, "--end", 60)


class TwoNodes(nodes.TwoNodes):
    def probe(self, near, far, what):
        result = self.launch(near, far, harness.BUILD / "tests" / "transport" / "probe", what)
        return [json.loads(line) for line in result.stdout.splitlines()]

    def test_ranks_know_their_node(self):
        nodes = {fact["rank"]: fact["node"] for fact in self.probe(2, 2, "facts")}
        self.assertEqual(nodes, {0: 0, 1: 0, 2: 2, 3: 2})

    def test_shared_memory_and_tcp_serve_one_rank_together(self):
        before = self.bytes_crossed()
        self.assertEqual(self.probe(2, 1, "order"), [{"right": 6000, "sent": 3000}] * 3)
        self.assertGreater(self.bytes_crossed() - before, 4 * 3000 * 2000)

    def test_every_mode_gives_the_sequential_digest(self):
        expected = harness.run("phold", *PHOLD).digest
        stats = self.folder / "stats.json"
        for mode in (*harness.PARALLEL_MODES, "replica"):
            with self.subTest(mode):
                before = self.bytes_crossed()
                result = self.launch(2, 2, harness.binary("phold"), *PHOLD, "--sync", mode,
                                     "--stats", stats)
                self.assertEqual(result.digest, expected)
                remote = json.loads(stats.read_text())["messages"]["remote_events"]
                self.assertGreater(remote, 1000)
                self.assertGreater(self.bytes_crossed() - before, 8 * remote)
