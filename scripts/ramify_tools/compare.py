"""ramify-compare: runs one model in every synchronisation mode, and names the fastest."""

from __future__ import annotations

import argparse
import csv
import io
import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Sequence

from .cli import (DONE, FAILED, USAGE, Parser, ToolError, positive_integer, positive_real,
                  require_writable, take_option, write_text)
from .comparison import Row, by_speed, digests, sequential_seconds, verdict
from .divergence import Finding, locate
from .launch import PARALLEL_MODES, Launcher, RunError, require_program, run_model
from .stats import Stats
from .text import median, spreadsheet_text, table, with_spread

MODES = ("sequential", *PARALLEL_MODES, "replica")
ALIASES = {"conservative": "cmb", "optimistic": "timewarp"}
HEADINGS = ("seconds", "events/s", "speed-up", "efficiency", "rollbacks", "null messages")

RESERVED = {
    "--sync": "name the modes with --modes, before `--`",
    "--stats": "use --json, before `--`, which holds each mode's statistics",
    "--checkpoint": "leave it out, as the runs would share one folder",
}


def rank_list(text: str) -> list[int]:
    return sorted({positive_integer(word) for word in text.split(",")})


def mode_list(text: str) -> list[str]:
    modes = [ALIASES.get(word.strip(), word.strip()) for word in text.split(",")]
    for mode in modes:
        if mode not in MODES:
            raise argparse.ArgumentTypeError(f"{mode!r} is not one of {', '.join(MODES)}")
    return list(dict.fromkeys(modes))


def parse(argv: list[str]) -> tuple[argparse.Namespace, list[str]]:
    parser = Parser("ramify-compare", "Runs a model in every synchronisation mode, checks that "
                    "the digests agree, and names the fastest.", "-- MODEL [ARGUMENT...]")
    add = parser.add_argument
    add("--ranks", type=rank_list, default=[1, 2], metavar="N[,N...]", help="rank counts (1,2)")
    add("--modes", type=mode_list, default=MODES, metavar="MODE[,MODE...]",
        help="modes to run (all); sequential is the base of the speed-up")
    add("--repeat", type=positive_integer, default=3, metavar="N", help="runs of each (3)")
    add("--timeout", type=positive_real, default=600, metavar="SECONDS", help="per run (600)")
    add("--launcher", metavar="COMMAND", help="followed by -n N, unless it holds {ranks} "
        "(srun inside a Slurm allocation, else mpirun)")
    add("--csv", type=Path, metavar="FILE", help="also write the table here")
    add("--json", type=Path, metavar="FILE", help="also write it here, for ramify-report")
    options, command = parser.parse_with_command(argv)
    for name, remedy in RESERVED.items():
        if take_option(command, name)[0] is not None:
            raise ToolError(f"the model's arguments hold {name}; {remedy}")
    require_program(command[0], "give the model's path after `--`")
    require_writable(options.csv)
    require_writable(options.json)
    return options, command


def plan(modes: list[str], rank_counts: list[int]) -> list[Row]:
    rows = [Row("sequential", 1)] if "sequential" in modes else []
    rows += [Row(mode, ranks) for ranks in rank_counts for mode in modes
             if ranks > 1 and mode != "sequential" and (mode != "replica" or ranks % 2 == 0)]
    if not rows:
        raise ToolError("no mode fits these rank counts: a parallel mode needs 2 ranks or more, "
                        "and replica an even number")
    return rows


