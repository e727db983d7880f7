"""Batches, teams and replications give the sequential answer on real ranks."""

import re
import signal
import unittest

import harness

STUDY = ("queues", "--end", 60, "--vary", "service=1,1.1,1.2,1.3,1.4@20", "--replications", 3)


class Studies(unittest.TestCase):
    def test_teams_and_batches_change_no_result_and_no_file(self):
        folder = harness.scratch(self)
        alone = harness.run(*STUDY, "--output", folder / "alone")
        self.assertEqual(len(alone.stats["scenarios"]), 15)
        rows = (folder / "alone" / "stations.csv").read_bytes()
        for how in ([], ["--teams", 1, "--sync", "timewarp"], ["--teams", 3, "--sync", "cmb"],
                    ["--teams", 2, "--sync", "replica"]):
            with self.subTest(how=how):
                run = harness.run(*STUDY, *how, "--split-every", 1500, "--output",
                                  folder / "teams", ranks=4)
                self.assertGreater(run.stats["runs"], 6)
                self.assertEqual(run.stats["scenarios"], alone.stats["scenarios"])
                self.assertEqual((folder / "teams" / "stations.csv").read_bytes(), rows)

    def test_a_stopped_study_resumes_on_other_teams(self):
        saved = harness.scratch(self) / "saved"
        harness.run(*STUDY, "--split-every", 1500, "--checkpoint", saved, "--stop-at", 45,
                    ranks=3, expect=75)
        resumed = harness.run("queues", "--resume", saved, "--teams", 2, ranks=2)
        self.assertEqual(resumed.digest, harness.run(*STUDY).digest)

    def test_a_signal_saves_finished_running_and_waiting_replications(self):
        saved = harness.scratch(self) / "saved"
        study = ("phold", "--end", 100, "--replications", 24)
        with harness.start(*study, "--checkpoint", saved, "--progress", 0.01) as job:
            job.wait_until(lambda: re.search(r" [2-9] scenarios finished", job.output()[1]))
            job.process.send_signal(signal.SIGUSR1)
            job.finish(expect=75)
        resumed = harness.run("phold", "--resume", saved, ranks=2)
        whole = harness.run(*study, ranks=2)
        self.assertEqual(resumed.digest, whole.digest)
        self.assertLess(resumed.stats["events"]["executed"], whole.stats["events"]["executed"])
