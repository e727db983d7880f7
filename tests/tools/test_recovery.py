"""Real runs that are killed, signalled or short of disk end as an unbroken run does."""

import contextlib
import json
import os
import random
import re
import signal
import time
import unittest
from pathlib import Path

import harness
import tools

EPIDEMIC = ("--grid", "200x200", "--sites", 4, "--quarantine-at", 30, "--end", 80)

# The seconds that Open MPI gives ranks between SIGTERM and SIGKILL.
PROMPTLY = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}
PATIENTLY = {"OMPI_MCA_odls_base_sigkill_timeout": "3"}


def contents(folder):
    return {path.relative_to(folder): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}


def signal_all(pids, number):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, number)


class Unbroken(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)
        self.digest = harness.run("epidemic", *EPIDEMIC, "--output", self.folder / "whole").digest
        self.records = contents(self.folder / "whole")
        self.assertGreater(len(self.records[Path("infections.csv")]), 100000)

    def assert_as_unbroken(self, result, output):
        self.assertEqual(result.digest, self.digest)
        self.assertTrue(contents(output) == self.records, f"the files differ\n{result.stderr}")


class Kills(Unbroken):
    def supervised(self, folder, mode, ranks):
        return harness.Job(tools.command(
            "supervise", "--delay", 0, "--", *harness.launcher(ranks), harness.binary("epidemic"),
            *EPIDEMIC, "--sync", mode, "--output", folder / "out", "--checkpoint", folder / "saved",
            "--checkpoint-every", 10), env=PROMPTLY)

    def strike(self, job, ranks, saved, draw, mid_write):
        """Kills a rank, and tells whether a checkpoint was half written at that moment."""
        # The folder appears after MPI_Init, during which a death can deadlock mpirun itself.
        job.wait_until(lambda: saved.is_dir() or job.process.poll() is not None)
        pids = job.ranks("epidemic")
        # A moment is drawn by the run's progress, so that it does not depend on the machine.
        stage = draw.randrange(0 if mid_write else -1, 7)
        pattern = "checkpoint-*.partial" if mid_write else "checkpoint-*[0-9]"
        deadline = time.monotonic() + harness.TIMEOUT
        while stage >= 0 and job.process.poll() is None and time.monotonic() < deadline:
            if any(int(path.stem.split("-")[1]) >= stage for path in saved.glob(pattern)):
                break
            time.sleep(0.0002)
        time.sleep(0 if mid_write else draw.uniform(0, 0.03))
        if job.process.poll() is not None or not pids:
            return False
        signal_all(pids, signal.SIGSTOP)
        half_written = any(saved.glob("*.partial"))
        signal_all([draw.choice(pids)], signal.SIGKILL)
        signal_all(pids, signal.SIGCONT)
        return half_written

    def test_twenty_kills(self):
        kills = during_a_write = 0
        for attempt in range(60):
            draw, folder = random.Random(attempt), harness.scratch(self)
            mode, ranks = harness.PARALLEL_MODES[attempt % 4], draw.choice((2, 2, 3))
            with self.supervised(folder, mode, ranks) as job:
                half_written = self.strike(job, ranks, folder / "saved", draw, attempt % 3 == 0)
                result = job.finish()
            self.assert_as_unbroken(result, folder / "out")
            # A run that ended before the signal came proves nothing, and does not count.
            if "relaunch 1 of" in result.stderr:
                kills += 1
                during_a_write += half_written
            if kills >= 20 and during_a_write >= 4:
                return
        self.fail(f"only {kills} kills struck, {during_a_write} of them during a write")


def catches(pid, number):
    caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{pid}/status").read_text())[1]
    return int(caught, 16) >> (number - 1) & 1


class Signals(unittest.TestCase):
    def test_each_signal_saves_and_the_run_goes_on_from_there(self):
        folder = harness.scratch(self)
        saved, phold = folder / "saved", ("--lps", 16, "--population", 1)
        ways = [([], "first", signal.SIGTERM, None),  # the launcher picks this status
                ([], "first", signal.SIGUSR1, 75),
                (tools.command("supervise", "--"), "first", signal.SIGTERM, 75),
                ([], "rank", signal.SIGUSR1, 75), ([], "rank", signal.SIGTERM, 75)]
        newest = None
        for wrapper, target, number, status in ways:
            # No end is in sight, so only the signal can cause a checkpoint.
            with harness.Job([*wrapper, *harness.launcher(2), harness.binary("phold"), *phold,
                              "--end", 1e9, "--work-us", 200, "--stats", folder / "stats.json",
                              "--checkpoint", saved, *(["--resume", saved] if newest else [])],
                             env=PROMPTLY if status else PATIENTLY) as job:
                job.wait_until(lambda: sum(catches(pid, signal.SIGUSR1)
                                           for pid in job.ranks("phold")) == 2)
                time.sleep(0.3)
                os.kill(job.ranks("phold")[1] if target == "rank" else job.process.pid, number)
                job.finish(status)
            before, newest = newest, max(saved.glob("checkpoint-*[0-9]"))
            self.assertNotEqual(newest, before, f"{number!r} to the {target} process saved nothing")
        stats = json.loads((folder / "stats.json").read_text())
        self.assertEqual(stats["ended"], "checkpoint")
        # The 16 LPs run one event per unit each, so this end lies beyond the last checkpoint.
        end = ("--end", stats["events"]["committed"] // 15 + 50)
        self.assertEqual(harness.run("phold", "--resume", saved, *end).digest,
                         harness.run("phold", *phold, *end).digest)


class Disks(Unbroken):
    def resume_on_a_small_disk(self, spoil):
        """Resumes on a private file system, after `spoil`, and checks what is left on it."""
        unshare = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else [])]
        (self.folder / "disk").mkdir()
        mount = "mount -t tmpfs -o size=64m none disk"
        if harness.execute(["sh", "-c", f"{' '.join(unshare)} {mount}"], None,
                           cwd=self.folder).status:
            self.skipTest("cannot mount a file system in a namespace of its own")
        harness.run("epidemic", *EPIDEMIC, "--output", "out", "--checkpoint", "first",
                    "--stop-at", 40, expect=75, cwd=self.folder)
        script = (f"{mount} && cp -r first disk/saved && {spoil} || exit 99\n"
                  '"$@"; status=$?; cp -r disk/saved left; exit $status')
        result = harness.execute(
            [*unshare, "sh", "-c", script, "sh", *harness.launcher(2), harness.binary("epidemic"),
             "--output", "out", "--resume", "disk/saved", "--checkpoint", "disk/saved",
             "--checkpoint-every", 10], None, env=PROMPTLY, cwd=self.folder)

        self.assertIn(result.status, (1, 2), result.stderr)
        errors = [line for line in result.stderr.splitlines() if ": error: " in line]
        self.assertEqual(len(errors), 1, result.stderr)
        self.assertIn("disk/saved", errors[0])
        self.assertTrue(contents(self.folder / "first").items()
                        <= contents(self.folder / "left").items(), "a checkpoint was harmed")
        resumed = harness.run("epidemic", "--resume", "left", "--output", "out", cwd=self.folder)
        self.assert_as_unbroken(resumed, self.folder / "out")
        return errors[0]

    def test_a_full_folder(self):
        fill = "head -c 8192 /dev/zero >disk/room && ! cat /dev/zero >disk/filler 2>/dev/null"
        self.assertIn("No space left", self.resume_on_a_small_disk(f"{fill} && rm disk/room"))

    def test_a_read_only_folder(self):
        self.assertIn("Read-only", self.resume_on_a_small_disk("mount -o remount,bind,ro disk"))
