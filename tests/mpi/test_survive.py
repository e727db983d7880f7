"""Real runs with --survive, in which a random rank is killed or stopped.

RAMIFY_LOSSES gives the number of runs of each random test, and RAMIFY_FIRST_LOSS the first seed.
"""

import contextlib
import json
import os
import random
import signal
import time
import unittest
from pathlib import Path

import harness
import nodes

SEEDS = range(int(os.environ.get("RAMIFY_FIRST_LOSS", 0)), 1 << 30)[
    :int(os.environ.get("RAMIFY_LOSSES", 3))]
EPIDEMIC = ("--grid", "120x120", "--sites", 3, "--quarantine-at", 30, "--end", 70)
SILENCE, TIMEOUT = 1, 20
LAYOUTS = [("--sync", mode) for mode in (*harness.PARALLEL_MODES, "replica")] + [()]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def send(pid, number):
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, number)


def by_rank(job):
    found = {}
    for pid in job.ranks("epidemic"):
        with contextlib.suppress(OSError):
            words = Path(f"/proc/{pid}/environ").read_bytes().split(b"\0")
            [word] = [word for word in words if word.startswith(b"OMPI_COMM_WORLD_RANK=")]
            found[int(word.partition(b"=")[2])] = pid
    return found


class Losses:
    """The subclass says how a job starts."""

    # Without the only rank on mpirun's own node, it is left to ramify-supervise to end mpirun.
    lone_launched_rank = -1

    def setUp(self):
        if not harness.is_open_mpi():
            self.skipTest("it needs Open MPI's --enable-recovery")
        self.scratch = harness.scratch(self)
        whole = harness.run("epidemic", *EPIDEMIC, "--output", self.scratch / "whole")
        self.digest, self.seconds = whole.digest, whole.stats["seconds"]["total"]
        self.files = contents(self.scratch / "whole")

    def suffer(self, name, layout, harm):
        """Returns the statistics and standard error."""
        out, stats = self.scratch / name, self.scratch / f"{name}.json"
        status = self.scratch / f"{name}.status"
        command = ["--enable-recovery", harness.binary("epidemic"), *EPIDEMIC, *layout, "--survive",
                   "--silence", SILENCE, "--cut-seconds", self.seconds / 10, "--output", out,
                   "--stats", stats]
        with self.begin(command, {"RAMIFY_STATUS_FILE": str(status)}) as job:
            # The folder appears once MPI has started, and no death before that can be outlived.
            job.wait_until(out.is_dir)
            victim = harm(job, by_rank(job))
            job.wait_until(lambda: status.exists() and status.read_text(), TIMEOUT)
            if victim == self.lone_launched_rank:
                job.end()
            result = job.finish(expect=None, timeout=TIMEOUT)
        self.assertEqual(status.read_text(), "0\n", result.stderr)
        statistics = json.loads(stats.read_text())
        self.assertEqual(statistics["digest"], self.digest, result.stderr)
        # A rank that is killed at the very end leaves its claim behind.
        files = {name: text for name, text in contents(out).items() if not name.endswith("-claim")}
        self.assertTrue(files == self.files, f"{sorted(files)} differ\n{result.stderr}")
        return statistics, result.stderr

    def test_a_random_loss_changes_nothing(self):
        recoveries = 0
        for seed in SEEDS:
            draw = random.Random(seed)

            def harm(job, pids):
                time.sleep(draw.uniform(0, 1.5 * self.seconds) if seed else 0)
                rank = draw.randrange(4)
                victim = pids.get(rank)
                fate = draw.choice(["killed", "killed", "stopped", "late"])
                if victim:
                    send(victim, signal.SIGKILL if fate == "killed" else signal.SIGSTOP)
                if victim and fate == "late":
                    time.sleep(SILENCE * draw.uniform(0.8, 1.4))
                    send(victim, signal.SIGCONT)
                return rank

            with self.subTest(seed=seed):
                statistics, _ = self.suffer(f"run-{seed}", draw.choice(LAYOUTS), harm)
                recoveries += statistics["recoveries"] > 0
        print(f"# {recoveries} of {len(SEEDS)} runs had to recover")
        self.assertGreater(recoveries, 0)


class OneNode(Losses, unittest.TestCase):
    def begin(self, command, env):
        return harness.Job([*harness.launcher(4), *command], env)

    def test_a_job_that_is_suspended_whole_loses_nobody(self):
        def suspend(job, pids):
            for number in (signal.SIGSTOP, signal.SIGCONT):
                for pid in pids.values():
                    send(pid, number)
                time.sleep(1.5 * SILENCE if number == signal.SIGSTOP else 0)

        statistics, _ = self.suffer("suspended", (), suspend)
        self.assertEqual((statistics["recoveries"], statistics["ranks"]), (0, 4))

    def test_a_rank_that_is_busy_is_not_silent(self):
        # Each rank spends longer than the silence in one handler.
        result = harness.run("phold", "--lps", 2, "--population", 1, "--end", 0.01, "--mean", 1e-9,
                             "--lookahead", 0.006, "--work-us", 1.2e6, "--survive",
                             "--silence", 0.6, ranks=2)
        self.assertGreater(result.stats["seconds"]["run"], 1)
        self.assertEqual((result.stats["recoveries"], result.stats["ranks"]), (0, 2))
        self.assertIn("add --enable-recovery", result.stderr)


class OverTcp(Losses, nodes.TwoNodes):
    lone_launched_rank = 0

    def begin(self, command, env):
        return self.start(1, 3, "-x", "RAMIFY_STATUS_FILE", *command, env=env)

    def test_a_slow_rank_0_on_another_node_writes_nothing(self):
        def delay(job, pids):
            send(pids[0], signal.SIGSTOP)
            job.wait_until(lambda: "lost rank 0" in job.output()[1])
            send(pids[0], signal.SIGCONT)
            job.wait_until(lambda: "too long" in job.output()[1])
            return 0

        statistics, errors = self.suffer("slow", (), delay)
        self.assertEqual((statistics["recoveries"], statistics["ranks"]), (1, 3))
        self.assertIn("rank 0 was silent for too long", errors)
