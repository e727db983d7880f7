"""ramify-compare names the first handler at which two runs part."""

import json
import unittest

import harness
import tools

UNSTEADY = harness.BUILD / "tests" / "debug" / "unsteady"
EVENT = "LP 2 at time {}, handling an event of type tick from LP 2"

# Stands in for mpirun. Of every two runs the second is unsteady, until STEADY_AFTER runs, and gets
# the next of the times in MOMENTS. It notes the size of each trace.
LAUNCHER = """
shift 2
run=$(wc -l <runs)
echo >>runs
moments=($MOMENTS)
((run / 2 < ${#moments[@]})) && set -- "$@" --at "${moments[run / 2]}"
((run % 2 && run < ${STEADY_AFTER:-99})) && export UNSTEADY=1
"$@" || exit
find . -name left.csv -printf '%s\\n' >>sizes
"""


class Divergence(unittest.TestCase):
    def compare(self, *arguments, env=None):
        self.folder = harness.scratch(self)
        (self.folder / "runs").touch()
        errors = tools.run("compare", "--ranks", 1, "--repeat", 2, "--json", "c.json", "--launcher",
                           tools.program(self.folder / "launch", LAUNCHER), "--", UNSTEADY,
                           *arguments, expect=1, cwd=self.folder, env=env).stderr
        self.first = json.loads((self.folder / "c.json").read_text())["first_difference"]
        self.assertEqual(list(self.folder.glob(".ramify-compare-*")), [])
        return errors

    def assert_traces_were_small(self):
        sizes = [int(size) for size in (self.folder / "sizes").read_text().split()]
        self.assertLess(max(sizes), 9_000_000)

    def test_it_says_what_the_handler_does_differently(self):
        for fault, column, words in (("state", "state", "leaves a different state"),
                                     ("heap", "state", "leaves a different state, heap"),
                                     ("send", "sends", "sends different events"),
                                     ("timer", "sends", "sends different events, or leaves"),
                                     ("record", "records", "writes different records")):
            with self.subTest(fault):
                errors = self.compare("--fault", fault)
                self.assertIn(f"two runs of sequential: {EVENT.format(7)}.", errors)
                self.assertIn(f"that handler {words}", errors)
                self.assertIn(f"--args {UNSTEADY} --fault {fault} --break 2@7\n", errors)
                self.assertEqual(self.first, {"scenario": "base", "time": 7, "lp": 2, "sender": 2,
                                              "type": "tick", "differs": [column]})

    def test_init_and_finish_handlers_count(self):
        self.assertIn("LP 2 at time 0, in init.", self.compare("--fault", "init"))
        self.assertIn("LP 2 at time 20, in finish.", self.compare("--fault", "finish"))

    def test_the_runs_may_have_different_scenarios(self):
        self.assertIn(EVENT.format(7), self.compare("--fault", "question"))

    def test_a_long_run_gets_only_a_short_trace(self):
        errors = self.compare("--fault", "record", "--end", 30_000, "--at", 26_543, "--warmup",
                              29_000, "--output", "out", "--summary", "summary.csv")
        self.assertIn(EVENT.format(26_543), errors)
        self.assert_traces_were_small()
        self.assertNotIn("trace.", (self.folder / "summary.csv").read_text())

    def test_so_does_one_with_no_end_time(self):
        self.assertIn(EVENT.format(21_000),
                      self.compare("--fault", "state", "--endless", 30_000, "--at", 21_000))
        self.assert_traces_were_small()
        self.assertIn("LP 2 at time inf, in finish",
                      self.compare("--fault", "finish", "--endless", 30_000))
        self.assert_traces_were_small()

    def test_a_large_study_is_narrowed_to_a_scenario(self):
        values = ",".join(map(str, range(8)))
        errors = self.compare("--fault", "send", "--end", 2000, "--at", 900, "--replications", 2,
                              f"--vary=knob={values}@5")
        self.assertIn(f"{EVENT.format(900)}, in scenario knob@5=0/seed=1.", errors)
        self.assertIn("--choose knob@5=0/seed=1 --break 2@900", errors)
        self.assert_traces_were_small()

    def test_a_fault_that_moves_is_not_blamed_on_a_later_event(self):
        """When the trace is first taken, the runs have parted long before it begins."""
        errors = self.compare("--fault", "state", "--end", 30_000, "--at", 5,
                              env={"MOMENTS": "28000 28000"})
        self.assertIn(EVENT.format(5), errors)

    def test_a_fault_that_does_not_come_again_is_not_invented(self):
        errors = self.compare("--fault", "state", env={"STEADY_AFTER": "2"})
        self.assertIn("showed no difference", errors)
        self.assertIsNone(self.first)
