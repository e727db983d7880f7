"""What the libraries export, and what the public header asks of a compiler."""

import re
import shlex
import shutil
import unittest

import harness

HEADER = harness.SOURCE / "kernel" / "ramify.h"


def exported(*arguments):
    listing = harness.execute(["nm", "--defined-only", "--portability", *arguments]).stdout
    return {line.split()[0] for line in listing.splitlines() if len(line.split()) > 2}


class Library(unittest.TestCase):
    def assert_exports_the_header(self, symbols):
        headers = "".join(header.read_text() for header in HEADER.parent.glob("*.h"))
        declared = re.findall(r"^RAMIFY_API [^(\[]*\b(ramify_\w+)[(\[]", headers, re.M)
        self.assertIn("ramify_main", declared)
        self.assertEqual(symbols, set(declared))

    def test_the_static_library_exports_the_header_and_nothing_else(self):
        self.assert_exports_the_header(exported("--extern-only", harness.BUILD / "libramify.a"))

    def test_the_shared_library_exports_the_header_and_nothing_else(self):
        self.assert_exports_the_header(exported("--dynamic", harness.BUILD / ".libs/libramify.so"))

    def test_a_cxx_program_compiles_and_links(self):
        if not shutil.which("c++"):
            self.skipTest("no C++ compiler (Debian: g++)")
        folder = harness.scratch(self)
        (folder / "version.cpp").write_text(
            "#include <ramify.h>\n#include <cstdio>\n"
            "void insist(ramify_lp *lp) { RAMIFY_ASSERT(lp, ramify_self(lp) == 0); }\n"
            'int main() { std::printf("%s %s", ramify_version(), RAMIFY_VERSION); }\n')
        harness.execute(["c++", "-std=c++11", "-pedantic", "-Wall", "-Wextra", "-Werror",
                         "-I", HEADER.parent, "version.cpp", harness.BUILD / "libramify.a",
                         *shlex.split(harness.configured("DEPENDENCY_LIBS"))], cwd=folder)
        self.assertEqual(harness.execute([folder / "a.out"]).stdout.split(),
                         [harness.configured("PACKAGE_VERSION")] * 2)
