"""scripts/layers finds each kind of fault, in a small tree with the real table of layers."""

import shutil
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))
from ramify_tools import layers  # noqa: E402

SOUND = {
    "kernel/base/list.h": "struct list { int count; };\n",
    "kernel/time/clock.h": '#include "kernel/base/list.h"\n'
                           "struct clock { int safe; struct { int times[2]; } inner; };\n"
                           "struct round { int flags; };\n",
    "kernel/output/sums.h": "",
    "clone/clone.h": "",
    "patim/patim.h": "",
    "clone/clone.c": '#include "clone/clone.h"\n#include "kernel/time/clock.h"\n',
    "kernel/run/features.c": '#include "clone/clone.h"\n',
}


class Layers(unittest.TestCase):
    def faults(self, more, flags=()):
        with tempfile.TemporaryDirectory() as folder:
            tree = Path(folder)
            page = (layers.SOURCE / layers.PAGE).read_text(encoding="utf-8")
            files = {layers.PAGE: page, **SOUND}
            for name in {*files, *more}:
                (tree / name).parent.mkdir(parents=True, exist_ok=True)
                (tree / name).write_text(files.get(name, "") + more.get(name, ""), encoding="utf-8")
            return layers.faults(tree, list(flags))

    def assert_fault(self, more, expected, flags=()):
        found = self.faults(more, flags)
        self.assertEqual(len(found), 1, found)
        self.assertRegex(found[0], expected)

    def test_the_library_keeps_to_its_layers(self):
        self.assertEqual(layers.faults(layers.SOURCE, []), [])
        self.assertEqual(self.faults({}), [])

    def test_includes_from_above_or_beside_are_found(self):
        for file, line in (("kernel/base/a.c", '"kernel/time/clock.h"'),
                           ("kernel/time/a.c", '"kernel/output/sums.h"'),
                           ("kernel/time/a.c", '"../output/sums.h"'),
                           ("kernel/time/a.c", "<output/sums.h>"),
                           ("clone/a.c", '"patim/patim.h"')):
            with self.subTest(file=file, line=line):
                self.assert_fault({file: f"#include {line}\n"}, f"{file}: .*not in a lower layer")

    def test_only_the_wiring_names_a_feature(self):
        self.assert_fault({"kernel/run/a.c": '#include "clone/clone.h"\n'}, "may name a feature")

    def test_a_new_folder_needs_a_layer(self):
        self.assert_fault({"kernel/new/a.c": ""}, "in no layer")

    def test_a_circle_within_a_folder_is_found(self):
        self.assert_fault({"kernel/base/list.c": '#include "kernel/base/map.h"\n',
                           "kernel/base/map.h": '#include "kernel/base/list.h"\n'},
                          "circle.*base/list -> kernel/base/map")

    @unittest.skipUnless(shutil.which("clang-query"), "clang-query is not installed")
    def test_a_feature_may_not_write_another_part(self):
        def doing(statement):
            return {"clone/clone.c": "struct own { struct clock copy, *clock; };\n"
                                     "void f(struct own *own, struct round *mine, struct list *l)"
                                     f"{{ {statement}; }}\n"}

        for statement in ("own->clock->safe = 1", "own->clock->safe++",
                          "own->clock->inner.times[1] |= 2"):
            with self.subTest(statement):
                self.assert_fault(doing(statement), r"clone\.c:4: a feature writes", ["-I."])
        allowed = "own->copy.safe = own->clock->safe; mine->flags |= 1; l->count++"
        self.assertEqual(self.faults(doing(allowed), ["-I."]), [])
