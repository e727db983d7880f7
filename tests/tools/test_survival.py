"""What ramify-supervise and ramify-submit do for --survive."""

import os
import shutil
import signal
import unittest

import harness
import tools

VERSIONS = {"mpirun (Open MPI) 4.1.4": "--enable-recovery -x RAMIFY_STATUS_FILE",
            "mpiexec (OpenRTE) 4.1.4": "--enable-recovery -x RAMIFY_STATUS_FILE",
            "mpirun (Open MPI) 5.0.6": "--with-ft ulfm -x RAMIFY_STATUS_FILE",
            "HYDRA build details:": "-disable-auto-cleanup",
            "slurm-wlm 22.05.8": "--no-kill --kill-on-bad-exit=0 --wait=0"}

# Like the real one, it exits with 0 whatever has happened.
LAUNCHER = """[[ $1 == --version ]] && exec echo "$VERSION"
echo "$*" >>"$0.calls"
launch=$(wc -l <"$0.calls")
{}
exit 0"""
REPORTS = 'echo {} >"$RAMIFY_STATUS_FILE"'


class StandIns(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)
        for name in ("sbatch", "scontrol", "squeue"):
            tools.program(self.folder / "bin" / name, 'echo "$*" >>"$0.calls"')

    def calls(self, name):
        path = self.folder / "bin" / f"{name}.calls"
        lines = path.read_text().splitlines() if path.exists() else []
        path.unlink(missing_ok=True)
        return lines

    def settings(self, behaviour, version):
        tools.program(self.folder / "bin" / "mpirun", LAUNCHER.format(behaviour))
        return {"env": {**tools.first_on_path(self.folder / "bin"), "VERSION": version,
                        "SLURM_JOB_ID": "9"}, "cwd": self.folder}

    def supervise(self, behaviour, expect, version="mpirun (Open MPI) 4.1.4"):
        tools.run("supervise", "--retries", 2, "--delay", 0, "--", "mpirun", "-n", 2, "true",
                  "--survive", expect=expect, **self.settings(behaviour, version))
        self.assertLessEqual(set(os.listdir(self.folder)), {"bin", "job"})
        return self.calls("mpirun")

    def run_job(self, behaviour, expect, *options, version="mpirun (Open MPI) 4.1.4"):
        settings = self.settings(behaviour, version)
        script = tools.run("submit", "--print", "--scheduler", "slurm", "--ranks", 2, "--dir",
                           "job", *options, "--", "true", "--survive", **settings).stdout
        self.assertIn("#SBATCH --no-kill\n", script)
        harness.execute(["bash", "-c", script], expect, **settings)
        return self.calls("mpirun")

    def test_each_launcher_gets_its_flags_from_both_tools(self):
        for version, flags in VERSIONS.items():
            [call] = self.supervise(REPORTS.format(0), 0, version)
            self.assertEqual(call, f"{flags} -n 2 true --survive")
        for version, flags in VERSIONS.items():
            [call] = self.run_job(REPORTS.format(0), 0, version=version)
            self.assertTrue(call.startswith(f"{flags} -n 2 "), call)

    def test_the_status_is_the_run_s_and_not_the_launcher_s(self):
        for status in (1, 2, 75):
            self.assertEqual(len(self.supervise(REPORTS.format(status), status)), 1)
        for options in ((), ("--no-checkpoint",)):
            self.run_job(REPORTS.format(1), 1, *options)
        self.assertEqual(self.calls("scontrol"), [])

    def test_a_run_that_leaves_no_status_has_died(self):
        self.assertEqual(len(self.supervise("", 137)), 3)
        self.assertEqual(len(self.supervise(f"((launch < 2)) || {REPORTS.format(0)}", 0)), 2)
        self.run_job("", 0)
        self.assertEqual(self.calls("scontrol"), ["requeue 9"])

    def test_a_launch_that_never_began_keeps_the_launcher_s_status(self):
        self.assertEqual(len(self.supervise("exit 1", 1)), 1)
        self.run_job("exit 127", 127)
        begins = 'echo 1 >"$RAMIFY_STATUS_FILE.alive"; exit 1'
        self.assertEqual(len(self.supervise(begins, 137)), 3)

    def test_a_launcher_that_outstays_the_run_is_ended(self):
        lingers = f"{REPORTS.format(0)}; exec sleep 600"
        self.supervise(lingers, 0)
        self.run_job(lingers, 0)

    def test_a_launcher_whose_ranks_give_no_sign_of_life_is_ended(self):
        tools.program(self.folder / "bin" / "sleep", f"exec {shutil.which('sleep')} 0.002")
        self.run_job(f'echo 7 >"$RAMIFY_STATUS_FILE.alive"; exec {shutil.which("sleep")} 600', 0)
        self.assertEqual(self.calls("scontrol"), ["requeue 9"])


class RealRun(unittest.TestCase):
    def test_a_killed_rank_costs_no_launch_and_a_refusal_keeps_its_status(self):
        if not harness.is_open_mpi():
            self.skipTest("it needs Open MPI's --enable-recovery")
        folder = harness.scratch(self)
        model = [*harness.launcher(3), harness.binary("phold"), "--survive"]
        digest = harness.run("phold", "--end", 200).digest
        with harness.Job(tools.command("supervise", "--", *model, "--end", 200, "--output", "out"),
                         cwd=folder) as job:
            job.wait_until((folder / "out").is_dir)
            os.kill(job.ranks("phold")[0], signal.SIGKILL)
            result = job.finish()
        self.assertEqual(result.digest, digest)
        self.assertIn("lost rank", result.stderr)
        self.assertNotIn("relaunch", result.stderr)
        tools.run("supervise", "--", *model, "--lps", -1, expect=2, cwd=folder)
