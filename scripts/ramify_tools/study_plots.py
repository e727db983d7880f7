"""The charts that compare a study's scenarios."""

from __future__ import annotations

from typing import Any, Mapping, Sequence

from .estimates import Interval
from .plots import COLOURS, add_legend, chart, label, svg

CLEAR, NOISE, MARK = COLOURS[0], "#999999", COLOURS[3]


def named_rows(names: Sequence[str], x: str) -> Any:
    axes = chart(0.75 + 0.22 * len(names), x)
    axes.set_yticks(range(len(names)))
    axes.set_yticklabels([label(name) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(axis="y", color="#eeeeee")
    axes.set_axisbelow(True)
    return axes


def differences(rows: Sequence[tuple[str, Interval | None, str]], measure: str) -> bytes:
    """Each row has a name, a difference unless it stands for a gap, and a text for the margin."""
    axes = named_rows([name for name, _, _ in rows], f"difference in {measure}")
    axes.axvline(0, color="#555555", linewidth=0.8)
    for row, (_, difference, _) in enumerate(rows):
        if difference is not None:
            colour = NOISE if difference.is_noise or difference.is_zero else CLEAR
            axes.plot([difference.low, difference.high], [row, row], "-", color=colour)
            axes.plot(difference.mean, row, "o", color=colour, markersize=4.5)
    margin = axes.secondary_yaxis("right")
    margin.set_yticks(range(len(rows)))
    margin.set_yticklabels([text for _, _, text in rows])
    margin.tick_params(length=0)
    margin.spines["right"].set_visible(False)
    return svg(axes)


def ranking(ranked: Sequence[Interval], measure: str) -> bytes:
    """The distribution of the differences over many scenarios."""
    axes = chart(2.4, f"scenarios, ranked by {measure}", "difference")
    ranks = range(1, len(ranked) + 1)
    axes.axhline(0, color="#555555", linewidth=0.8)
    axes.fill_between(ranks, [each.low for each in ranked], [each.high for each in ranked],
                      color=CLEAR, alpha=0.25, linewidth=0, step="mid")
    axes.plot(ranks, [each.mean for each in ranked], color=CLEAR, drawstyle="steps-mid")
    return svg(axes)


def quantiles(rows: Sequence[tuple[str, Mapping[str, float]]], measure: str) -> bytes:
    axes = named_rows([name for name, _ in rows], measure)
    handles: Sequence[Any] = ()
    for row, (_, fields) in enumerate(rows):
        handles = [
            axes.plot([fields["p05"], fields["p95"]], [row, row], "-", color=CLEAR)[0],
            axes.plot([fields["p25"], fields["p75"]], [row, row], "-", color=COLOURS[5],
                      linewidth=8, solid_capstyle="butt")[0],
            axes.plot(fields["p50"], row, "|", color="black", markersize=9)[0],
            axes.plot(fields["mean"], row, "D", color=MARK, markersize=3.5)[0]]
    add_legend(axes, handles, ("5 to 95%", "25 to 75%", "median", "mean"))
    return svg(axes)


def seeds(rows: Sequence[tuple[str, Sequence[float]]], measure: str) -> bytes:
    axes = named_rows([name for name, _ in rows], f"{measure}, a mark for each seed")
    for row, (_, values) in enumerate(rows):
        axes.plot(values, [row] * len(values), "|", color=CLEAR, markersize=9,
                  alpha=0.8 if len(values) < 50 else 0.3)
    return svg(axes)


def curves(series: Sequence[tuple[str, Sequence[tuple[float, Interval]]]], decision: str,
           measure: str) -> bytes:
    parameter, _, time = decision.partition("@")
    axes = chart(2.8, f"{parameter}, from time {time}", label(measure))
    handles = []
    for _, points in series:
        xs, values = zip(*points)
        handles += axes.plot(xs, [each.mean for each in values],
                             marker="." if len(points) <= 40 else "")
        axes.fill_between(xs, [each.low for each in values], [each.high for each in values],
                          color=handles[-1].get_color(), alpha=0.2, linewidth=0)
    if all(x.is_integer() for _, points in series for x, _ in points):
        axes.locator_params(axis="x", integer=True)
    if series[0][0]:
        add_legend(axes, handles, [name for name, _ in series])
    return svg(axes)
