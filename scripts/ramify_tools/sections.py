"""The sections of the report. Each yields nothing if the run did not use its feature."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Iterator, Sequence

from . import plots
from .estimates import values_of
from .markup import Html, element, image, table
from .results import Run
from .stats import Stats, number
from .status import headline, measures_of, remarks, scenario_rows
from .text import amount, divide, metric_text

MOST_BARS = 24
MOST_METRICS = 6
MOST_LEAVES = 4096  # in the tree; a browser takes seconds to lay out many more


def count(stats: Stats, key: str) -> str:
    return amount(number(stats, key))


def over_time(samples: Sequence[Stats], key: str) -> list[tuple[float, float]]:
    """A sample has no GVT when no event was left."""
    return [(float(sample["seconds"]), float(sample[key])) for sample in samples
            if sample.get(key) is not None]


def run_row(run: Run) -> Sequence[str]:
    if run.problem:
        return run.label, run.problem
    return (run.label, count(run.stats, "seconds.run"), amount(run.rate),
            count(run.stats, "rollbacks"), count(run.stats, "messages.null"),
            str(run.stats["ended"]), str(run.stats["digest"] or "-"))


def overview(runs: Sequence[Run], verdicts: Sequence[str]) -> Iterator[Html]:
    yield element("h2", "Mode comparison" if len(runs) > 1 else "Summary")
    yield from (element("p", str(verdict)) for verdict in verdicts)
    yield table(("run", "seconds", "events/s", "rollbacks", "null messages", "ended", "digest"),
                map(run_row, runs))
    if len({run.stats["digest"] for run in runs if not run.problem}) > 1:
        yield element("p", "The digests differ. That is as it should be only if the runs differ "
                      "in model, parameters or seed.")
    timed = [run for run in runs if not math.isnan(run.rate)]
    if len(timed) > 1:
        yield image(plots.bars([(run.label, run.rate) for run in timed],
                               "committed events per second",
                               [run.rate_range or (run.rate, run.rate) for run in timed]),
                    "Committed events per second of each run")


def progress(runs: Sequence[Run]) -> Iterator[Html]:
    series = [(run.label, points) for run in runs
              if (points := over_time(run.stats.get("timeline", []), "gvt"))]
    if series:
        yield element("h2", "GVT against wall time")
        yield image(plots.lines(series, "GVT (model time)"), "GVT against wall time")


def rank_times(stats: Stats) -> Iterator[Html]:
    if stats.get("per_rank"):
        yield element("h3", "Where each rank's time went")
        yield image(plots.rank_times(stats["per_rank"]),
                    "Seconds on events, communication and waiting, by rank")


def tree_rows(leaves: Sequence[Stats], metrics: Sequence[str]) -> Iterator[Sequence[str]]:
    """A row for each answer, indented under the answer before it. Leaves come in tree order."""
    shown: list[str] = []
    for leaf in leaves:
        path = [f"{decision}={choice}" for decision, choice in leaf.get("path", [])]
        path = path or [str(leaf["name"])]
        for depth in range(len(path) - 1):
            if path[:depth + 1] != shown[:depth + 1]:
                yield "    " * depth + path[depth], ""
        shown = path
        name = "    " * (len(path) - 1) + path[-1]
        if leaf.get("digest") is None:
            yield name, ": ".join(str(leaf[key]) for key in ("ended", "error") if leaf.get(key))
            continue
        values = values_of(leaf)
        yield (name, *(metric_text(values.get(each)) for each in metrics),
               count(leaf, "events"), str(leaf["ended"]), str(leaf["digest"]))


def in_tree_order(leaves: Sequence[Stats]) -> list[Stats]:
    """Puts siblings together, each answer where it first appears."""
    first: dict[tuple[str, ...], int] = {}

    def place(leaf: Stats) -> list[int]:
        path = tuple(map(str, leaf.get("path", [])))
        return [first.setdefault(path[:depth + 1], len(first)) for depth in range(len(path))]

    return sorted(leaves, key=place)


def scenarios(stats: Stats) -> Iterator[Html]:
    leaves = in_tree_order(stats.get("scenarios", []))
    metrics = list(dict.fromkeys(name for leaf in leaves for name in values_of(leaf)))
    if len(leaves) < 2 and not metrics and not any(leaf.get("error") for leaf in leaves):
        return
    yield element("h3", "Scenario tree" if len(leaves) > 1 else "Result")
    yield table(("scenario", *metrics, "events", "ended", "digest"),
                tree_rows(leaves[:MOST_LEAVES], metrics))
    if len(leaves) > MOST_LEAVES:
        yield element("p", f"And {len(leaves) - MOST_LEAVES:,} more, which the statistics list.")
    if len(leaves) < 2:
        return
    yield from shared_work(stats, leaves)
    # Statistics that name a baseline get the charts of the comparison instead.
    has_bars = len(leaves) <= MOST_BARS and "baseline" not in stats
    for metric in metrics[:MOST_METRICS] if has_bars else []:
        values = [(str(leaf["name"]), float(leaf["metrics"][metric])) for leaf in leaves
                  if metric in leaf.get("metrics", {})]
        yield image(plots.bars(values, metric), f"{metric} in each scenario")


def run_so_far(source: Path, status: Stats) -> Iterator[Html]:
    """For a status.json, whose scenarios may stand at different times."""
    leaves = status["scenarios"]
    measures = measures_of(leaves)
    headings, *rows = scenario_rows(leaves[:MOST_LEAVES], measures)
    yield element("h2", f"Status: {source}")
    yield element("p", headline(status))
    yield table(headings, rows)
    if len(leaves) > MOST_LEAVES:
        yield element("p", f"And {len(leaves) - MOST_LEAVES:,} more, which the file lists.")
    yield from (element("p", remark) for remark in remarks(status))
    if len({leaf["time"] for leaf in leaves if leaf["ended"] != "dropped"}) > 1:
        yield element("p", "The scenarios have got to different times, so their totals so far "
                      "do not compare.")
    for measure in measures[:MOST_METRICS] if 1 < len(leaves) <= MOST_BARS else []:
        values = [(str(leaf["name"]), values_of(leaf)[measure]) for leaf in leaves
                  if measure in values_of(leaf)]
        yield image(plots.bars(values, measure), f"{measure} so far in each scenario")


def shared_work(stats: Stats, leaves: Sequence[Stats]) -> Iterator[Html]:
    alone = sum(number(leaf, "events") for leaf in leaves)
    committed = number(stats, "events.committed")
    # A scenario that failed or was dropped has no count of its own to compare with.
    if all(leaf.get("events") is not None for leaf in leaves) and alone:
        yield element("p", f"Shared work: {amount(committed)} events ran, where {len(leaves)} "
                      f"separate runs need {amount(alone)}, so {1 - committed / alone:.1%} were "
                      "saved.")
    yield element("p", f"Clones: {count(stats, 'clones.active')} active, "
                  f"{count(stats, 'clones.passive')} passive, {count(stats, 'clones.merged')} "
                  "merged again.")


def replicas(stats: Stats) -> Iterator[Html]:
    partitions = stats.get("replica", {}).get("partitions")
    if not partitions:
        return
    share = sum(number(partition, "con_share") for partition in partitions)
    total = share + sum(number(partition, "opt_share") for partition in partitions)
    yield element("h3", "The replicas' lead")
    yield element("p", f"Conservative share: {amount(100 * divide(share, total))}%. "
                  f"Lead changes: {count(stats, 'replica.lead_changes')}. "
                  f"Events filtered: {count(stats, 'replica.filtered')}; "
                  f"retracted: {count(stats, 'replica.retracted')}. "
                  f"Catch-ups: {count(stats, 'replica.catch_ups')}.")
    yield image(plots.leads(partitions, number(stats, "seconds.run")),
                "Which replica led each partition, over wall time")


def clusters(stats: Stats) -> Iterator[Html]:
    if "patim" not in stats:
        return
    yield element("h3", "PATiM clusters")
    yield element("p", f"Splits: {count(stats, 'patim.splits')}. "
                  f"Joins: {count(stats, 'patim.joins')}. "
                  f"Greatest drift between groups: {count(stats, 'patim.max_drift')}. "
                  f"Clustering took {count(stats, 'patim.clustering_seconds')} s, and waiting at "
                  f"horizons {count(stats, 'patim.waiting_seconds')} s.")
    samples = stats["patim"].get("timeline", [])
    if not samples:
        return
    groups = [(float(sample["seconds"]), len(sample["groups"])) for sample in samples]
    yield image(plots.lines([("clusters", over_time(samples, "clusters")),
                             ("groups of ranks", groups)], "count", counts=True),
                "Clusters and groups over wall time")
    clocks = [(float(sample["seconds"]), times) for sample in samples
              if (times := [each["gvt"] for each in sample["groups"] if each["gvt"] is not None])]
    if clocks:
        yield image(plots.lines([(name, [(seconds, pick(times)) for seconds, times in clocks])
                                 for name, pick in (("foremost group", max),
                                                    ("hindmost group", min))], "GVT (model time)"),
                    "The GVT of the foremost and the hindmost group")


def migrations(stats: Stats) -> Iterator[Html]:
    if not number(stats, "migrations"):
        return
    yield element("h3", "Migrations")
    yield element("p", f"LPs moved: {count(stats, 'migrations')}, with a mean pause of "
                  f"{amount(1e3 * number(stats, 'migration.pause_seconds'))} ms. "
                  f"Events forwarded: {count(stats, 'migration.forwarded')}. "
                  f"Ranks with LPs at the end: {count(stats, 'migration.active_ranks')}.")
    if points := over_time(stats.get("timeline", []), "migrations"):
        yield image(plots.lines([("migrations", points)], "migrations so far", counts=True),
                    "Migrations over wall time")


def details(run: Run, with_scenarios: bool) -> Iterator[Html]:
    yield element("h2", run.label)
    if with_scenarios:
        yield from scenarios(run.stats)
    for section in (rank_times, replicas, clusters, migrations):
        yield from section(run.stats)
