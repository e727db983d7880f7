"""A model that misuses its memory, linked to the shared library: under AddressSanitizer, under
Valgrind, and with --check under a real launcher."""

import functools
import shlex
import shutil
import tempfile
import unittest
from pathlib import Path

import harness

HERE = Path(__file__).resolve().parent
LIBRARY = harness.BUILD / ".libs" / "libramify.so"
PROGRAMS = tempfile.TemporaryDirectory(prefix="ramify-")
STATE = 20
MEMCHECK_STATUS = 99

# Each access, and words with which it is explained.
STRAYS = {
    "--region sent --at 8": "overrun of the payload of its send number 3",
    "--region sent --size 3 --at 3": "overrun of the payload",
    "--region sent --size 0": "overrun of the payload",
    "--region sent --size 5001 --at 5001 --earlier 100": "overrun of the payload",
    "--region sent --at=-1": "underrun of the payload",
    "--region published --at 8": "a publication",
    "--region incoming --at 8": "overrun of the incoming payload",
    "--region state --at 20": "overrun of its state",
    "--region state --at 20 --in init": "overrun of its state",
    "--region state --at 20 --in finish": "overrun of its state",
    "--region state --at 20 --in branch": "overrun of its state",
    "--region state --at 20 --irreversible": "overrun of its state",
    "--region block --size 13 --at 13": "overrun of heap block 2",
    "--region opened --at 8": "byte 24 of heap block 2",
    "--region freed": "freed or resized",
    "--region resized": "freed or resized",
    "--region vector --size 4 --at 4": "overrun of item 1 of a vector",
    "--region queue --at 8": "overrun of item 1 of a queue",
    "--region popped": "after a push, pop or clear",
}
CAREFUL = ("--size 13 --in branch", "--size 5001 --region sent --earlier 100 --check")


def tearDownModule():
    PROGRAMS.cleanup()


def compile_program(name, sources, *flags, expect=0):
    path = Path(PROGRAMS.name, name)
    result = harness.execute(
        [*shlex.split(harness.configured("CC")), "-std=c11", "-O2", "-gdwarf-4", *sources, *flags,
         "-o", path], expect=expect)
    return path if result.status == 0 else None


@functools.lru_cache(maxsize=None)
def program(*flags):
    """It is built against the released header, whose inline ramify_send() it holds."""
    if "-fsanitize" in harness.configured("CFLAGS"):
        raise unittest.SkipTest("the library itself was built with a sanitizer")
    return compile_program(
        "careless" + "".join(flags), [HERE / "careless.c", HERE / "careless_main.c"], *flags,
        "-I", HERE.parent / "released", LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}")


def plain(options, **settings):
    return harness.run(program(), STATE, *options.split(), stats=False, **settings)


class Check(unittest.TestCase):
    def test_a_huge_overrun_gets_the_same_verdict_alone_and_in_parallel(self):
        options = "--check --region state --bytes 50000000"
        [verdict] = [line for line in plain(options, expect=1).stderr.splitlines()
                     if ": error: " in line]
        self.assertRegex(verdict, r"LP 2 \(node\) at time 3,.*overrun of its state")
        for mode in ("cmb", "timewarp"):
            self.assertIn(verdict, plain(f"{options} --sync {mode}", ranks=2, expect=1).stderr)

    def test_a_send_that_was_compiled_inline_is_guarded(self):
        self.assertIn("wrote 4 bytes past the end",
                      plain("--check --region sent --bytes 12", expect=1).stderr)


class AddressSanitizer(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        source = Path(PROGRAMS.name, "empty.c")
        source.write_text("int main(void) { return 0; }\n")
        empty = compile_program("empty", [source], "-fsanitize=address", expect=None)
        cls.works = empty and harness.execute([empty], expect=None).status == 0

    def setUp(self):
        if not self.works:
            self.skipTest("-fsanitize=address does not work here")

    def run_model(self, options, **settings):
        return harness.run(program("-fsanitize=address"), STATE, *options.split(), stats=False,
                           **settings)

    def test_each_stray_read_and_write_is_reported(self):
        for options, words in STRAYS.items():
            for flag, access in (("", "WRITE"), ("--read", "READ")):
                with self.subTest(f"{options} {flag}"):
                    report = self.run_model(f"{options} {flag}", expect=1,
                                            env={"ASAN_OPTIONS": "symbolize=0"}).stderr
                    self.assertRegex(report, rf"ERROR: AddressSanitizer.*\n{access} of size 1")
                    self.assertRegex(report, rf"error: LP 2 \(\w+\) at time \d: .*{words}")

    def test_a_write_to_the_incoming_payload_fails_the_run(self):
        self.assertIn("byte 0 of the incoming payload",
                      self.run_model("--region incoming", expect=1).stderr)

    def test_a_careful_model_is_clean(self):
        for options in CAREFUL:
            result = self.run_model(options)
            self.assertEqual((result.digest, result.stderr), (plain(options).digest, ""))

    def test_a_careful_model_is_clean_in_parallel(self):
        result = self.run_model(f"{CAREFUL[0]} --sync timewarp", ranks=2)
        self.assertEqual(result.digest, plain(CAREFUL[0]).digest)
        self.assertNotIn("Sanitizer", result.stderr)


class Memcheck(unittest.TestCase):
    def setUp(self):
        if not shutil.which("valgrind"):
            self.skipTest("no valgrind (Debian: valgrind)")
        if "#define HAVE_VALGRIND" not in (harness.BUILD / "config.h").read_text():
            self.skipTest("configure found no valgrind/memcheck.h (Debian: valgrind)")

    def run_model(self, options, expect):
        return harness.execute(["valgrind", "--quiet", f"--error-exitcode={MEMCHECK_STATUS}",
                                program(), STATE, *options.split()], expect=expect)

    def test_stray_reads_and_writes_are_reported_with_the_region(self):
        for options, access, words in (
                ("--region sent --at 8", "write", "0 bytes inside a sent payload's trailing"),
                ("--region state --at 20 --read", "read",
                 "0 bytes inside a fixed state's trailing"),
                ("--region freed --read", "read", "inside a heap block")):
            with self.subTest(options):
                report = self.run_model(options, MEMCHECK_STATUS).stderr
                self.assertRegex(report, rf"Invalid {access} of size 1\n.*touch")
                self.assertIn(words, report)

    def test_a_careful_model_is_clean(self):
        for options in CAREFUL:
            self.assertEqual(self.run_model(options, 0).digest, plain(options).digest)
