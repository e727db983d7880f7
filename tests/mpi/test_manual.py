"""The manual names every option, and its links and its example are whole."""

import re
import sys
import unittest

import harness

DOC = harness.SOURCE / "doc"


def options_in(text):
    return set(re.findall(r"--[a-z][a-z-]*", text.replace("\\-", "-")))


def options_of(*command):
    listing = harness.execute([*command, "--help"]).stdout
    return set(re.findall(r"^ {2,6}(?:-.[^,\n]*, )?(--[a-z-]+)", listing, re.MULTILINE))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class Manual(unittest.TestCase):
    def assert_documented(self, options, *pages):
        self.assertIn("--help", options)
        text = "".join(page.read_text(encoding="utf-8") for page in pages)
        self.assertEqual(options - options_in(text), set(), pages[0])

    def test_each_model_s_options_are_on_its_page(self):
        for main in harness.SOURCE.glob("models/*/main.c"):
            model = main.parent.name
            self.assert_documented(options_of(harness.binary(model)),
                                   DOC / "models" / f"{model}.md", DOC / "options.md")

    def test_each_tool_s_options_are_on_its_page(self):
        for page in DOC.glob("man/ramify-*.1"):
            script = harness.SOURCE / "scripts" / page.stem[len("ramify-"):]
            self.assert_documented(options_of(sys.executable, "-B", script), page)

    def test_links_lead_somewhere(self):
        for page in [harness.SOURCE / "README.md", *DOC.rglob("*.md")]:
            text = page.read_text(encoding="utf-8")
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page} links to {path}")
                if anchor:
                    self.assertIn(anchor, anchors(target), page)

    def test_the_readme_shows_the_example_that_is_built(self):
        self.assertIn((DOC / "examples" / "phold.c").read_text(encoding="utf-8"),
                      (harness.SOURCE / "README.md").read_text(encoding="utf-8"))
