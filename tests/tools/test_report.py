"""ramify-report, on the statistics of real runs."""

import base64
import html.parser
import json
import unittest
import xml.etree.ElementTree

import harness
import tools

HOSTILE = '</td><script>alert("$x^$")</script><img src=x> & \\frac $'


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.headings, self.texts, self.charts = set(), [], [], {}
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            kind, data = dict(attributes)["src"].split(",")
            assert kind == "data:image/svg+xml;base64", kind
            chart = xml.etree.ElementTree.fromstring(base64.b64decode(data))
            self.charts[dict(attributes)["alt"]] = [text.strip() for text in chart.itertext()]

    def handle_data(self, data):
        if data.strip():
            self.texts.append(data)
            if self.lasttag in ("h2", "h3"):
                self.headings.append(data)


class Report(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)

    def save(self, name, stats, encoding="utf-8"):
        (self.folder / name).write_text(json.dumps(stats), encoding=encoding)
        return name

    def report(self, *files):
        result = tools.run("report", *files, expect=None, cwd=self.folder)
        if "need Matplotlib" in result.stderr:
            self.skipTest("no Matplotlib")
        self.assertEqual((result.status, result.stderr), (0, ""))
        return Page((self.folder / "report.html").read_text(encoding="utf-8"))

    def test_a_plain_run_shows_no_unused_feature(self):
        stats = harness.run("phold", "--end", 200).stats
        page = self.report(self.save("plain.json", stats, "utf-16"))
        self.assertEqual(page.headings, ["Summary", "GVT against wall time", "sequential",
                                         "Where each rank's time went"])
        self.assertIn(stats["digest"], page.texts)

    def test_a_resumed_run_has_no_rate(self):
        saved = self.folder / "saved"
        harness.run("phold", "--end", 3, "--checkpoint", saved, "--stop-at", 2, expect=75)
        page = self.report(self.save("r.json", harness.run("phold", "--resume", saved).stats))
        self.assertEqual(page.texts[page.texts.index("sequential") + 2], "-")

    def test_each_feature_has_its_section(self):
        tools.run("compare", "--repeat", 1, "--modes", "sequential,replica", "--json", "modes.json",
                  "--launcher", tools.launcher(), "--", harness.binary("supply-chain"),
                  cwd=self.folder)
        moved = harness.run("phold", "--end", 200, "--shuffle", 2, ranks=2).stats
        spatial = harness.run("patrol", "--patim", ranks=2).stats
        page = self.report("modes.json", self.save("a.json", moved), self.save("b.json", spatial))
        for heading in ("Mode comparison", "Scenario tree", "The replicas' lead", "Migrations",
                        "PATiM clusters", "a.json: hybrid on 2 ranks"):
            self.assertEqual(page.headings.count(heading), 1, heading)
        self.assertIn("policy=overtime", page.texts)
        self.assertTrue(any(text.startswith("Shared work") for text in page.texts))
        self.assertIn("replica on 2 ranks", page.charts["Committed events per second of each run"])
        for chart in ("Which replica led each partition, over wall time",
                      "Migrations over wall time", "Clusters and groups over wall time"):
            self.assertIn("wall time (s)", page.charts[chart])

    def test_the_tree_nests_and_text_stays_text(self):
        def leaf(first, second, **rest):
            return {"name": f"{second}{first}$", "path": [["a", first], ["b", second]],
                    "ended": "drained", "digest": "0", "events": 10, "metrics": {HOSTILE: 1.5},
                    **rest}

        page = self.report(self.save("s.json", {
            "format": 1, "model": HOSTILE, "sync": "cmb", "ranks": 1, "ended": "failed",
            "digest": "0", "scenarios": [
                leaf("x", "$1"), leaf("y", "$1"),
                leaf("x", "2", digest=None, events=None, ended="failed", error=HOSTILE + "\n")]}))
        self.assertEqual([text for text in page.texts if text.strip()[:2] in ("a=", "b=")],
                         ["a=x", "    b=$1", "    b=2", "a=y", "    b=$1"])
        self.assertFalse(page.tags & {"script", "link", "iframe"})
        for text in (f"Ramify: {HOSTILE}", HOSTILE, f"failed: {HOSTILE}\\n"):
            self.assertIn(text, page.texts)
        self.assertIn("$1x$", page.charts[f"{HOSTILE} in each scenario"])

    def test_a_study_shows_differences_and_a_curve(self):
        stats = harness.run("queues", "--end", 200, "--vary", "service=1,1.2,1.4@0",
                            "--vary", "servers=2,3@0", "--baseline", "service@0=1.2").stats
        page = self.report(self.save("s.json", stats))
        self.assertIn("Comparison of scenarios", page.headings)
        waits = {leaf["name"]: leaf["metrics"]["mean_wait"] for leaf in stats["scenarios"]}
        chart = page.charts["mean_wait: differences from the baseline"]
        self.assertEqual([text.split()[0] for text in chart if text.startswith("servers@0")],
                         sorted(waits, key=waits.get))
        worst = max(waits.values()) - waits["servers@0=2/service@0=1.2"]
        self.assertIn(f"{worst:+.4g}", chart)
        self.assertIn("servers@0=3", page.charts["mean_wait against service@0"])
        self.assertTrue(any("One seed cannot tell" in text for text in page.texts))

    def test_replications_show_intervals_and_distributions(self):
        options = "--end", 200, "--replications", 5
        stats = harness.run("queues", *options, "--vary", "service=1.2,1.2001,1.4@0").stats
        page = self.report(self.save("s.json", stats))
        row, = (row for row in stats["estimates"]
                if (row["scenario"], row["metric"]) == ("service@0=1.4", "wait"))
        self.assertIn("{difference:+.4g} ({difference_low:+.4g} to {difference_high:+.4g})"
                      .format(**row), page.charts["wait: differences from the baseline"])
        self.assertIn("median", page.charts["wait: the observed values"])
        self.assertIn("service@0=1.4", page.charts["mean_wait: the value of each seed"])
        self.assertIn("service, from time 0", page.charts["waiting against service@0"])
        page = self.report(self.save("s.json", harness.run("queues", *options).stats))
        self.assertIn("mean of 5 seeds (95% interval)", page.texts)

    def test_thousands_of_scenarios_show_their_extremes(self):
        leaves = [{"name": f"way={way}", "path": [["way", str(way)]], "ended": "drained",
                   "digest": "0", "events": 1, "metrics": {HOSTILE: 5e9 + (way * 7 + 50) % 3000},
                   "observations": {"wait": {"mean": way, "p05": 0, "p25": 1, "p50": 2, "p75": 3,
                                             "p95": 4}}} for way in range(3000)]
        page = self.report(self.save("s.json", {
            "format": 1, "model": "many", "sync": "cmb", "ranks": 1, "ended": "drained",
            "digest": "0", "scenarios": leaves, "baseline": "way=0", "estimates": []}))
        chart = page.charts[f"{HOSTILE}: differences from the baseline"]
        for text in ("2,979 more", "way=0 (baseline)", "at 5,000,000,050", "-50", "+2,949"):
            self.assertIn(text, chart)
        self.assertIn("Against the baseline: 50 lower, 2,949 higher, 0 equal.", page.texts)
        self.assertIn("scenarios, ranked by wait", page.charts["wait: all differences, ranked"])
        self.assertIn("median", page.charts["wait: the observed values"])
        self.assertFalse(page.tags & {"script", "link", "iframe"})

    def test_bad_files(self):
        self.report(self.save("good.json", harness.run("phold", "--end", 1).stats))
        (self.folder / "cut.json").write_text('{"format": 1, "mod')
        for name, cause in (("absent.json", "cannot read absent.json"), ("cut.json", "not JSON"),
                            (self.save("list.json", []), "no Ramify statistics"),
                            (self.save("later.json", {"format": 2}), "format 2"),
                            (self.save("bare.json", {"format": 1}), "no 'sync'")):
            tools.assert_refused(self, "report", ["good.json", name], cause, cwd=self.folder)
