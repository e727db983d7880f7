"""A model as a process: signals, crashes, failed writes and the locale."""

import os
import shutil
import signal
import subprocess
import unittest

import harness

AWKWARD = harness.BUILD / "tests" / "transport" / "awkward"
LONG = ("--end", "1e5")


class Crashes(unittest.TestCase):
    def test_a_crash_names_the_handler_and_keeps_its_signal(self):
        for act, number in (("abort", signal.SIGABRT), ("overflow", signal.SIGSEGV)):
            with self.subTest(act):
                result = harness.run(AWKWARD, "--act", act, expect=-number)
                self.assertRegex(result.stderr, r"(?i)\blp 1\b")

    def test_one_rank_crashing_ends_the_job(self):
        result = harness.run(AWKWARD, "--act", "abort", ranks=2, expect=None)
        self.assertNotIn(result.status, (0, 75))
        self.assertRegex(result.stderr, r"(?i)\blp 1\b")

    def test_a_crash_in_set_up_says_so(self):
        result = harness.run(AWKWARD, "--act", "crash-in-setup", expect=-signal.SIGSEGV)
        self.assertIn("setup()", result.stderr)


class Signals(unittest.TestCase):
    def test_a_signal_during_set_up_saves_a_run_that_has_checkpoints(self):
        folder = harness.scratch(self)
        config = folder / "run.conf"
        config.write_text(f"checkpoint = {folder / 'configured'}\n")
        for ranks, options in ((None, ["--config", config]), (2, ["--checkpoint", folder / "c"])):
            with self.subTest(ranks):
                result = harness.run(AWKWARD, "--act", "signal-in-setup", *LONG, *options,
                                     ranks=ranks, expect=75)
                self.assertEqual(result.stats["ended"], "checkpoint")

    def test_without_checkpoints_the_signal_keeps_its_usual_meaning(self):
        config = harness.scratch(self) / "run.conf"
        config.write_text("seed = 3\n")
        for options in ([], ["--config", config]):
            with self.subTest(options):
                result = harness.run(AWKWARD, "--act", "signal-in-setup", *options, expect=None)
                self.assertEqual(result.status, -signal.SIGUSR1)


class Output(unittest.TestCase):
    def assert_fails_to_write(self, redirection, message, *arguments):
        result = harness.execute(["sh", "-c", redirection, AWKWARD, *arguments], expect=1)
        self.assertIn(message, result.stderr)
        self.assertEqual(result.stderr.count("error:"), 1, result.stderr)

    def test_a_full_or_closed_standard_output_is_an_error(self):
        self.assert_fails_to_write('exec "$0" >/dev/full', "standard output")
        self.assert_fails_to_write('exec "$0" >&-', "standard output")

    def test_a_pipe_with_no_reader_is_an_error(self):
        reader, writer = os.pipe()
        os.close(reader)
        with os.fdopen(writer) as pipe:
            result = subprocess.run([AWKWARD], stdout=pipe, stderr=subprocess.PIPE, text=True,
                                    timeout=harness.TIMEOUT)
        self.assertEqual(result.returncode, 1)
        self.assertIn("standard output", result.stderr)

    def test_a_file_size_limit_is_an_error(self):
        self.assert_fails_to_write('ulimit -f 8; exec "$0" "$@" >/dev/null', "File too large",
                                   "--end", 20000, "--output", harness.scratch(self))

    def test_numbers_ignore_the_locale_that_a_model_sets(self):
        folder = harness.scratch(self)
        make_locale = ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE"]
        if not shutil.which("localedef") or harness.execute(make_locale, expect=None).status:
            self.skipTest("localedef cannot make de_DE (Debian: locales)")
        result = harness.run(AWKWARD, "--act", "locale", "--end", "2.75", "--output", folder / "o",
                             env={"LOCPATH": str(folder), "LC_ALL": "de_DE"})
        self.assertIn("half is 0.5", result.stdout)
        self.assertIn("base,1.5,0,0.5", (folder / "o" / "halves.csv").read_text())
        self.assertEqual(result.digest, harness.run(AWKWARD, "--end", "2.75").digest)
