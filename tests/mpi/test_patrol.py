"""Patrol's units follow their routes and fire in range, and its scenario files are read right."""

import unittest

import harness
import outcomes

HEADER = "group,team,kind,units,x,y,minutes\n"
ROWS = "hawk,red,air,1,0,0,10\nhawk,red,air,1,50,0,10\npost,blue,ground,1,50,3,60\n"


class Patrol(unittest.TestCase):
    def write(self, text, encoding="utf-8"):
        path = harness.scratch(self) / "scenario.csv"
        path.write_bytes(text.encode(encoding))
        return path

    def fly(self, text, *arguments, encoding="utf-8"):
        return outcomes.recorded("patrol", "--scenario", self.write(text, encoding), "--end", 25,
                                 "--report-every", 1, *arguments)

    def test_a_unit_keeps_its_timetable_and_starts_again(self):
        rows = self.fly(HEADER + ROWS, "--accuracy", 0).tables["positions"]
        east = [float(row["x"]) for row in rows if row["group"] == "hawk"]
        self.assertEqual(east, [*range(0, 50, 5), *range(50, 0, -5), *range(0, 25, 5)])

    def test_opponents_in_range_hit_each_other_and_halt(self):
        tables = self.fly(ROWS, "--accuracy", 1).tables
        first = [(float(row["time"]), row["group"], row["shooter"]) for row in tables["hits"][:2]]
        self.assertCountEqual(first, [(9.5, "hawk", "1"), (9.5, "post", "0")])
        halted = [(row["x"], row["damaged"]) for row in tables["positions"] if row["lp"] == "0"]
        self.assertEqual(halted[10:13], [("47.500", "1")] * 3)

    def test_friends_and_distant_opponents_are_left_alone(self):
        for text in (ROWS.replace("blue", "red"), ROWS.replace("50,3", "50,5.1")):
            self.assertEqual(self.fly(text).metrics["shots"], 0)

    def test_circling_groups_fire_only_if_they_are_adjacent(self):
        circle = ("patrol", "--groups", 2, "--routes", "circle", "--end", 50, "--gap")
        self.assertGreater(harness.run(*circle, 0).metrics["shots"], 0)
        self.assertEqual(harness.run(*circle, 6).metrics["shots"], 0)

    def test_every_group_of_the_shipped_scenario_is_hit(self):
        result = outcomes.recorded("patrol", "--scenario",
                                   harness.SOURCE / "models/patrol/border.csv")
        self.assertEqual({row["group"] for row in result.tables["hits"]},
                         {"raiders", "sentries", "convoy", "fighters"})

    def test_a_file_means_the_same_however_it_is_saved(self):
        text = HEADER + ROWS
        expected = self.fly(text).digest
        backwards = "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())
        for form, encoding in ((ROWS, "utf-8-sig"), (backwards, "utf-8"),
                               (text.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
                               ("# plan\n\n" + text.replace(",", "; ") + ";;;\n", "utf-8"),
                               (HEADER.upper() + ROWS.replace("red,air", "Red,AIR"), "utf-8")):
            with self.subTest(form=form, encoding=encoding):
                self.assertEqual(self.fly(form, encoding=encoding).digest, expected)

    def test_notes_and_other_columns_may_stand_anywhere(self):
        expected = self.fly(ROWS).digest
        notes = ("notes", '"out, ""fast""\nand low"', "", "50% of #2")
        for separator, place in ((",", 0), (",", 3), (";", 7), ("\t", 0), ("\t", 5)):
            rows = [line.split(",") for line in (HEADER + ROWS).splitlines()]
            text = "".join(separator.join([*row[:place], note, *row[place:]]) + "\n"
                           for row, note in zip(rows, notes))
            with self.subTest(text=text):
                self.assertEqual(self.fly("Plan 7\n" + text).digest, expected)
        self.assertEqual(self.fly(ROWS.replace(",10\n", ",10,out and back\n")).digest, expected)
        result = self.fly(HEADER.replace("\n", ",wrok\n") + ROWS.replace("\n", ",2\n"))
        self.assertEqual(result.digest, expected)
        self.assertIn("scenario.csv: ignored column 8 (wrok)", result.stdout)

    def test_a_name_in_a_table_needs_no_quotes_for_its_spaces(self):
        for separator in ",;\t":
            text = ROWS.replace("hawk", "1st Wing").replace(",", separator)
            self.assertEqual(self.fly(text).tables["positions"][0]["group"], "1st Wing")

    def test_a_bad_file_is_refused_with_its_line_and_cause(self):
        for text, message in (
                (HEADER, ": there are no waypoints"),
                (HEADER.replace("kind", "sort") + ROWS, ":1: the column 'sort' is not known"),
                (HEADER.replace(",y,", ",x,") + ROWS, ":1: the column 'x' is named twice"),
                (HEADER.replace("minutes", "work") + ROWS, ":1: the column 'minutes' is missing"),
                (ROWS.replace("50,3", "50,3,5"), ":3: this row has 8 fields"),
                (HEADER.replace("\n", ",note\n") + "post,blue,ground,1,50,3,5,60,x\n",
                 ":2: there are 9 columns here but 8"),
                ("post;blue;ground;1;50;3,5;60\n", ":1: y is '3,5'; write it with a decimal"),
                ("post,blue,ground,1,,3,60,1\n", ":1: x is ''"),
                (ROWS.replace("post", "#REF!"), ":3: a cell holds the spreadsheet error"),
                (ROWS.replace("blue", "green"), ":3: team is 'green'; use red or blue"),
                (ROWS.replace("50,3", "far,3"), ":3: x is 'far'"),
                (ROWS.replace(",60", ",0"), ":3: minutes is '0'"),
                (ROWS.replace(",60", ",1.5"), ":3: minutes is '1.5'; give a whole number"),
                (ROWS.replace("1,50,0", "2,50,0"), ":2: group 'hawk' has another team"),
                (ROWS + "hawk,red,air,1,0,0,10\n", ":4: group 'hawk' already began on line 1"),
                (ROWS.replace("50,0,10", "50,0,6"), ":2: air units cannot cover the 50 km")):
            with self.subTest(message=message):
                result = harness.run("patrol", "--scenario", self.write(text), expect=2)
                self.assertIn("scenario.csv" + message, result.stderr)

    def test_bad_options_are_refused(self):
        for arguments, message in (
                (("--scenario", self.write(ROWS), "--units", 3), "leave out --units"),
                (("--routes", "zigzag"), "use meet or circle"),
                (("--groups", 100, "--units", 100000000), "fewer or smaller groups")):
            self.assertIn(message, harness.run("patrol", *arguments, expect=2).stderr)
