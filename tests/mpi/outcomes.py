"""Runs models for their records, and compares cloned runs with plain ones."""

import csv
import tempfile
from pathlib import Path

import harness

# Mode, ranks and cloning: every mode meets both kinds of cloning, and so does every rank count.
CLONED_RUNS = (
    ("sequential", 1, "incremental"), ("sequential", 1, "entire"),
    ("cmb", 2, "incremental"), ("cmb", 3, "entire"),
    ("window", 3, "incremental"), ("window", 4, "entire"),
    ("timewarp", 4, "incremental"), ("timewarp", 2, "entire"),
    ("hybrid", 2, "incremental"), ("hybrid", 3, "entire"),
    ("replica", 4, "incremental"), ("replica", 4, "entire"),
)


def recorded(model, *arguments, **options):
    """harness.run(), whose result also has `tables`: the rows of each, by its name."""
    with tempfile.TemporaryDirectory(prefix="ramify-") as folder:
        result = harness.run(model, *arguments, "--output", folder, **options)
        for path in Path(folder).glob("*.csv"):
            with path.open(newline="", encoding="utf-8") as file:
                result.tables[path.stem] = list(csv.DictReader(file))
    return result


def run(model, table, *arguments, sync="sequential", ranks=1):
    """The result of a run in some mode, and the rows of one of its tables."""
    result = recorded(model, *arguments, "--sync", sync, ranks=ranks if ranks > 1 else None)
    return result, result.tables[table]


def scenarios(result):
    return {scenario["name"]: scenario for scenario in result.stats["scenarios"]}


def by_scenario(result, rows):
    """All that a run says of each scenario."""
    return {name: (scenario["digest"], scenario["events"], scenario["metrics"],
                   [row for row in rows if row["scenario"] == name])
            for name, scenario in scenarios(result).items()}


def check_cloning(test, model, table, arguments, names, runs=CLONED_RUNS):
    """Each cloned run must give these scenarios, each as a plain run with --choose gives it."""
    plain = {}
    for name in names:
        plain.update(by_scenario(*run(model, table, *arguments, "--choose", name)))
    test.assertEqual(sorted(plain), sorted(names))
    test.assertGreater(len({digest for digest, *_ in plain.values()}), 1)
    for sync, ranks, cloning in runs:
        with test.subTest(sync=sync, ranks=ranks, cloning=cloning):
            cloned = by_scenario(
                *run(model, table, *arguments, "--cloning", cloning, sync=sync, ranks=ranks))
            test.assertEqual(sorted(cloned), sorted(names))
            for name in names:
                test.assertEqual(cloned[name][:3], plain[name][:3], name)
                test.assertTrue(cloned[name][3] == plain[name][3], f"records of {name} differ")
