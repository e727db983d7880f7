"""--trace under a real launcher, and the names of event types."""

import csv
import io
import signal
import unittest

import harness

CIRCUIT = harness.SOURCE / "models" / "circuit" / "accumulator.bench"
ARGUMENTS = {"circuit": ["--netlist", CIRCUIT, "--cycles", 2, "--faults", "all"],
             "exchange": ["--end", 60], "overflow": ["--limit", 4, "--replications", 1],
             "roads": ["--end", 1]}


class Trace(unittest.TestCase):
    def trace(self, model, *arguments, ranks=None):
        path = harness.scratch(self) / "trace.csv"
        result = harness.run(model, "--trace", path, *arguments, ranks=ranks)
        return path.read_text(), result

    def test_a_study_has_the_same_trace_on_any_ranks(self):
        study = ("supply-chain", "--end", 60, "--replications", 2, "--trace-hashes")
        alone, result = self.trace(*study)
        events = [row for row in csv.DictReader(io.StringIO(alone)) if row["sender"]]
        self.assertEqual(len(events), result.stats["events"]["alone"])
        self.assertEqual(result.digest, harness.run(*study[:-1]).digest)
        for ranks, options in ((2, ["--sync=timewarp", "--split-every=50"]), (3, ["--teams=2"])):
            with self.subTest(options):
                self.assertTrue(self.trace(*study, *options, ranks=ranks)[0] == alone)

    def test_it_can_go_to_standard_output(self):
        model = ("phold", "--lps", 4, "--end", 3, "--quiet")
        self.assertEqual(harness.run(*model, "--trace", "/dev/stdout").stdout,
                         self.trace(*model)[0])

    def test_the_shipped_models_name_their_event_types(self):
        for main in harness.SOURCE.glob("models/*/main.c"):
            model = main.parent.name
            with self.subTest(model):
                text, _ = self.trace(model, *ARGUMENTS.get(model, ["--end", 4]))
                types = {row["type"] for row in csv.DictReader(io.StringIO(text))}
                self.assertTrue(types and not any(map(str.isdigit, types)), types)

    def test_a_crash_report_uses_the_name(self):
        result = harness.run(harness.BUILD / "tests" / "debug" / "unsteady", "--fault", "crash",
                             env={"UNSTEADY": "1"}, expect=-signal.SIGABRT)
        self.assertIn("at time 7, handling an event of type tick from LP 2", result.stderr)
