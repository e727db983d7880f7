"""Road traffic: exact queues, routes, shared scenarios, and TNTP files."""

import math
import unittest

import harness
import inputs
import outcomes

DRAIN = ("--end", 1e6)
HEADING = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\t;\n"

# Zones 1 to 3 hang on the streets 4, 5 and 6. The way from 4 to 6 takes 7 minutes by 5, 9 directly,
# and 2 through zone 3.
TOWN = [(1, 4, 9000, 0), (4, 5, 600, 3), (5, 6, 600, 4), (4, 6, 600, 9), (6, 2, 9000, 0),
        (4, 3, 600, 1), (3, 6, 600, 1)]
TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 700.5
<END OF METADATA>

Origin 1
 1 : 0.0; 2 : 400.5; 3 : 200.0;
Origin 3
 2 : 100.0;
"""


def network(links, first_thru=1):
    rows = "".join(f"\t{a}\t{b}\t{capacity}\t1.5\t{minutes}\t0.15\t4\t;\n"
                   for a, b, capacity, minutes in links)
    return (f"<FIRST THRU NODE> {first_thru}\n<NUMBER OF LINKS> {len(links)}\n"
            f"<END OF METADATA>\n\n{HEADING}{rows}")


NETWORK = "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 6\n" + network(TOWN, first_thru=4)


def run(*arguments, **where):
    result, rows = outcomes.run("roads", "links", *arguments, **where)
    return result, sorted(rows, key=lambda row: int(row["link"]))


def vehicles(rows):
    return [int(row["vehicles"]) for row in rows]


class WithFiles(unittest.TestCase):
    def files(self, links=NETWORK, trips=TRIPS):
        folder = harness.scratch(self)
        for name, content in (("net", links), ("trips", trips)):
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return "--network", folder / "net", "--trips", folder / "trips"


class Queues(WithFiles):
    def test_a_bottleneck_delays_each_vehicle_a_minute_more_than_the_one_before(self):
        """The first link never empties, so it hands on a vehicle a minute. The second takes one
        every two minutes, so its vehicle k waits k minutes, and it is busy for twice as long."""
        def outcome(capacity):
            links = network([(1, 2, 60, 5), (2, 3, capacity, 7)])
            return run(*self.files(links, "Origin 1\n3 : 600;"), *DRAIN)
        (free, free_rows), (jammed, rows) = outcome(60), outcome(30)
        count = int(free.metrics["trips_started"])
        start = float(rows[0]["busy_until"]) - count
        self.assertTrue(0 < start < 1, start)
        self.assertEqual(vehicles(rows), [count, count])
        self.assertAlmostEqual(float(free_rows[1]["busy_until"]), start + 5 + count, 7)
        self.assertAlmostEqual(float(rows[1]["busy_until"]), start + 5 + 2 * count, 7)
        self.assertAlmostEqual(free.metrics["free_flow_hours"], count * 12 / 60, 7)
        self.assertAlmostEqual(jammed.metrics["vehicle_hours"] - free.metrics["vehicle_hours"],
                               sum(range(count)) / 60, 6)

    def test_an_incident_costs_exactly_five_minutes_of_capacity(self):
        """Vehicle k leaves in minute k. With the incident, vehicles 30 to 34 take two minutes each,
        so 31 to 34 are 1 to 4 minutes late, and all later ones 5."""
        files = self.files(network([(1, 2, 60, 5)]), "Origin 1\n2 : 600;")
        outcome = outcomes.by_scenario(*run(*files, "--incidents", "all"))
        _, _, usual, [usual_row] = outcome["incident=none"]
        _, _, held, [held_row] = outcome["incident=1"]
        count = int(usual["trips_started"])
        self.assertTrue(0 < float(usual_row["busy_until"]) - count < 1)
        self.assertAlmostEqual(float(held_row["busy_until"]) - float(usual_row["busy_until"]), 5, 7)
        self.assertAlmostEqual(held["vehicle_hours"] - usual["vehicle_hours"],
                               (1 + 2 + 3 + 4 + 5 * (count - 35)) / 60, 6)

    def test_one_link_is_an_m_d_1_queue(self):
        """At load 1/2 the mean wait is half a headway, by Pollaczek and Khinchine."""
        metrics = run(*self.files(network([(1, 2, 400000, 2)]), "Origin 1\n2 : 200000;"))[0].metrics
        self.assertAlmostEqual(metrics["trips_started"], 200000, delta=4 * math.sqrt(200000))
        wait = (metrics["vehicle_hours"] - metrics["free_flow_hours"]) / metrics["trips_started"]
        self.assertAlmostEqual(wait * 400000, 0.5, delta=0.02)

    def test_every_trip_that_starts_is_completed_in_every_scenario(self):
        outcome = outcomes.by_scenario(*run("--incidents", 4, "--check", *DRAIN))
        self.assertEqual(len(outcome), 5)
        usual, usual_rows = outcome["incident=none"][2:]
        self.assertGreater(usual["trips_started"], 5000)
        for name, (_, _, metrics, rows) in outcome.items():
            self.assertEqual(metrics["trips_completed"], usual["trips_started"], name)
            self.assertEqual(vehicles(rows), vehicles(usual_rows), name)

    def test_the_run_ends_with_the_hour_unless_told_otherwise(self):
        hour, drained = run()[0].metrics, run(*DRAIN)[0].metrics
        self.assertEqual(hour["trips_started"], drained["trips_started"])
        self.assertEqual(hour["free_flow_hours"], drained["free_flow_hours"])
        self.assertLess(hour["trips_completed"], drained["trips_completed"])
        self.assertLess(hour["vehicle_hours"], drained["vehicle_hours"])

    def test_demand_scales_the_trips_and_can_change_in_mid_run(self):
        self.assertEqual(run("--demand", 0)[0].metrics["vehicle_hours"], 0)
        result, _ = run(*self.files(), "--demand", 0, "--vary", "demand=8,20@45")
        varied = outcomes.scenarios(result)
        for demand in (8, 20):
            expected = 700.5 * demand / 4
            self.assertAlmostEqual(varied[f"demand@45={demand}"]["metrics"]["trips_started"],
                                   expected, delta=4 * math.sqrt(expected))


class Routes(WithFiles):
    def test_trips_take_the_shortest_path_that_passes_no_zone(self):
        result, rows = run(*self.files(), "--demand", 10, *DRAIN)
        self.assertEqual([(int(row["from"]), int(row["to"]), int(row["capacity"])) for row in rows],
                         [link[:3] for link in TOWN])
        first, by_5, from_5, direct, last, to_3, from_3 = vehicles(rows)
        self.assertEqual((first, from_5, direct, last), (by_5 + to_3, by_5, 0, by_5 + from_3))
        for count, expected in ((by_5, 4005), (to_3, 2000), (from_3, 1000)):
            self.assertAlmostEqual(count, expected, delta=4 * math.sqrt(expected))
        self.assertAlmostEqual(result.metrics["free_flow_hours"] * 60, 7 * by_5 + to_3 + from_3, 5)

    def used(self, *files):
        result, rows = run(*self.files(*files))
        return result, [int(row["link"]) for row in rows if row["vehicles"] != "0"]

    def test_zones_are_passed_if_the_file_allows_it(self):
        self.assertEqual(self.used(network(TOWN))[1], [1, 5, 6, 7])

    def test_a_link_with_no_capacity_is_closed_with_a_warning(self):
        result, used = self.used(NETWORK.replace("4\t5\t600", "4\t5\t0"))
        self.assertEqual(used, [1, 4, 5, 6, 7])
        self.assertRegex(result.stderr, "warning: .*net:9: the capacity is 0")

    def test_trips_that_use_no_link_are_reported(self):
        result, used = self.used(NETWORK, "Origin 1\n1 : 12.5; 3 : 50;\nOrigin 2\n1 : 7; 3 : 2;")
        self.assertEqual(used, [1, 6])
        self.assertRegex(result.stderr, r"trips:4: no route leads from 2 to 1.*\(9 an hour in all")
        self.assertIn("12.5 more trips an hour stay in their zone", result.stdout)


class Parallel(WithFiles):
    def test_every_mode_gives_the_sequential_result(self):
        expected = outcomes.by_scenario(*run())
        for sync, ranks in zip((*harness.PARALLEL_MODES, "replica"), (2, 3, 4, 2, 4)):
            with self.subTest(sync=sync):
                self.assertTrue(outcomes.by_scenario(*run(sync=sync, ranks=ranks)) == expected)

    def test_scenarios_equal_plain_runs(self):
        names = [f"incident={name}" for name in ("none", 1, 21, 41, 61)]
        outcomes.check_cloning(self, "roads", "links", ["--incidents", 4], names)

    def test_no_incident_is_the_plain_run(self):
        study = outcomes.scenarios(run("--incidents", 2)[0])
        [plain] = run()[0].stats["scenarios"]
        for key in ("digest", "metrics"):
            self.assertEqual(study["incident=none"][key], plain[key])

    def test_an_incident_on_every_link_costs_a_few_runs_because_clones_merge(self):
        study = run("--incidents", "all")[0].stats
        self.assertEqual(len(study["scenarios"]), 81)
        self.assertLess(study["events"]["committed"], 6 * run()[0].stats["events"]["committed"])
        clones = study["clones"]
        self.assertGreater(clones["merged"], 0.9 * clones["passive"])

    def test_a_study_resumes_in_mid_incident_on_other_ranks(self):
        study = [*self.files(), "--demand", 2, "--incidents", "all"]
        folder = harness.scratch(self)
        harness.run("roads", *study, "--checkpoint", folder, "--stop-at", 35, ranks=2, expect=75)
        resumed = run(*study, "--resume", folder, sync="timewarp", ranks=3)
        self.assertTrue(outcomes.by_scenario(*resumed) == outcomes.by_scenario(*run(*study)))


class Files(WithFiles):
    def outcome(self, links=NETWORK, trips=TRIPS, *arguments):
        result = harness.run("roads", *self.files(links, trips), *arguments)
        self.assertNotIn("warning", result.stderr)
        return result.digest, result.metrics

    def test_files_as_they_are_published_and_saved(self):
        expected = self.outcome()
        for which, text in (("links", NETWORK.replace("\t", " ")), ("trips", TRIPS)):
            forms = {**inputs.resaved(text, "~", "~ a title"),
                     "no semicolons": text.replace(";", ""),
                     "tight": text.replace(" ;", ";").replace(" : ", ":"),
                     "commas in entries": text.replace(":", ","),
                     "exponents": text.replace("600", "6e+002").replace("200.0", "2E2"),
                     "no end of metadata": text.replace("<END OF METADATA>", ""),
                     "quoted": "".join(f'"{line}",""\n' for line in text.splitlines()),
                     "bare heading": text.replace("~", "")}
            for name, form in forms.items():
                with self.subTest(which=which, form=name):
                    self.assertEqual(self.outcome(**{which: form}), expected)

    def test_a_heading_may_put_the_columns_in_another_order(self):
        rows = "".join(f"{minutes},{b},{a},{capacity}\n" for a, b, capacity, minutes in TOWN)
        for mark in ("", "~"):
            heading = f"{mark}free_flow_time,term_node,init_node,capacity\n~ a note"
            table = f"<FIRST THRU NODE> 4\n{heading}\n{rows}"
            self.assertEqual(self.outcome(table), self.outcome())

    def test_nodes_may_have_any_numbers(self):
        def renamed(node):
            return node if node < 4 else node * 10**12
        links = network([(renamed(a), renamed(b), *rest) for a, b, *rest in TOWN], first_thru=4)
        self.assertEqual(self.outcome(links)[1], self.outcome()[1])

    def test_capacities_per_lane_are_multiplied_by_the_lanes(self):
        links = ("<ORIGINAL HEADER>~ from to capacity (per lane)\n" +
                 network([(a, b, c // 4, t) for a, b, c, t in TOWN], 4).replace("power", "lanes"))
        self.assertEqual(self.outcome(links), self.outcome())

    def test_odd_units_draw_a_warning_whose_remedy_works(self):
        for option, links in (
                ("--time-unit", [(a, b, c, t / 60) for a, b, c, t in TOWN]),
                ("--capacity", [(a, b, c / 60, t) for a, b, c, t in TOWN])):
            with self.subTest(option):
                self.assertRegex(harness.run("roads", *self.files(network(links, 4))).stderr,
                                 f"warning: .*{option}")
                self.assertEqual(self.outcome(network(links, 4), TRIPS, option, 60), self.outcome())

    def test_metadata_that_changes_nothing_draws_a_warning(self):
        for old, new, warning in (
                ("700.5", "700.6", "trips:2: <TOTAL OD FLOW> is 700.6, but"),
                ("ZONES> 3", "ZONES> 2", "trips:1: <NUMBER OF ZONES> is 2, but 3 have trips"),
                ("ZONES> 3", "ZONES> 4", "trips:1: <NUMBER OF ZONES> is 4, but 3 in the network")):
            result = harness.run("roads", *self.files(trips=TRIPS.replace(old, new)))
            self.assertIn(warning, result.stderr)
            self.assertEqual(result.digest, self.outcome()[0])

    def test_bad_networks_are_refused(self):
        for old, new, *phrases in (
                ("LINKS> 7", "LINKS> 8", "net:4: <NUMBER OF LINKS> is 8, but the file has 7"),
                ("NODES> 6", "NODES> 5", "net:2: <NUMBER OF NODES> is 5, but the links join 6"),
                ("NODE> 4", "NODE> four", "net:3: <FIRST THRU NODE> needs one whole number"),
                ("NODE> 4", "NODE 4", "net:3: the metadata has no closing >"),
                ("<END OF METADATA>", "<NUMBER OF LINKS> 7", "net:5:", "already given on line 4"),
                ("<END OF METADATA>", "<ORIGINAL HEADER> capacity (per lane)", "net:8:", "lanes"),
                ("1.5\t3\t", "1.5\tinf\t", 'net:9: the free-flow time is "inf"'),
                ("1.5\t3\t", "1.5\t1e9\t", "net:9: the free-flow time comes to 1e+09 minutes"),
                ("1.5\t3\t", "1.5\t\t", "net:9: the row has 6 fields, but the heading names 7"),
                ("\t1.5\t", "\t\t", "net:8: the row has 6 fields, but the heading names 7"),
                ("3\t0.15\t4\t;\n", "3 0.15 4; ", "net:9: the row has 14 fields, but that on"),
                ("\tcapacity", "", 'net:8: the heading above this row has no column "capacity"'),
                ("4\t5\t600", "4\t5\t-600", 'net:9: the capacity is "-600"'),
                ("4\t5\t600", "4\t5\t1e-9", "net:9: the capacity comes to 1e-09"),
                ("4\t5\t600", "4\tfive\t600", "net:9: the link's second node is \"five\""),
                ("1.5", "1,5", "net:8: a number holds a comma"),
                (NETWORK, "1 2 600\n", "net:1: the row has only 3 fields"),
                (NETWORK, "", "net:1: the file has no links"),
                (NETWORK, TRIPS, "net:5: this is a trips file")):
            with self.subTest(phrases[0]):
                inputs.check_refusal(self, "roads", self.files(NETWORK.replace(old, new)), *phrases)

    def test_bad_trips_are_refused(self):
        for old, new, *phrases in (
                (" 2 : 100.0;", "", "trips:2: <TOTAL OD FLOW> is 700.5", "add up to 600.5"),
                ("3 : 200.0", "9 : 200.0", "trips:6: zone 9 has trips, but no link"),
                ("Origin 3", "Origin 9", "trips:8: zone 9 has trips, but no link"),
                ("Origin 3", "Origin 1", "trips:7: origin 1 already began on line 5"),
                ("Origin 3", "", "trips:8: the trips from 1 to 2 were already given on line 6"),
                ("Origin 3", "Origin", 'trips:7: the origin is ""'),
                ("400.5", "-4", 'trips:6: the number of trips is "-4"'),
                ("100.0", "100,5", "trips:8: the row's numbers do not pair up"),
                ("100.0", "", "trips:8: the row's numbers do not pair up"),
                (TRIPS, "Origin 2\n1 : 5;", "trips:2: no route leads from 2 to 1, nor for any"),
                (TRIPS, "Origin 1\n1 : 5;", "no trips from one zone to another"),
                (TRIPS, NETWORK, "trips:8:", "before any Origin line")):
            with self.subTest(phrases[0]):
                inputs.check_refusal(self, "roads", self.files(trips=TRIPS.replace(old, new)),
                                     *phrases)

    def test_bad_options_are_refused_once_on_several_ranks(self):
        inputs.check_refusal(self, "roads", self.files()[:2], "--trips is missing", ranks=2)
        inputs.check_refusal(self, "roads", self.files()[2:], "--network is missing")
        for count in (81, -1, "some"):
            inputs.check_refusal(self, "roads", ["--incidents", count], "the network has 80 links")
