"""The circuit model computes the right outputs in every mode, and explains bad files."""

import itertools
import random
import unittest

import harness
import inputs
import outcomes

NETLIST = harness.SOURCE / "models/circuit/accumulator.bench"
VECTORS = NETLIST.with_suffix(".vectors")
PUBLIC = ("c17", "c432", "c6288", "c7552", "s27", "s298", "s5378", "s38417")
SMALL = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, n)\nn = NOT(b)\n"


def simulate(netlist, vectors, *arguments, **where):
    result, rows = outcomes.run("circuit", "outputs", "--netlist", netlist, "--vectors", vectors,
                                *arguments, **where)
    if [int(row["cycle"]) for row in rows] != list(range(len(rows))):
        raise AssertionError(f"cycles are missing or out of order: {rows}")
    return result.digest, [row["bits"] for row in rows]


def accumulator_vectors():
    return [line for line in VECTORS.read_text().splitlines() if not line.startswith("#")]


def accumulate(vectors):
    total = 0
    for vector in vectors:
        shown = total + int(vector[1:], 2)
        total = 0 if vector[0] == "1" else shown % 16
        yield f"{shown:05b}"


class Outputs(unittest.TestCase):
    def test_accumulator_adds_in_every_mode(self):
        digest, bits = simulate(NETLIST, VECTORS)
        self.assertEqual(bits, list(accumulate(accumulator_vectors())))
        for sync in (*harness.PARALLEL_MODES, "replica"):
            with self.subTest(sync=sync):
                self.assertEqual(simulate(NETLIST, VECTORS, sync=sync, ranks=2), (digest, bits))

    def test_a_later_end_adds_no_cycles(self):
        self.assertEqual(simulate(NETLIST, VECTORS, "--end", 100000)[1],
                         list(accumulate(accumulator_vectors())))

    def test_random_inputs_follow_the_seed(self):
        def bits(seed):
            _, rows = outcomes.run("circuit", "outputs", "--netlist", NETLIST, "--cycles", 50,
                                   "--seed", seed, "--check")
            return [row["bits"] for row in rows]
        self.assertEqual(len(bits(1)), 50)
        self.assertEqual(bits(1), bits(1))
        self.assertNotEqual(bits(1), bits(2))

    def check_public(self, name, runs):
        files = [harness.data("circuits", f"{name}.{kind}") for kind in ("bench", "vectors")]
        digest, bits = simulate(*files)
        self.assertEqual(bits, harness.data("circuits", f"{name}.expected").read_text().split())
        for sync, ranks in runs:
            with self.subTest(name=name, sync=sync, ranks=ranks):
                self.assertEqual(simulate(*files, sync=sync, ranks=ranks), (digest, bits))

    def test_public_netlists(self):
        for name in PUBLIC:
            self.check_public(name, itertools.product(harness.PARALLEL_MODES, (2, 3)))

    def test_public_netlists_as_replicas(self):
        for name in PUBLIC:
            self.check_public(name, [("replica", ranks) for ranks in (2, 4, 6)])


