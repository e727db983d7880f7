"""Reads the files that --stats, --control and ramify-compare --json write."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .cli import ToolError
from .stats import Stats, event_rate


@dataclass
class Run:
    source: Path
    label: str
    stats: Stats  # empty for a mode that did not finish
    problem: str = ""
    rate_range: tuple[float, float] | None = None

    @property
    def rate(self) -> float:
        return event_rate(self.stats)


@dataclass
class Results:
    runs: list[Run] = field(default_factory=list)
    verdicts: list[str] = field(default_factory=list)
    statuses: list[tuple[Path, Stats]] = field(default_factory=list)

    def read(self, path: Path) -> None:
        content = read_json(path)
        try:
            if "rows" in content:
                self.runs += [compared_run(path, row) for row in content["rows"]]
                self.verdicts += [content["verdict"]] if content["verdict"] else []
            elif "state" in content:
                self.statuses.append((path, content))
            else:
                self.runs.append(Run(path, mode_label(content["sync"], content["ranks"]), content))
        except (KeyError, TypeError) as error:
            raise malformed(path, error) from None


def malformed(path: Path, error: Exception) -> ToolError:
    cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
    return ToolError(f"{path} is not as Ramify wrote it ({cause}); write it again with --stats")


def mode_label(mode: str, ranks: int) -> str:
    return mode if ranks == 1 else f"{mode} on {ranks} ranks"


def compared_run(path: Path, row: Stats) -> Run:
    label = mode_label(row["mode"], row["ranks"])
    if not row["stats"]:
        return Run(path, label, {}, f"{row['status']}: {row['error']}")
    low, high = row["events_per_second_min"], row["events_per_second_max"]
    return Run(path, label, row["stats"], rate_range=None if low is None else (low, high))


def read_json(path: Path) -> Any:
    remedy = "give a file from a model's --stats, or from ramify-compare --json"
    try:
        content = json.loads(path.read_bytes())  # which tells UTF-8, UTF-16 and their marks apart
    except OSError as error:
        raise ToolError(f"cannot read {path}: {error.strerror}; {remedy}") from None
    except (ValueError, RecursionError) as error:
        raise ToolError(f"{path} is not JSON ({error}); {remedy}") from None
    if not isinstance(content, dict) or "format" not in content:
        raise ToolError(f"{path} holds no Ramify statistics; {remedy}")
    if content["format"] != 1:
        raise ToolError(f"{path} has format {content['format']!r}, and this tool reads format 1; "
                        "use the ramify-report that came with the model's Ramify")
    return content
