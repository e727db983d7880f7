"""Programs built on the header of release 0.1.0 get that release's results from today's library.

ramify.h is the released header, byte for byte. expected.json holds what the released library gave.
It is written only by running this file as a program, with RAMIFY_BUILD naming a build of the
release and with tests/mpi on PYTHONPATH.
"""

import functools
import hashlib
import json
import re
import shlex
import tempfile
import unittest
from pathlib import Path

import harness

HERE = Path(__file__).resolve().parent
EXPECTED = HERE / "expected.json"
HEADER_SHA256 = "5600ff749cc5a3532ae085dafae81e76d530ed411b19b7274a51e7d9ac0291af"
LIBRARY = harness.BUILD / ".libs" / "libramify.so"
PROGRAMS = tempfile.TemporaryDirectory(prefix="ramify-")

INPUTS = {"tariffs.csv": "zone,price\n1,2.5\n# none for zone 2\n3;0.125\n",
          "run.conf": "sync = sequential\n"}

# Each study, and the options with which it also runs on two ranks.
STUDIES = {
    "depots --tariffs tariffs.csv": ["--sync cmb", "--sync window", "--sync timewarp",
                                     "--sync replica", "--sync hybrid --balance --shuffle 1"],
    "depots --closing 5 --seed 9": ["--sync optimistic --partition cyclic"],
    "depots --audits --end 12": ["--sync conservative", "--cloning entire"],
    "depots --vary detour=0.1,0.9@6 --end 10": ["--sync timewarp"],
    "buoys": ["--sync cmb", "--sync timewarp --patim --patim-split 40 --patim-join 20"],
}

# The released options that no study uses. None of them may change the result.
OTHER_OPTIONS = ("--config run.conf --memory 1G --progress 1000 --choose base --max-scenarios 8 "
                 "--replica-lag 100 --check --max-depth 100 --watchdog 100 --checkpoint saved "
                 "--checkpoint-every 3 --checkpoint-seconds 1000")


def tearDownModule():
    PROGRAMS.cleanup()


@functools.lru_cache(maxsize=None)
def program(model, optimisation):
    """At -O2 it holds the header's inline code. At -O0 it calls the library's copies instead."""
    path = Path(PROGRAMS.name, model + optimisation)
    harness.execute([*shlex.split(harness.configured("CC")), "-std=c11", "-ffp-contract=off",
                     optimisation, HERE / f"{model}.c", "-o", path, LIBRARY,
                     f"-Wl,-rpath,{LIBRARY.parent}", "-Wl,--disable-new-dtags"])
    return path


def key_paths(value, path=""):
    """Every key of a JSON value, at any depth, as a path such as .per_rank[].seconds.events."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path + "[]")}
    if isinstance(value, dict) and not path.endswith(".metrics"):
        return {found for key in value for found in key_paths(value[key], f"{path}.{key}")} | {path}
    return {path}


def run(study, options, folder, optimisation="-O2", **settings):
    """The results, which must never change, and the keys of the statistics, which may grow."""
    for name, text in INPUTS.items():
        (folder / name).write_text(text)
    model, *arguments = f"{study} {options} --quiet --output records".split()
    result = harness.run(program(model, optimisation), *arguments, cwd=folder, **settings)
    scenarios = {each["name"]: [each["digest"], each["events"], each["metrics"]]
                 for each in result.stats["scenarios"]}
    tables = {path.name: path.read_bytes().decode().split("\n")
              for path in sorted(folder.glob("records/*.csv"))}
    return ({"digest": result.stats["digest"], "ended": result.stats["ended"],
             "scenarios": scenarios, "log": result.stdout.splitlines(), "tables": tables},
            key_paths(result.stats))


def runs():
    """Each study in each way, alone first, as (study, options, results, keys)."""
    for study, variants in STUDIES.items():
        for options in ("", *variants):
            with tempfile.TemporaryDirectory(prefix="ramify-") as folder:
                yield (study, options,
                       *run(study, options, Path(folder), ranks=2 if options else None))


def interface():
    symbols = harness.execute(["nm", "--dynamic", "--defined-only", "--portability", LIBRARY])
    usage = harness.execute([program("buoys", "-O2"), "--help"]).stdout
    return {"soname": re.findall(r"SONAME\s+(\S+)",
                                 harness.execute(["objdump", "-p", LIBRARY]).stdout),
            "symbols": sorted(line.split()[0] for line in symbols.stdout.splitlines()),
            "options": sorted(re.findall(r"^ {2,6}(--[a-z-]+)", usage, re.MULTILINE))}


class Released(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.expected = json.loads(EXPECTED.read_text())
        self.study = next(iter(STUDIES))

    def test_the_header_is_the_released_one(self):
        self.assertEqual(hashlib.sha256((HERE / "ramify.h").read_bytes()).hexdigest(),
                         HEADER_SHA256)

    def test_the_soname_and_every_symbol_and_option_remain(self):
        for part, names in interface().items():
            self.assertEqual(set(self.expected[part]) - set(names), set(), part)

    def test_each_mode_gives_the_released_results_and_statistics_keys(self):
        for study, options, results, keys in runs():
            with self.subTest(f"{study} {options}"):
                self.assertEqual(results, self.expected["results"][study])
                released = self.expected["keys"] + self.expected["more keys"][f"{study} {options}"]
                self.assertEqual(set(released) - keys, set())

    def test_a_program_built_without_inlining_gives_them_too(self):
        results, _ = run(self.study, "", harness.scratch(self), "-O0")
        self.assertEqual(results, self.expected["results"][self.study])

    def test_every_released_option_is_accepted(self):
        folder = harness.scratch(self)
        stop, resume = f"{OTHER_OPTIONS} --stop-at 7", "--resume saved"
        run(self.study, stop, folder, expect=75)
        self.assertEqual(run(self.study, resume, folder)[0], self.expected["results"][self.study])
        self.assertIn(harness.configured("PACKAGE_VERSION"),
                      harness.execute([program("buoys", "-O2"), "--version"]).stdout)
        tried = f"{STUDIES} {stop} {resume} --quiet --output --stats --help --version"
        self.assertLessEqual(set(self.expected["options"]), set(re.findall(r"--[a-z-]+", tried)))


def record():
    results, keys = {}, {}
    for study, options, found, paths in runs():
        keys[f"{study} {options}"] = paths
        assert results.setdefault(study, found) == found, f"{study} differs with {options}"
    common = set.intersection(*keys.values())
    EXPECTED.write_text(json.dumps(
        {**interface(), "results": results, "keys": sorted(common),
         "more keys": {name: sorted(each - common) for name, each in keys.items()}},
        indent=1) + "\n")


if __name__ == "__main__":
    record()
    PROGRAMS.cleanup()
