"""--break under a real gdb, and doc/debugging.md when it is followed literally."""

import re
import shlex
import shutil
import unittest

import harness

PAGE = (harness.SOURCE / "doc" / "debugging.md").read_text(encoding="utf-8")
GDB = ["gdb", "-batch", "-nx", "-iex", "set debuginfod enabled off"]


def sessions():
    """Each command on the page, with what is typed to gdb after it, and the lines that it shows."""
    for block in re.findall(r"^```console\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL):
        for session in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, *lines = session.splitlines()
            yield (command, [line[len("(gdb) "):] for line in lines if line.startswith("(gdb) ")],
                   [line for line in lines if not line.startswith("(gdb) ")])


def in_gdb(*commands):
    return [*GDB, *(word for command in commands for word in ("-ex", command)), "--args"]


@unittest.skipUnless(all(map(shutil.which, ("gdb", "cc", "pkg-config"))),
                     "no gdb, cc or pkg-config")
class Debugger(unittest.TestCase):
    def setUp(self):
        """Makes the build tree look like an installed copy."""
        self.folder = harness.scratch(self)
        shutil.copy(harness.SOURCE / "doc" / "examples" / "ferry.c", self.folder)
        (self.folder / "ramify-compare").symlink_to(harness.SOURCE / "scripts" / "compare")
        (self.folder / "ramify.pc").write_text(
            f"Name: Ramify\nDescription: built\nVersion: 0\nCflags: -I{harness.SOURCE / 'kernel'}\n"
            f"Libs: {harness.BUILD / 'libramify.a'} {harness.configured('DEPENDENCY_LIBS')}\n")
        (self.build, _, _), *self.later = sessions()
        self.shell(self.build)

    def shell(self, command, expect=0):
        launcher = shlex.quote(shlex.join(harness.launcher(1)[:-2]))
        command = command.replace("ramify-compare", f"./ramify-compare --launcher {launcher}")
        result = harness.execute(["sh", "-c", f"{command} 2>&1"], expect=expect, cwd=self.folder,
                                 env={"PKG_CONFIG_PATH": str(self.folder),
                                      "PYTHONDONTWRITEBYTECODE": "1"})
        return result.stdout

    def mend_the_ferry(self):
        source = self.folder / "ferry.c"
        lines = source.read_text().splitlines(keepends=True)
        lines[12:15] = [re.search(r"Write `(.*?)` in place", PAGE)[1] + ";\n"]
        source.write_text("".join(lines))
        self.shell(self.build)

    def test_the_page_leads_from_the_symptom_to_the_line(self):
        self.assertEqual(len(self.later), 4)
        for command, typed, shown in self.later:
            command = command.replace("gdb -ex run --args", shlex.join(in_gdb("run", *typed)))
            output = self.shell(command, expect=int("compare" in command))
            pattern = "(?s:.*)".join(re.escape(line).replace(r"\.\.\.", ".*") for line in shown)
            self.assertRegex(output, pattern or "^$")
        self.mend_the_ferry()
        self.assertIn("All digests agree", self.shell(self.later[0][0]))

    def test_an_optimistic_rank_stops_where_a_lone_one_does(self):
        self.mend_the_ferry()
        model = self.folder / "ferry"
        gdb = in_gdb("run", "step", "print *(struct pier *)state", "print event->sender",
                     "continue")
        # The launcher would mix the other rank's output into gdb's lines.
        logged = ["sh", "-c", 'exec "$@" >log 2>&1', "sh", *gdb]
        run = [model, "--break", "3@300", "--sync", "timewarp"]
        seen = []
        for command in ([*logged, *run], [*harness.launcher(1), *run, ":", "-n", 1, *logged, *run]):
            result = harness.execute(command, cwd=self.folder)
            log = (self.folder / "log").read_text()
            self.assertEqual(log.count("SIGTRAP"), 1, log)
            self.assertRegex(log, r"(?s)\ndock \(lp=.*tickets = [1-9].*\$2 = 2\n.*exited normally")
            self.assertIn(harness.run(model).digest, result.stdout + log)
            seen.append(re.findall(r"tickets = \d+|at time \S+", log))
        self.assertEqual(*seen)

    def test_a_tracer_that_passes_the_trap_on_does_no_harm(self):
        result = harness.execute([*in_gdb("run", "signal SIGTRAP"), self.folder / "ferry",
                                  "--break", "0@100"])
        self.assertRegex(result.stdout, r"(?s)received signal SIGTRAP.*exited normally")