def measure(rows: list[Row], command: list[str], options: argparse.Namespace) -> Finding | None:
    """Fills in the rows. If their digests differ, it returns where the runs part."""
    in_job = "SLURM_JOB_ID" in os.environ or "PBS_JOBID" in os.environ
    direct = not (in_job or options.launcher)
    launcher = None if direct and rows[-1].ranks == 1 else Launcher.find(options.launcher)
    # Rank 0 writes the statistics, perhaps on another node, which shares this folder but not /tmp.
    parent = None if direct or not os.access(".", os.W_OK) else os.getcwd()
    with tempfile.TemporaryDirectory(prefix=".ramify-compare-", dir=parent) as scratch:
        def run(row: Row, words: Sequence[str], task: str = "finding where the runs part") -> Stats:
            alone = direct and row.ranks == 1
            prefix = launcher.prefix(row.ranks) if launcher and not alone else []
            show_progress(f"{task}: {row.label}")
            try:
                return run_model([*prefix, *words, "--sync", row.mode], row.ranks, Path(scratch),
                                 options.timeout)
            finally:
                show_progress("")

        for turn in range(1, options.repeat + 1):
            for row in (row for row in rows if row.status == "ok"):
                try:
                    row.runs.append(run(row, command, f"round {turn} of {options.repeat}"))
                except RunError as error:
                    row.status, row.error = error.kind, error.detail
        return locate(rows, command, run, Path(scratch)) if len(digests(rows)) > 1 else None


def show_progress(line: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)


def print_table(rows: list[Row]) -> None:
    lines: list[tuple[str, ...]] = [("mode", "ranks", *HEADINGS)]
    for row in rows:
        cells = map(with_spread, row.measures(sequential_seconds(rows)).values())
        lines.append((row.mode, str(row.ranks),
                      *(cells if row.status == "ok" else [f"{row.status}: {row.error}"])))
    print(table(lines))


def records(rows: list[Row]) -> list[dict[str, object]]:
    """The table as CSV and JSON hold it: each measure's median, least and greatest value."""
    found = []
    for row in rows:
        record: dict[str, object] = {
            "mode": row.mode, "ranks": row.ranks, "status": row.status, "runs": len(row.runs),
            "digest": row.runs[0]["digest"] if row.runs else None}
        for name, values in row.measures(sequential_seconds(rows)).items():
            record[name] = median(values) if values else None
            record[f"{name}_min"] = min(values, default=None)
            record[f"{name}_max"] = max(values, default=None)
        record["error"] = row.error or None
        found.append(record)
    return found


def write_csv(path: Path, rows: list[Row]) -> None:
    lines = records(rows)
    with io.StringIO() as file:
        writer = csv.DictWriter(file, list(lines[0]))
        writer.writeheader()
        writer.writerows({name: spreadsheet_text(cell) if isinstance(cell, str) else cell
                          for name, cell in line.items()} for line in lines)
        write_text(path, file.getvalue())


def write_json(path: Path, rows: list[Row], command: list[str], finding: Finding | None) -> None:
    parting = finding.parting if finding else None
    agree = len(digests(rows)) == 1
    winner = by_speed(rows)[0] if agree and by_speed(rows) else None
    write_text(path, json.dumps({
        "format": 1, "command": command, "digests_agree": agree,
        "first_difference": parting.record() if parting else None,
        "winner": {"mode": winner.mode, "ranks": winner.ranks} if winner else None,
        "verdict": verdict(rows) if winner else None,
        "rows": [{**record, "stats": row.typical_run() if row.status == "ok" else None}
                 for row, record in zip(rows, records(rows))]}, indent=1) + "\n")


def main(argv: list[str]) -> int:
    options, command = parse(argv)
    rows = plan(options.modes, options.ranks)
    finding = measure(rows, command, options)
    if all(row.status == "refused" for row in rows):
        raise ToolError(f"the model refused every run: {rows[0].error}", USAGE)
    print_table(rows)
    if options.csv:
        write_csv(options.csv, rows)
    if options.json:
        write_json(options.json, rows, command, finding)

    found = digests(rows)
    if finding:
        listing = "; ".join(f"{digest} from {', '.join(who)}" for digest, who in found.items())
        raise ToolError(f"the digests differ: {listing}.\n{finding.text}\nRun the model with "
                        "--check to find a handler that is not repeatable", FAILED)
    if not by_speed(rows):
        raise ToolError("no mode finished; see the rows above", FAILED)
    print(f"\nMedians of {options.repeat} interleaved runs, ± half their range. "
          f"All digests agree: {next(iter(found))}.\n{verdict(rows)}")
    return DONE
