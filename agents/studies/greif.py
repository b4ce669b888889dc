"""The benchmark of Greif, Bouvier, Flath, Parmentier, Rohmer and Vidal (2024).

Each method is measured by how far its cost lies above that of planning with all demand known. A
cell of the table is a shape of demand with one of two shortage costs.
"""

import csv
from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from irp_env import InputError, Instance
from irp_env.demand import KnownDemand
from irp_env.scenarios import DemandShape, greif

from ..evaluation import compare
from ..evaluation.reporting import Cell, Table
from .study import Study, find_files

SHAPES: tuple[DemandShape, ...] = ("normal", "uniform", "bimodal")
PENALTIES = (200, 400)
AGENTS = ("order-up-to", "reorder:alpha=0.5", "reorder-safety", "planner")

PUBLISHED = {
    "Rolling MILP on mean demand": (17.51, 17.95, 27.58, 44.07, 43.46, 42.54),
    "Rolling MILP on three scenarios": (11.91, 14.78, 27.98, 26.56, 80.18, 103.95),
    "Learned prizes": (13.82, 18.65, 24.51, 35.76, 37.47, 41.73),
}
"""Per cent above the hindsight optimum, for each of `SHAPES` with each of `PENALTIES`."""

_INSTANCES = 10  # of each shape, where they are generated
_QUICK_INSTANCES = 2
_OPTIMA = "hindsight.csv"
_HINDSIGHT_AGENT = "planner"

_GENERATED_NOTE = (
    "These are generated instances like theirs, so the published figures are for orientation "
    "only. Theirs are at github.com/tonigreif/InferOpt_DSIRP: give their folder as --data."
)
_OWN_HINDSIGHT_NOTE = (
    f"With no {_OPTIMA} for these instances, hindsight is the planner's cost with demand known. "
    "That may lie above the optimum, which would make our gaps look smaller."
)
_READING = (
    "Our reading may differ from theirs in these ways.",
    "- An episode is the first ten periods of demand_test, after the 50 of demand_hist.",
    "- Opening stock is storage less mean demand. A bimodal file's mean is that of its two means, "
    "and a uniform file's is that of the normal file with the same id.",
    "- The depot lies at (0, 0), never runs out and costs nothing. Distances are not rounded.",
    "- Hindsight is computed for our reading, and a figure is the mean of the instances' gaps.",
    "- A bimodal file lists the periods of the low peak first, for all customers at once. We "
    "replay them in that order, although the model takes periods to be independent.",
    "- Their learned prizes are trained for each instance. Our agents see only its history.",
)


class Case(NamedTuple):
    """One instance with one shortage cost."""

    name: str
    shape: str
    penalty: int

    @property
    def label(self) -> str:
        """Its name in a comparison."""
        return f"{self.name}, penalty {self.penalty}"


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """Run the rules and the planner once on each instance, with each shortage cost."""
    files = {} if data is None else _files(data)
    most = _QUICK_INSTANCES if quick else None
    instances = _generated(most or _INSTANCES) if data is None else _read(files, most)
    notes = [_GENERATED_NOTE] if data is None else []

    hindsight = _optima(files[SHAPES[0]][0].with_name(_OPTIMA)) if files else {}
    if not instances.keys() <= hindsight.keys():
        notes.append(_OWN_HINDSIGHT_NOTE)
        known = {case: _with_known_demand(instance) for case, instance in instances.items()}
        hindsight = _costs(known, (_HINDSIGHT_AGENT,), jobs)[_HINDSIGHT_AGENT]

    rows: list[list[Cell]] = [[f"{name}, published", *gaps] for name, gaps in PUBLISHED.items()]
    for agent, costs in _costs(instances, AGENTS, jobs).items():
        rows.append([agent, *_mean_gaps(costs, hindsight)])
    columns = ["Method", *(f"{shape} {penalty}" for shape, penalty in product(SHAPES, PENALTIES))]
    title = f"Per cent above hindsight, on {len(instances) // len(PENALTIES)} instances"
    key = "Columns are by the shape of demand, and the shortage cost over the holding cost."
    return Study("Greif et al. (2024)", [Table(title, columns, rows, [key, *_READING])], notes)


def _files(data: Path) -> dict[str, list[Path]]:
    """Their files, by the shape of demand."""
    return {shape: find_files(data, "greif", f"{shape}-*.json") for shape in SHAPES}


def _read(files: Mapping[str, list[Path]], most: int | None) -> dict[Case, Instance]:
    """The instances of the first `most` files of each shape, or of all."""
    return {
        Case(path.stem, shape, penalty): greif(file=path, penalty=penalty)
        for shape, penalty in product(SHAPES, PENALTIES)
        for path in files[shape][:most]
    }


def _generated(count: int) -> dict[Case, Instance]:
    """Instances like theirs, each with one episode of demand to replay."""
    instances = {}
    for shape, penalty, seed in product(SHAPES, PENALTIES, range(count)):
        instance = greif(demand=shape, penalty=penalty, network_seed=seed)
        demand = instance.draw_demand(np.random.default_rng([seed, 1]))
        case = Case(f"{shape}-{seed}", shape, penalty)
        instances[case] = instance.replace(demand=demand, history=instance.history)
    return instances


def _with_known_demand(instance: Instance) -> Instance:
    """An instance whose recorded demand is shown to agents."""
    demand = KnownDemand(instance.draw_demand(np.random.default_rng(0)))
    return instance.replace(demand=demand, history=instance.history)


def _optima(path: Path) -> dict[Case, float]:
    """The costs in a file with the columns instance, penalty and cost, if there is one."""
    if not path.is_file():
        return {}
    optima = {}
    try:
        for row in csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()):
            shape, _, _ = row["instance"].partition("-")
            optima[Case(row["instance"], shape, int(row["penalty"]))] = float(row["cost"])
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"Cannot read {path} ({type(error).__name__}: {error}). Restore it, or remove it."
        ) from None
    return optima


def _costs(
    instances: Mapping[Case, Instance], agents: tuple[str, ...], jobs: int
) -> dict[str, dict[Case, float]]:
    """Each agent's cost in each case."""
    cases = {case.label: case for case in instances}
    sources = {case.label: instance for case, instance in instances.items()}
    comparison = compare(sources, agents, episodes=1, router="lk", jobs=jobs).require_complete()
    costs: dict[str, dict[Case, float]] = defaultdict(dict)
    for run in comparison.runs:
        costs[run.agent][cases[run.source]] = run.cost.total
    return costs


def _mean_gaps(costs: Mapping[Case, float], hindsight: Mapping[Case, float]) -> list[float]:
    """The mean gap in each cell of the table, in per cent."""
    gaps = defaultdict(list)
    for case, cost in costs.items():
        gaps[case.shape, case.penalty].append(100 * (cost / hindsight[case] - 1))
    return [fmean(gaps[cell]) for cell in product(SHAPES, PENALTIES)]
