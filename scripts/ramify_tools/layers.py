"""Checks the library against the table of layers in doc/architecture.md."""

from __future__ import annotations

import posixpath
import re
import subprocess
from pathlib import Path
from typing import Iterator, NamedTuple

from .cli import DONE, FAILED, Parser, ToolError

SOURCE = Path(__file__).resolve().parents[2]
PAGE = "doc/architecture.md"
LIBRARY = ("kernel", "clone", "patim", "replica")
PUBLIC_HEADERS = ("kernel/ramify.h", "kernel/ramify_mpi.h", "kernel/ramify_process.h")
# The one file above the features that may name them.
WIRING = "kernel/run/features.c"
# Values that the kernel hands to a feature for it to fill in.
FORMS = ("feature", "round", "scenario", "scenario_list")


class Layer(NamedTuple):
    name: str
    height: int


def read_layers(tree: Path) -> dict[str, Layer]:
    """Each folder's layer. The table's second column names the folders, from the top down."""
    section = re.search(r"^## Layers\n(.*?)^#", (tree / PAGE).read_text(encoding="utf-8"),
                        re.MULTILINE | re.DOTALL)
    rows = re.findall(r"^\| (.*?) \| (`.*?`) \|", section.group(1) if section else "", re.MULTILINE)
    if not rows:
        raise ToolError(f"{PAGE} has no table under the heading Layers")
    return {folder: Layer(name, len(rows) - place) for place, (name, folders) in enumerate(rows)
            for folder in re.findall(r"`(.*?)`", folders)}


def read_includes(tree: Path) -> dict[str, list[str]]:
    """The project's own headers that each file includes, however the path is spelt."""
    includes: dict[str, list[str]] = {}
    for path in sorted(path for top in LIBRARY for path in (tree / top).rglob("*.[ch]")):
        file = path.relative_to(tree).as_posix()
        lines = re.findall(r'^\s*#\s*include\s*(["<])(.*?)[">]', path.read_text(encoding="utf-8"),
                           re.MULTILINE)
        bases = {'"': (posixpath.dirname(file), "", "kernel"), "<": ("", "kernel")}
        places = [[posixpath.normpath(posixpath.join(base, name)) for base in bases[bracket]]
                  for bracket, name in lines]
        found = (next((place for place in each if (tree / place).is_file()), "") for each in places)
        includes[file] = [header for header in found if header and header not in PUBLIC_HEADERS]
    return includes


def upward_includes(layers: dict[str, Layer], includes: dict[str, list[str]]) -> Iterator[str]:
    for file, headers in includes.items():
        folder = posixpath.dirname(file)
        if folder not in layers and (headers or file not in PUBLIC_HEADERS):
            yield f"{file}: its folder is in no layer; add it to the table in {PAGE}"
            continue
        for header in headers:
            other = posixpath.dirname(header)
            if other == folder:
                continue
            if other not in layers or layers[other].height >= layers[folder].height:
                yield (f"{file}: includes {header}, which is not in a lower layer; move the code, "
                       "or have the other part register a function")
            elif layers[other].name == "features" and file != WIRING:
                yield f"{file}: includes {header}, but only {WIRING} may name a feature"


def circles(includes: dict[str, list[str]]) -> Iterator[str]:
    """A module is a header with the source file of the same name."""
    needs: dict[str, set[str]] = {}
    for file, headers in includes.items():
        needs.setdefault(file[:-2], set()).update(
            header[:-2] for header in headers if header[:-2] != file[:-2])
    done: set[str] = set()

    def visit(module: str, path: list[str]) -> Iterator[str]:
        if module in path:
            yield "a circle of includes: " + " -> ".join([*path[path.index(module):], module])
        elif module not in done:
            for other in sorted(needs.get(module, ())):
                yield from visit(other, [*path, module])
            done.add(module)

    for module in needs:
        yield from visit(module, [])


def foreign_writes(tree: Path, layers: dict[str, Layer], flags: list[str]) -> Iterator[str]:
    """Assignments in a feature that go through a pointer to a struct of a lower layer."""
    features = [folder for folder, layer in layers.items() if layer.name == "features"]
    # The lowest rows hold plain containers, which belong to whoever declares one.
    top, bottom = layers[features[0]].height, layers["kernel/model"].height
    parts = "|".join(folder for folder, layer in layers.items() if bottom <= layer.height < top)
    forms = ", ".join(f'"{form}"' for form in FORMS)
    place = (f'memberExpr(isArrow(), member(fieldDecl(isExpansionInFileMatching("({parts})/"), '
             f"unless(hasParent(recordDecl(hasAnyName({forms})))))))")
    commands = [f"let place0 {place}"]
    for depth in range(4):
        inner = f"ignoringParenImpCasts(place{depth})"
        commands.append(f"let place{depth + 1} expr(anyOf(place0, "
                        f"memberExpr(unless(isArrow()), hasObjectExpression({inner})), "
                        f"arraySubscriptExpr(hasBase({inner}))))")
    commands.append(
        f'match expr(isExpansionInFileMatching("({"|".join(features)})/"), anyOf('
        "binaryOperator(isAssignmentOperator(), hasLHS(ignoringParens(place4))), "
        'unaryOperator(hasAnyOperatorName("++", "--"), hasUnaryOperand(ignoringParens(place4)))))')
    files = [str(path.relative_to(tree)) for folder in features
             for path in sorted((tree / folder).glob("*.c"))]
    result = subprocess.run(["clang-query", *(f"-c={command}" for command in commands), *files,
                             "--", *flags], cwd=tree, capture_output=True, text=True)
    if result.returncode or "error:" in result.stderr or not re.search(r"\d+ match", result.stdout):
        raise ToolError(f"clang-query failed:\n{result.stdout[-2000:]}{result.stderr[-2000:]}",
                        FAILED)
    for where in sorted(set(re.findall(r'^(\S+?:\d+):\d+: note: "root"', result.stdout, re.M))):
        yield f"{where}: a feature writes another part's field; give that part a function"


def faults(tree: Path, flags: list[str]) -> list[str]:
    layers, includes = read_layers(tree), read_includes(tree)
    found = [*upward_includes(layers, includes), *circles(includes)]
    return found + list(foreign_writes(tree, layers, flags) if flags else ())


def main(argv: list[str]) -> int:
    cut = argv.index("--") if "--" in argv else len(argv)
    Parser("layers", f"{__doc__} With the compiler's flags, it also checks that no feature writes "
           "another part's fields.", "[-- FLAG...]").parse_args(argv[:cut])
    found = faults(SOURCE, argv[cut + 1:])
    for fault in found:
        print(fault)
    return FAILED if found else DONE
