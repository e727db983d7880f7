"""A run's files, as real processes meet them: claims, earlier results, signals and long waits."""

import contextlib
import json
import os
import re
import signal
import time
import unittest

import harness

STAGED = harness.BUILD / "tests" / "result" / "staged"
RESULTS = ("--output", "out", "--stats", "run.json")
FILES = ["out/draws.csv", "out/endings.csv", "run.json"]
NO_JOB = dict.fromkeys(("SLURM_JOB_ID", "SLURM_RESTART_COUNT"), "")


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self).resolve()
        self.gate = harness.scratch(self) / "gate"
        # A test that is itself a background job would pass on that it ignores Ctrl-C.
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))

    def run_model(self, *arguments, ranks=None, expect=0, **env):
        return harness.run(STAGED, *arguments, ranks=ranks, expect=expect, cwd=self.folder,
                           stats=False, env={**NO_JOB, **env})

    def signalled(self, stage, number, *arguments, **options):
        return self.run_model(*arguments, STAGE=stage, SIGNAL=str(int(number)), **options)

    @contextlib.contextmanager
    def held(self, stage, *arguments, ranks=None, **env):
        """A job that stays at the stage until release()."""
        self.gate.unlink(missing_ok=True)
        env = {**NO_JOB, "STAGE": stage, "GATE": str(self.gate), **env}
        with harness.start(STAGED, *arguments, ranks=ranks, cwd=self.folder, env=env) as job:
            job.wait_until(self.gate.exists)
            yield job

    def release(self, job, expect=0):
        self.gate.unlink()
        return job.finish(expect)

    def contents(self):
        """Every file and, as None, every folder."""
        return {str(path.relative_to(self.folder)): path.read_bytes() if path.is_file() else None
                for path in sorted(self.folder.rglob("*"))}

    def assert_only_results(self):
        self.assertEqual([name for name in self.contents() if name not in ("out", "saved")
                          and not name.startswith(("saved/checkpoint-0", "saved/archive-0"))],
                         FILES)


class Claims(Case):
    def test_a_second_run_is_refused_and_names_the_first(self):
        with self.held("event", *RESULTS, "--checkpoint", "saved", SLURM_JOB_ID="77") as first:
            (self.folder / "link").symlink_to("out")
            for option, place in (("--output", "out"), ("--output", "link/"),
                                  ("--checkpoint", "saved"), ("--stats", "run.json")):
                self.assertRegex(
                    self.run_model(option, place, expect=2).stderr,
                    rf"{option}: .* is in use by another run \(process {first.process.pid} on "
                    rf"{re.escape(os.uname().nodename)}, job 77, started \d{{4}}-")
            self.assertIn("in use", self.run_model("--output", "out", ranks=2, expect=2).stderr)
            self.run_model("--stats", "other.json")
            for name in ("link", "other.json"):
                (self.folder / name).unlink()
            self.release(first)
        self.assert_only_results()

    def test_one_folder_serves_for_everything(self):
        self.run_model("--output", "out", "--checkpoint", "out", "--stats", "out/run.json", ranks=2)
        self.assertEqual(sorted(os.listdir(self.folder / "out")),
                         ["archive-000001-0.rows", "checkpoint-000001", "draws.csv", "endings.csv",
                          "run.json"])

    def test_a_killed_run_blocks_nobody_even_before_it_is_reaped(self):
        with self.held("event", *RESULTS, "--checkpoint", "saved") as first:
            first.process.kill()
            self.assertEqual(self.run_model(*RESULTS, "--checkpoint", "saved").stderr, "")
        self.assert_only_results()

    def test_of_many_runs_that_find_a_dead_owner_only_one_takes_over(self):
        self.signalled("event", signal.SIGKILL, *RESULTS, expect=-signal.SIGKILL)
        env = {"STAGE": "event", "GATE": str(self.gate)}
        with contextlib.ExitStack() as stack:
            jobs = [stack.enter_context(harness.start(STAGED, *RESULTS, cwd=self.folder, env=env))
                    for _ in range(8)]
            deadline = time.monotonic() + 30
            while sum(job.process.poll() == 2 for job in jobs) < 7 or not self.gate.exists():
                self.assertLess(time.monotonic(), deadline)
                time.sleep(0.02)
            self.release(*[job for job in jobs if job.process.poll() is None])
        self.assert_only_results()

    def test_a_run_on_another_host_is_known_by_its_heartbeat_whatever_the_time_stamps(self):
        with self.held("event", *RESULTS, PRETENDED_HOST="far", SLURM_JOB_ID="77") as first:
            os.utime(self.folder / "out" / ".ramify-output-claim", (0, 0))
            self.assertIn("on far", self.run_model(*RESULTS, expect=2, SLURM_JOB_ID="77").stderr)
            self.release(first)

    def test_a_requeued_job_takes_over_from_another_host_without_a_wait(self):
        self.signalled("event", signal.SIGKILL, *RESULTS, expect=-signal.SIGKILL,
                       PRETENDED_HOST="far", SLURM_JOB_ID="77")
        again = self.run_model(*RESULTS, SLURM_JOB_ID="77", SLURM_RESTART_COUNT="1")
        self.assertEqual(again.stderr, "")
        self.assert_only_results()

    def test_a_silent_owner_on_another_host_loses_its_claim_and_then_overwrites_nothing(self):
        everything = (*RESULTS, "--checkpoint", "saved")
        with self.held("event", *everything, "--seed", 2, PRETENDED_HOST="far") as first:
            first.process.send_signal(signal.SIGSTOP)
            self.assertEqual(self.run_model(*everything).stderr.count("sign that it lives"), 1)
            second = self.contents()
            first.process.send_signal(signal.SIGCONT)
            self.assertIn("taken over", self.release(first, expect=1).stderr)
        self.assertLessEqual(second.items(), self.contents().items())
        [displaced] = self.folder.glob("out/draws.csv.displaced-*")
        self.assertEqual(len(displaced.read_text().splitlines()), 101)

    def test_results_survive_the_removal_of_their_folder(self):
        with self.held("event", "--output", "out") as job:
            (self.folder / "out").rename(self.folder / "moved")
            self.assertIn("displaced", self.release(job, expect=1).stderr)
        self.assertEqual(len(list(self.folder.glob("out/*.csv.displaced-*"))), 2)

    def test_resuming_from_a_folder_that_another_run_prunes_says_so(self):
        self.run_model("--checkpoint", "saved", "--stop-at", 10, expect=75)
        with self.held("setup", "--resume", "saved") as reader:
            self.run_model("--resume", "saved", "--checkpoint-every", 20)
            self.assertIn("changed while they were read", self.release(reader, expect=2).stderr)

    def test_a_checkpoint_folder_that_ranks_do_not_share_is_refused(self):
        (self.folder / "node").mkdir()
        rank = [STAGED, "--checkpoint", "saved"]
        result = harness.execute([*harness.launcher(1), *rank, ":", "-n", 1, "env", "-C", "node",
                                  *rank], expect=2, cwd=self.folder)
        self.assertIn("not the same folder for rank 1", result.stderr)


