"""ramify-new: starts a model of the user's own, in a new folder."""

from __future__ import annotations

import re
import shlex
from pathlib import Path

from .cli import DONE, Parser, ToolError

TEMPLATE = Path(__file__).parent / "template"

# Targets of the Makefile, and names under which make would take the binary for a makefile.
TAKEN = {"check", "clean", "Makefile", "makefile", "GNUmakefile"}


def main(argv: list[str]) -> int:
    parser = Parser("ramify-new", "Writes a working model and its Makefile into a new folder.",
                    "NAME")
    parser.add_argument("folder", type=Path, metavar="NAME",
                        help="the folder, whose last part also names the model")
    folder = parser.parse_args(argv).folder
    name = folder.resolve().name
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name):
        raise ToolError(f"{name!r} cannot name a model; start with a letter, and go on with "
                        "letters, digits, - and _")
    if name in TAKEN:
        raise ToolError(f"{name!r} has a meaning of its own to make; choose another name")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ToolError(f"{folder} already exists and is not an empty folder; choose another name")

    folder.mkdir(parents=True, exist_ok=True)
    for source, target in (("model.c.in", f"{name}.c"), ("Makefile.template", "Makefile")):
        text = (TEMPLATE / source).read_text(encoding="utf-8").replace("@NAME@", name)
        # `make install` fills in this folder. In the source tree there is none to name.
        (folder / target).write_text(text.replace("@PKG_CONFIG_FOLDER@", ""), encoding="utf-8")
    print(f"Wrote {folder / name}.c and its Makefile. Next:\n"
          f"  cd {shlex.quote(str(folder))} && make\n"
          f"  mpirun -n 2 ./{name} --output results\n"
          f"  ./{name} --vary travel=1,2,4@500")
    return DONE
