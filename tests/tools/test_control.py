"""ramify-control against real runs, alone and under the MPI launcher."""

import json
import os
import signal
import sys
import time
import unittest
from pathlib import Path

import harness
import tools

sys.path.insert(0, str(harness.SOURCE / "scripts"))
from ramify_tools.status import remarks  # noqa: E402

QUEUES = ("queues", "--end", 2000)
ENDLESS = ("phold", "--lps", 64, "--population", 1, "--work-us", 20, "--end", 1e9)


def cpu_seconds(pids):
    """Of all their threads."""
    return 1e-9 * sum(int(path.read_text().split()[0]) for pid in pids
                      for path in Path(f"/proc/{pid}/task").glob("*/schedstat"))


class Control(unittest.TestCase):
    def setUp(self):
        self.scratch = harness.scratch(self)
        self.folder = self.scratch / "control"

    def start(self, model, *arguments, ranks=None):
        job = harness.start(model, *arguments, "--control", self.folder, "--control-every", 0.02,
                            "--stats", self.scratch / "stats.json", ranks=ranks)
        self.addCleanup(job.__exit__)
        return job

    def control(self, *arguments, expect=0):
        return tools.run("control", self.folder, *arguments, expect=expect)

    def status(self):
        path = self.folder / "status.json"
        return json.loads(path.read_text()) if path.exists() else {"state": "", "scenarios": []}

    def await_pause(self, job):
        job.wait_until(lambda: self.status()["state"] == "paused")

    def assert_idle(self, job, model, ranks):
        pids = job.ranks(model)
        self.assertEqual(len(pids), ranks)
        before = cpu_seconds(pids)
        time.sleep(0.6)
        self.assertLess(cpu_seconds(pids) - before, 0.03)

    def test_a_paused_run_sleeps_branches_and_equals_its_replay(self):
        job = self.start(*QUEUES, "--pause-at", 1000, "--watchdog", 0.5, ranks=2)
        self.await_pause(job)
        noise = job.output()[1]
        self.assert_idle(job, "queues", 2)
        self.assertIn("--vary=servers=2,3,4@1000", self.control("vary", "servers=2,3,4").stdout)
        self.control("drop", "servers@1000=4")
        self.control("vary", "servers@1000=3/service=1,1.1@1500")
        self.assertIn("too late", self.control("vary", "service=2@10", expect=2).stderr)
        self.assertEqual(noise.count("watchdog"), job.output()[1].count("watchdog"))
        self.assert_idle(job, "queues", 2)

        shown = self.control("status").stdout
        self.assertIn("queues: paused at time 1000 of 2000 (50% done)", shown)
        self.assertRegex(shown, r"servers@1000=4 +1000 .*dropped")
        one = json.loads(self.control("status", "servers@1000=3", "--json").stdout)
        so_far, = harness.run("queues", "--end", 1000).stats["scenarios"]
        for kind in ("observations", "levels"):
            self.assertEqual([each[kind] for each in one["scenarios"]], [so_far[kind]])
        tools.run("report", self.folder / "status.json", "-o", self.scratch / "page.html")
        self.assertIn("<td>servers@1000=3</td>", (self.scratch / "page.html").read_text())

        self.control("continue")
        self.assertIn("ended at time 2000 of 2000 (100% done), finished",
                      self.control("watch", "--every", 0.05).stdout)
        job.finish()
        stats = json.loads((self.scratch / "stats.json").read_text())
        self.assertEqual(len(stats["scenarios"]), 4)
        self.assertEqual(harness.run(*QUEUES, *stats["replay"]).stats["scenarios"],
                         stats["scenarios"])
        self.assertIn("the run has ended", self.control("pause", expect=2).stderr)

    def test_a_run_is_watched_paused_and_saved_by_a_signal(self):
        job = self.start(*ENDLESS, "--checkpoint", self.scratch / "saved")
        self.assertIn("not paused", self.control("continue", "--wait", 60, expect=2).stderr)
        job.wait_until(lambda: self.status()["seconds_left"] and self.status()["rate"])
        self.assertRegex(self.control("status").stdout, r"running at time .* events/s, .* left")
        self.assertIn("in use by another run",
                      harness.run(*ENDLESS, "--control", self.folder, expect=2).stderr)
        self.control("save")
        self.assertEqual(len(list(self.scratch.glob("saved/checkpoint-*"))), 1)
        self.control("pause")
        os.kill(job.process.pid, signal.SIGTERM)
        job.finish(expect=75)
        self.assertIn("saved", self.control("status").stdout)

    def test_a_command_that_is_not_taken_in_time_is_withdrawn(self):
        job = self.start(*QUEUES, "--pause-at", 1000)
        self.await_pause(job)
        os.kill(job.process.pid, signal.SIGSTOP)
        try:
            errors = self.control("drop", "base", "--timeout", 0.2, expect=1).stderr
        finally:
            os.kill(job.process.pid, signal.SIGCONT)
        self.assertIn("withdrawn", errors)
        self.control("continue")
        self.assertEqual(job.finish().digest, harness.run(*QUEUES).digest)
        self.assertEqual(os.listdir(self.folder), ["status.json"])

    def test_a_display_explains_lagging_and_missing_scenarios(self):
        status = {"state": "running", "time": 9, "waiting": 0, "lists_all": True, "replay": [],
                  "scenarios": [{"ended": None, "time": 9}]}
        self.assertEqual(remarks(status), [])
        self.assertRegex(" ".join(remarks({**status, "time": 12, "waiting": 2})),
                         "last census.*waiting: 2")

    def test_bad_usage_is_refused(self):
        tools.assert_refused(self, "control", [self.folder, "puase"], "did you mean pause?")
        tools.assert_refused(self, "control", [self.folder, "status", "north"], "DECISION=CHOICE")
        tools.assert_refused(self, "control", [self.folder, "pause", "--wait", 0.01], "no run")
        self.folder.mkdir()
        (self.folder / "status.json").write_text("[]")
        tools.assert_refused(self, "control", [self.folder, "status"], "not a status")
