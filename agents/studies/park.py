"""The genetic algorithm against the exact model, and profit against capacities, as in Park, Yoo and Park (2016)."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

from matplotlib.axes import Axes

from irp_env import Instance
from irp_env.pictures import style

from ..evaluation.comparing import compare
from ..evaluation.reporting import Cell, Table
from ..evaluation.runs import Run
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

_BASE = "12x9-1"
_QUICK_PROBLEMS = ("6x6-1", "6x9-1", "12x6-1")
_FLEET_CAPACITY = 400
_PAPER_GAPS = (  # Table 3, in the order of `park_problems`
    *(0.4, 0.6, 1.0, 1.4, 1.7, 0.9, 2.6, 2.7, 1.6),
    *(1.3, 1.6, 1.9, 1.6, 1.8, 2.5, 1.9, 2.6, 3.2),
    *(1.8, 1.8, 1.6, 3.2, 2.9, 2.2, 2.4, 3.1, 2.2),
)
_GENERATED = "The paper's random data were not published. These problems follow its recipe: compare gaps, not profits."

Runs = Mapping[tuple[str, str], Run]
Profits = Mapping[tuple[int, int], float]


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """The problems are always generated, so `data` is not read."""

    def run(instances: Mapping[str, Instance], agents: Mapping[str, str]) -> Runs:
        comparison = compare(instances, agents, router="savings", jobs=jobs).require_complete()
        return {(run.source, run.agent): run for run in comparison.runs}

    everything = park_problems()
    names = _QUICK_PROBLEMS if quick else everything
    both = {"genetic": "genetic", "milp": "milp:effort=0.05" if quick else "milp"}
    base = _QUICK_PROBLEMS[0] if quick else _BASE
    varied = {
        f"{key}={value}": _problem(base, **{key: value})
        for key in SENSITIVITY
        for value in SENSITIVITY[key]
    }
    grid = {
        (storage, size): _problem(
            _BASE, storage=storage, vehicle_capacity=size, vehicles=_FLEET_CAPACITY // size
        )
        for storage, size in product(STORAGE, CAPACITY)
    }
    search = "genetic:generations=10,starts=1" if quick else "genetic"
    found = run({str(point): instance for point, instance in grid.items()}, {"genetic": search})
    profits = {point: -found[str(point), "genetic"].cost.total for point in grid}
    tables = [
        _problems(
            run({name: everything[name] for name in names}, both),
            dict(zip(everything, _PAPER_GAPS, strict=True)),
        ),
        _sensitivity(run(varied, {**both, "milp": f"milp:effort={0.01 if quick else 0.5}"}), base),
        _capacities(profits),
    ]
    figures = {
        "park-storage": partial(_plot_storage, profits),
        "park-capacity": partial(_plot_capacity, profits),
    }
    notes = [
        _GENERATED,
        *["With --quick, milp is cut short, so the gaps to it come out too small."] * quick,
    ]
    return Study("Park, Yoo and Park (2016)", tables, notes, figures)


def shortfall(run: Run, best: float) -> float:
    """The percentage by which a run's profit falls below that of the total cost `best`."""
    return 100 * (run.cost.total - best) / abs(best)


def _problem(name: str, **changes: Any) -> Instance:
    return park_problems(**changes)[name]


def _problems(runs: Runs, paper: Mapping[str, float]) -> Table:
    rows: list[list[Any]] = []
    for name in dict.fromkeys(source for source, _ in runs):
        exact, genetic = runs[name, "milp"], runs[name, "genetic"]
        gaps = (
            shortfall(genetic, exact.cost.total),
            paper[name],
            shortfall(exact, exact.notes["bound"]),
        )
        rows.append(
            [name, -exact.cost.total, -genetic.cost.total, *gaps, exact.seconds, genetic.seconds]
        )
    rows.append(["Mean", *map(fmean, list(zip(*rows, strict=True))[1:])])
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
    note = "The paper's exact model stopped at gaps of 3.4% to 5% after hours, and its algorithm took 7 to 47 seconds."
    return Table("Table 3: profit, by customers × periods and replication", columns, rows, [note])


def _sensitivity(runs: Runs, base: str) -> Table:
    rows: list[list[Cell]] = []
    for (source, agent), exact in runs.items():
        if agent == "milp":
            genetic = runs[source, "genetic"]
            rows.append(
                [
                    source,
                    -exact.cost.total,
                    -genetic.cost.total,
                    shortfall(genetic, exact.cost.total),
                ]
            )
    note = "The paper's gap rises with both costs, and falls with storage and capacity until they are far too large."
    return Table(
        f"Figure 3: the gap on {base}, by parameter",
        ["Change", "milp", "genetic", "Gap %"],
        rows,
        [note],
    )


def _capacities(profits: Profits) -> Table:
    rows = [[storage, *(profits[storage, size] for size in CAPACITY)] for storage in STORAGE]
    storage, size = max(profits, key=profits.__getitem__)
    note = f"The best is storage {storage} with vehicles of {size}. The paper's is 75 with vehicles of 200."
    columns = ["Storage", *(f"{_FLEET_CAPACITY // size} × {size}" for size in CAPACITY)]
    return Table(
        f"Figure 4: genetic's profit on {_BASE}, by storage and fleet", columns, rows, [note]
    )


def _plot_storage(profits: Profits, ax: Axes) -> None:
    lines = {
        f"vehicles of {size}": [profits[storage, size] for storage in STORAGE] for size in CAPACITY
    }
    _plot_lines(ax, "Storage at each retailer", STORAGE, lines)


def _plot_capacity(profits: Profits, ax: Axes) -> None:
    lines = {
        f"storage {storage}": [profits[storage, size] for size in CAPACITY] for storage in STORAGE
    }
    _plot_lines(
        ax, f"Capacity of a vehicle, with {_FLEET_CAPACITY} in the whole fleet", CAPACITY, lines
    )


def _plot_lines(
    ax: Axes, label: str, values: Sequence[int], lines: Mapping[str, Sequence[float]]
) -> None:
    style.dress(ax, label, "Profit", title=f"The genetic algorithm's profit on {_BASE}")
    for index, (name, profits) in enumerate(lines.items()):
        ax.plot(values, profits, label=name, **style.series(index))
    ax.set_xticks(values)
    style.separate_thousands(ax.yaxis)
    style.legend_below(ax)
