"""ramify-report: one self-contained HTML page from statistics files."""

from __future__ import annotations

import importlib.util
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Iterator

from .cli import DONE, FAILED, Parser, ToolError, require_writable, write_text
from .markup import Html, page
from .results import Results, Run, malformed

SYSTEM_PYTHON = "/usr/bin/python3"
MALFORMATIONS = (KeyError, TypeError, ValueError, AttributeError, IndexError)


def require_matplotlib() -> None:
    """The python3 on PATH may not see the system's packages. If so, start again under its own."""
    if importlib.util.find_spec("matplotlib"):
        return
    if sys.executable != SYSTEM_PYTHON and os.access(SYSTEM_PYTHON, os.X_OK) and subprocess.run(
            [SYSTEM_PYTHON, "-c", "import matplotlib"], capture_output=True).returncode == 0:
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])
    raise ToolError("the charts need Matplotlib; install python3-matplotlib, or run "
                    "`python3 -m pip install --user matplotlib`", FAILED)


def tell_apart(runs: list[Run]) -> None:
    """Runs in one mode are known by their files, less the folder that all of those share."""
    uses = Counter(run.label for run in runs)
    shared = os.path.commonpath([run.source.absolute().parent for run in runs])
    for run in runs:
        if uses[run.label] > 1:
            run.label = f"{run.source.absolute().relative_to(shared)}: {run.label}"


def body(results: Results) -> Iterator[Html]:
    from . import sections, study_sections  # which need Matplotlib

    parts: list[Html] = []
    comparisons: list[Html] = []
    digests = set()
    for run in (run for run in results.runs if not run.problem):
        try:
            # Try the shared sections on each run alone, so that a fault names its file.
            sections.run_row(run)
            sections.over_time(run.stats.get("timeline", []), "gvt")
            digest = run.stats["digest"]
            is_new = digest is None or digest not in digests
            if is_new:
                suffix = f": {run.label}" if len(results.runs) > 1 else ""
                comparisons += study_sections.comparison(run.stats, suffix)
            parts += sections.details(run, with_scenarios=is_new)
            digests.add(digest)
        except MALFORMATIONS as error:
            raise malformed(run.source, error) from None
    for source, status in results.statuses:
        try:
            yield from sections.run_so_far(source, status)
        except MALFORMATIONS as error:
            raise malformed(source, error) from None
    if results.runs:
        yield from sections.overview(results.runs, results.verdicts)
    yield from comparisons
    yield from sections.progress(results.runs)
    yield from parts


def main(argv: list[str]) -> int:
    parser = Parser("ramify-report", "Makes one self-contained HTML page from the files that "
                    "--stats and ramify-compare --json write, or from a run's status.json.",
                    "FILE...")
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="a JSON file")
    parser.add_argument("-o", "--output", type=Path, default=Path("report.html"), metavar="PAGE",
                        help="the page to write (report.html)")
    parser.add_argument("--title", help="its heading (the models' names)")
    options = parser.parse_intermixed_args(argv)
    require_writable(options.output)
    if options.output.resolve() in [path.resolve() for path in options.files]:
        raise ToolError(f"{options.output} is also an input; name another --output")
    require_matplotlib()

    results = Results()
    for path in options.files:
        results.read(path)
    if not results.runs and not results.statuses:
        raise ToolError("these files hold no runs; write them again")
    if results.runs:
        tell_apart(results.runs)
    contents = [*(run.stats for run in results.runs), *(status for _, status in results.statuses)]
    models = dict.fromkeys(str(content["model"]) for content in contents if "model" in content)
    title = options.title or f"Ramify: {', '.join(models)}"
    write_text(options.output, page(title, body(results)))
    print(f"Wrote {options.output}")
    return DONE
