"""The epidemic follows its graph in every mode and format, and quarantines what it says."""

import re
import unittest

import harness
import inputs
import outcomes

VILLAGES = harness.SOURCE / "models/epidemic/villages.edges"
HOPS = ("--transmission", 1, "--fixed-delay", 1)
MODES = (("sequential", 1), ("cmb", 3), ("window", 2), ("timewarp", 3), ("hybrid", 2),
         ("replica", 4))

# File, source, nodes reached, farthest and sum of hops, as NetworkX 2.8 counts them.
PUBLIC = (
    ("email-Eu-core.csv", 0, 986, 4, 2290),
    ("karate.mtx", 1, 34, 3, 58),
    ("netscience.mtx", 34, 379, 10, 1772),
    ("4elt.graph", 1, 15606, 69, 620026),
)

# One graph in each format: a triangle with a tail, and node 3 on its own.
EDGES = "5 4\n1 2\n3 3\n4 2\n1 4\n2 1\n6 5\n"
BANNER = "%%MatrixMarket matrix coordinate real general\n"
MATRIX = BANNER + "6 6 5\n2 1 .5\n4 1 1\n2 4 2e3\n5 4 1\n6 5 1\n"
METIS = "6 5\n2 4\n1 4\n\n1 2 5\n4 6\n5\n"
WEIGHTED = "6 5 011 2\n9 9 2 7 4 7\n9 9 1 7 4 7\n9 9\n9 9 1 7 2 7 5 7\n9 9 4 7 6 7\n9 9 5 7\n"
REACHED = {"1": 0, "2": 1, "4": 1, "5": 2, "6": 3}


def run(*arguments, **where):
    return outcomes.run("epidemic", "infections", *arguments, **where)


def times(rows):
    infected = {row["node"]: float(row["time"]) for row in rows}
    if len(infected) != len(rows):
        raise AssertionError("a node was infected twice")
    return infected


