"""The list of planted bugs still fits the source. scripts/plant-bugs does the planting."""

import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))
from ramify_tools import cli, plant  # noqa: E402


class Anchors(unittest.TestCase):
    def setUp(self):
        self.bugs = plant.read_bugs(plant.SOURCE)
        self.assertGreaterEqual(len(self.bugs), 18)

    def test_each_bug_changes_one_place(self):
        for bug in self.bugs:
            with self.subTest(bug.name):
                sound = (plant.SOURCE / bug.file).read_text(encoding="utf-8")
                self.assertTrue(plant.faulty_text(plant.SOURCE, bug) != sound)

    def test_text_that_is_absent_or_repeated_is_refused(self):
        for old in "no source file says this", ";":
            with self.subTest(old), self.assertRaisesRegex(cli.ToolError, "times, not once"):
                plant.faulty_text(plant.SOURCE, self.bugs[0]._replace(old=old))
