"""ramify-new's guards. The installation test builds and runs what it writes."""

import unittest

import harness
import tools


class New(unittest.TestCase):
    def test_it_names_the_model_after_the_folder_and_overwrites_nothing(self):
        folder = harness.scratch(self)
        tools.run("new", "my work/sea-port", cwd=folder)
        source = folder / "my work" / "sea-port" / "sea-port.c"
        self.assertIn('.name = "sea-port"', source.read_text())
        self.assertNotRegex(source.with_name("Makefile").read_text(), "@[A-Z_]+@")
        source.write_text("mine")
        for name, cause in (("my work/sea-port", "already exists"), ('a"b', "cannot name a model"),
                            ("$(shell x)", "cannot name a model"), ("clean", "make")):
            tools.assert_refused(self, "new", [name], cause, cwd=folder)
        self.assertEqual(source.read_text(), "mine")
        self.assertEqual([path.name for path in folder.iterdir()], ["my work"])
