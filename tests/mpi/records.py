"""Runs a model with --output, and reads back what it wrote."""

import csv
import tempfile
from pathlib import Path

import harness


def run(model, *arguments, **options):
    """harness.run(), whose result also has `tables` (rows by table's name) and `metrics`."""
    with tempfile.TemporaryDirectory(prefix="ramify-") as folder:
        result = harness.run(model, *arguments, "--output", folder, **options)
        result.tables = {
            path.stem: list(csv.DictReader(path.read_text().splitlines(keepends=True)))
            for path in Path(folder).glob("*.csv")}
    result.metrics = result.stats["scenarios"][0]["metrics"]
    return result
