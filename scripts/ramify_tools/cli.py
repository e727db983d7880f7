"""What every tool's command line shares: errors, exit statuses and the command after `--`."""

from __future__ import annotations

import argparse
import io
import math
import os
import signal
import sys
from pathlib import Path
from typing import Callable, NoReturn, Sequence

VERSION = "0.1.0"

DONE, FAILED, USAGE, SAVED = 0, 1, 2, 75


class ToolError(Exception):
    """Ends the tool with one line that names the cause and the remedy."""

    def __init__(self, message: str, status: int = USAGE) -> None:
        super().__init__(message)
        self.status = status


class Parser(argparse.ArgumentParser):
    def __init__(self, name: str, description: str, operands: str) -> None:
        super().__init__(prog=name, description=description, allow_abbrev=False,
                         usage=f"%(prog)s [OPTION...] {operands}")
        self.add_argument("--version", action="version", version=f"{name} {VERSION}")

    def error(self, message: str) -> NoReturn:
        raise ToolError(f"{message}; see {self.prog} --help")

    def parse_with_command(self, argv: list[str]) -> tuple[argparse.Namespace, list[str]]:
        """Splits at the first `--`, so that argparse never interprets the model's arguments."""
        cut = argv.index("--") if "--" in argv else len(argv)
        options, unknown = self.parse_known_args(argv[:cut])
        if not argv[cut + 1:]:
            self.error("no command to run: put it after `--`")
        if unknown:
            self.error(f"unknown option {unknown[0]}")
        return options, argv[cut + 1:]


def run_tool(name: str, main: Callable[[list[str]], int]) -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    # Unwinding lets a tool end the runs that it started and remove its temporary folders.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(main(sys.argv[1:]))
    except ToolError as error:
        print(f"{name}: error: {error}", file=sys.stderr)
        sys.exit(error.status)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"{name}: error: {where}{error.strerror}", file=sys.stderr)
        sys.exit(FAILED)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def whole_number(text: str) -> int:
    if not (text.isascii() and text.strip().isdigit()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def positive_integer(text: str) -> int:
    if whole_number(text) == 0:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def positive_real(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")
    return value


def take_option(arguments: Sequence[str], name: str) -> tuple[str | None, list[str]]:
    """The last value of `--name value`, `--name=value` or the same with `--ramify-name`, and the
    arguments without it."""
    value, rest = None, []
    words = iter(arguments)
    for word in words:
        typed, equals, inline = word.partition("=")
        if typed not in (name, "--ramify-" + name[2:]):
            rest.append(word)
        elif equals:
            value = inline
        else:
            value = next(words, None)
            if value is None:
                raise ToolError(f"{name} needs a value")
    return value, rest


def require_writable(path: Path | None) -> None:
    """Refuses an output file before the work that would fill it."""
    if path is None:
        return
    if path.is_dir():
        raise ToolError(f"{path} is a folder; name a file")
    if not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ToolError(f"cannot write {path}; name a file in a folder that you can write to")


def write_text(path: Path, text: str) -> None:
    """Python's error for a failed write does not name the file."""
    try:
        path.write_bytes(text.encode())
    except OSError as error:
        raise ToolError(f"cannot write {path}: {error.strerror}; make room, or name another place",
                        FAILED) from None
