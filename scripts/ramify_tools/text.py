"""Numbers and names as text, for terminals, CSV files and file names."""

from __future__ import annotations

import math
import re
import statistics
from typing import Sequence


def median(values: Sequence[float]) -> float:
    return statistics.median(values) if values else math.nan


def divide(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.nan


def amount(value: float) -> str:
    """Three significant digits, with k, M or G for large values; a dash for no value."""
    if math.isnan(value):
        return "-"
    for size, suffix in ((1e9, " G"), (1e6, " M"), (1e3, " k")):
        if abs(value) >= 0.9995 * size:
            return f"{value / size:.3g}{suffix}"
    return f"{value:.3g}"


def metric_text(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def with_spread(values: Sequence[float]) -> str:
    """The median, and half the range as a share of it."""
    middle = median(values)
    if len(values) < 2 or max(values) == 0:
        return amount(middle)
    half_range = (max(values) - min(values)) / 2
    if middle == 0:
        return f"0 ±{amount(half_range)}"
    return f"{amount(middle)} ±{half_range / middle:.0%}"


def printable(text: str) -> str:
    """Spells out control characters, which would break a table or steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns. The last cell of a row takes the room it needs without widening a column."""
    widths: dict[int, int] = {}
    for row in rows:
        for column, cell in enumerate(row[:-1]):
            widths[column] = max(widths.get(column, 0), len(printable(cell)))
    return "\n".join(
        "  ".join(printable(cell).ljust(widths.get(i, 0)) for i, cell in enumerate(row)).rstrip()
        for row in rows)


def spreadsheet_text(text: str) -> str:
    """Keeps a spreadsheet from reading a text cell as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def file_name(text: str) -> str:
    """One harmless path component that resembles `text`."""
    return re.sub(r"[^A-Za-z0-9=.+_-]+", "_", text).lstrip(".-")[:100] or "_"
