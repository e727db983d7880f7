"""The tutorial works when it is followed literally, and so does the README's example."""

import json
import re
import shlex
import shutil
import sys
import unittest

import harness

TUTORIAL = (harness.SOURCE / "doc/tutorial.md").read_text()


def blocks(language, text=TUTORIAL):
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


@unittest.skipUnless(shutil.which("pkg-config") and shutil.which("cc"), "no pkg-config or cc")
class Manual(unittest.TestCase):
    def setUp(self):
        """Lets pkg-config find the build tree as if it were installed."""
        self.folder = harness.scratch(self)
        package = (harness.BUILD / "ramify.pc").read_text()
        for name, path in (("libdir", harness.BUILD / ".libs"),
                           ("includedir", harness.SOURCE / "kernel")):
            package = re.sub(rf"(?m)^{name}=.*$", f"{name}={path}", package)
        (self.folder / "ramify.pc").write_text(package)
        self.env = {"PKG_CONFIG_PATH": str(self.folder)}

    def shell(self, command, folder):
        if "mpirun -n 2" in command:
            command = command.replace("mpirun -n 2", shlex.join(harness.launcher(2)))
        return harness.execute(["sh", "-ec", command], env=self.env, cwd=folder)

    def test_the_tutorial_shows_the_shipped_model(self):
        model = (harness.SOURCE / "models/queues/queues.c").read_text()
        self.assertEqual("\n".join(blocks("c")[:-1]), model[model.index("#include"):])

    def test_the_tutorial_s_commands_print_what_it_says(self):
        opening, *later = blocks("sh")
        self.shell(opening, self.folder)
        folder = self.folder / "ring"
        (folder / "queues.c").write_text("\n".join(blocks("c")))
        results = {line: self.shell(line, folder) for line in "".join(later).splitlines()}

        shown = [result.stdout for line, result in results.items() if line.endswith(".csv")]
        self.assertEqual(shown, blocks("csv"))
        parallel = [result.digest for line, result in results.items() if line.startswith("mpirun")]
        self.assertEqual(parallel, [results["./queues --output results"].digest] * 3)

    def test_the_steered_run_equals_the_replay_in_the_text(self):
        chapter = TUTORIAL.partition("Steer it while it runs")[2].partition("\n## ")[0]
        start, commands, replay = ([shlex.split(line)[1:] for line in block.splitlines()]
                                   for block in blocks("console", chapter))
        with harness.start("queues", *start[0], cwd=self.folder) as job:
            job.wait_until(lambda: "paused at time 5000" in job.output()[1])
            for words in commands:
                harness.execute([sys.executable, "-B", harness.SOURCE / "scripts/control", *words],
                                cwd=self.folder)
            job.finish()
        stats = json.loads((self.folder / "steered.json").read_text())
        self.assertEqual(stats["replay"], replay[0])
        self.assertEqual(harness.run("queues", *replay[0]).stats["scenarios"], stats["scenarios"])

    def test_the_measures_are_those_in_the_text(self):
        whole, = harness.run("queues").stats["scenarios"]
        self.assertIn(f"a mean of {whole['observations']['wait']['mean']:.2f} minutes, and "
                      f"{whole['levels']['waiting']['mean']:.0f} customers", TUTORIAL)
        warm = harness.run("queues", "--vary", "servers=2,3,4@5000", "--warmup", 5000)
        waits = [each["observations"]["wait"]["mean"] for each in warm.stats["scenarios"]]
        self.assertIn("is now {:.2f}, {:.2f} and {:.2f} minutes".format(*waits), TUTORIAL)

    def test_a_chosen_scenario_equals_its_branch(self):
        what_if = ("queues", "--end", 400, "--vary", "servers=2,3,4@200")
        branches = {s["name"]: s["digest"] for s in harness.run(*what_if).stats["scenarios"]}
        self.assertEqual(len(set(branches.values())), 3)
        alone, = harness.run(*what_if, "--choose", "servers@200=3").stats["scenarios"]
        self.assertEqual(alone["digest"], branches["servers@200=3"])

    def test_the_short_phold_builds_and_runs(self):
        source = shlex.quote(str(harness.SOURCE / "doc/examples/phold.c"))
        self.shell(f"cc -O2 {source} -o phold $(pkg-config --cflags --libs ramify)", self.folder)
        model = (self.folder / "phold", "--lps", 100, "--end", 100)
        alone = harness.run(*model, "--check")
        self.assertAlmostEqual(alone.stats["events"]["committed"], 10000, delta=400)
        self.assertEqual(harness.run(*model, ranks=2).digest, alone.digest)
