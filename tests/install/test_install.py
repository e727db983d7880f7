"""Installs from the tarball and from a clone, removes the source, and uses what is left."""

import os
import shlex
import shutil
import tarfile
import tempfile
import unittest
from pathlib import Path

import harness
from embedding import Embedding

SLOW = 900
# The make that runs this test must not steer the ones that it starts.
CLEAN = ["env", "-u", "MAKEFLAGS", "-u", "MFLAGS", "-u", "MAKELEVEL", "-u", "DESTDIR"]
MODELS = sorted(main.parent.name for main in harness.SOURCE.glob("models/*/main.c"))
PHOLD = ("--lps", 32, "--end", 20)


def execute(*command, **options):
    return harness.execute([*CLEAN, *command], timeout=SLOW, **options)


def git(*arguments):
    if not shutil.which("git") or not (harness.SOURCE / ".git").exists():
        raise unittest.SkipTest("the source is not a git clone, or git is missing")
    return execute("git", *arguments, cwd=harness.SOURCE).stdout


class Installed:
    """The tests that both ways of installing must pass."""

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="ramify-")
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.prefix = cls.folder / "prefix"
        source = cls.fetch()
        # The same dependencies as this build has, but no optimisation, which only takes time here.
        inherited = shlex.split(execute(harness.BUILD / "config.status", "--config").stdout)
        inherited = [word for word in inherited if not word.startswith("--srcdir")]
        execute("./configure", *inherited, "--disable-dependency-tracking", "CFLAGS=-O0",
                f"--prefix={cls.prefix}", *cls.options, cwd=source)
        execute("make", f"-j{len(os.sched_getaffinity(0))}", "install", cwd=source)
        shutil.rmtree(source)

    def tool(self, name):
        return self.prefix / "bin" / f"ramify-{name}"

    def test_each_model_starts(self):
        self.assertIn("phold", MODELS)
        for model in MODELS:
            with self.subTest(model):
                self.assertIn("--sync", execute(self.tool(model), "--help").stdout)

    def test_a_model_gives_the_digest_of_this_build(self):
        self.assertEqual(harness.run(self.tool("phold"), *PHOLD, ranks=2).digest,
                         harness.run("phold", *PHOLD).digest)

    def test_the_tools_run(self):
        for name in ("bench", "compare", "control", "new", "report", "submit", "supervise"):
            with self.subTest(name):
                self.assertIn(f"ramify-{name}", execute(self.tool(name), "--help").stdout)

    def test_a_new_model_builds_and_runs_on_two_ranks(self):
        folder = harness.scratch(self)
        execute(self.tool("new"), "ferry", cwd=folder)
        execute("make", cwd=folder / "ferry")
        model = folder / "ferry" / "ferry"
        parallel = harness.run(model, ranks=2)
        self.assertEqual(parallel.stats["ranks"], 2)
        self.assertEqual(parallel.digest, harness.run(model).digest)

    def test_pkg_config_serves_a_static_link(self):
        flags = execute("pkg-config", "--static", "--cflags", "--libs", "ramify",
                        env={"PKG_CONFIG_PATH": str(self.prefix / "lib" / "pkgconfig")}).stdout
        model = harness.scratch(self) / "phold"
        execute("cc", "-o", model, harness.SOURCE / "doc" / "examples" / "phold.c",
                *shlex.split(flags.replace("-lramify", "-l:libramify.a")))
        self.assertNotIn("libramify", execute("ldd", model).stdout)
        self.assertGreater(harness.run(model, "--end", 10).stats["events"]["committed"], 0)


class FromTarball(Installed, unittest.TestCase):
    # This one also stands for a cluster that lacks the optional libraries and a C++ compiler.
    options = ("--without-jemalloc", "--without-metis", "--without-check", "CXX=false")

    @classmethod
    def fetch(cls):
        tarball = cls.folder / "ramify-test.tar.gz"
        execute("make", "dist", "distdir=ramify-test", cwd=harness.BUILD)
        shutil.move(harness.BUILD / tarball.name, tarball)
        execute("tar", "xf", tarball, cwd=cls.folder)
        return cls.folder / "ramify-test"

    def test_the_tarball_holds_every_tracked_file(self):
        tracked = {name for name in git("ls-files").splitlines() if not name.startswith(".git")}
        with tarfile.open(self.folder / "ramify-test.tar.gz") as tarball:
            packed = {name.partition("/")[2] for name in tarball.getnames()}
        self.assertEqual(sorted(tracked - packed), [], "list these in a Makefile.inc")


class FromClone(Installed, Embedding, unittest.TestCase):
    options = ()

    @classmethod
    def fetch(cls):
        git("clone", "--quiet", ".", cls.folder / "clone")
        execute("autoreconf", "--install", cwd=cls.folder / "clone")
        return cls.folder / "clone"

    def require(self, *programs):
        if not all(map(shutil.which, programs)):
            self.skipTest(f"this needs {' and '.join(programs)}")

    def test_a_new_cxx_model_gives_the_digest_of_the_one_in_c(self):
        self.require("g++")
        folder = harness.scratch(self)
        for name, options in (("plain", []), ("typed", ["--c++"])):
            execute(self.tool("new"), *options, name, cwd=folder)
            self.assertEqual(execute("make", cwd=folder / name).stderr, "")
        self.assertEqual(harness.run(folder / "typed" / "typed", ranks=2).digest,
                         harness.run(folder / "plain" / "plain").digest)

    def test_cmake_finds_a_copy_that_has_been_moved(self):
        self.require("g++", "cmake")
        folder = harness.scratch(self)
        moved = self.prefix.rename(self.folder / "moved away")
        self.addCleanup(moved.rename, self.prefix)
        digests = set()
        for name, options in (("plain", []), ("typed", ["--c++"])):
            execute(moved / "bin" / "ramify-new", "--cmake", *options, name, cwd=folder)
            execute("cmake", "-B", "build", cwd=folder / name)
            build = execute("cmake", "--build", "build", "--verbose", cwd=folder / name)
            self.assertIn("-ffp-contract=off", build.stdout)
            digests.add(harness.run(folder / name / "build" / name).digest)
        self.assertEqual(len(digests), 1)

    def test_cmake_takes_this_release_for_an_earlier_one_but_not_for_a_later(self):
        self.require("cmake")
        for version, status in (("0.0.1", 0), (f"{harness.configured('VERSION')} EXACT", 0),
                                ("999", 1)):
            folder = harness.scratch(self)
            (folder / "CMakeLists.txt").write_text(
                "cmake_minimum_required(VERSION 3.15)\nproject(p NONE)\n"
                f"find_package(Ramify {version} REQUIRED)\n")
            execute("cmake", ".", f"-DCMAKE_PREFIX_PATH={self.prefix}", cwd=folder, expect=status)
