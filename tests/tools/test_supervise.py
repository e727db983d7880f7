"""ramify-supervise's rules, on a stand-in for the launcher."""

import contextlib
import signal
import sys
import unittest

import harness
import tools

# Never collects its first child, which ends by {ending}, and outlives the supervisor's grace.
NEGLECTFUL = """import os, sys, time
if not os.path.exists("launched"):
    open("launched", "w").close()
    if os.fork() == 0:
        {ending}
    time.sleep({seconds})"""


class Supervise(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)

    def command(self, script, *arguments):
        tools.program(self.folder / "run", f'echo "$*" >>launches\nlaunch=$(wc -l <launches)\n'
                                           f'{script}')
        return tools.command("supervise", "--retries", 3, "--delay", 0, "--", "./run",
                             "--checkpoint=saved", *arguments)

    def launches(self, script, *arguments, expect):
        harness.execute(self.command(script, *arguments), expect, cwd=self.folder)
        lines = (self.folder / "launches").read_text().splitlines()
        (self.folder / "launches").unlink()
        return lines

    def test_a_verdict_or_a_crash_of_the_model_is_not_retried(self):
        for status in (0, 1, 2, 75, 128 + signal.SIGSEGV):
            self.assertEqual(len(self.launches(f"exit {status}", expect=status)), 1)

    def test_hydra_s_bare_signal_numbers_mean_the_same(self):
        for status, launches in ((signal.SIGSEGV, 1), (signal.SIGFPE, 1), (signal.SIGILL, 1),
                                 (signal.SIGKILL, 4)):
            self.assertEqual(len(self.launches(f"exit {status:d}", expect=status)), launches)

    def test_relaunches_are_bounded(self):
        self.assertEqual(len(self.launches("kill -KILL $$", expect=137)), 4)

    def test_it_resumes_only_from_a_whole_checkpoint(self):
        script = """case $launch in
            1) mkdir -p saved/checkpoint-000001.partial; exit 137 ;;
            2) mkdir saved/checkpoint-000001; exit 137 ;;
        esac"""
        self.assertEqual(self.launches(script, "--resume", "older", expect=0),
                         ["--checkpoint=saved --resume older"] * 2
                         + ["--checkpoint=saved --resume saved"])

    def test_a_request_to_end_becomes_sigusr1_and_ends_the_relaunches(self):
        script = "trap 'exit 138' USR1; touch ready; while :; do sleep 0.02; done"
        with harness.Job(self.command(script), cwd=self.folder) as job:
            job.wait_until((self.folder / "ready").exists)
            job.process.terminate()
            job.finish(expect=138)
        self.assertEqual(len((self.folder / "launches").read_text().splitlines()), 1)

    def neglect(self, name, ending, seconds, *wrapper):
        folder = harness.scratch(self)
        tools.program(folder / name, NEGLECTFUL.format(ending=ending, seconds=seconds),
                      sys.executable)
        return harness.Job(tools.command("supervise", "--grace", 1, "--delay", 0, "--", *wrapper,
                                         f"./{name}", "--checkpoint=saved"), cwd=folder)

    def test_only_a_launcher_that_hangs_over_a_killed_rank_is_killed(self):
        killed = "os.kill(os.getpid(), 9)"
        with self.neglect("mpirun", killed, 1000) as hung, \
                self.neglect("mpirun", killed, 1000, "sh", "-c", '"$@"; exit', "sh") as wrapped, \
                self.neglect("mpirun", "os._exit(0)", 3.5) as finishing, \
                self.neglect("model", killed, 3.5) as alone:
            for job in (hung, wrapped):
                self.assertRegex(job.finish().stderr, "mpirun still hangs.*\n(.*\n)?.*relaunch 1")
            for job in (finishing, alone):
                self.assertEqual(job.finish().stderr, "")

    def test_so_is_one_that_hangs_after_its_ranks_have_ended_in_any_other_way(self):
        endings = {"os._exit(1)": 0, "os._exit(0)": 0, "os._exit(75)": 75,
                   "os.kill(os.getpid(), 11)": 128 + signal.SIGSEGV}
        with contextlib.ExitStack() as stack:
            jobs = [stack.enter_context(self.neglect("mpirun", each, 1000)) for each in endings]
            for job, status in zip(jobs, endings.values()):
                errors = job.finish(expect=status).stderr
                self.assertIn("mpirun still hangs", errors)
                self.assertEqual("relaunch 1" in errors, status == 0, errors)

    def childless(self, text):
        folder = harness.scratch(self)
        tools.program(folder / "mpirun", f"import signal, socket, time\n{text}", sys.executable)
        return harness.Job(tools.command("supervise", "--grace", 1, "--retries", 0, "--",
                                         "./mpirun", "--checkpoint=saved"), cwd=folder)

    def test_a_launcher_without_children_lives_while_it_has_daemons_and_heeds_sigterm(self):
        daemon = ('server = socket.create_server(("127.0.0.1", 0))\n'
                  "link = socket.create_connection(server.getsockname())\n")
        deaf = 'signal.signal(signal.SIGTERM, signal.SIG_IGN); print("ready", flush=True)\n'
        with self.childless("time.sleep(1000)") as deserted, \
                self.childless(daemon + "time.sleep(9)") as healthy, \
                self.childless(daemon + deaf + "time.sleep(1000)") as interrupted:
            interrupted.wait_until(lambda: interrupted.output()[0])
            interrupted.process.send_signal(signal.SIGINT)
            self.assertIn("no rank was left", deserted.finish(expect=137).stderr)
            self.assertIn("SIGTERM was sent", interrupted.finish(expect=137).stderr)
            self.assertEqual(healthy.finish().stderr, "")

    def test_bad_usage(self):
        for arguments, cause in ((["--", "true"], "no --checkpoint"), (["true"], "after `--`"),
                                 (["--", "no-such-model"], "no-such-model"),
                                 (["--retries", "x", "--", "true"], "whole number")):
            tools.assert_refused(self, "supervise", arguments, cause)
