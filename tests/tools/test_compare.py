"""ramify-compare, on real runs and on a stand-in model whose results the test sets."""

import csv
import json
import sys
import unittest

import harness
import tools

MODEL = """
import json, os, sys, time
option = dict(zip(sys.argv[1::2], sys.argv[2::2]))
mode, ranks = option["--sync"], int(os.environ["RANKS"])
with open("order", "a") as order:
    print(mode, ranks, file=order)
if mode == option.get("--fails"):
    sys.exit('ramify-x: error: =SUM(1,"2")')
if mode == option.get("--hangs"):
    time.sleep(100)
seconds, waiting = {"sequential": (8, 0), "cmb": (2, 0.1), "window": (4, 0.6)}.get(mode, (5, 0))
json.dump({"ranks": ranks, "digest": "b" if mode == option.get("--differs") else "a",
           "seconds": {"run": seconds}, "events": {"committed": 80}, "rollbacks": 3,
           "messages": {"null": 7},
           "per_rank": [{"seconds": {"events": 1 - waiting, "communication": 0,
                                     "waiting": waiting}}]}, open(option["--stats"], "w"))
"""


class Compare(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)

    def compare(self, options, *command, expect=0):
        result = tools.run("compare", "--csv", "t.csv", "--json", "t.json", *options, "--",
                           *command, expect=expect, cwd=self.folder)
        with open(self.folder / "t.csv", newline="") as file:
            self.rows = {(row["mode"], int(row["ranks"])): row for row in csv.DictReader(file)}
        self.json = json.loads((self.folder / "t.json").read_text())
        return result

    def stand_in(self, options, *arguments, expect=0):
        return self.compare(["--launcher", "env RANKS={ranks}", "--repeat", 1, *options],
                            tools.program(self.folder / "model", MODEL, sys.executable),
                            *arguments, expect=expect)

    def test_every_mode_of_a_real_model(self):
        arguments = ("--lps", 64, "--end", 20)
        result = self.compare(["--repeat", 1, "--launcher", tools.launcher()],
                              harness.binary("phold"), *arguments)
        digest = harness.run("phold", *arguments).digest
        self.assertEqual([(*key, row["status"], row["digest"]) for key, row in self.rows.items()],
                         [("sequential", 1, "ok", digest),
                          *((mode, 2, "ok", digest)
                            for mode in (*harness.PARALLEL_MODES, "replica"))])
        self.assertGreater(float(self.rows["cmb", 2]["null_messages"]), 0)
        self.assertIn(f"Winner: {self.json['winner']['mode']}", result.stdout)

    def test_replications_give_the_same_summary_in_parallel(self):
        arguments = ("--end", 100, "--replications", 3, "--vary", "servers=2,3@50", "--summary")
        self.compare(["--repeat", 1, "--modes", "timewarp", "--launcher", tools.launcher()],
                     harness.binary("queues"), *arguments, "parallel.csv")
        plain = harness.run("queues", *arguments, self.folder / "plain.csv")
        self.assertEqual(self.rows["timewarp", 2]["digest"], plain.stats["digest"])
        summary = (self.folder / "plain.csv").read_text()
        self.assertIn("\nservers@50=3,wait.p95,3,", summary)
        self.assertEqual((self.folder / "parallel.csv").read_text(), summary)

    def test_open_mpi_4_and_5_are_both_allowed_to_oversubscribe(self):
        names = ("OMPI_MCA_rmaps_base_oversubscribe", "PRTE_MCA_rmaps_default_mapping_policy")
        launcher = tools.program(self.folder / "mpirun", f'printenv {" ".join(names)} >seen')
        harness.execute(["env", *(f"--unset={name}" for name in names),
                         *tools.command("compare", "--modes", "cmb", "--launcher", launcher, "--",
                                        "true")], expect=None, cwd=self.folder)
        self.assertEqual((self.folder / "seen").read_text(), "1\n:oversubscribe\n")

    def test_a_death_that_hydra_reports_on_standard_output_is_named(self):
        hydra = tools.program(self.folder / "mpiexec", "echo 'YOUR APPLICATION TERMINATED WITH THE "
                              "EXIT STRING: Killed (signal 9)'; exit 9")
        result = tools.run("compare", "--modes", "cmb", "--launcher", hydra, "--", "true",
                           expect=None)
        self.assertIn("Killed (signal 9)", result.stdout + result.stderr)

    def test_figures_and_verdict(self):
        result = self.stand_in(["--ranks", "4", "--modes", "sequential,conservative,window"])
        self.assertEqual([float(self.rows["cmb", 4][name]) for name in (
            "seconds", "events_per_second", "speedup", "efficiency", "rollbacks", "null_messages")],
            [2, 40, 4, 1, 3, 7])
        self.assertIn("Winner: cmb on 4 ranks, 2.00 times as fast as window on 4 ranks: it spent "
                      "10% of its time waiting, against 60%.", result.stdout)

    def test_runs_interleave_and_replica_needs_even_ranks(self):
        self.stand_in(["--ranks", "1,2,3", "--modes", "cmb,replica", "--repeat", 2])
        self.assertEqual((self.folder / "order").read_text().splitlines(),
                         ["cmb 2", "replica 2", "cmb 3"] * 2)

    def test_a_failure_or_a_timeout_is_a_row(self):
        result = self.stand_in(["--timeout", 3], "--fails", "cmb", "--hangs", "window")
        self.assertEqual([self.rows[mode, 2]["status"] for mode in harness.PARALLEL_MODES],
                         ["failed", "timed out", "ok", "ok"])
        self.assertEqual(self.rows["cmb", 2]["error"], "'=SUM(1,\"2\")")
        self.assertRegex(result.stdout, r"window +2 +timed out")

    def test_digests_that_differ_fail_and_name_no_winner(self):
        result = self.stand_in([], "--differs", "timewarp", expect=1)
        self.assertIn("b from timewarp on 2 ranks", result.stderr)
        self.assertNotIn("Winner", result.stdout)
        self.assertEqual((self.json["digests_agree"], self.json["winner"]), (False, None))

    def test_a_failed_write_names_its_file(self):
        for option in ("--csv", "--json"):
            result = tools.run("compare", "--ranks", 1, "--repeat", 1, option, "/dev/full", "--",
                               harness.binary("phold"), "--end", 1, expect=1)
            self.assertIn("cannot write /dev/full: No space", result.stderr)

    def test_bad_usage(self):
        phold = ["--", harness.binary("phold")]
        for arguments, cause in (
                (["--ranks", "0", *phold], "1 or more"), (["--modes", "fast", *phold], "'fast'"),
                ([*phold, "--sync=cmb"], "--modes"), (["--csv", "no/t.csv", *phold], "no/t.csv"),
                (["--ranks", 3, "--modes", "replica", *phold], "even"),
                (["--launcher", "no-such-launcher", *phold], "no-such-launcher"),
                (["--ranks", 1, *phold, "--lps", "many"], "--lps")):
            tools.assert_refused(self, "compare", arguments, cause, cwd=self.folder)
