"""Fault grading by the circuit model agrees with an evaluator that tries one fault at a time."""

import random
import unittest

import harness
import inputs
import outcomes

GATES = {"AND": all, "NAND": lambda v: not all(v), "OR": any, "NOR": lambda v: not any(v),
         "XOR": lambda v: sum(v) % 2, "XNOR": lambda v: 1 - sum(v) % 2,
         "NOT": lambda v: not v[0], "BUFF": lambda v: v[0],
         "LUT 0xd2": lambda v: 0xd2 >> v[0] + 2 * v[1] + 4 * v[2] & 1}
FAN_IN = {"NOT": 1, "BUFF": 1, "LUT 0xd2": 3}
# Faults, and those that the vectors detect.
PUBLIC = {"c17": (22, 22), "c432": (392, 377), "s27": (34, 34), "s298": (272, 117)}


class Circuit:
    """A random sequential circuit with its vectors."""

    def __init__(self, seed):
        draw = random.Random(seed)
        self.inputs = [f"i{n}" for n in range(4)]
        self.starts = {f"q{n}": n % 2 for n in range(5)}
        self.nets = [*self.inputs, *self.starts]
        self.gates = {}
        for n in range(40):
            kind = draw.choice(list(GATES))
            pins = draw.choices(self.nets, k=FAN_IN.get(kind) or draw.randint(1, 4))
            self.gates[f"g{n}"] = kind, pins
            self.nets.append(f"g{n}")
        self.latches = {net: draw.choice(self.nets) for net in self.starts}
        self.outputs = [*draw.sample(self.nets[-20:], 5), "q1", "i0", "q1"]
        self.vectors = [[draw.getrandbits(1) for _ in self.inputs] for _ in range(12)]

    def save(self, folder):
        lines = [f"INPUT({net})" for net in self.inputs]
        lines += [f"OUTPUT({net})" for net in self.outputs]
        lines += [f"{net} = DFF{self.starts[net]}({pin})" for net, pin in self.latches.items()]
        lines += [f"{net} = {kind} ({', '.join(pins)})" for net, (kind, pins) in self.gates.items()]
        (folder / "a.bench").write_text("\n".join(lines))
        (folder / "a.vectors").write_text("\n".join("".join(map(str, row)) for row in self.vectors))
        return ["--netlist", folder / "a.bench", "--vectors", folder / "a.vectors"]

    def respond(self, stuck):
        held, response = self.starts, []
        for vector in self.vectors:
            values = {**dict(zip(self.inputs, vector)), **held, **stuck}
            for net, (kind, pins) in self.gates.items():
                values.setdefault(net, int(GATES[kind]([values[pin] for pin in pins])))
            response.append([values[net] for net in self.outputs])
            held = {net: values[pin] for net, pin in self.latches.items()}
        return response

    def detections(self):
        """The scenario, cycle and output of each fault's first wrong bit."""
        good, found = self.respond({}), []
        for net in self.nets:
            for value in (0, 1):
                found += [(f"fault=sa{value}-{net}", str(cycle), output)
                          for cycle, rows in enumerate(zip(good, self.respond({net: value})))
                          for output, right, seen in zip(self.outputs, *rows) if right != seen][:1]
        return sorted(found)


def grade(*arguments, **where):
    result, rows = outcomes.run("circuit", "faults", "--faults", "all", *arguments, **where)
    return result, sorted((row["scenario"], row["cycle"], row["output"]) for row in rows)


def bits(result):
    return [row["bits"] for row in result.tables["outputs"]]


class Grading(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)

    def test_random_circuits(self):
        for seed in range(8):
            with self.subTest(seed=seed):
                circuit = Circuit(seed)
                result, rows = grade(*circuit.save(self.folder), "--check")
                self.assertEqual(rows, circuit.detections())
                self.assertEqual(bits(result),
                                 ["".join(map(str, row)) for row in circuit.respond({})])
                scenarios = outcomes.scenarios(result)
                self.assertEqual(len(scenarios), 1 + 2 * len(circuit.nets))
                self.assertEqual(sorted(name for name, each in scenarios.items()
                                        if each["ended"] == "dropped"), [row[0] for row in rows])

    def test_every_mode(self):
        circuit = Circuit(8)
        files = circuit.save(self.folder)
        digest = grade(*files)[0].digest
        for sync, ranks, cloning in outcomes.CLONED_RUNS:
            with self.subTest(sync=sync, ranks=ranks, cloning=cloning):
                result, rows = grade(*files, "--cloning", cloning, sync=sync, ranks=ranks)
                self.assertEqual((result.digest, rows), (digest, circuit.detections()))

    def test_chosen_faults_and_a_later_end(self):
        circuit = Circuit(9)
        wanted = circuit.detections()[::20]
        names = ",".join(name.split("=")[1] for name, *_ in wanted)
        self.assertEqual(grade(*circuit.save(self.folder), "--choose", f"fault={names}",
                               "--end", 100000)[1], wanted)

    def test_random_inputs_are_those_of_a_plain_run(self):
        arguments = [*Circuit(10).save(self.folder)[:2], "--cycles", 30, "--seed", 5]
        plain = outcomes.recorded("circuit", *arguments)
        self.assertEqual(list(plain.tables), ["outputs"])
        self.assertEqual(bits(grade(*arguments)[0]), bits(plain))

    def test_any_net_has_a_name_of_its_own(self):
        netlist = self.folder / "a.bench"
        netlist.write_text("INPUT(a[0])\nOUTPUT(é)\na-5B0-5D = NOT(a[0])\né = BUFF(a-5B0-5D)\n",
                           encoding="utf-8")
        _, rows = grade("--netlist", netlist, "--cycles", 20)
        self.assertEqual([(name, output) for name, _, output in rows],
                         [(f"fault=sa{value}-{net}", "é") for value in (0, 1)
                          for net in ("-C3-A9", "a-2D5B0-2D5D", "a-5B0-5D")])

    def test_public_netlists(self):
        for name, (faults, detected) in PUBLIC.items():
            netlist = harness.data("circuits", f"{name}.bench")
            with self.subTest(name=name):
                result, rows = grade("--netlist", netlist,
                                     "--vectors", netlist.with_suffix(".vectors"))
                self.assertEqual((len(outcomes.scenarios(result)), len(rows)),
                                 (1 + faults, detected))
                self.assertEqual(bits(result), netlist.with_suffix(".expected").read_text().split())

    def test_the_summary_counts_the_detected_faults(self):
        circuit = Circuit(0)
        result, rows = grade(*circuit.save(self.folder))
        escaped = 1 + 2 * len(circuit.nets) - len(rows)
        self.assertIn(f"\nendings {escaped} drained, {len(rows)} dropped\n", result.stdout)

    def test_the_total_time_covers_more_than_set_up_and_the_run(self):
        seconds = grade(*Circuit(0).save(self.folder))[0].stats["seconds"]
        self.assertGreater(seconds["total"], seconds["setup"] + seconds["run"])

    def test_refusals(self):
        files = Circuit(0).save(self.folder)
        inputs.check_refusal(self, "circuit", [*files, "--faults", "some"], "'some'", "--choose")
        inputs.check_refusal(self, "circuit", [*files[:2], "--cycles", 10**9, "--faults", "all"],
                             "too many", "at most")
