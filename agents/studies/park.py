"""The genetic algorithm against the exact model, as in Park, Yoo and Park (2016).

1. `_problems_table` runs both on the 27 test problems (the paper's Table 3).
2. `_sensitivity_table` changes one parameter at a time (Figure 3).
3. `_profits_by_capacity` runs the algorithm over storage and vehicle capacities (Figure 4).
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from irp_env import Instance
from irp_env.pictures import style

from ..evaluation import Run, compare
from ..evaluation.reporting import Cell, Table
from ..literature import park_problems
from .study import Study

SENSITIVITY = {
    "holding": (0.2, 0.4, 0.8),
    "distance_cost": (0.5, 1, 2),
    "storage": (40, 80, 160),
    "vehicle_capacity": (80, 100, 200),
}
STORAGE = (25, 50, 75, 100, 125, 150)
CAPACITY = (50, 80, 100, 200, 400)

_BASE_PROBLEM = "12x9-1"
_QUICK_PROBLEMS = ("6x6-1", "6x9-1", "12x6-1")
_FLEET_CAPACITY = 400
_PAPER_GAPS = (  # Table 3, in the order of `park_problems`
    *(0.4, 0.6, 1.0, 1.4, 1.7, 0.9, 2.6, 2.7, 1.6),
    *(1.3, 1.6, 1.9, 1.6, 1.8, 2.5, 1.9, 2.6, 3.2),
    *(1.8, 1.8, 1.6, 3.2, 2.9, 2.2, 2.4, 3.1, 2.2),
)
_GENERATED_NOTE = (
    "The paper's random data were not published. These problems follow its recipe: compare gaps, "
    "not profits."
)
_QUICK_NOTE = "With --quick, milp is cut short, so the gaps to it come out too small."

Profits = Mapping[tuple[int, int], float]
"""By storage and vehicle capacity."""


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """Run the three experiments. The problems are always generated, so `data` is not read."""
    profits = _profits_by_capacity(quick, jobs)
    tables = [
        _problems_table(quick, jobs),
        _sensitivity_table(quick, jobs),
        _capacity_table(profits),
    ]
    figures = {
        "park-storage": partial(_plot_storage, profits),
        "park-capacity": partial(_plot_capacity, profits),
    }
    notes = [_GENERATED_NOTE]
    if quick:
        notes.append(_QUICK_NOTE)
    return Study("Park, Yoo and Park (2016)", tables, notes, figures)


def shortfall(run: Run, best: float) -> float:
    """The percentage by which a run's profit falls below that of the total cost `best`."""
    return 100 * (run.cost.total - best) / abs(best)


def _problem(name: str, **changes: Any) -> Instance:
    """One of the test problems, with some of its parameters changed."""
    return park_problems(**changes)[name]


def _profit(run: Run) -> float:
    """A run's profit, which is its cost with the sign changed."""
    return -run.cost.total


def _solve(instances: Mapping[str, Instance], spec: str, jobs: int) -> dict[str, Run]:
    """An agent's run on each instance."""
    comparison = compare(instances, spec, router="savings", jobs=jobs).require_complete()
    return {run.source: run for run in comparison.runs}


def _problems_table(quick: bool, jobs: int) -> Table:
    """The paper's Table 3."""
    problems = park_problems()
    paper_gaps = dict(zip(problems, _PAPER_GAPS, strict=True))
    if quick:
        problems = {name: problems[name] for name in _QUICK_PROBLEMS}
    genetic_runs = _solve(problems, "genetic", jobs)
    exact_runs = _solve(problems, "milp:effort=0.05" if quick else "milp", jobs)

    figures = {}
    for name, exact in exact_runs.items():
        genetic = genetic_runs[name]
        figures[name] = [
            _profit(exact),
            _profit(genetic),
            shortfall(genetic, exact.cost.total),
            paper_gaps[name],
            shortfall(exact, exact.notes["bound"]),
            exact.seconds,
            genetic.seconds,
        ]
    figures["Mean"] = np.mean(list(figures.values()), axis=0).tolist()
    rows: list[list[Cell]] = [[name, *row] for name, row in figures.items()]
    columns = [
        "Problem",
        "milp",
        "genetic",
        "Gap %",
        "Paper %",
        "milp's own gap %",
        "milp seconds",
        "genetic seconds",
    ]
    note = (
        "The paper's exact model stopped at gaps of 3.4% to 5% after hours, and its algorithm "
        "took 7 to 47 seconds."
    )
    return Table("Table 3: profit, by customers × periods and replication", columns, rows, [note])


