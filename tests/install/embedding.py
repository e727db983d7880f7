"""Programs that embed Ramify, built against the installed copy at `self.prefix`."""

import re
import shlex

import harness


class Embedding:
    def build(self, source):
        flags = harness.execute(["pkg-config", "--cflags", "--libs", "ramify"],
                                env={"PKG_CONFIG_PATH": str(self.prefix / "lib" / "pkgconfig")})
        program = harness.scratch(self) / source.stem
        harness.execute([*shlex.split(harness.configured("CC")), "-D_GNU_SOURCE", "-Wall",
                         "-Werror", "-o", program, source, *shlex.split(flags.stdout), "-lm",
                         *shlex.split(harness.configured("DEPENDENCY_CFLAGS")),
                         *shlex.split(harness.configured("DEPENDENCY_LIBS"))])
        return [*harness.launcher(4), program]

    def test_a_program_runs_a_model_on_two_communicators_at_once(self):
        command = self.build(harness.SOURCE / "tests" / "install" / "coupled.c")
        for shared in "10":
            with self.subTest(shared_memory=shared):
                result = harness.execute(command, timeout=60, env={"RAMIFY_SHARED_MEMORY": shared})
                self.assertEqual(result.stdout, "")
                self.assertNotIn("ramify", result.stderr)

    def test_the_manual_s_optimiser_finds_what_the_manual_says(self):
        page = (harness.SOURCE / "doc" / "embedding.md").read_text(encoding="utf-8")
        result = harness.execute(self.build(harness.SOURCE / "doc" / "examples" / "staffing.c"))
        self.assertCountEqual(result.stdout.splitlines(), re.findall(r"(?m)^a \w+ day .*", page))
