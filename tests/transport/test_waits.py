"""No wait at start-up or shut-down is both endless and silent."""

import json
import os
import unittest

import harness

PROGRAMS = harness.BUILD / "tests" / "transport"
EMBEDDED = PROGRAMS / "embedded"
# Long enough for the steps before the one that stalls, on a busy machine.
IMPATIENT = {"RAMIFY_TIMEOUT": "4", "OMPI_MCA_odls_base_sigkill_timeout": "0"}
# Open MPI's own shared memory needs /dev/shm too.
OVER_TCP = {"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo",
            "RAMIFY_SHARED_MEMORY": "1"}


class SharedMemory(unittest.TestCase):
    def exchange(self, command, env):
        """The errors of two ranks whose messages all arrive."""
        result = harness.execute([*command, PROGRAMS / "interposed", "order"], env=env)
        self.assertEqual([json.loads(line) for line in result.stdout.splitlines()],
                         [{"right": 3000, "sent": 3000}] * 2)
        return result.stderr

    def assert_falls_back(self, cause, command, env):
        errors = self.exchange(command, env)
        self.assertEqual(errors.count("posting receives"), 2, errors)
        self.assertEqual(errors.count("ramify: note:"), 1, errors)
        self.assertRegex(errors, f"cannot share .*{cause}.* use point-to-point calls")

    def test_it_carries_the_messages_of_one_node_and_leaves_no_file(self):
        folder = harness.scratch(self)
        env = {"OMPI_MCA_osc_sm_backing_directory": str(folder)}
        self.assertEqual(self.exchange(harness.launcher(2), env), "")
        self.assertEqual(list(folder.iterdir()), [])

    def test_a_missing_folder(self):
        env = {"OMPI_MCA_osc_sm_backing_directory": str(harness.scratch(self) / "missing")}
        self.assert_falls_back("missing .No such file", harness.launcher(2), env)
        self.assertEqual(harness.run("phold", "--end", 5, ranks=2, env=env).digest,
                         harness.run("phold", "--end", 5).digest)

    def private_mounts(self):
        unshare = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else [])]
        if harness.execute([*unshare, "mount", "-t", "tmpfs", "none", "/dev/shm"], None).status:
            self.skipTest("cannot mount a file system in a namespace of its own")
        if not harness.is_open_mpi():
            self.skipTest("only Open MPI can be kept from needing /dev/shm itself")
        return unshare

    def test_a_dev_shm_that_is_too_small_or_read_only(self):
        # 400 KiB hold the inbox of one rank, but not those of both.
        for options, cause in (("size=4k", "No space"), ("size=400k", "No space"),
                               ("ro", "Read-only")):
            with self.subTest(options):
                mount = f'mount -t tmpfs -o {options} none /dev/shm && exec "$@"'
                self.assert_falls_back(cause, [*self.private_mounts(), "sh", "-c", mount, "sh",
                                               *harness.launcher(2)], OVER_TCP)

    def test_ranks_in_containers_that_each_have_a_dev_shm(self):
        mount = 'mount -t tmpfs none /dev/shm && exec "$@"'
        self.assert_falls_back("No such file", [*harness.launcher(2), *self.private_mounts(), "sh",
                                                "-c", mount, "sh"], OVER_TCP)


class Embedded(unittest.TestCase):
    def test_ramify_mpi_0_runs_each_caller_alone(self):
        alone = harness.run(EMBEDDED).digest
        for callers in (1, 2):
            result = harness.run(EMBEDDED, ranks=2, stats=False,
                                 env={"RAMIFY_MPI": "0", "CALLERS": str(callers)})
            self.assertEqual(result.stdout.count(alone), callers, result.stdout)

    def test_otherwise_the_callers_run_together(self):
        result = harness.run(EMBEDDED, ranks=2)
        self.assertEqual((result.stats["ranks"], result.digest), (2, harness.run(EMBEDDED).digest))


class Deadlines(unittest.TestCase):
    def stalled(self, function, rank, **env):
        return harness.Job([*harness.launcher(2), PROGRAMS / "interposed", "facts"],
                           {**IMPATIENT, "STALL": function, "STALLED_RANK": str(rank), **env})

    def assert_gives_up(self, job, awaited):
        # Open MPI's mpirun may itself hang after a rank has left, so its end is not awaited.
        job.wait_until(lambda: "all that RAMIFY_TIMEOUT allows" in job.output()[1])
        self.assertRegex(job.output()[1], f"note: .* has waited 2 s for {awaited}")
        self.assertRegex(job.output()[1], f"error: .* has waited 4 s for {awaited}")

    def test_a_rank_that_never_calls_ramify_main(self):
        with harness.Job([*harness.launcher(2), EMBEDDED], {**IMPATIENT, "CALLERS": "1"}) as job:
            self.assert_gives_up(job, r"the other ranks to call ramify_main\(\).*RAMIFY_MPI=0")
            job.wait_until(lambda: not job.ranks(EMBEDDED))

    def test_a_rank_that_never_starts_mpi(self):
        with harness.Job([*harness.launcher(1), harness.binary("phold"), ":", "-n", 1, "sleep",
                          1000], IMPATIENT) as job:
            self.assert_gives_up(job, "MPI to start")
            job.wait_until(lambda: not job.ranks("phold"))

    def test_a_rank_that_stalls_as_the_ranks_connect(self):
        with self.stalled("MPI_Bcast", 1) as job:
            self.assert_gives_up(job, "the ranks to connect")
            self.assertNotEqual(job.finish(None).status, 0)

    def test_a_rank_that_stalls_at_each_step_of_closing(self):
        for function, awaited in (("MPI_Ibarrier", "the other ranks to finish"),
                                  ("MPI_Cancel", "MPI to deliver"), ("MPI_Finalize", "MPI to")):
            with self.subTest(function), \
                    self.stalled(function, 1, RAMIFY_SHARED_MEMORY="0") as job:
                self.assert_gives_up(job, awaited)
                job.wait_until(lambda: not job.ranks(PROGRAMS / "interposed"))

    def test_no_rank_gives_up_on_rank_0_which_may_be_writing_results(self):
        probe = [PROGRAMS / "interposed", "facts"]
        env = {**IMPATIENT, "STALL": "MPI_Ibarrier", "STALLED_RANK": "0"}
        with harness.Job([*harness.launcher(1), "env", "RAMIFY_TIMEOUT=0", *probe, ":", "-n", 1,
                          *probe], env) as job:
            job.wait_until(lambda: "has waited 8 s" in job.output()[1])
            self.assertRegex(job.output()[1], "note: rank 1 .* 8 s .* is still writing")
            self.assertNotIn("error:", job.output()[1])

    def test_a_bad_limit_is_refused(self):
        result = harness.run("phold", ranks=2, env={"RAMIFY_TIMEOUT": "10m"}, expect=2)
        self.assertIn("RAMIFY_TIMEOUT is not a whole number", result.stderr)