def _sensitivity_table(quick: bool, jobs: int) -> Table:
    """The paper's Figure 3."""
    base = _QUICK_PROBLEMS[0] if quick else _BASE_PROBLEM
    variants = {}
    for parameter, values in SENSITIVITY.items():
        for value in values:
            variants[f"{parameter}={value}"] = _problem(base, **{parameter: value})
    genetic_runs = _solve(variants, "genetic", jobs)
    exact_runs = _solve(variants, "milp:effort=0.01" if quick else "milp:effort=0.5", jobs)

    rows: list[list[Cell]] = []
    for change, exact in exact_runs.items():
        genetic = genetic_runs[change]
        gap = shortfall(genetic, exact.cost.total)
        rows.append([change, _profit(exact), _profit(genetic), gap])
    columns = ["Change", "milp", "genetic", "Gap %"]
    note = (
        "The paper's gap rises with both costs, and falls with storage and capacity until they "
        "are far too large."
    )
    return Table(f"Figure 3: the gap on {base}, by parameter", columns, rows, [note])


def _profits_by_capacity(quick: bool, jobs: int) -> Profits:
    """The genetic algorithm's profit, as a fixed fleet capacity is split into vehicles."""
    labels = {point: str(point) for point in product(STORAGE, CAPACITY)}
    instances = {}
    for (storage, capacity), label in labels.items():
        vehicles = _FLEET_CAPACITY // capacity
        instances[label] = _problem(
            _BASE_PROBLEM, storage=storage, vehicle_capacity=capacity, vehicles=vehicles
        )
    runs = _solve(instances, "genetic:generations=10,starts=1" if quick else "genetic", jobs)
    return {point: _profit(runs[label]) for point, label in labels.items()}


def _capacity_table(profits: Profits) -> Table:
    """The paper's Figure 4."""
    rows = []
    for storage in STORAGE:
        rows.append([storage, *(profits[storage, capacity] for capacity in CAPACITY)])
    fleets = [f"{_FLEET_CAPACITY // capacity} × {capacity}" for capacity in CAPACITY]
    best_storage, best_capacity = max(profits, key=lambda point: profits[point])
    note = (
        f"The best is storage {best_storage} with vehicles of {best_capacity}. "
        "The paper's is 75 with vehicles of 200."
    )
    title = f"Figure 4: genetic's profit on {_BASE_PROBLEM}, by storage and fleet"
    return Table(title, ["Storage", *fleets], rows, [note])


def _plot_storage(profits: Profits, ax: Axes) -> None:
    """Draw profit against storage, with a line for each vehicle capacity."""
    lines = {}
    for capacity in CAPACITY:
        lines[f"vehicles of {capacity}"] = [profits[storage, capacity] for storage in STORAGE]
    _plot_lines(ax, "Storage at each retailer", STORAGE, lines)


def _plot_capacity(profits: Profits, ax: Axes) -> None:
    """Draw profit against vehicle capacity, with a line for each storage."""
    lines = {}
    for storage in STORAGE:
        lines[f"storage {storage}"] = [profits[storage, capacity] for capacity in CAPACITY]
    label = f"Capacity of a vehicle, with {_FLEET_CAPACITY} in the whole fleet"
    _plot_lines(ax, label, CAPACITY, lines)


def _plot_lines(
    ax: Axes, label: str, values: Sequence[int], lines: Mapping[str, Sequence[float]]
) -> None:
    """Draw named lines of profit over the values of one parameter."""
    style.dress(ax, label, "Profit", title=f"The genetic algorithm's profit on {_BASE_PROBLEM}")
    for index, (name, profits) in enumerate(lines.items()):
        ax.plot(values, profits, label=name, **style.series(index))
    ax.set_xticks(values)
    style.separate_thousands(ax.yaxis)
    style.legend_below(ax)
