"""Values from the statistics that a run writes with --stats."""

from __future__ import annotations

import math
from typing import Any, Dict

from .text import divide

Stats = Dict[str, Any]


def number(stats: Stats, key: str) -> float:
    """The value at a dotted path, such as `seconds.run`; 0 for what the run did not count."""
    value: Any = stats
    for part in key.split("."):
        value = value.get(part) if isinstance(value, dict) else None
    return float(value or 0)


def event_rate(stats: Stats) -> float:
    """NaN for a resumed run, which counts committed events that it did not run."""
    committed = number(stats, "events.committed")
    if 0 < number(stats, "events.executed") < committed:
        return math.nan
    return divide(committed, number(stats, "seconds.run"))
