"""Sweeps: from `NAME=V,V...` to one task, with its own folder, per combination of values."""

from __future__ import annotations

import csv
import itertools
import math
import re
from dataclasses import dataclass
from typing import Sequence

from .cli import ToolError
from .text import file_name

MAX_TASKS = 10000


@dataclass(frozen=True)
class Task:
    folder: str
    arguments: Sequence[str]


def expand(value: str) -> Sequence[str]:
    """`1..4` stands for 1, 2, 3 and 4."""
    match = re.fullmatch(r"([0-9]+)\.\.([0-9]+)", value)
    if not match:
        return [value]
    first, last = int(match[1]), int(match[2])
    if not 0 <= last - first < MAX_TASKS:
        raise ToolError(f"the range {value} must rise, and hold at most {MAX_TASKS} values")
    return [str(each) for each in range(first, last + 1)]


def parse_sweep(text: str) -> tuple[str, list[str]]:
    name, _, listing = text.lstrip("-").partition("=")
    try:
        values = next(csv.reader([listing], skipinitialspace=True, strict=True))
    except csv.Error:
        values = []
    if not re.fullmatch(r"[\w-]+", name) or not values or "" in values:
        raise ToolError(f"cannot read the sweep {text!r}; write NAME=VALUE,VALUE..., with double "
                        "quotes around a value that holds a comma")
    return name, [each for value in values for each in expand(value)]


def plan_tasks(sweeps: Sequence[str]) -> list[Task]:
    """Every combination, the last sweep changing fastest; none without a sweep."""
    axes = dict(map(parse_sweep, sweeps))
    if len(axes) < len(sweeps):
        raise ToolError("an option is swept twice; list all its values in one sweep")
    count = math.prod(map(len, axes.values())) if axes else 0
    if count > MAX_TASKS:
        raise ToolError(f"the sweeps make {count} tasks, and the most is {MAX_TASKS}; split them")
    tasks = []
    for index, values in zip(range(count), itertools.product(*axes.values())):
        settings = [f"{name}={value}" for name, value in zip(axes, values)]
        # The index keeps apart values that look alike once they are fit for a file name.
        folder = file_name(f"{index:0{len(str(count - 1))}}-{'_'.join(settings)}")
        tasks.append(Task(folder, [f"--{setting}" for setting in settings]))
    return tasks
