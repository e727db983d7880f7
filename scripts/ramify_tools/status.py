"""A run's status.json in words and as a table, for ramify-control and ramify-report."""

from __future__ import annotations

import shlex
from typing import Sequence

from .cli import DONE, SAVED
from .estimates import answers_of, values_of
from .stats import Stats
from .text import amount, metric_text


def time_text(value: float | None) -> str:
    return "-" if value is None else f"{value:.8g}"


def duration_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def headline(status: Stats) -> str:
    text = f"{status['model']}: {status['state']}"
    if status["time"] is not None:
        text += f" at time {time_text(status['time'])}"
    if status["end"] is not None:
        text += f" of {time_text(status['end'])}"
    if status["share"] is not None:
        text += f" ({status['share']:.0%} done)"
    if status["state"] == "ended":
        endings = {DONE: "finished", SAVED: "saved"}
        return f"{text}, {status.get('error') or endings.get(status['exit_status'], 'failed')}"
    if status["state"] == "running":
        text += f", {amount(status['rate'])} events/s"
    if status["seconds_left"] is not None:
        text += f", {duration_text(status['seconds_left'])} left"
    if status["state"] == "running" and status["pause_at"] is not None:
        text += f"; it will pause at {time_text(status['pause_at'])}"
    return text


def scenarios_in(status: Stats, branch: str) -> list[Stats]:
    wanted = {decision: choices.split(",") for decision, choices in answers_of(branch).items()}
    return [each for each in status["scenarios"]
            if all(answers_of(each["name"]).get(decision) in choices
                   for decision, choices in wanted.items())]


def measures_of(scenarios: Sequence[Stats]) -> list[str]:
    return sorted({name for each in scenarios for name in values_of(each)})


def scenario_rows(scenarios: Sequence[Stats], measures: Sequence[str]) -> list[list[str]]:
    """The first row has the headings."""
    rows = [["scenario", "time", *measures, "ended"]]
    for each in scenarios:
        values = values_of(each)
        rows.append([str(each["name"]), time_text(each["time"]),
                     *(metric_text(values.get(name)) for name in measures),
                     ": ".join(str(each[key]) for key in ("ended", "error") if each.get(key))])
    return rows


def remarks(status: Stats) -> list[str]:
    lines = []
    if status["state"] != "ended" and any(not each["ended"] and each["time"] != status["time"]
                                          for each in status["scenarios"]):
        lines.append("A scenario's time and measures are those of its last census.")
    if status["state"] != "ended" and (waiting := status.get("waiting")):
        lines.append(f"Batches that are waiting: {waiting:,}. Their scenarios are listed only once "
                     "they have had a census.")
    if not status["lists_all"]:
        lines.append(f"The status lists only {len(status['scenarios']):,} of the scenarios.")
    if status["replay"]:
        lines.append(f"replay: {shlex.join(status['replay'])}")
    return lines
