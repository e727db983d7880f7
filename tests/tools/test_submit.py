"""ramify-submit's scripts, run by bash with stand-ins for the schedulers' commands."""

import os
import shutil
import unittest

import harness
import tools

AWKWARD = ["two words", "it's", '"quoted"', "$HOME", "$(touch run)", "`touch run`", "*", "", "a\\n",
           "line\n#SBATCH --mem=1\n#PBS -J 0-9", "dos\r\nbreak", "{ranks} %j ü", "--",
           os.fsdecode(b"latin \xe9")]

# Notes its arguments, and takes the rest of its behaviour from the test.
MODEL = 'printf "%s\\0" "$@" >"$0.arguments"\n{}'
SAVES = 'mkdir -p "${*: -1}/checkpoint-000001"; exit 75'


class Submit(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self).resolve() / "my $work"
        for name in ("sbatch", "qsub", "scontrol", "squeue", "module"):
            tools.program(self.folder / "bin" / name, 'echo "$*" >>"$0.calls"; cat >"$0.input"')
        self.env = tools.first_on_path(self.folder / "bin")

    def submit(self, scheduler, options, *arguments, behaviour=""):
        model = tools.program(self.folder / "model", MODEL.format(behaviour))
        job = self.folder / scheduler
        tools.run("submit", "--scheduler", scheduler, "--dir", job, "--launcher", "env N={ranks}",
                  *options, "--", model, *arguments, env=self.env, cwd=self.folder)
        return job

    def start(self, script, expect=0, **variables):
        """Runs a script as its scheduler would, and returns the arguments that the model got."""
        harness.execute(["bash", script], expect, env={**self.env, **variables},
                        cwd=self.folder / "bin")
        return os.fsdecode((self.folder / "model.arguments").read_bytes()).split("\0")[:-1]

    def calls(self, name):
        path = self.folder / "bin" / f"{name}.calls"
        return path.read_text().splitlines() if path.exists() else []

    def directives(self, scheduler):
        script = tools.run(
            "submit", "--print", "--scheduler", scheduler, "--nodes", 3, "--ranks", 8, "--time",
            "1-02:03:04", "--queue", "long", "--account", "p12", "--directive", "-m ae",
            "--sweep", "seed=1..3", "--sweep", "sync=cmb,hybrid", "--", "ramify-phold",
            env=self.env, cwd=self.folder).stdout
        self.assertEqual([path.name for path in self.folder.iterdir()], ["bin"])
        self.assertEqual(self.calls("sbatch") + self.calls("qsub"), [])
        return [line.split(" ", 1)[1] for line in script.split("\n\n")[0].splitlines()[1:]]

    def test_slurm_directives(self):
        self.assertEqual(self.directives("slurm"), [
            "--job-name=ramify-phold", "--nodes=3", "--ntasks=8", "--time=26:03:04",
            "--partition=long", "--account=p12", "--array=0-5", "--signal=B:USR1@300", "--requeue",
            "--open-mode=append", "-m ae"])

    def test_pbs_directives(self):
        self.assertEqual(self.directives("pbs"), [
            "-N ramify-phold", "-l select=2:ncpus=3:mpiprocs=3+1:ncpus=2:mpiprocs=2",
            "-l place=scatter", "-l walltime=26:03:04", "-q long", "-A p12", "-r y", "-J 0-5",
            "-j oe", "-V", "-m ae"])

    def test_arguments_arrive_unchanged(self):
        for scheduler, submitter in (("slurm", "sbatch"), ("pbs", "qsub")):
            job = self.submit(scheduler, ["--module", "mpi/4 $x"], *AWKWARD)
            self.assertEqual(self.calls(submitter), ["job.sh"])
            self.assertEqual(self.start(job / "job.sh"), [
                *AWKWARD, "--stats", f"{job}/stats.json", "--checkpoint", f"{job}/checkpoints"])
            self.assertEqual(self.calls("module")[-1], "load mpi/4 $x")
            self.assertNotIn(b"\r", (job / "job.sh").read_bytes())

    def test_each_task_of_a_sweep_has_its_own_folder(self):
        values = ["../../up", "$(touch run)", "0,1", "0 1"]
        job = self.submit("slurm", ["--sweep", 'p=../../up,$(touch run),"0,1",0 1'], "--output=o")
        for task, value in enumerate(values):
            arguments = self.start(job / "job.sh", SLURM_ARRAY_TASK_ID=str(task))
            folder, = job.glob(f"{task}-p=*")
            self.assertEqual((arguments[0], arguments[-1]), (f"--p={value}", f"{folder}/o"))
        self.assertEqual(len(list(job.glob("*/log"))), 4)

    def test_a_sweep_moves_the_summary_file_but_not_a_model_s_own_parameter(self):
        kernel = f'"{harness.binary("queues")}" --help'
        for listing, place in ((kernel, "{}/0-p=1/s.csv"), ("echo --summary=WORD", "s.csv")):
            job = self.submit("slurm", ["--sweep", "p=1"], "--summary", "s.csv", behaviour=listing)
            arguments = self.start(job / "job.sh", SLURM_ARRAY_TASK_ID="0")
            self.assertEqual(arguments[arguments.index("--summary") + 1], place.format(job))
            shutil.rmtree(job)

    def test_requeues_resume_and_are_bounded(self):
        job = self.submit("slurm", ["--max-requeues", 1], "--resume", "older", behaviour=SAVES)
        (self.folder / "older").mkdir()
        (job / "checkpoints" / "checkpoint-000002.partial").mkdir(parents=True)
        self.assertEqual(self.start(job / "job.sh", SLURM_JOB_ID="9")[-2:], ["--resume", "older"])
        (job / "checkpoints" / "checkpoint-000001").mkdir()
        self.assertEqual(self.start(job / "job.sh", 75, SLURM_JOB_ID="9")[-2:],
                         ["--resume", f"{job}/checkpoints"])
        self.assertEqual(self.calls("scontrol"), ["requeue 9"])

    def test_a_job_that_a_task_submitted_requeues_itself_and_not_the_task(self):
        job = self.submit("slurm", ["--sweep", "seed=4"], behaviour=SAVES)
        self.start(job / "job.sh", SLURM_JOB_ID="9", SLURM_ARRAY_JOB_ID="5",
                   SLURM_ARRAY_TASK_ID="3")
        self.assertEqual(self.calls("scontrol"), ["requeue 9"])

    def test_sbatch_s_variables_do_not_override_the_options(self):
        tools.program(self.folder / "bin" / "sbatch", 'echo "${!SBATCH_*}" >"$0.calls"')
        self.env.update(SBATCH_ACCOUNT="usual", SBATCH_PARTITION="usual", SBATCH_TIMELIMIT="5")
        self.submit("slurm", ["--account", "p12"])
        self.assertEqual(self.calls("sbatch"), ["SBATCH_PARTITION"])

    def test_srun_gets_the_environment_and_a_bound_on_waiting(self):
        job = self.submit("slurm", [], behaviour='[[ $SLURM_EXPORT_ENV$SLURM_WAIT == ALL60 ]]')
        self.start(job / "job.sh", SLURM_EXPORT_ENV="NONE")

    def test_times_mean_what_they_do_to_sbatch(self):
        for time, clock in (("90", "01:30:00"), ("9:30", "00:09:30"), ("2:03:04", "02:03:04"),
                            ("2-1", "49:00:00"), ("1-2:30", "26:30:00")):
            script = tools.run("submit", "--print", "--scheduler=slurm", "--time", time, "--", "x")
            self.assertIn(f"--time={clock}\n", script.stdout)

    def test_neither_an_error_nor_a_planned_stop_is_requeued(self):
        job = self.submit("slurm", [], "--stop-at", 5, behaviour='exit "$STATUS"')
        for status in (1, 2, 75):
            self.start(job / "job.sh", status, STATUS=str(status))
        self.assertEqual(self.calls("scontrol"), [])

    def test_a_pbs_task_warns_itself_and_resubmits_itself_alone(self):
        job = self.submit("pbs", ["--sweep", "seed=4..6", "--time", "3s", "--margin", 2],
                          behaviour='[[ $* == *--resume* ]] && exit\nsaved=${*: -1}\n'
                          "trap 'mkdir -p \"$saved/checkpoint-000001\"; exit 75' USR1\n"
                          "while :; do sleep 0.02; done")
        self.start(job / "job.sh", PBS_ARRAY_INDEX="1")
        self.assertEqual(self.calls("qsub"), ["job.sh", "-v RAMIFY_TASK=1"])
        again = self.folder / "bin" / "qsub.input"
        self.assertNotIn("\n#PBS -J", again.read_text())
        arguments = self.start(again, RAMIFY_TASK="1")
        self.assertEqual((arguments[0], *arguments[-2:]),
                         ("--seed=5", "--resume", f"{job}/1-seed=5/checkpoints"))

    def test_a_pbs_job_finds_its_launcher_and_qsub_on_the_submitter_s_path(self):
        tools.program(self.folder / "bin" / "site-mpirun", 'shift 2; exec "$@"')
        job = self.submit("pbs", ["--launcher", "site-mpirun"], behaviour=SAVES)
        self.start(job / "job.sh", PATH="/bin:/usr/bin", PBS_O_PATH=self.env["PATH"])
        self.assertEqual(self.calls("qsub"), ["job.sh", f"{job}/job.sh"])

    def test_an_array_that_a_pbs_task_submits_does_not_inherit_its_number(self):
        tools.program(self.folder / "bin" / "qsub", 'echo "${RAMIFY_TASK-none}" >"$0.calls"')
        self.env["RAMIFY_TASK"] = "3"
        self.submit("pbs", ["--sweep", "seed=1..5"])
        self.assertEqual(self.calls("qsub"), ["none"])

    def only_qsub(self, answer):
        """An environment without sbatch, whose qsub answers --version so."""
        tools.program(self.folder / "bin" / "qsub",
                      f'[[ $1 == --version ]] && {{ {answer}; }}; echo "$*" >>"$0.calls"')
        (self.folder / "bin" / "sbatch").unlink(missing_ok=True)
        return {"PATH": str(self.folder / "bin")}

    def test_a_qsub_that_names_pbs_is_used(self):
        env = {**self.only_qsub("echo pbs_version = 23.06.06; exit"), "SGE_ROOT": "/retired"}
        tools.run("submit", "--dir", "job", "--", shutil.which("true"), env=env, cwd=self.folder)
        self.assertEqual(self.calls("qsub"), ["job.sh"])
        self.assertIn("\n#PBS -V\n", (self.folder / "job" / "job.sh").read_text())

    def test_any_other_qsub_is_refused_by_name(self):
        rejects = "echo 'qsub: ERROR! invalid option argument \"--version\"' >&2; exit 7"
        for answer, options, variables, cause in (
                (rejects, [], {}, "Grid Engine"), (rejects, ["--print"], {}, "Grid Engine"),
                ("exit 1", ["--scheduler", "pbs"], {"SGE_ROOT": "/opt/sge"}, "Grid Engine"),
                ("echo Version: 6.1.3 >&2; exit", [], {}, "TORQUE"),
                ("exit 1", [], {}, "add --scheduler pbs")):
            tools.assert_refused(self, "submit", [*options, "--", shutil.which("true")], cause,
                                 env={**self.only_qsub(answer), **variables}, cwd=self.folder)
        self.assertEqual(self.calls("qsub"), [])
        self.assertEqual([path.name for path in self.folder.iterdir()], ["bin"])

    def test_bad_usage(self):
        for arguments, cause in (
                (["--time", "soon"], "not a time"), (["--nodes", 3, "--ranks", 2], "cannot fill"),
                (["--queue", "a\nrm"], "only letters"), (["--directive", "-a\nrm"], "one line"),
                (["--sweep", "seed"], "NAME=VALUE"), (["--sweep", "seed=5..1"], "must rise"),
                (["--sweep", "a=1..999", "--sweep", "b=1..999"], "998001 tasks"),
                (["--time", "1m", "--margin", 60], "--margin"), (["--dir", "bin"], "in use"),
                (["--time", "1m"], "no time to run"),
                (["--scheduler", "pbs", "--name", "a@b"], "PBS job's name")):
            tools.assert_refused(self, "submit", [*arguments, "--", "true"], cause, env=self.env,
                                 cwd=self.folder)
        self.assertEqual(self.calls("sbatch"), [])
