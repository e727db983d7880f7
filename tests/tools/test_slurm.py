"""ramify-submit and ramify-compare against a real Slurm."""

import contextlib
import json
import re
import unittest

import harness
import slurm
import tools

PHOLD = ("--lps", 64, "--population", 1, "--end", 100)

# The work changes no result. It keeps a run going for two seconds, and its checkpoints show that.
SLOWLY = ("--work-us", 600, "--checkpoint-every", 5)


class Slurm(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        stack = contextlib.ExitStack()
        cls.addClassCleanup(stack.close)
        cls.cluster = slurm.Cluster(stack)

    def setUp(self):
        self.folder = harness.scratch(self) / "a 'job' $HOME"

    def submit(self, options, *command):
        result = tools.run("submit", "--scheduler", "slurm", "--dir", self.folder, "--time", "1h",
                           *options, "--", *command, env=self.cluster.env, cwd=self.folder.parent)
        return re.search(r"Submitted batch job (\d+)", result.stdout)[1]

    def wait_until(self, condition):
        try:
            self.cluster.controller.wait_until(condition)
        except AssertionError as error:
            logs = [*self.folder.rglob("log"), *self.folder.glob("slurm-*.out")]
            self.fail("\n".join([str(error), *(log.read_text() for log in logs)]))

    def wait_for_end(self, job, tasks=1):
        def ended():
            states = self.cluster.states(job)
            self.assertNotIn("FAILED", states)
            return states == ["COMPLETED"] * tasks

        self.wait_until(ended)

    def warn_after_a_checkpoint(self, job, folder):
        self.wait_until(lambda: any(folder.glob("checkpoints/checkpoint-*[0-9]")))
        harness.execute(["scancel", "--batch", "--signal=USR1", job], env=self.cluster.env)

    def assert_result(self, folder, requeues, *arguments):
        stats = json.loads((folder / "stats.json").read_text())
        self.assertEqual((stats["ended"], stats["ranks"]), ("end-time", 2))
        self.assertEqual(stats["digest"], harness.run("phold", *PHOLD, *arguments).digest)
        self.assertEqual((folder / "log").read_text().count("status 75. Requeueing"), requeues)

    def require_pmix(self):
        listing = harness.execute(["srun", "--mpi=list"], env=self.cluster.env)
        if "pmix" not in listing.stdout + listing.stderr or not harness.is_open_mpi():
            self.skipTest("srun --mpi=pmix needs Slurm's PMIx plug-in and Open MPI")

    def test_a_job_under_srun_saves_at_its_limit_and_requeues(self):
        self.require_pmix()
        job = self.submit(["--ranks", 2, "--launcher", "srun --mpi=pmix"],
                          harness.binary("phold"), *PHOLD, *SLOWLY)
        self.warn_after_a_checkpoint(job, self.folder)
        self.wait_for_end(job)
        self.assert_result(self.folder, 1)

    def test_one_task_of_an_array_under_mpirun_requeues_alone(self):
        job = self.submit(["--ranks", 2, "--launcher", tools.launcher(), "--sweep", "seed=7..8"],
                          harness.binary("phold"), *PHOLD, *SLOWLY)
        # The last task is the one that has the id of the whole array.
        self.warn_after_a_checkpoint(f"{job}_1", self.folder / "1-seed=8")
        self.wait_for_end(job, tasks=2)
        self.assert_result(self.folder / "0-seed=7", 0, "--seed", 7)
        self.assert_result(self.folder / "1-seed=8", 1, "--seed", 8)
        self.assertIn("Restarts=0", self.cluster.ask("scontrol", "show", "job", f"{job}_0"))

    def test_a_job_is_branched_pruned_stopped_requeued_and_finished(self):
        job = self.submit(["--ranks", 2, "--launcher", tools.launcher()],
                          harness.binary("phold"), *PHOLD, "--pause-at", 40)
        status = self.folder / "control" / "status.json"
        self.wait_until(lambda: status.exists() and '"paused"' in status.read_text())
        for command in (["vary", "remote=0.1,0.5,0.9"], ["drop", "remote@40=0.5@60"], ["stop"]):
            tools.run("control", self.folder, *command)
        self.wait_for_end(job)
        replay = ["--vary=remote=0.1,0.5,0.9@40", "--drop=remote@40=0.5@60"]
        self.assertEqual(json.loads((self.folder / "stats.json").read_text())["replay"], replay)
        self.assert_result(self.folder, 1, "--vary=remote=0.1,0.9@40")

    def test_a_cancelled_job_stays_cancelled(self):
        job = self.submit(["--ranks", 2, "--launcher", tools.launcher()],
                          harness.binary("phold"), *PHOLD, *SLOWLY, "--end", 10000,
                          "--checkpoint-seconds", 0.1)
        self.wait_until(lambda: any(self.folder.glob("checkpoints/checkpoint-*[0-9]")))
        harness.execute(["scancel", job], env=self.cluster.env)
        self.wait_until(lambda: self.cluster.states(job) not in (["RUNNING"], ["COMPLETING"]))
        self.assertEqual(self.cluster.states(job), ["CANCELLED"])

    def test_compare_uses_srun_inside_an_allocation(self):
        self.require_pmix()
        spy = tools.program(self.folder / "spy", 'echo "$SLURM_STEP_ID" >>"$0.steps"; exec "$@"')
        job = self.submit(["--ranks", 2, "--no-checkpoint", "--launcher", "env RANKS={ranks}",
                           "--dir", self.folder / "job"],
                          tools.program(self.folder / "drop-stats", 'exec "${@:1:$#-2}"'),
                          *tools.command("compare", "--repeat", 1, "--modes", "sequential,cmb"),
                          "--", spy, harness.binary("phold"), *PHOLD)
        self.wait_for_end(job)
        self.assertIn("All digests agree", (self.folder / "job" / "log").read_text())
        self.assertEqual((self.folder / "spy.steps").read_text().split(), ["0", "1", "1"])
