"""What MPI and launchers do not guarantee, and the kernel therefore sees to itself."""

import resource
import signal
import unittest

import harness

PROGRAMS = harness.BUILD / "tests" / "transport"


def setUpModule():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


class Exits(unittest.TestCase):
    """srun lets the other tasks run on when one exits. The environment here passes for its."""

    def run_as_if_under_srun(self, act, expect):
        command = ["env", "-u", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_ID=0", PROGRAMS / "awkward"]
        return harness.execute([*harness.launcher(2), *command, "--act", act], expect=expect)

    def test_a_rank_that_exits_in_mid_run_ends_the_job(self):
        result = self.run_as_if_under_srun("exit", expect=None)
        self.assertNotEqual(result.status, 0)
        self.assertRegex(result.stderr, r"error: .*exited")
        self.assertIn("aborting the job", result.stderr)

    def test_so_does_one_that_the_system_refuses_memory(self):
        result = self.run_as_if_under_srun("exhaust", expect=1)
        self.assertIn("the system refused", result.stderr)
        self.assertNotIn("mid-run", result.stderr)
        self.assertIn("aborting the job", result.stderr)

    def test_a_child_process_may_exit(self):
        self.assertNotIn("error", self.run_as_if_under_srun("fork", expect=0).stderr)

    def test_exit_status_0_never_stands_for_a_run_that_was_cut_short(self):
        result = harness.execute([PROGRAMS / "awkward", "--act", "exit"], expect=1)
        self.assertRegex(result.stderr, r"error: .*exited.*ramify_stop\(\)")


class Crashes(unittest.TestCase):
    def test_the_command_to_reproduce_one_leaves_out_a_config_file_s_outputs(self):
        folder = harness.scratch(self)
        config = folder / "run.conf"
        config.write_text(f"act = abort\nseed = 3\noutput = {folder / 'records'}\nquiet\n")
        result = harness.execute([PROGRAMS / "awkward", "--config", config, "--seed", "4"],
                                 expect=-signal.SIGABRT)
        self.assertIn("awkward --seed 4 --act=abort --quiet=yes --sync=sequential\n", result.stderr)


if __name__ == "__main__":
    unittest.main()
