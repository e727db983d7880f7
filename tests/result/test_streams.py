"""Rows and log lines of real processes, while they run, after they die, and in large numbers."""

import collections
import csv
import os
import signal
import time
import unittest

import harness

ROWS = harness.BUILD / "tests" / "result" / "rows_bench"
SMALL = ("--lps", 20, "--end", 60, "--quiet")


def read_rows(*paths):
    rows = []
    for path in paths:
        with open(path, newline="") as file:
            rows.extend(tuple(row.values()) for row in csv.DictReader(file))
    return rows


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)
        self.partial = self.folder / "out" / "hops.csv.partial"

    def run_model(self, *arguments, **options):
        return harness.run(ROWS, *arguments, cwd=self.folder, **options)

    def plain(self, *arguments):
        """The table and the log of a sequential run."""
        result = self.run_model(*arguments, "--output", "plain")
        return (self.folder / "plain" / "hops.csv").read_text(), result.stdout

    def partial_text(self):
        return self.partial.read_text() if self.partial.exists() else ""

    def assert_prefix(self, text, whole):
        self.assertGreater(text.count("\n"), 1)
        self.assertTrue(text.endswith("\n") and whole.startswith(text))
        self.assertLess(len(text), len(whole))


class Streams(Case):
    def test_lines_come_out_during_the_run_and_outlast_a_kill_and_a_resume_completes_them(self):
        table, log = self.plain(*SMALL, "--logs")
        for ranks in (None, 2):
            slow = (*SMALL, "--logs", "--pause", 1000, "--output", "out",
                    "--checkpoint", f"saved-{ranks}", "--checkpoint-every", 5)
            with harness.start(ROWS, *slow, ranks=ranks, cwd=self.folder) as job:
                job.wait_until(lambda: "\nbase,12." in self.partial_text()
                               and "[12." in job.output()[0])
                for pid in job.ranks(ROWS):
                    os.kill(pid, signal.SIGKILL)
                printed = job.finish(expect=None).stdout
            self.assert_prefix(self.partial_text(), table)
            self.assertTrue(printed.startswith(log[:log.index("[12.")]))
            resumed = self.run_model(*slow, "--resume", f"saved-{ranks}", ranks=3).stdout
            self.assertEqual(os.listdir(self.folder / "out"), ["hops.csv"])
            self.assertEqual((self.folder / "out" / "hops.csv").read_text(), table)
            self.assertTrue(log.endswith(resumed))
            self.assertTrue(printed.startswith(log[:-len(resumed)]))

    def test_a_crash_that_is_not_contained_leaves_the_rows_before_it(self):
        table, _ = self.plain(*SMALL)
        for ranks in (None, 2):
            result = self.run_model(*SMALL, "--pause", 500, "--crash-at", 30, "--output", "out",
                                    ranks=ranks, expect=None, env={"RAMIFY_CONTAIN": "0"})
            self.assertIn("SIGSEGV", result.stderr)
            self.assertEqual(os.listdir(self.folder / "out").count("hops.csv"), 0)
            self.assert_prefix(self.partial_text(), table[:table.index("base,30.")] + "more")

    def test_a_pipe_that_nobody_reads_stops_the_run_on_every_rank(self):
        """Each rank writes its own part, but the one that prints holds them all back."""
        os.mkfifo(self.folder / "pipe")
        command = ["sh", "-c", 'exec "$@" > pipe', "sh", ROWS, "--logs", "--end", 400, "--quiet",
                   "--output", "out", "--records", "parts"]
        pipe = os.open(self.folder / "pipe", os.O_RDONLY | os.O_NONBLOCK)
        with harness.Job([*harness.launcher(2), *command], cwd=self.folder) as job:
            job.wait_until((self.folder / "out" / "hops.part-1.csv.partial").exists)
            time.sleep(1)
            early = sum(path.stat().st_size for path in self.folder.glob("out/hops.*"))
            os.set_blocking(pipe, True)
            with open(pipe) as reader:
                lines = sum(1 for _ in reader)
            job.finish()
        parts = list(self.folder.glob("out/hops.part-*.csv"))
        self.assertEqual(lines, len(read_rows(*parts)))
        self.assertLess(early, sum(path.stat().st_size for path in parts) / 2)


class Layouts(Case):
    STUDY = ("--lps", 12, "--end", 20, "--ways", 12, "--replications", 2)

    def test_the_parts_together_are_the_table(self):
        for study, how in ((SMALL, ()), (SMALL, ("--sync", "replica")),
                           (self.STUDY, ("--teams", 2, "--split-every", 50))):
            self.plain(*study)
            self.run_model(*study, *how, "--output", "out", "--records", "parts", ranks=4)
            names = [f"hops.part-{rank}.csv" for rank in range(4)]
            self.assertEqual(sorted(os.listdir(self.folder / "out")), names)
            self.assertEqual(sorted(read_rows(*(self.folder / "out" / name for name in names))),
                             sorted(read_rows(self.folder / "plain" / "hops.csv")))

    def test_parts_need_a_shared_folder(self):
        (self.folder / "node").mkdir()
        rank = [ROWS, *SMALL, "--output", "out", "--records", "parts"]
        result = harness.execute([*harness.launcher(1), *rank, ":", "-n", 1, "env", "-C", "node",
                                  *rank], expect=2, cwd=self.folder)
        self.assertIn("not the same folder for rank 1", result.stderr)

    def test_the_changes_of_3000_scenarios_are_one_row_each(self):
        study = ("--lps", 3000, "--ways", 3000, "--end", 10)
        self.plain(*study, "--choose", "way=0")
        baseline = read_rows(self.folder / "plain" / "hops.csv")
        self.run_model(*study, "--output", "out", "--records", "changes", ranks=2)
        by_change = collections.defaultdict(list)
        for *row, change in read_rows(self.folder / "out" / "hops.csv"):
            by_change[change].append(tuple(row))
        self.assertEqual(by_change.pop(""), baseline)
        self.assertEqual({change: sorted(rows) for change, rows in by_change.items()}, {
            "added": sorted((f"way={way}", "1", str(way), "0", "-1") for way in range(1, 3000)),
            "removed": sorted((f"way={way}", "1", "0", "0", "-1") for way in range(1, 3000))})
