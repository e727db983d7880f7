"""What only real processes show: usage errors, oversubscription, crash reports and the watchdog."""

import os
import re
import shlex
import signal
import unittest

import harness

AWKWARD = harness.BUILD / "tests" / "transport" / "awkward"
CPUS = sorted(os.sched_getaffinity(0))
BRIEF = ("--lps", 64, "--end", 50)


class Usage(unittest.TestCase):
    def test_a_bad_option_gets_one_message_from_three_ranks_and_status_2(self):
        for options, cause in ((["--end"], "--end"), (["--lps", 0], "--lps.*0"),
                               (["--end", -1], "--end.*-1"), (["--lps", "many"], "--lps.*many"),
                               (["--remot3", 1], "--remot3.*--remote")):
            with self.subTest(options):
                result = harness.run("phold", *options, ranks=3, expect=2)
                self.assertEqual(result.stderr.count("ramify-phold:"), 1, result.stderr)
                self.assertRegex(result.stderr, f"ramify-phold: error: .*{cause}")

    def test_help_is_printed_once(self):
        self.assertEqual(harness.run("phold", "--help", ranks=3).stdout,
                         harness.run("phold", "--help").stdout)


class Oversubscription(unittest.TestCase):
    def test_three_ranks_on_one_core_say_so_once_and_finish_in_every_mode(self):
        alone = harness.run("phold", *BRIEF)
        self.assertNotIn("oversubscribed", alone.stderr)
        for mode in harness.PARALLEL_MODES:
            with self.subTest(mode):
                result = harness.execute([*harness.launcher(3), "taskset", "-c", CPUS[0],
                                          harness.binary("phold"), *BRIEF, "--sync", mode])
                self.assertEqual(result.stderr.count("oversubscribed"), 1, result.stderr)
                self.assertEqual(result.digest, alone.digest)


class Watchdog(unittest.TestCase):
    def test_a_rank_says_that_it_waits_for_a_stopped_one_and_goes_on_afterwards(self):
        with harness.start("phold", "--end", "9e9", "--watchdog", 0.3, "--progress", 0.05,
                           ranks=2) as job:
            job.wait_until(lambda: "events/s" in job.output()[1])
            stopped = job.ranks("phold")[0]
            before = len(job.output()[1])
            os.kill(stopped, signal.SIGSTOP)
            try:
                job.wait_until(lambda: re.search(
                    r"watchdog: GVT has stood at .*rank \d is safe until .*waits for .*stopped",
                    job.output()[1][before:]))
            finally:
                os.kill(stopped, signal.SIGCONT)
            before = len(job.output()[1])
            job.wait_until(lambda: "events/s" in job.output()[1][before:])


class CrashReport(unittest.TestCase):
    WHERE = ("crashed with SIGABRT in LP 1 (culprit) at time 1.5, handling an event of type 0 "
             "from LP 1, in scenario base.")

    def test_it_says_where_and_its_command_reproduces_the_crash_alone(self):
        result = harness.run(AWKWARD, "--act", "abort", "--sync", "cmb", "--seed", 7, ranks=2,
                             expect=None)
        self.assertIn(f"rank 1 {self.WHERE}\nThe event was not speculative.", result.stderr)
        command = shlex.split(re.search(r"run alone: (.*)", result.stderr).group(1))
        self.assertEqual(command[1:], ["--act", "abort", "--seed", "7", "--sync=sequential"])
        self.assertIn(self.WHERE, harness.execute(command, expect=-signal.SIGABRT).stderr)
