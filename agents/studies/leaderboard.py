"""Every agent that suits the standard instances, beside the published results."""

import csv
import sys
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from irp_env import InputError, Instance

from ..evaluation import Comparison, compare
from ..evaluation.reporting import Cell, Table
from ..evaluation.reporting.comparison_tables import marked_label
from .dsirp_instances import GENERATED_NOTE, NAMES, standard_files, standard_instances
from .study import Study

SIZES = {"5–25": range(50), "50–75": range(50, 100), "100–200": range(100, sys.maxsize)}
"""The numbers of customers in each class of instances."""

AGENTS = (
    "none",
    "fixed:theta=0.5",
    "order-up-to",
    "look-ahead",
    "refill:level=0.75",
    "decentralised",
    "reorder:alpha=0.25",
    "reorder:alpha=0.5",
    "reorder:alpha=0.75",
    "reorder-mean",
    "reorder-safety",
    "reorder-oracle",
    "marginal-value",
    "simheuristic:starts=1",
    "learned",
    "planner",
)


class PublishedMethod(NamedTuple):
    """A method's results on all 150 instances, as the authors of HGS-DSIRP report them."""

    name: str
    column: str
    """Its column in published_costs.csv."""
    means: tuple[int, ...]
    """For each class of `SIZES`, and then overall."""
    seconds: str | None


class Standing(NamedTuple):
    """A line of the leaderboard."""

    name: str
    means: tuple[int | None, ...]
    """For each class of `SIZES`, and then overall."""
    wins: int | None
    """The instances on which it costs less than HGS-DSIRP."""
    seconds: Cell


_HGS = PublishedMethod("HGS-DSIRP", "hgs_dsirp_cost", (13_213, 37_400, 64_906, 38_728), "12,581")
_COELHO = PublishedMethod(
    "Coelho et al. (2014)", "coelho_2014_cost", (14_974, 39_546, 66_872, 40_648), None
)
_PUBLISHED = (_HGS, _COELHO)
_QUICK_SUFFIX = "-10-1"  # the first instance of each size with ten periods
_NOTES = (
    "Accounting: ledger. Router: lk, for the agents that bring no routes. "
    "Columns are by number of customers.",
    "weekly, genetic and milp need exponential or known demand, so they cannot take part.",
)

Totals = Mapping[str, float]
"""A method's total cost on each instance, by the instance's name."""


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """Run every agent once on each instance, and rank it among the published methods."""
    instances = standard_instances(data)
    if quick:
        sample = {name: instances[name] for name in instances if name.endswith(_QUICK_SUFFIX)}
        instances = sample or instances
    published = {} if data is None else _published_totals(data, instances)
    comparison = compare(instances, AGENTS, episodes=1, router="lk", jobs=jobs).require_complete()

    standings = _our_standings(comparison, instances, published.get(_HGS))
    for method in _PUBLISHED:
        means = _means(published[method], instances) if published else method.means
        standings.append(Standing(f"{method.name}, published", means, None, method.seconds))
    standings.sort(key=lambda standing: standing.means[-1] or 0)

    notes = list(_NOTES)
    if not published and set(instances) != set(NAMES):
        notes.append("The published means are over the 150 public instances, and ours are not.")
    columns = ["Agent", *SIZES, "All", "Below HGS", "Seconds"]
    rows = [[line.name, *line.means, line.wins, line.seconds] for line in standings]
    table = Table(f"Mean cost on {len(instances)} instances", columns, rows, notes)
    return Study("Leaderboard", [table], [GENERATED_NOTE] if data is None else [])


def _our_standings(
    comparison: Comparison, instances: Mapping[str, Instance], rival: Totals | None
) -> list[Standing]:
    """A line for each of our agents."""
    standings = []
    for entry in comparison.summary:
        totals = {run.source: run.cost.total for run in comparison.runs if run.agent == entry.agent}
        wins = sum(totals[name] < rival[name] for name in totals) if rival else None
        label = marked_label(comparison, entry)
        standings.append(Standing(label, _means(totals, instances), wins, entry.seconds))
    return standings


def _means(totals: Totals, instances: Mapping[str, Instance]) -> tuple[int | None, ...]:
    """The mean in each class of `SIZES` that has an instance, and then overall."""
    means = []
    for size in SIZES.values():
        in_class = [totals[name] for name in instances if instances[name].customers in size]
        means.append(round(fmean(in_class)) if in_class else None)
    overall = fmean(totals[name] for name in instances)
    return (*means, round(overall))


def _published_totals(
    data: Path, instances: Mapping[str, Instance]
) -> dict[PublishedMethod, Totals]:
    """Each method's totals, if a published_costs.csv in or beside the instances has them all."""
    folder = standard_files(data)[0].parent
    candidates = [place / "published_costs.csv" for place in (folder, folder.parent)]
    path = next(filter(Path.is_file, candidates), None)
    if path is None:
        return {}
    totals: dict[PublishedMethod, Totals] = {}
    try:
        rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
        for method in _PUBLISHED:
            totals[method] = {row["instance"]: float(row[method.column]) for row in rows}
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"Cannot read {path} ({type(error).__name__}: {error}). Restore it, or remove it."
        ) from None
    return totals if instances.keys() <= totals[_HGS].keys() else {}
