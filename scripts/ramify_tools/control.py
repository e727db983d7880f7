"""ramify-control: watches and steers a run that was started with --control DIR."""

from __future__ import annotations

import argparse
import difflib
import json
import math
import sys
import time
from pathlib import Path

from .cli import DONE, Parser, ToolError, positive_integer, positive_real
from .mailbox import STARTING_SECONDS, Mailbox
from .stats import Stats
from .status import headline, measures_of, remarks, scenario_rows, scenarios_in
from .text import printable, table

# What each command takes.
COMMANDS = {"status": "[NAME]", "watch": "[NAME]", "pause": "", "continue": "",
            "vary": "[NAME/]P=V[,V...][@T]", "drop": "NAME[@T]", "save": "", "stop": ""}
MOST_MEASURES = 6  # in a row, which must fit a terminal
CLEAR_SCREEN = "\x1b[H\x1b[2J"


def parse(argv: list[str]) -> argparse.Namespace:
    listing = "; ".join(f"{name} {takes}".strip() for name, takes in COMMANDS.items())
    parser = Parser("ramify-control", "Watches and steers a run that was started with --control "
                    f"DIR. The commands are: {listing}.", "DIR COMMAND [ARGUMENT]")
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="the control folder, or the folder of a job")
    add("command", metavar="COMMAND", help=", ".join(COMMANDS))
    add("argument", nargs="?", metavar="ARGUMENT", help="NAME is a scenario's, or a part of it")
    add("--wait", type=positive_real, metavar="SECONDS", help="for a run to start, as in a queue")
    add("--timeout", type=positive_real, default=math.inf, metavar="SECONDS",
        help="for an answer (as long as the run lives)")
    add("--json", action="store_true", help="print the status as JSON")
    add("--rows", type=positive_integer, default=20, metavar="N", help="scenarios to show (20)")
    add("--measure", action="append", metavar="NAME",
        help=f"a column to show; repeatable (the first {MOST_MEASURES})")
    add("--every", type=positive_real, default=1.0, metavar="SECONDS", help="for watch (1)")
    options = parser.parse_intermixed_args(argv)
    if options.command not in COMMANDS:
        near = difflib.get_close_matches(options.command, COMMANDS, 1)
        raise ToolError(f"there is no command {options.command!r}; "
                        + (f"did you mean {near[0]}?" if near else f"give one of: {listing}"))
    is_name = options.argument in (None, "base") or "=" in options.argument
    if options.command in ("status", "watch") and not is_name:
        raise ToolError(f"{options.argument!r} names no scenarios; give DECISION=CHOICE")
    return options


def describe(status: Stats, options: argparse.Namespace) -> str:
    scenarios = scenarios_in(status, options.argument or "base")
    if options.json:
        return json.dumps({**status, "scenarios": scenarios})
    measures = measures_of(scenarios)
    shown = options.measure or measures[:MOST_MEASURES]
    lines = [printable(headline(status)), table(scenario_rows(scenarios[:options.rows], shown))]
    if len(scenarios) > options.rows:
        lines.append(f"And {len(scenarios) - options.rows:,} more; give a NAME, or more --rows.")
    if others := [name for name in measures if name not in shown]:
        lines.append(printable(f"Other measures, for --measure: {', '.join(others)}"))
    return "\n".join([*lines, *map(printable, remarks(status))])


def watch(mailbox: Mailbox, status: Stats, options: argparse.Namespace) -> None:
    """A terminal shows only the latest status, and a pipe gets each one that differs."""
    shown = ""
    while True:
        text = describe(status, options)
        if text != shown and options.json:
            print(text)
        elif text != shown:
            print(CLEAR_SCREEN + text if sys.stdout.isatty() else text + "\n")
        if status["state"] == "ended":
            return
        shown = text
        time.sleep(options.every)
        status = mailbox.current_status(awaits_run=False)


def main(argv: list[str]) -> int:
    options = parse(argv)
    folder: Path = options.folder
    # A job of ramify-submit has its script beside its folder, or beside those of its tasks.
    if not (folder / "status.json").exists() and (
            (folder / "job.sh").exists() or (folder / "control").is_dir()):
        folder /= "control"
    mailbox = Mailbox(folder, options.wait or STARTING_SECONDS)
    status = mailbox.current_status(awaits_run=options.wait is not None)
    mailbox.patience = STARTING_SECONDS
    if options.command == "status":
        print(describe(status, options))
    elif options.command == "watch":
        watch(mailbox, status, options)
    elif status["state"] == "ended":
        raise ToolError(f"{options.command} is refused: it is too late: the run has ended")
    else:
        command = {"run": status["run"], "command": options.command,
                   "argument": printable(options.argument or "")}
        accepted, message = mailbox.send(command, options.timeout)
        if not accepted:
            raise ToolError(f"{options.command} is refused: {printable(message)}")
        print(printable(message))
    return DONE
