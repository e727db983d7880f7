"""scripts/bench's arithmetic and verdicts, on a stand-in model. Nothing here is timed."""

import json
import sys
import unittest

import harness
import tools

PHOLD = """
import json, os, sys
balanced, skewed = "--balance" in sys.argv, "--skew" in sys.argv
with open("order", "a+") as order:
    print(int(skewed), int(balanced), file=order)
    outlier = 10 if order.tell() == 4 else 1
seconds = outlier * {(1, 0): 8, (1, 1): 5, (0, 0): 10, (0, 1): 11}[skewed, balanced]
json.dump({"ranks": 2, "digest": os.environ["DIGEST"] if balanced else "a",
           "seconds": {"run": seconds}}, open(sys.argv[-1], "w"))
"""


class Bench(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)

    def figures(self, *arguments, **settings):
        result = tools.run("bench", *arguments, "--json", "out.json", cwd=self.folder, **settings)
        self.output = result.stdout
        suites = json.loads((self.folder / "out.json").read_text()).values()
        return [(figure["value"] and round(figure["value"], 6), figure["verdict"])
                for suite in suites for figure in suite["figures"]]

    def stand_in(self, digest):
        tools.program(self.folder / "ramify-phold", PHOLD, sys.executable)
        return self.figures("balance", "--models", ".", "--launcher", "env N={ranks}", expect=1,
                            env={"DIGEST": digest})

    def test_interleaved_medians_meet_or_miss_their_targets(self):
        self.assertEqual(self.stand_in("a"), [(1.6, "met"), (10, "MISSED")])
        self.assertEqual((self.folder / "order").read_text().splitlines(),
                         ["1 0", "1 1", "0 0", "0 1"] * 3)

    def test_a_wrong_result_gives_no_figure(self):
        self.assertEqual(self.stand_in("b"), [(None, "not measured")] * 2)
        self.assertIn("WRONG DIGEST", self.output)

    def test_it_drives_the_real_models(self):
        figures = self.figures("state", "divergence", "districts", "--models",
                               harness.BUILD / "bin", "--launcher", tools.launcher(),
                               "--repeat", 1, "--scale", 0.005, expect=None)
        self.assertEqual([value is None for value, _ in figures], [False] * 6, self.output)
