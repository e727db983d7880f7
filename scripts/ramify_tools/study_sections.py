"""The report's comparison of scenarios: which is better, by how much, and how sure that is."""

from __future__ import annotations

import math
from typing import Iterator, Sequence

from . import study_plots
from .estimates import Estimate, Interval, Study
from .markup import Html, element, image, table
from .plots import COLOURS, LONGEST_LABEL
from .stats import Stats

END_ROWS = 10  # from each end of a long list
MOST_MEASURES = 6
MOST_MARKS = 1000  # in a row of seeds; more would only make the page heavy


def short_name(study: Study, scenario: str) -> str:
    """A name that is too long for a chart keeps the answers in which it leaves the baseline."""
    if scenario == study.baseline:
        return f"{scenario} (baseline)" if len(scenario) + 11 <= LONGEST_LABEL else "baseline"
    if len(scenario) <= LONGEST_LABEL:
        return scenario
    common = set(study.baseline.split("/"))
    return "/".join(answer for answer in scenario.split("/") if answer not in common) or scenario


def digits_for(intervals: Sequence[Interval]) -> int:
    """Enough significant digits to tell the means, and each interval's ends, apart."""
    def hides(digits: int, values: set[float]) -> bool:
        return len({f"{value:.{digits}g}" for value in values}) < len(values)

    groups = [{each.mean for each in intervals},
              *({each.low, each.high} for each in intervals if each.high > each.low)]
    return next((digits for digits in range(4, 17)
                 if not any(hides(digits, group) for group in groups)), 17)


def interval_text(interval: Interval, digits: int, sign: str = "") -> str:
    def text(value: float) -> str:
        plain = 10 ** digits <= abs(value) < 1e15
        return f"{value:{sign},.0f}" if plain else f"{value:{sign},.{digits}g}"

    if interval.is_zero:
        return "0"
    if math.isnan(interval.low):
        return text(interval.mean)
    return f"{text(interval.mean)} ({text(interval.low)} to {text(interval.high)})"


def extremes(study: Study, ranked: Sequence[Estimate]) -> tuple[list[Estimate], int]:
    """The rows to show, and how many of them come before those that are left out."""
    if len(ranked) <= 2 * END_ROWS + 2:
        return list(ranked), 0
    kept = [place for place, each in enumerate(ranked) if each.scenario == study.baseline or (
        not each.difference.is_zero and not END_ROWS <= place < len(ranked) - END_ROWS)]
    return [ranked[place] for place in kept], sum(place < END_ROWS for place in kept)


def tally(study: Study, ranked: Sequence[Estimate]) -> str:
    others = [each.difference for each in ranked if each.scenario != study.baseline]
    clear = [each.mean for each in others if not each.is_noise]
    noise = f"{len(others) - len(clear):,} within noise, " if study.seeds > 1 else ""
    return (f"Against the baseline: {sum(mean < 0 for mean in clear):,} lower, "
            f"{sum(mean > 0 for mean in clear):,} higher, {noise}{clear.count(0):,} equal.")


def differences(study: Study, measure: str, ranked: Sequence[Estimate]) -> Iterator[Html]:
    shown, gap = extremes(study, ranked)
    digits = digits_for([each.difference for each in shown])
    rows: list[tuple[str, Interval | None, str]] = []
    for each in shown:
        text = interval_text(each.difference, digits, "+")
        if each.scenario == study.baseline:
            text = f"at {interval_text(each.value, digits_for([each.value]))}"
        rows.append((short_name(study, each.scenario), each.difference,
                     text + (", within noise" if each.difference.is_noise else "")))
    if len(shown) < len(ranked):
        rows.insert(gap, (f"{len(ranked) - len(shown):,} more", None, ""))
    yield element("p", tally(study, ranked))
    yield image(study_plots.differences(rows, measure), f"{measure}: differences from the baseline")
    if len(shown) < len(ranked):
        yield image(study_plots.ranking([each.difference for each in ranked], measure),
                    f"{measure}: all differences, ranked")


def distributions(study: Study, measure: str, scenarios: Sequence[str]) -> Iterator[Html]:
    observed = [(short_name(study, name), fields) for name in scenarios
                if (fields := study.observed(name, measure))]
    if observed:
        yield image(study_plots.quantiles(observed, measure), f"{measure}: the observed values")
    elif study.seeds > 1:
        rows = [(short_name(study, name), study.by_seed(name, measure)[:MOST_MARKS])
                for name in scenarios]
        yield image(study_plots.seeds(rows, measure), f"{measure}: the value of each seed")


def against_parameters(study: Study, measure: str) -> Iterator[Html]:
    for decision in study.varied():
        series = list(study.curves(measure, decision))
        if series:
            yield image(study_plots.curves(series[:len(COLOURS)], decision, measure),
                        f"{measure} against {decision}")
        if len(series) > len(COLOURS):
            yield element("p", f"That shows {len(COLOURS)} of the {len(series):,} ways to answer "
                          "the other decisions.")


def cautions(study: Study) -> Iterator[str]:
    if study.seeds > 1:
        yield (f"Differences are paired over {study.seeds:,} seeds, and intervals are 95%. A "
               "difference whose interval holds 0 is within noise, and is drawn grey.")
    else:
        yield ("One seed cannot tell a difference from noise. If the model draws random numbers, "
               "run it with --replications 20.")
    if len(study.leaves) > 2:
        yield (f"The best of {len(study.leaves):,} looks better than it is, since luck helped to "
               "make it the best. Confirm it on new seeds.")
    if any(len(leaves) < study.seeds for leaves in study.leaves.values()):
        yield ("Some scenarios ran to their end under only some of the seeds, and their figures "
               "say nothing of the others.")


def compared(study: Study) -> Iterator[Html]:
    rankings = {measure: study.ranked(measure) for measure in study.estimates}
    differing = [measure for measure, ranked in rankings.items()
                 if not all(each.difference.is_zero for each in ranked)]
    yield element("p", f"The baseline is {study.baseline}. {' '.join(cautions(study))}")
    for measure in differing[:MOST_MEASURES]:
        yield element("h3", measure)
        yield from differences(study, measure, rankings[measure])
        yield from distributions(study, measure,
                                 [each.scenario for each in extremes(study, rankings[measure])[0]])
        yield from against_parameters(study, measure)
    if differing[MOST_MEASURES:]:
        yield element("p", f"These differ too: {', '.join(differing[MOST_MEASURES:])}. The "
                      "model's --summary FILE writes every scenario and measure.")
    if same := [measure for measure in rankings if rankings[measure] and measure not in differing]:
        yield element("p", f"No difference in {', '.join(same)}.")


def alone(study: Study) -> Iterator[Html]:
    """For a single scenario: its means, and the spread of its seeds and observations."""
    if study.seeds > 1:
        yield table(("measure", f"mean of {study.seeds:,} seeds (95% interval)"),
                    ((measure, interval_text(only.value, digits_for([only.value])))
                     for measure, (only,) in study.estimates.items()))
    for measure in list(study.estimates)[:MOST_MEASURES]:
        yield from distributions(study, measure, [study.baseline])


def comparison(stats: Stats, suffix: str) -> Iterator[Html]:
    study = Study.read(stats)
    if not study or not study.estimates:
        return
    if study.baseline not in study.leaves:
        yield element("p", f"Nothing is compared, since the baseline {study.baseline} did not run "
                      "to its end. Name another with --baseline.")
    elif len(study.leaves) > 1:
        yield element("h2", f"Comparison of scenarios{suffix}")
        yield from compared(study)
    elif parts := list(alone(study)):
        yield element("h2", f"Measures{suffix}")
        yield from parts
