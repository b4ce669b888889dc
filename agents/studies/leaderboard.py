"""Every agent that suits the standard instances, beside the published results."""

import csv
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean

from irp_env import InputError, Instance

from ..evaluation.comparing import compare
from ..evaluation.comparison import Comparison
from ..evaluation.reporting import Cell, Table
from .dsirp_instances import GENERATED, NAMES, standard_files, standard_instances
from .study import Study

SIZES = {"5–25": range(50), "50–75": range(50, 100), "100–200": range(100, 10**6)}
AGENTS = (
    *("none", "fixed:theta=0.5", "order-up-to", "look-ahead", "refill:level=0.75", "decentralised"),
    *(f"reorder:alpha={alpha}" for alpha in (0.25, 0.5, 0.75)),
    *(
        "reorder-mean",
        "reorder-safety",
        "reorder-oracle",
        "simheuristic:starts=1",
        "learned",
        "planner",
    ),
)

# On all 150, as HGS-DSIRP's authors report them: the means by size and overall, and the seconds an instance.
_PUBLISHED = {
    "HGS-DSIRP": ("hgs_dsirp_cost", (13_213, 37_400, 64_906, 38_728), "12,581"),
    "Coelho et al. (2014)": ("coelho_2014_cost", (14_974, 39_546, 66_872, 40_648), None),
}


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    instances = standard_instances(data)
    if quick:
        instances = {
            name: instance for name, instance in instances.items() if name.endswith("-10-1")
        } or instances
    comparison = compare(instances, AGENTS, episodes=1, router="lk", jobs=jobs).require_complete()
    costs = {} if data is None else _costs_by_instance(standard_files(data)[0].parent, instances)
    rows = _our_rows(comparison, instances, costs.get("hgs_dsirp_cost"))
    notes = [
        "Accounting: ledger. Router: lk, for the agents that bring no routes. Columns are by number of customers.",
        "weekly, genetic and milp need exponential or known demand, so they cannot take part.",
    ]
    for name, (column, means, seconds) in _PUBLISHED.items():
        own = _means(costs[column], instances) if costs else means
        rows.append([f"{name}, published", *own, None, seconds])
    if not costs and set(instances) != set(NAMES):
        notes.append("The published means are over the 150 public instances, and ours are not.")
    rows.sort(key=lambda row: row[len(SIZES) + 1])  # type: ignore[arg-type, return-value]
    columns = ["Agent", *SIZES, "All", "Below HGS", "Seconds"]
    table = Table(f"Mean cost on {len(instances)} instances", columns, rows, notes)
    return Study("Leaderboard", [table], [GENERATED] * (data is None))


def _our_rows(
    comparison: Comparison, instances: Mapping[str, Instance], rival: Mapping[str, float] | None
) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for entry in comparison.summary:
        totals = {run.source: run.cost.total for run in comparison.runs if run.agent == entry.agent}
        wins = sum(total < rival[name] for name, total in totals.items()) if rival else None
        rows.append(
            [
                entry.agent + " (oracle)" * entry.oracle,
                *_means(totals, instances),
                wins,
                entry.seconds,
            ]
        )
    return rows


def _means(totals: Mapping[str, float], instances: Mapping[str, Instance]) -> list[int | None]:
    groups = [
        [totals[name] for name in instances if instances[name].customers in size]
        for size in SIZES.values()
    ]
    return [
        round(fmean(group)) if group else None
        for group in (*groups, [totals[name] for name in instances])
    ]


def _costs_by_instance(
    folder: Path, instances: Mapping[str, Instance]
) -> dict[str, dict[str, float]]:
    """The published cost of each instance, if a published_costs.csv that has them all lies in or beside the folder."""
    path = next(
        (
            path
            for place in (folder, folder.parent)
            if (path := place / "published_costs.csv").is_file()
        ),
        None,
    )
    if path is None:
        return {}
    try:
        rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
        costs = {
            column: {row["instance"]: float(row[column]) for row in rows}
            for column, _, _ in _PUBLISHED.values()
        }
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"Cannot read {path} ({type(error).__name__}: {error}). Restore it, or remove it."
        ) from None
    return costs if all(instances.keys() <= column.keys() for column in costs.values()) else {}
