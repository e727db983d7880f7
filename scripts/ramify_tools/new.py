"""ramify-new: starts a model of the user's own, in a new folder."""

from __future__ import annotations

import os
import re
import shlex
from pathlib import Path

from .cli import DONE, Parser, ToolError

TEMPLATE = Path(__file__).resolve().parent / "template"

# Targets of the Makefile, and names under which make would take the binary for a makefile.
TAKEN = {"check", "clean", "Makefile", "makefile", "GNUmakefile"}

# What the build files say for a source file with this extension.
LANGUAGES = {
    ".c": {"COMPILER": "$(CC)", "FLAGS": "CFLAGS", "LANGUAGE": "C", "TARGET": "Ramify::ramify"},
    ".cpp": {"COMPILER": "$(CXX) -std=c++17", "FLAGS": "CXXFLAGS", "LANGUAGE": "CXX",
             "TARGET": "Ramify::cxx"},
}

# Each option that chooses another model than model.c.in, with its template and its help.
MODELS = {"--c++": ("model.cpp.in", "write the model in C++"),
          "--processes": ("processes.c.in", "write the model as processes that wait")}


def library_folders() -> dict[str, str]:
    """`make install` notes the way from the templates to the library. The source tree has none."""
    note = TEMPLATE / "library-folder"
    if not note.exists():
        return {"PKG_CONFIG_FOLDER": "", "CMAKE_FOLDER": ""}
    library = os.path.normpath(TEMPLATE / note.read_text(encoding="utf-8").rstrip("\n"))
    return {"PKG_CONFIG_FOLDER": f":{library}/pkgconfig", "CMAKE_FOLDER": f"{library}/cmake/Ramify"}


def write(template: str, target: Path, words: dict[str, str]) -> None:
    text = (TEMPLATE / template).read_text(encoding="utf-8")
    target.write_text(re.sub(r"@([A-Z_]+)@", lambda match: words[match[1]], text), encoding="utf-8")


def main(argv: list[str]) -> int:
    parser = Parser("ramify-new", "Writes a working model and its Makefile into a new folder.",
                    "NAME")
    parser.add_argument("folder", type=Path, metavar="NAME",
                        help="the folder, whose last part also names the model")
    kinds = parser.add_mutually_exclusive_group()
    for option, (template, text) in MODELS.items():
        kinds.add_argument(option, dest="template", action="store_const", const=template, help=text)
    parser.add_argument("--cmake", action="store_true",
                        help="write a CMakeLists.txt in place of the Makefile")
    options = parser.parse_args(argv)
    folder = options.folder
    name = folder.resolve().name
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name):
        raise ToolError(f"{name!r} cannot name a model; start with a letter, and go on with "
                        "letters, digits, - and _")
    if name in TAKEN:
        raise ToolError(f"{name!r} has a meaning of its own to make; choose another name")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ToolError(f"{folder} already exists and is not an empty folder; choose another name")

    template = options.template or "model.c.in"
    extension = Path(template).suffixes[0]
    source = name + extension
    words = {"NAME": name, "SOURCE": source, **LANGUAGES[extension], **library_folders()}
    recipe, build, program = "Makefile", "make", f"./{name}"
    if options.cmake:
        recipe, program = "CMakeLists.txt", f"build/{name}"
        build = "cmake -B build && cmake --build build"
    folder.mkdir(parents=True, exist_ok=True)
    write(template, folder / source, words)
    write(f"{Path(recipe).stem}.template", folder / recipe, words)
    print(f"Wrote {folder / source} and its {recipe}. Next:\n"
          f"  cd {shlex.quote(str(folder))} && {build}\n"
          f"  mpirun -n 2 {program} --output results\n"
          f"  {program} --vary travel=1,2,4@500")
    return DONE
