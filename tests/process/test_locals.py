"""A local variable that does not survive a wait is caught by the compiler, or else by --check."""

import re
import shlex
import shutil
import sys
import unittest

import harness

MODEL = """
#include <ramify_process.h>
struct place { ramify_processes processes; double total; };
struct walker { int i; double came; };
void note(ramify_lp *lp, double *into);
RAMIFY_PROCESS(walk, struct place, struct walker)
{
    BODY
}
RAMIFY_END
__attribute__((noinline)) void note(ramify_lp *lp, double *into) { *into = ramify_now(lp) + 1; }
static const ramify_routine routines[] = {{"walk", walk, 0}, {NULL, NULL, 0}};
static void init(ramify_lp *lp, void *state) { ramify_start(lp, state, 0, sizeof(struct walker)); }
static void run(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_run_processes(lp, state, event, routines, NULL);
}
static void set_up(ramify_setup *setup) { ramify_set_lps(setup, 1); }
static ramify_type types[2];
static ramify_model model;
int main(int argc, char **argv)
{
    types->name = model.name = model.summary = "walk";
    types->state_size = sizeof(struct place), types->init = init, types->event = run;
    model.types = types, model.setup = set_up;
    return ramify_main(&model, argc, argv);
}
"""
SOUND = """
    for (my->i = 0; my->i < 3; my->i++) {
        { double now = ramify_now(lp); my->came = now; }
        RAMIFY_HOLD(1); RAMIFY_HOLD(1);
        state->total += ramify_now(lp) - my->came;
    }
    ramify_log(lp, "total %g", state->total);
"""
LOST = ("double came = ramify_now(lp); RAMIFY_HOLD(1); state->total = came;",
        "int i; for (i = 0; i < 3; i++) { RAMIFY_HOLD(1); state->total += i; }",
        "double came[2]; note(lp, came + 1); RAMIFY_HOLD(1); state->total = came[1];")
COMPILERS = [command for command in (("gcc", "-std=c11"), ("clang", "-std=c11"),
                                     ("g++", "-std=c++11", "-xc++"))
             if shutil.which(command[0])]
FLAGS = ("-I", harness.SOURCE / "kernel", "-c", "model.c")


class Locals(unittest.TestCase):
    def setUp(self):
        self.folder = harness.scratch(self)

    def compile(self, body, *command):
        (self.folder / "model.c").write_text(MODEL.replace("BODY", body))
        return harness.execute([*command, *FLAGS], cwd=self.folder, expect=None)

    def check(self):
        harness.execute(["cc", "model.o", harness.BUILD / "libramify.a", "-lstdc++",
                         *shlex.split(harness.configured("DEPENDENCY_LIBS"))], cwd=self.folder)
        return harness.run(self.folder / "a.out", "--check", "--end", 50, expect=None)

    def test_a_sound_process_compiles_cleanly_in_c_and_cxx(self):
        for compiler in COMPILERS:
            with self.subTest(compiler):
                built = self.compile(SOUND, *compiler, "-O2", "-pedantic", "-Wall", "-Wextra")
                self.assertEqual((built.status, built.stderr), (0, ""))
                self.assertIn("total 6", self.check().stdout)

    def test_the_manual_s_model_and_ramify_new_s_pass_the_check(self):
        page = (harness.SOURCE / "doc" / "processes.md").read_text(encoding="utf-8")
        harness.execute([sys.executable, "-B", harness.SOURCE / "scripts" / "new", "--processes",
                         "model"], cwd=self.folder)
        for text, measure in ((re.search(r"```c\n(.*?)```", page, re.DOTALL)[1], "stay"),
                              ((self.folder / "model" / "model.c").read_text(), "gave_up")):
            (self.folder / "model.c").write_text(text)
            harness.execute(["cc", "-O2", "-Wall", "-Wextra", "-Werror", *FLAGS], cwd=self.folder)
            result = self.check()
            self.assertEqual(result.status, 0, result.stderr)
            self.assertIn(f"{measure}: mean", result.stdout)

    def test_a_lost_local_is_caught_with_or_without_optimisation(self):
        for compiler in COMPILERS:
            for level in ("-O0", "-O2")["-xc++" in compiler:]:  # G++ shares GCC's back end
                for body in LOST:
                    with self.subTest(compiler=compiler, level=level, body=body):
                        built = self.compile(body, *compiler, level)
                        if built.status:
                            self.assertRegex(built.stderr, "uninitialized|initialization")
                        else:
                            self.assertIn("not repeatable", self.check().stderr)

    def test_a_crash_report_names_the_process_and_its_wait(self):
        self.compile("RAMIFY_HOLD(1); __builtin_trap();", "cc")
        self.assertRegex(self.check().stderr, "crashed with .* from LP 0, in the process walk "
                                              "after its wait at model.c:8, in scenario base")

    def test_a_wait_inside_a_switch_does_not_compile(self):
        for compiler in COMPILERS:
            built = self.compile("switch (my->i) { default: RAMIFY_HOLD(1); }", *compiler)
            self.assertRegex(built.stderr, "error: (duplicate case|narrowing)")