class Spread(unittest.TestCase):
    def test_grid_is_infected_by_distance_from_its_centre(self):
        result, rows = run("--grid", "7x4", *HOPS, "--check")
        self.assertEqual(times(rows), {str(n): abs(n % 7 - 3) + abs(n // 7 - 2) for n in range(28)})
        self.assertEqual(result.metrics, {"infected": 28, "recovered": 28})

    def test_public_graphs_in_every_mode(self):
        for name, source, *expected in PUBLIC:
            path = harness.data("graphs", name)
            for sync, ranks in MODES:
                with self.subTest(name=name, sync=sync):
                    _, rows = run("--graph", path, "--source", source, *HOPS, sync=sync,
                                  ranks=ranks)
                    hops = times(rows).values()
                    self.assertEqual([len(hops), max(hops), sum(hops)], expected)

    def test_higher_transmission_only_adds_infections(self):
        none, low, high = (times(run("--grid", "30x30", "--transmission", chance)[1])
                           for chance in (0, 0.6, 0.9))
        self.assertEqual(none, {"465": 0})
        self.assertLess(set(low), set(high))
        self.assertTrue(all(high[node] <= time for node, time in low.items()))


class Quarantine(unittest.TestCase):
    def test_closed_tile_has_no_infection_from_then_on(self):
        outcome = outcomes.by_scenario(
            *run("--grid", "12x8", "--sites", 6, "--quarantine-at", 3, *HOPS))
        before = {str(n) for n in range(96) if abs(n % 12 - 6) + abs(n // 12 - 4) < 3}
        for district in range(6):
            tile = {str(n) for n in range(96) if n // 48 * 3 + n % 12 // 4 == district}
            infected = set(times(outcome[f"quarantine={district}"][3]))
            self.assertEqual(infected, {str(n) for n in range(96)} - (tile - before), district)

    def test_scenarios_equal_plain_runs(self):
        outcomes.check_cloning(self, "epidemic", "infections",
                               ["--grid", "24x24", "--sites", 9, "--quarantine-at", 5, "--end", 16],
                               [f"quarantine={district}" for district in range(9)])

    def test_quarantine_combines_with_a_varied_transmission(self):
        outcomes.check_cloning(
            self, "epidemic", "infections",
            ["--graph", VILLAGES, "--sites", 3, "--quarantine-at", 2, "--transmission", 1,
             "--vary", "transmission=0.4,1@1"],
            [f"quarantine={d}/transmission@1={p}" for d in range(3) for p in ("0.4", "1")],
            runs=[("sequential", 1, "incremental"), ("timewarp", 3, "incremental")])

    def test_impossible_options(self):
        for arguments, cause in (
            (["--grid", "10"], "width and height"),
            (["--grid", "0x5"], "width and height"),
            (["--grid", "100000x100000"], "smaller"),
            (["--grid", "5x5", "--graph", VILLAGES], "drop one"),
            (["--grid", "5x5", "--source", 25], "0 to 24"),
            (["--graph", VILLAGES, "--source", 18], "not in the graph"),
            (["--graph", VILLAGES, "--sites", 19], "18 nodes"),
            (["--grid", "5x5", "--sites", 7], "cannot tile"),
            (["--graph-columns", "1,2"], "add --graph"),
            (["--graph", VILLAGES, "--graph-columns", "2,2"], "two different columns"),
            (["--graph", VILLAGES, "--graph-columns", "i,j"], "no header has the columns"),
            (["--graph", VILLAGES, "--graph-columns", "1,3"], "two nodes"),
            (["--quarantine-at", 3], "--sites"),
        ):
            with self.subTest(arguments=arguments):
                inputs.check_refusal(self, "epidemic", arguments, cause)


class Files(unittest.TestCase):
    def write(self, name, content):
        path = harness.scratch(self) / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def test_formats_agree_however_they_are_saved(self):
        digests = set()
        for name, text, comment, header in (
            ("g.csv", EDGES, "#", "person contact"),
            ("g.mtx", MATRIX, "%", "row column value"),
            ("g.graph", METIS, "%", "nodes edges"),
        ):
            for change, content in inputs.resaved(text, comment, header).items():
                with self.subTest(name=name, change=change):
                    result, rows = run("--graph", self.write(name, content), *HOPS)
                    self.assertEqual(times(rows), REACHED)
                    digests.add(result.digest)
        self.assertEqual(len(digests), 1)

    def test_format_is_told_from_the_content_or_the_option(self):
        for text, *options in ((MATRIX,), (METIS,), (WEIGHTED, "--graph-format", "metis")):
            with self.subTest(text=text):
                _, rows = run("--graph", self.write("g.txt", text), *HOPS, *options)
                self.assertEqual(times(rows), REACHED)

    def test_a_pipe_needs_its_format(self):
        piped = ["bash", "-c", '"$@" --graph <(cat "$0")', VILLAGES, harness.binary("epidemic")]
        self.assertIn("give --graph-format", harness.execute(piped, expect=2).stderr)
        self.assertEqual(harness.execute([*piped, "--graph-format", "edges"]).digest,
                         harness.run("epidemic", "--graph", VILLAGES).digest)

    def test_header_picks_the_columns(self):
        for text in ("weight,target,source\n9,2,1\n8,3,2\n", ",source,target\n0,1,2\n1,2,3\n",
                     "Contacts\nfrom;to\n1.0;2.0\n2;3.00\n",
                     "note,from,to\n,1,2\nold friends,2,3\n",
                     ",1,2\n,2,3\n", "1 2 0,5\n2 3\t1,5\n", "1,\t2;\n2,\t3;\n",
                     "1.000e+00 2.000e+00\n2.000e+00 3.000e+00\n", "1E+00,2\n2E+00,3\n"):
            with self.subTest(text=text):
                _, rows = run("--graph", self.write("g.csv", text), *HOPS)
                self.assertEqual(times(rows), {"1": 0, "2": 1, "3": 2})

    def read(self, text, *options):
        """The hops from the first node, and the summary."""
        result, rows = run("--graph", self.write("g.txt", text), *HOPS, *options)
        self.assertEqual(result.stderr, "")
        return times(rows), result.stdout

    def test_contact_lists_have_their_nodes_found(self):
        contacts = ((500, 3, 8), (520, 8, 9), (520, 3, 8), (580, 9, 14))
        for header, row, *options in (
            ("", "{t} {i} {j}"), ("", "{t}\t{i}\t{j}\t5B\tTeachers"), ("", "{t}.5,{i},{j}"),
            ("", "2020-03-01 10:00:00 {i} {j}"), ("time,i,j\n", "{t},{i},{j}"),
            ("t i j Ci Cj\n", "{t} {i} {j} 1 2"), ("# t i j\n", "{t} {i} {j}"),
            (",contact_time,day,id1,id2\n", "0,{t},1,{i},{j}"),
            ("time,host,guest\n", "NaN,{i},{j}"), ("t;i;j\n", "1 {t};{i};{j}"),
            ("Timestamp;host;guest\n", "{t};{i};{j}"), ("room,person_a,person_b\n", "1,{i},{j}"),
            ("host,weight,guest\n", "{i},{t},{j}"), ("#,source,target\n", "{t}1,{i},{j}"),
            ("notes,host,guest\n", '"met,\n""twice""",{i},{j}'),
            ("note\tfrom\tto\tw\n", "\t{i}\t{j}\t1"), ("\tsource\ttarget\n", "0\t{i}\t{j}"),
            ("Survey 2020\nby ward\n\nto,note,from\n", "{j},5% of #1,{i}"),
            ("", "{i} {j} {t}"), ("", "{i} {j} met at {t}, in 2 rooms"),
            ("", "1 {j} 1 {i}", "--graph-columns", "4,2"),
            ("h1,m1,h2,m2\n", "1,{i},1,{j}", "--graph-columns", "m1,M2"),
            ("source,target,x,y\n", "1,1,{i},{j}", "--graph-columns", "3,4"),
        ):
            text = header + "".join(row.format(t=t, i=i, j=j) + "\n" for t, i, j in contacts)
            with self.subTest(text=text):
                hops, summary = self.read(text, *options)
                self.assertEqual(hops, {"3": 0, "8": 1, "9": 2, "14": 3})
                self.assertIn(": 4 nodes, 3 edges\n", summary)

    def test_contacts_between_names(self):
        for text in ("t\ti\tj\tDateTime\n7\tmill\tinn\t13/06/2019 05:28\n9\tinn\tfarm\t\n",
                     "7 mill inn\n9 inn farm\n", "note,who,whom\n,mill,inn\nx,inn,farm\n",
                     'source,target,note\nmill,inn,"ale,\nweekly"\ninn,farm,eggs\n'):
            with self.subTest(text=text):
                self.assertEqual(self.read(text)[0], {"mill": 0, "inn": 1, "farm": 2})

    def test_a_hint_of_a_time_gets_a_warning(self):
        for text in ("9 1 2\n7 2 3\n", "1 1 2\n2 2 3\n3 3 1\n", "20 1 2\n40 3 4\n"):
            path = self.write("g.txt", text)
            self.assertRegex(harness.run("epidemic", "--graph", path).stderr,
                             "warning: .*g.txt:1: columns 1 and 2 are taken.*--graph-columns 2,3")

    def test_the_sides_of_a_bipartite_graph_are_numbered_apart(self):
        for text, offset, *options in (
            ("% bip unweighted\n% 3 2 2\n1 1\n2 1\n2 2\n", 2),
            ("%bip\tmultiweighted\n1\t1 4 900\n2\t1 5\n2\t2 1 950\n", 2),
            ("% bip positive\n% 3 7 2\n1 1 1\n2 1 2\n2 2 1\n", 7),
            ("user,item\n1,1\n2,1\n2,2\n", 2, "--graph-format", "bipartite"),
        ):
            with self.subTest(text=text):
                hops, summary = self.read(text, *options)
                self.assertEqual(hops, {"1": 0, str(offset + 1): 1, "2": 2, str(offset + 2): 3})
                self.assertRegex(summary, rf"bipartite .* by \+{offset}: 4 nodes, 3 edges")

    def test_konect_banners_are_heeded(self):
        self.assertEqual(self.read("% sym unweighted\n3 3\n2 3\n1 3\n1 2\n")[0],
                         {"1": 0, "2": 1, "3": 1})
        for text, warning in (("% asym positive\n% 3 2 2\n1 2 1\n", "claims 3 edges but has 1"),
                              ("% asym dynamic\n1 2 +1 5\n1 2 -1 6\n", "stays a contact")):
            path = self.write("out.g", text)
            self.assertIn(warning, harness.run("epidemic", "--graph", path).stderr)

    def test_the_summary_says_what_the_file_was_taken_for(self):
        for text, *notes in (
            (MATRIX, "Matrix Market matrix, nodes in columns 1 and 2: 6 nodes, 5 edges"),
            (METIS, "METIS graph, a row of neighbours per node: 6 nodes, 5 edges"),
            (EDGES, "edge list from line 1, nodes in columns 1 and 2: 6 nodes, 5 edges",
             "self-loops and repeated edges left out: 2"),
            ("time,i,j\n5,1,2\n", "ignored column 1 (time)",
             "edge list from line 2, nodes in columns 2 (i) and 3 (j): 2 nodes, 1 edge"),
        ):
            with self.subTest(text=text):
                self.assertEqual(re.findall(r"note .*g.txt: (.*)", self.read(text)[1]), notes)

    def test_nodes_keep_their_names(self):
        for text, source, expected in (
            ('Source,Target\n"Mill, upper",école\nécole,inn\n', "inn",
             {"inn": 0, "école": 1, "Mill, upper": 2}),
            ("from,to\nOld Mill,Red Inn\nRed Inn,Hill Farm\n", "Old Mill",
             {"Old Mill": 0, "Red Inn": 1, "Hill Farm": 2}),
            ("Mill, upper\tinn\ninn\tfarm\n", "inn", {"Mill, upper": 1, "inn": 0, "farm": 1}),
            ("a b {'x': 1, 'y': 2}\nb c {}\n", "a", {"a": 0, "b": 1, "c": 2}),
            ("mill inn\ninn farm\n", "mill", {"mill": 0, "inn": 1, "farm": 2}),
            ("007 90000000000 {}\n3 007 {'weight': 2}\n", 3, {"3": 0, "007": 1, "90000000000": 2}),
        ):
            with self.subTest(text=text):
                _, rows = run("--graph", self.write("g.csv", text), "--source", source, *HOPS)
                self.assertEqual(times(rows), expected)

    def test_malformed_graphs(self):
        for name, text, line, cause in (
            ("g.csv", "1 2\n3\n", 2, "two nodes"),
            ("g.csv", "1 2\n2 x\n", 2, "'x' is not a whole number"),
            ("g.csv", "1,2,9\n2,,9\n", 2, "two nodes"),
            ("g.csv", ",2,9\n2,3,9\n", 1, "two nodes"),
            ("g.csv", "1,2\n#N/A,3\n", 2, "spreadsheet error #N/A"),
            ("g.csv", "from,to\nNaN,1\n1,2\n", 2, "'NaN' is not a whole number"),
            ("g.csv", "\tsource\ttarget\n0\t5\t6\n", 2, "3 columns here but 2 in the header"),
            ("g.csv", ",host,guest\n0,5,6\n", 1, "row numbers"),
            ("g.csv", "101 1 2\n102 2 3\n107 3 1\n", 1, "--graph-columns 2,3"),
            ("g.csv", "h1,m1,h2,m2\n1,2,1,3\n", 1, "several pairs of columns"),
            ("g.csv", "1,2\n2,1.23457E+11\n", 2, "has been rounded"),
            ("g.csv", 'from,to,note\n1,2,"open\n2,3,\n', 2, "quotes do not enclose"),
            ("g.csv", "% bip unweighted\n1 -1\n", 2, "number each side"),
            ("g.csv", "time,i,j\n", 1, "no edge"),
            ("g.csv", "# nothing\n", 1, "no edge"),
            ("g.csv", "host guest\nmill inn\n", 1, "header or an isolated edge"),
            ("g.txt", "3 3\n2 3\n1 3\n1 2\n", 1, "--graph-format"),
            ("g.txt", WEIGHTED, 2, "--graph-format metis"),
            ("g.mtx", BANNER + "3 3 2\n1 2\n", 2, "claims 2 entries but has 1"),
            ("g.mtx", BANNER + "3 3 1\n1 4\n", 3, "'4' is not a node"),
            ("g.mtx", BANNER + "3 4 1\n1 2\n", 2, "square"),
            ("g.mtx", BANNER + "1999999999 1999999999 1\n1 2\n", 2, "have no edge"),
            ("g.mtx", BANNER.replace("coordinate", "array") + "1 1\n1\n", 1, "coordinate form"),
            ("g.graph", "3 2\n2\n1 3\n", 1, "claims 2 edges"),
            ("g.graph", "2 1\n0\n1\n", 2, "'0' is not a node"),
            ("g.graph", "2 1\n2\n1\n1\n", 4, "more rows"),
            ("g.graph", "3 2\n2\n1 3\n1\n", 2, "each of its two ends"),
            ("g.graph", "1999999999 1\n2\n1\n", 1, "have no edge"),
        ):
            with self.subTest(text=text):
                inputs.check_refusal(self, "epidemic", ["--graph", self.write(name, text)],
                                     f"{name}:{line}:", cause)