class EarlierResults(Case):
    def setUp(self):
        super().setUp()
        self.run_model(*RESULTS, "--seed", 5)
        self.earlier = self.contents()

    def assert_set_aside(self, names=FILES):
        now = self.contents()
        for name in names:
            self.assertNotEqual(now.get(name), self.earlier[name])
            self.assertEqual(now[name + ".earlier-1"], self.earlier[name])

    def test_they_are_set_aside_until_a_run_succeeds(self):
        # The table of endings is not known yet, since set-up adds it.
        self.signalled("setup", signal.SIGSEGV, *RESULTS, expect=-signal.SIGSEGV)
        self.assert_set_aside(["out/draws.csv", "run.json"])
        for stage, number in (("init", signal.SIGKILL), ("event", signal.SIGINT),
                              ("results", signal.SIGKILL)):
            self.signalled(stage, number, *RESULTS, expect=-number)
            self.assert_set_aside()
        self.run_model(*RESULTS, "--checkpoint", "saved", "--stop-at", 10, ranks=2, expect=75)
        self.run_model(*RESULTS, "--resume", "saved", "--stop-at", 20, expect=75)
        self.assert_set_aside()
        self.assertEqual(json.loads(self.contents()["run.json"])["ended"], "checkpoint")
        self.run_model(*RESULTS, "--resume", "saved")
        self.assert_only_results()

    def test_a_refused_run_changes_nothing(self):
        for refused in (["--side", 0], ["--input", "missing"], ["--resume", "out"],
                        ["--input", "run.json"], ["--stats", "out/endings.csv"],
                        ["--input", "missing", "--output", "a/b", "--checkpoint", "a/c/d"]):
            for ranks in (None, 2):
                self.run_model(*RESULTS, *refused, ranks=ranks, expect=2)
                self.assertEqual(self.contents(), self.earlier, refused)

    def test_statistics_go_through_a_link_and_keep_their_permissions(self):
        (self.folder / "link").symlink_to("run.json")
        (self.folder / "run.json").chmod(0o600)
        self.run_model("--stats", "link", "--seed", 6)
        self.assertTrue((self.folder / "link").is_symlink())
        self.assertEqual(json.loads(self.contents()["run.json"])["seed"], 6)
        self.assertEqual((self.folder / "run.json").stat().st_mode & 0o777, 0o600)

    def test_statistics_go_to_a_descriptor_and_erase_no_log(self):
        for script, before in (('"$@" /dev/stdout | cat', ""),
                               ('echo log; "$@" /dev/stdout', "log\n"),
                               ('"$@" /dev/fd/3 3>run.json; cat run.json', "")):
            text = harness.execute(["sh", "-c", script, "sh", STAGED, "--quiet", "--stats"],
                                   cwd=self.folder).stdout
            self.assertTrue(text.startswith(before))
            self.assertEqual(json.loads(text[len(before):])["seed"], 1)

    def test_each_file_is_synced_then_renamed_and_then_its_folder_is_synced(self):
        calls = self.run_model(*RESULTS, TRACE="1").stderr.splitlines()
        for path in (self.folder / name for name in FILES):
            renamed = calls.index(f"rename {path}.partial")
            set_aside = calls.index(f"rename {path}")
            self.assertIn(f"sync {path}.partial", calls[set_aside:renamed])
            self.assertIn(f"sync {path.parent}", calls[renamed:])