class Files(unittest.TestCase):
    def setUp(self):
        folder = harness.scratch(self)
        self.netlist, self.vectors = folder / "a.bench", folder / "a.vectors"
        self.arguments = ["--netlist", self.netlist, "--vectors", self.vectors]

    def bits(self, netlist, vectors):
        self.netlist.write_text(netlist)
        self.vectors.write_text(vectors)
        return simulate(self.netlist, self.vectors)[1]

    def test_truth_tables(self):
        gates = {"AND": all, "NAND": lambda v: not all(v), "OR": any, "NOR": lambda v: not any(v),
                 "XOR": lambda v: sum(v) % 2, "XNOR": lambda v: 1 - sum(v) % 2}
        netlist = "INPUT(a)\nINPUT(b)\nINPUT(c)\n"
        netlist += "".join(f"OUTPUT(y{gate})\ny{gate} = {gate}(a, b, c)\n" for gate in gates)
        rows = list(itertools.product((0, 1), repeat=3))
        self.assertEqual(
            self.bits(netlist, "".join("%d%d%d\n" % row for row in rows)),
            ["".join(str(int(gate(row))) for gate in gates.values()) for row in rows])

    def test_unusual_wiring(self):
        """An input that is an output twice, one net on two pins, and a chain of flip-flops."""
        netlist = ("INPUT(a)\nOUTPUT(a)\nOUTPUT(a)\nOUTPUT(x)\nOUTPUT(r)\n"
                   "x = XOR(a, a)\nq = DFF(a)\nr = DFF(q)\n")
        self.assertEqual(self.bits(netlist, "1\n0\n0\n0\n"), ["1100", "0000", "0001", "0000"])

    def test_lookup_tables_of_every_width(self):
        """The first input selects the lowest bit. Leading zeros may be left out."""
        draw = random.Random(1)
        tables = [draw.getrandbits(2 ** width) for width in range(16)]
        netlist = "".join(f"INPUT(i{pin})\n" for pin in range(15))
        for width, table in enumerate(tables):
            pins = ", ".join(f"i{pin}" for pin in range(width))
            netlist += f"OUTPUT(y{width})\ny{width} = LUT 0x{table:{'xX'[width % 2]}} ( {pins} )\n"
        rows = [draw.getrandbits(15) for _ in range(60)]
        expected = ["".join(str(table >> row % 2 ** n & 1) for n, table in enumerate(tables))
                    for row in rows]
        self.assertEqual(self.bits(netlist, "".join(f"{row:015b}"[::-1] + "\n" for row in rows)),
                         expected)
        self.assertEqual(simulate(self.netlist, self.vectors, sync="timewarp", ranks=2),
                         (simulate(self.netlist, self.vectors)[0], expected))

    def test_constants_and_flip_flops_as_abc_writes_them(self):
        netlist = ("INPUT(a)\n" + "".join(f"OUTPUT({net})\n" for net in "l h v q p x".split())
                   + "l = gnd\nh = vdd\nv = AND(a, vdd)\nq = DFFRSE( a, gnd, gnd, gnd, gnd )\n"
                   "p = DFF1(gnd)\nx = LUT 0x02 ( h, l, a )\n")
        self.assertEqual(self.bits(netlist, "1\n0\n0\n"), ["011010", "010101", "010001"])

    def test_scan_ports_are_inputs_and_outputs(self):
        netlist = "PINPUT(s)\nINPUT(a)\nPOUTPUT(n)\nOUTPUT(a)\nn = NOT(s)\n"
        self.assertEqual(self.bits(netlist, "10\n01\n"), ["00", "11"])

    def test_an_undriven_net_that_reaches_no_output_gets_one_warning(self):
        self.assertEqual(self.bits(SMALL + "c = NOT(clock)\nd = DFF(e)\ne = OR(c, d, y, spare)\n",
                                   "10\n11\n"), ["1", "0"])
        warnings = harness.run("circuit", *self.arguments, ranks=2).stderr
        self.assertEqual(warnings.count("warning:"), 1)
        self.assertRegex(warnings, r"a.bench:6: net 'clock' is not driven.*2 such nets")

    def test_notes_and_other_spellings_of_bits(self):
        for vectors in (
            'a,b,notes\n1,0,"set, then\n""hold"""\n0,1,\n',
            "Note;b;a\n1;0;1\n50% of #2, or so;1;0\n",
            "Bench run\nb\twhy\ta\n0\t\t1\n1\tb, 1\t0\n",
            "a b note\n1 0 first of 2\n0 1\n",
            "cycle,a,b,y\n7,1,0,1\n8,0,1,0\n",
            ",a,b\n0,1.0,0.0\n1,0.0,1.0\n",
            "why;vector\n1;10\n2;01\n",
            "vector,comment\n10,1\n01,\n",
            "10,set a\n01,\n", "set a,1,0\n,0,1\n", "10 step 1\n01 step 2\n",
            "1.0 0.0\n0.0 1.0\n", "1,0;0,0\n0,0;1,0\n", "TRUE,FALSE\nFALSE,TRUE\n",
            "1.000000000000000000e+00 0.000000000000000000e+00\n0e+00 1E+00\n",
        ):
            with self.subTest(vectors=vectors):
                self.assertEqual(self.bits(SMALL, vectors), ["1", "0"])

    def test_header_orders_the_columns(self):
        self.assertEqual(self.bits(SMALL, "a,b\n1,0\n0,1\n"), ["1", "0"])
        self.assertEqual(self.bits(SMALL, "b,a\n1,0\n0,1\n"), ["0", "1"])
        self.assertEqual(self.bits(SMALL, "B,A\n1,0\n0,1\n"), ["0", "1"])

    def test_as_people_save_them(self):
        expected = simulate(NETLIST, VECTORS)
        netlists = inputs.resaved(NETLIST.read_text(), "#", "The accumulator")
        spaced = "".join(" ".join(vector) + "\n" for vector in accumulator_vectors())
        for change, vectors in inputs.resaved(spaced, "#", "input bits").items():
            with self.subTest(change=change):
                self.netlist.write_bytes(netlists[change])
                self.vectors.write_bytes(vectors)
                self.assertEqual(simulate(self.netlist, self.vectors), expected)

    def test_malformed_netlists(self):
        self.vectors.write_text("01\n")
        for netlist, line, cause in (
            (SMALL + "z = OR(a, ghost)\nOUTPUT(z)\n", 6, "'ghost' is undefined"),
            (SMALL + "q = DFF(ghost)\nz = NOT(q)\nOUTPUT(z)\n", 6, "'ghost' is undefined"),
            (SMALL + "z = LUT 0x18 (a, b)\n", 6, "more than the 4 bits"),
            (SMALL + "z = LUT 0x4 (a)\n", 6, "more than the 2 bits"),
            (SMALL + "z = LUT 8 (a, b)\n", 6, "hexadecimal"),
            (SMALL + f"z = LUT 0x1 ({'a ' * 33})\n", 6, "at most 32"),
            (SMALL + "q = DFFRSE(a, gnd, b, gnd, gnd)\n", 6, "'b' on a control pin"),
            (SMALL + "OUTPUT(ghost)\n", 6, "'ghost' is undefined"),
            (SMALL + "y = OR(a, b)\n", 6, "driven twice, here and on line 4"),
            (SMALL + "a = NOT(b)\n", 6, "driven twice, here and on line 1"),
            (SMALL + "z = MUX(a, b)\n", 6, "unknown gate 'MUX'"),
            (SMALL + "z = NOT(a, b)\n", 6, "exactly one"),
            (SMALL + "z = OR()\n", 6, "at least one"),
            (SMALL + "z = OR(a, b\n", 6, "')' is missing"),
            (SMALL + "z OR(a, b)\n", 6, "no '='"),
            (SMALL + "after = NOT(z)\nz = OR(a, z)\n", 7, "combinational loop"),
            ("OUTPUT y\n" + SMALL, 1, "'(' is missing"),
            ("INPUT(a)\n", 1, "no output"),
        ):
            with self.subTest(netlist=netlist):
                self.netlist.write_text(netlist)
                inputs.check_refusal(self, "circuit", self.arguments, f"a.bench:{line}:", cause)

    def test_malformed_vectors(self):
        self.netlist.write_text(SMALL)
        for vectors, line, cause in (
            ("01\n011\n", 2, "has 3 bits"),
            ("01\n\n1\n", 3, "has 1 bits"),
            ("01\n02\n", 2, "bit 2 is '2'"),
            ("0,1\n0.5,1\n", 2, "bit 2 is '.'"),
            ("0,1,7\n", 1, "bit 3 is '7'"),
            ("a,b,note\n0,,1\n", 2, "has 1 bits"),
            ("a,b,note\n0,l,1\n", 2, "bit 2 is 'l'"),
            ("x1\n01\n", 1, "bit 1 is 'x'"),
            ("cycle a b\n0 0 1\n", 1, "name each input once"),
            ("b,typo\n0,1\n", 1, "name each input once"),
            ("0,1\n#N/A,1\n", 2, "spreadsheet error"),
            ("# nothing\n", 1, "no vector"),
        ):
            with self.subTest(vectors=vectors):
                self.vectors.write_text(vectors)
                inputs.check_refusal(self, "circuit", self.arguments, f"a.vectors:{line}:", cause)

    def test_two_ranks_refuse_once(self):
        self.netlist.write_text(SMALL + "p = NOT(q)\nq = NOT(p)\n")
        inputs.check_refusal(self, "circuit", ["--netlist", self.netlist, "--cycles", 1],
                             "combinational loop", ranks=2)

    def test_missing_options(self):
        inputs.check_refusal(self, "circuit", [], "--netlist")
        inputs.check_refusal(self, "circuit", ["--netlist", NETLIST], "--vectors", "--cycles")
