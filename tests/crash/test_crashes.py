"""Crashes and endless loops in the handlers of real processes."""

import platform
import shlex
import shutil
import unittest
from pathlib import Path
from signal import SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV

import harness

CRASHER = harness.BUILD / "tests" / "crash" / "crasher"
EVENT = "LP 1 (clerk) at time 3, handling an event of type 0 from LP 1"
CONTAINED = {"divide": SIGFPE, "trap": SIGILL, "bus": SIGBUS, "assert": SIGABRT, **dict.fromkeys(
    ("read", "write", "call", "memcpy", "strlen", "snprintf", "record", "log", "metric", "queue",
     "overflow", "overflow-kernel", "overflow-malloc", "overflow-stdio"), SIGSEGV)}
# An overflow needs a limit, and a small one is reached sooner.
SMALL_STACK = ("sh", "-c", 'ulimit -s 256; exec "$@"', "sh")


def setUpModule():
    if platform.machine() != "x86_64":
        raise unittest.SkipTest("other processors crash in other ways")
    if "-fsanitize" in harness.configured("CFLAGS"):
        raise unittest.SkipTest("the library itself was built with a sanitizer")


class Case(unittest.TestCase):
    def crash(self, options, expect, ranks=None, program=(CRASHER,), env=None):
        """The result has the rows of the table, if it was written."""
        folder = harness.scratch(self)
        options = options.replace("MARK", str(folder / "mark")).split()
        result = harness.execute(
            [*harness.launcher(ranks), *SMALL_STACK, *program, *options, "--output", folder / "o"],
            expect=expect, env={"OMPI_MCA_odls_base_sigkill_timeout": "0", **(env or {})})
        table = folder / "o" / "notes.csv"
        result.tables = table.read_text().split()[1:] if table.exists() else None
        return result

    def assert_contained(self, act, **settings):
        """Two scenarios crash, one after the other, and the third finishes."""
        env = {"DECIDES": "1", **settings.pop("env", {})}
        result = self.crash(f"--in branch --act {act}", -CONTAINED[act.split()[0]], env=env,
                            **settings)
        name = CONTAINED[act.split()[0]].name
        for way in (1, 2):
            self.assertIn(f"error: rank 0 crashed with {name} in {EVENT}, in scenario way={way}.\n"
                          "The event was not speculative.\nTo reproduce it", result.stderr)
            self.assertIn(f"way={way},2,1,up", result.tables)
            self.assertNotIn(f"way={way},4,1,up", result.tables)
        self.assertIn("way=0,4,1,up", result.tables)
        self.assertNotIn("reset", str(result.tables))
        self.assertEqual(result.stdout.count("before"), 0 if "overflow" in act else 2)
        return result


class Committed(Case):
    def test_only_the_scenarios_that_crash_fail(self):
        for act in CONTAINED:
            with self.subTest(act):
                self.assert_contained(act)

    def test_the_same_holds_under_check(self):
        for act in ("read", "assert", "overflow-kernel"):
            with self.subTest(act):
                self.assert_contained(f"{act} --check")

    def test_each_kind_of_handler_is_covered_and_what_came_before_is_written(self):
        for place, where, rows in (("init", "time 0, in init", 0), ("event", EVENT, 3),
                                   ("finish", "time inf, in finish", 4)):
            with self.subTest(place):
                result = self.crash(f"--act write --in {place}", -SIGSEGV)
                self.assertIn(f"{where}, in scenario base.", result.stderr)
                self.assertEqual(len(result.tables), rows)
                self.assertIn("before", result.stdout)

    def test_the_report_names_the_rank_and_the_seed_in_a_study_of_several_runs(self):
        result = self.crash("--act read --replications 2 --seed 7 --sync cmb", None, ranks=2)
        self.assertIn(result.status, (SIGSEGV, 128 + SIGSEGV))
        for seed in (7, 8):
            self.assertIn(f"rank 1 crashed with SIGSEGV in {EVENT}, in scenario base with the seed "
                          f"{seed}.", result.stderr)

    def test_the_process_dies_at_once_where_the_kernel_may_be_damaged(self):
        for act in ("free", "fprintf", "overrun", "kernel", "kill"):
            with self.subTest(act):
                result = self.crash(f"--act {act}", -SIGSEGV)
                self.assertIn(f"crashed with SIGSEGV in {EVENT}", result.stderr)
                self.assertEqual((result.stdout, result.tables), ("", None))

    def test_a_child_process_that_crashes_does_not_carry_on_with_the_run(self):
        result = self.crash("--act child", 0)
        self.assertEqual((result.stdout.count("ended"), result.digest),
                         (1, self.crash("", 0).digest))

    def test_containment_can_be_turned_off(self):
        self.assertIsNone(self.crash("--act read", -SIGSEGV, env={"RAMIFY_CONTAIN": "0"}).tables)