class Signals(Case):
    def assert_resumes(self, *arguments):
        self.assertEqual(json.loads(self.contents()["run.json"])["ended"], "checkpoint")
        left = {path.name: path.read_bytes() for path in (self.folder / "out").iterdir()}
        resumed = self.run_model(*RESULTS, "--resume", "saved")
        self.assertEqual(resumed.digest, self.run_model("--output", "plain", *arguments).digest)
        self.assertEqual(self.contents()["out/draws.csv"], self.contents()["plain/draws.csv"])
        for name, text in left.items():
            self.assertTrue(name.endswith(".csv.partial") and text.endswith(b"\n"))
            self.assertTrue(self.contents()["plain/" + name[:-len(".partial")]].startswith(text))

    def test_a_signal_at_any_stage_saves_and_stops(self):
        for stage, number, ranks in (("event", signal.SIGINT, None), ("setup", signal.SIGINT, None),
                                     ("finish", signal.SIGTERM, 2), ("results", signal.SIGUSR1, 2),
                                     ("results", signal.SIGUSR1, None)):
            with self.subTest(stage=stage, ranks=ranks):
                self.setUp()
                self.signalled(stage, number, *RESULTS, "--ramify-checkpoint=saved", ranks=ranks,
                               expect=75)
                self.assert_resumes()

    def test_a_second_ctrl_c_ends_the_run_at_once(self):
        with self.held("event", "--checkpoint", "saved") as job:
            job.process.send_signal(signal.SIGINT)
            job.wait_until(lambda: "Ctrl-C again" in job.output()[1])
            time.sleep(0.2)
            job.process.send_signal(signal.SIGINT)
            job.finish(expect=-signal.SIGINT)

    def test_a_run_that_cannot_save_dies_at_once_whatever_its_options_look_like(self):
        (self.folder / "my-checkpoint.conf").write_text("seed = 3\n")
        with self.held("setup", "--config", "my-checkpoint.conf") as job:
            job.process.terminate()
            job.finish(expect=-signal.SIGTERM, timeout=20)

    def test_a_config_from_a_pipe_is_read_once_and_can_turn_saving_on(self):
        harness.execute(["sh", "-c", 'echo checkpoint=saved | "$0" --config /dev/stdin', STAGED],
                        env={"STAGE": "setup", "SIGNAL": str(int(signal.SIGTERM))},
                        cwd=self.folder, expect=75)

    def test_sigterm_keeps_its_meaning_while_metis_runs(self):
        if "define HAVE_METIS" not in (harness.BUILD / "config.h").read_text():
            self.skipTest("built without METIS")
        large = ("--side", 400, "--partition", "graph")
        self.signalled("metis", signal.SIGTERM, *RESULTS, *large, "--checkpoint", "saved", ranks=2,
                       expect=75)
        self.assert_resumes("--side", 400)
        died = self.signalled("metis", signal.SIGTERM, *large, ranks=2, expect=None)
        self.assertIn(died.status, (signal.SIGTERM, 128 + signal.SIGTERM))


class Waits(Case):
    def await_line(self, job, pattern):
        job.wait_until(lambda: re.search("watchdog: " + pattern, job.output()[1]), timeout=30)

    def test_a_stuck_rank_and_those_that_wait_for_it_say_so(self):
        for stage, doing, awaited in (("init", "init handlers", "start"),
                                      ("finish", "finish handlers", "finish"),
                                      ("results", "writing the tables", "finish")):
            with self.subTest(stage), self.held(stage, *RESULTS, "--watchdog", 0.5, ranks=2) as job:
                self.await_line(job, f"rank 0 on .* has spent .*{doing}")
                self.await_line(job, f"rank 1 has waited .* to {awaited}.*needs rank 0")
                self.release(job)

    def test_a_rank_that_is_stuck_in_set_up_is_reported(self):
        rank = [STAGED, "--watchdog", 0.5]
        with harness.Job([*harness.launcher(1), *rank, ":", "-n", 1, "env", "STAGE=setup",
                          f"GATE={self.gate}", *rank]) as job:
            self.await_line(job, r"rank 1 on .* in the model's setup\(\)")
            self.await_line(job, "rank 0 has waited .* to set up, and needs rank 1")
            self.release(job)

    def test_a_pipe_with_nobody_at_its_other_end_is_reported_and_then_works(self):
        pipe = self.folder / "pipe"
        os.mkfifo(pipe)
        for option in ("--stats", "--input", "--config"):
            with self.subTest(option), harness.start(STAGED, option, pipe, "--watchdog", 1) as job:
                self.await_line(job, f".*{option} .*pipe")
                if option == "--stats":
                    self.assertEqual(json.loads(pipe.read_text())["ended"], "drained")
                else:
                    pipe.write_text("seed = 2\n")
                job.finish()
