"""The report's charts, drawn by Matplotlib as SVG."""

from __future__ import annotations

import io
import warnings
from typing import Any, Mapping, Sequence

import matplotlib  # type: ignore
from matplotlib.figure import Figure  # type: ignore
from matplotlib.ticker import EngFormatter, MaxNLocator  # type: ignore

from .stats import Stats
from .text import printable

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#555555")
WIDTH = 9.6
LONGEST_LABEL = 48

matplotlib.rcParams.update({
    "axes.prop_cycle": (matplotlib.cycler(linestyle=["-", "--", ":"])
                        * matplotlib.cycler(color=COLOURS)),
    "axes.spines.top": False, "axes.spines.right": False, "font.size": 9, "legend.frameon": False,
    "svg.fonttype": "none", "svg.hashsalt": "ramify", "text.usetex": False})

Points = Sequence["tuple[float, float]"]


def label(text: str) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    text = printable(text)
    if len(text) > LONGEST_LABEL:
        text = text[:LONGEST_LABEL - 1] + "…"
    return text.replace("$", r"\$")


def chart(height: float, x: str, y: str = "") -> Any:
    axes = Figure(figsize=(WIDTH, height), constrained_layout=True).subplots()
    axes.set(xlabel=label(x), ylabel=y)
    return axes


def add_legend(axes: Any, handles: Sequence[Any], names: Sequence[str]) -> None:
    axes.legend(handles, [" " + label(name) for name in names], loc="upper left",
                bbox_to_anchor=(1, 1), ncol=1 + (len(names) - 1) // 14)


def svg(axes: Any) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser's fonts draw the text
        axes.figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def bars(values: Sequence[tuple[str, float]], measure: str,
         ranges: Sequence[tuple[float, float]] = ()) -> bytes:
    axes = chart(0.7 + 0.24 * len(values), measure)
    whiskers = [[max(0, value - low) for (_, value), (low, _) in zip(values, ranges)],
                [max(0, high - value) for (_, value), (_, high) in zip(values, ranges)]]
    axes.barh(range(len(values)), [value for _, value in values], color=COLOURS[0],
              xerr=whiskers if ranges else None, tick_label=[label(name) for name, _ in values])
    axes.xaxis.set_major_formatter(EngFormatter())
    axes.invert_yaxis()
    return svg(axes)


def lines(series: Sequence[tuple[str, Points]], y: str, counts: bool = False) -> bytes:
    """Against wall time. Counts change in steps, and get whole numbers on their axis."""
    axes = chart(2.0 if counts else 2.8, "wall time (s)", y)
    handles = [axes.plot(*zip(*points), marker="." if len(points) < 10 else "",
                         drawstyle="steps-post" if counts else "default")[0]
               for _, points in series]
    axes.set(xlim=(0, None), ylim=(0, None))
    if counts:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=5))
    if 1 < len(series) <= 28:
        add_legend(axes, handles, [name for name, _ in series])
    return svg(axes)


def numbered_rows(count: int, x: str, y: str) -> Any:
    axes = chart(min(4.0, 1.0 + 0.25 * count), x, y)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_ylim(count - 0.5, -0.5)
    return axes


def rank_times(ranks: Sequence[Stats]) -> bytes:
    activities = ("events", "communication", "waiting")
    axes = numbered_rows(len(ranks), "seconds", "rank")
    left, handles = [0.0] * len(ranks), []
    for activity, colour in zip(activities, (COLOURS[0], COLOURS[1], "#bbbbbb")):
        seconds = [rank["seconds"][activity] for rank in ranks]
        handles.append(axes.barh(range(len(ranks)), seconds, left=left, color=colour))
        left = [start + length for start, length in zip(left, seconds)]
    add_legend(axes, handles, activities)
    return svg(axes)


def leads(partitions: Sequence[Stats], end: float) -> bytes:
    names: Mapping[str, str] = {"con": "conservative", "opt": "optimistic"}
    axes = numbered_rows(len(partitions), "wall time (s)", "partition")
    handles = {}
    for row, partition in enumerate(partitions):
        changes = partition["leads"]
        ends = [change["seconds"] for change in changes[1:]] + [end]
        for leader, colour in zip(names, COLOURS):
            spans = [(change["seconds"], max(0, until - change["seconds"]))
                     for change, until in zip(changes, ends) if change["leader"] == leader]
            handles[leader] = axes.broken_barh(spans, (row - 0.4, 0.8), facecolors=colour)
    add_legend(axes, list(handles.values()), list(names.values()))
    return svg(axes)
