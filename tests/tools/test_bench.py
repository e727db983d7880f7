"""scripts/bench's arithmetic and verdicts, on a stand-in model. Nothing here is timed."""

import json
import shutil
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

# The environment says what the run of all incidents does.
ROADS = """
import json, os, sys, time
chosen = [word for word in sys.argv if word.startswith("incident=")]
study = os.environ if "all" in sys.argv and not chosen else {}
scenarios = [{"name": name, "digest": "a", "metrics": {"hours": int(study.get("HOURS", 1))}}
             for name in chosen or ["incident=1", "incident=2", "incident=3"]]
json.dump({"ranks": 1, "digest": "a", "scenarios": scenarios}, open(sys.argv[-1], "w"))
ballast = b"x" * int(study.get("BYTES", 0))
time.sleep(int(study.get("SLEEP", 0)))
"""
# The intervals of the first so many studies lie above the exact wait of 1.
QUEUES = """
while [ "$1" != --seed ]; do shift; done
printf 'metric,low,high\\nwait,%s,3\\n' $(($2 < 10 * MISSES ? 2 : 0))
"""
ROAD_FILES = ("--network", "net", "--trips", "trips")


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

    def test_intervals_may_cover_neither_too_seldom_nor_too_often(self):
        tools.program(self.folder / "ramify-phold", "")
        tools.program(self.folder / "ramify-queues", QUEUES)
        for misses, verdict in ((4, "MISSED"), (20, "met")):
            figures = self.figures("coverage", "--models", ".", "--launcher", "env",
                                   expect=int(verdict != "met"), env={"MISSES": str(misses)})
            self.assertEqual(figures, [(100 - misses / 4, verdict)])

    def incidents(self, *arguments, **env):
        for model in ("phold", "roads"):
            tools.program(self.folder / f"ramify-{model}", ROADS, sys.executable)
        (self.folder / "net").write_text("<NUMBER OF LINKS> 3\n")
        return self.figures("incidents", "--models", ".", "--launcher", "env", "--repeat", 1,
                            *arguments, expect=1, env=env)

    def test_a_study_is_judged_by_the_memory_of_its_whole_process(self):
        self.assertEqual(self.incidents(*ROAD_FILES, BYTES="400000000")[1][1], "MISSED")

    def test_a_study_that_reaches_the_time_limit_misses_its_targets(self):
        self.assertEqual(self.incidents(*ROAD_FILES, "--timeout", 3, SLEEP="100"),
                         [(None, "MISSED")] * 3)

    def test_a_study_with_a_wrong_metric_gives_no_figure(self):
        self.assertEqual(self.incidents(*ROAD_FILES, HOURS="2"), [(None, "not measured")] * 3)
        self.assertIn("WRONG METRICS in scenario incident=1", self.output)

    def test_incidents_are_skipped_without_a_network(self):
        self.assertEqual(self.incidents(), [(None, "not measured")])
        self.assertRegex(self.output, "skipped.*--network and --trips")

    def test_the_fault_loop_agrees_with_the_model(self):
        """The suite gives no figure unless it does. A sample circuit stands in for the two."""
        for name in ("c7552", "s38417"):
            for kind in ("bench", "vectors"):
                shutil.copy(harness.SOURCE / f"models/circuit/accumulator.{kind}",
                            self.folder / f"{name}.{kind}")
        figures = self.figures("faults", "--models", harness.BUILD / "bin", "--launcher", "env",
                               "--netlist", "s38417.bench", "--repeat", 1, expect=None)
        self.assertEqual([value is None for value, _ in figures], [False] * 2, self.output)

    def test_the_fault_loop_on_public_netlists(self):
        for name, counts in (("c7552", "7438 6718\n"), ("s5378", "5986 3586\n")):
            files = [harness.data("circuits", f"{name}.{kind}") for kind in ("bench", "vectors")]
            self.assertEqual(
                harness.execute([harness.BUILD / "tests/tools/fault_loop", *files]).stdout, counts)

    def test_it_drives_the_real_models(self):
        figures = self.figures("state", "divergence", "districts", "calls", "--models",
                               harness.BUILD / "bin", "--launcher", tools.launcher(),
                               "--repeat", 1, "--scale", 0.005, expect=None)
        self.assertEqual([value is None for value, _ in figures], [False] * 9, self.output)