class Speculative(Case):
    def assert_leaves_no_trace(self, options):
        alone = self.crash("--in nowhere", 0)
        result = self.crash(f"--in early --mark MARK {options}", 0, ranks=2)
        self.assertEqual((result.digest, result.tables), (alone.digest, alone.tables))
        self.assertNotIn("before", result.stdout)
        self.assertNotIn("error", result.stderr)
        return result

    def test_a_crash_is_rolled_back(self):
        for act, mode in (("divide", "hybrid"), ("overflow-kernel", "timewarp")):
            with self.subTest(act):
                self.assert_leaves_no_trace(f"--act {act} --sync {mode}")

    def test_an_endless_loop_is_given_up(self):
        for act, mode in (("loop", "hybrid"), ("loop-kernel", "timewarp")):
            with self.subTest(act):
                result = self.assert_leaves_no_trace(f"--act {act} --sync {mode} --watchdog 1")
                self.assertRegex(result.stderr, r"rank 1 has spent \d+ s in LP 1 .*is speculative")


class Watchdog(unittest.TestCase):
    def test_a_lone_rank_names_a_handler_that_never_returns(self):
        with harness.start(CRASHER, "--act", "loop", "--watchdog", 1) as job:
            job.wait_until(lambda: f"watchdog: rank 0 has spent 1 s in {EVENT}, in scenario base. "
                           "If the handler is in an endless loop" in job.output()[1])


class Tools(Case):
    def require(self, program):
        if not shutil.which(program):
            self.skipTest(f"no {program} (Debian: {program})")

    def build(self, *flags):
        """The same model, on the shared library."""
        program = harness.scratch(self) / "crasher"
        library = harness.BUILD / ".libs" / "libramify.so"
        harness.execute([*shlex.split(harness.configured("CC")), "-O1", "-gdwarf-4", *flags, "-I",
                         harness.SOURCE / "kernel", Path(__file__).with_name("crasher.c"), library,
                         f"-Wl,-rpath,{library.parent}", "-lm", "-o", program])
        return program

    def test_the_shared_library_contains_the_same_crashes(self):
        program = self.build("-D_FORTIFY_SOURCE=2")
        for act in ("divide", "memcpy", "snprintf", "log", "assert", "overflow-kernel"):
            with self.subTest(act):
                self.assert_contained(act, program=[program])

    def test_under_address_sanitizer(self):
        program = self.build("-fsanitize=address")
        for act in ("write", "strlen", "record", "assert", "overflow"):
            with self.subTest(act):
                result = self.assert_contained(act, program=[program])
                self.assertNotIn("Sanitizer", result.stderr)

    def test_under_valgrind_which_also_reports_the_access(self):
        self.require("valgrind")
        result = self.crash("--act strlen", -SIGSEGV, program=["valgrind", "-q", self.build()])
        self.assertIn("Invalid read of size 1", result.stderr)
        self.assertEqual(len(result.tables), 3)

    def test_a_debugger_stops_at_the_crash(self):
        self.require("gdb")
        session = harness.execute(["gdb", "-nx", "-batch", "-ex", "run", "--args", self.build(),
                                   "--act", "write"]).stdout
        self.assertRegex(session, r"received signal SIGSEGV.*\n.*crash_in_own_code.*\n.*\*wild = 1")

    def test_the_core_file_shows_the_crash(self):
        self.require("gdb")
        if not Path("/proc/sys/kernel/core_pattern").read_text().startswith("core"):
            self.skipTest("this system writes core files elsewhere")
        folder, program = harness.scratch(self), self.build()
        result = harness.execute(["sh", "-c", 'ulimit -c unlimited || exit 0; exec "$@"', "sh",
                                  program, "--act", "write"], expect=None, cwd=folder)
        if result.status == 0:
            self.skipTest("core files are not allowed here")
        self.assertIn("before", result.stdout)
        [core] = folder.iterdir()
        session = harness.execute(["gdb", "-nx", "-batch", program, core]).stdout
        self.assertRegex(session, r"#0 .*crash_in_own_code.*\n.*\*wild = 1")
