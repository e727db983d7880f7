"""ramify.hpp: what it refuses to compile, and how a C++ model is left early."""

import re
import shutil
import tempfile
import unittest
from pathlib import Path

import harness

LIBRARY = harness.BUILD / ".libs" / "libramify.so"
COMPILERS = [name for name in ("g++", "clang++") if shutil.which(name)]
HEADERS = tempfile.TemporaryDirectory(prefix="ramify-")
FLAGS = ("-std=c++17", "-pedantic", "-Wall", "-Wextra", "-Werror", "-I", HEADERS.name)

# Fields of a state or a payload, and words with which the header refuses them.
UNFIT = {
    "virtual void f();": "trivially copyable",
    "long count[3]; struct { int *next; } links[2];": "pointer",
    "private: struct { const char *text; } inner;": "pointer",
    "union { int small; long large; };": "union",
    "int count; double sum;": "padding",
    "struct { double sum; int count; } items[3];": "padding",
    "alignas(16) double pair[2];": "8 bytes",
    "char large[1 << 20];": "too large",
}
# Each way in which a type reaches the kernel.
USES = ("ramify::type<{0}, ramify::events<>>(0);",
        "ramify::events<{0}>::send(lp, 0, 1, *static_cast<{0} *>(bytes));",
        "ramify::queue<{0}>().push(lp, *static_cast<{0} *>(bytes));")


def setUpModule():
    if not COMPILERS:
        raise unittest.SkipTest("no C++ compiler (Debian: g++)")
    # On the include path, the kernel's folders could hide those of the C++ library.
    for header in (harness.SOURCE / "kernel").glob("ramify*.h*"):
        shutil.copy(header, HEADERS.name)


def tearDownModule():
    HEADERS.cleanup()


class Types(unittest.TestCase):
    def errors(self, compiler, declarations, statements):
        source = harness.scratch(self) / "types.cpp"
        source.write_text(f"#include <ramify.hpp>\n{declarations}\n"
                          f"void use(ramify_lp *lp, void *bytes) {{ {statements} }}\n")
        result = harness.execute([compiler, *FLAGS, "-w", "-fsyntax-only", source], expect=None)
        return re.findall(r"error: (.*)", result.stderr)

    def test_each_type_that_cannot_be_copied_as_bytes_gets_one_error_that_says_why(self):
        declarations = "".join(f"struct T{i} {{ {fields} }};" for i, fields in enumerate(UNFIT))
        statements = "".join(USES[i % len(USES)].format(f"T{i}") for i in range(len(UNFIT)))
        for compiler in COMPILERS:
            with self.subTest(compiler):
                errors = self.errors(compiler, declarations, statements)
                self.assertEqual(len(errors), len(UNFIT), errors)
                for words in UNFIT.values():
                    matches = [error for error in errors if re.search(f"ramify: .*{words}", error)]
                    self.assertTrue(matches, words)
                    errors.remove(matches[0])

    def test_plain_and_trusted_types_compile(self):
        declarations = """enum class Colour : char { red = 1 };
            struct Base { double sum = 1; };
            struct Plain : Base { float x[3]; short s; bool b; Colour c; ramify_stream stream; };
            union Either { int small; long large; };
            template <> inline constexpr bool ramify::trusted<Either> = true;"""
        statements = "".join(use.format(name) for use in USES for name in ("Plain", "Either"))
        for compiler in COMPILERS:
            self.assertEqual(self.errors(compiler, declarations, statements), [])


class Leaving(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        if "-fsanitize" in harness.configured("CFLAGS"):
            raise unittest.SkipTest("the library itself was built with a sanitizer")
        folder = tempfile.TemporaryDirectory(prefix="ramify-")
        cls.addClassCleanup(folder.cleanup)
        cls.model = Path(folder.name, "leaver")
        harness.execute([COMPILERS[0], *FLAGS, "-O1", Path(__file__).with_name("leaver.cpp"),
                         LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}", "-o", cls.model])

    def leave(self, options, expect, **settings):
        """Runs the model, and checks that it made some objects and destroyed them all."""
        result = harness.run(self.model, *options.split(), expect=expect, **settings)
        self.assertRegex(result.stdout, r"made ([1-9]\d*), destroyed \1\n")
        return result

    def assert_failed_once(self, result, message):
        [scenario] = result.stats["scenarios"]
        self.assertRegex(scenario["error"], rf"^LP 1 \(quay\) at time [^:]*: {message}")
        self.assertEqual(result.stderr.count("error:"), 1, result.stderr)
        self.assertIn("before", result.stdout)
        self.assertNotIn("carried", result.stdout + str(result.stats))

    def test_typed_states_payloads_and_containers_hold_their_values(self):
        alone = self.leave("", 0)
        self.assertEqual(alone.metrics, {"stored": 9, "tons": 115})
        self.assertEqual(self.leave("--check", 0).digest, alone.digest)

    def test_destructors_run_however_a_handler_fails(self):
        for act, message in (("fail", "the cause"), ("misuse", "popped an empty queue"),
                             ("throw", "uncaught exception: 100%s the cause"),
                             ("throw-int", "uncaught exception of a type")):
            for place in ("init", "event", "finish", "event --check"):
                with self.subTest(f"{act} {place}"):
                    self.assert_failed_once(self.leave(f"--act {act} --in {place}", 1), message)

    def test_destructors_run_on_a_drop_and_on_a_misused_loan(self):
        self.assertEqual(self.leave("--act drop", 0).stats["ended"], "dropped")
        self.assertIn("overrun of heap block", self.leave("--act loan --check", 1).stderr)

    def test_nothing_that_the_model_does_after_a_failure_counts(self):
        for act in ("swallow", "replace", "tidy", "nested", "tidy --check"):
            with self.subTest(act):
                self.assert_failed_once(self.leave(f"--act {act}", 1), "the cause")

    def test_a_handler_that_cannot_be_unwound_is_left_all_the_same(self):
        for act in ("noexcept", "retry"):
            with self.subTest(act):
                self.assert_failed_once(harness.run(self.model, "--act", act, expect=1),
                                        "the cause")

    def test_a_crash_is_contained(self):
        [scenario] = harness.run(self.model, "--act", "abort", expect=-6).stats["scenarios"]
        self.assertIn("crashed with SIGABRT in LP 1", scenario["error"])

    def test_an_event_that_does_not_fit_its_receiver_is_a_model_error(self):
        self.assertIn("has no on(", self.leave("--act unhandled", 1).stderr)
        self.assertIn("8 bytes, but its C++ type has 32", self.leave("--act short", 1).stderr)

    def test_destructors_run_however_set_up_is_refused(self):
        for act, message in (("refuse", "the cause"), ("misuse", "link"), ("swallow", "the cause"),
                             ("folder", "is a folder"), ("throw", "exception: the cause")):
            for place in ("setup", "links"):
                with self.subTest(f"{act} {place}"):
                    self.assertIn(message, self.leave(f"--act {act} --in {place}", 2).stderr)

    def test_an_exception_in_a_speculative_event_is_rolled_back(self):
        result = self.leave("--act replace --in early --sync timewarp", 0, ranks=2)
        self.assertEqual(result.digest, harness.run(self.model, "--in", "nowhere").digest)
        self.assertNotIn("before", result.stdout)
