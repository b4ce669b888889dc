"""The comparison of routers, and of the genetic algorithm's selections, in the draft by Roldán and others."""

import time
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from irp_env import Instance, read_instance
from irp_env.routing import SELECTIONS, make_router, transport_cost
from irp_env.scenarios import dsirp
from irp_env.utils import FloatArray

from ..evaluation.episode import run_episode
from ..evaluation.execution.workers import map_jobs
from ..evaluation.reporting import Cell, Table
from ..registry import make_agent
from .dsirp_instances import CUSTOMERS, GENERATED, standard_files
from .study import Study

POLICY = "reorder:alpha=0.5,rationing=lsf"
_GENETIC = {selection: f"genetic:selection={selection}" for selection in SELECTIONS}
_ROUTERS = {name: name for name in ("exact", "lk", "ortools", "fast", "savings")} | _GENETIC
_PERIODS = 20
_QUICK_SIZES, _QUICK_TOURS = (5, 15, 50), 3


class Trial(NamedTuple):
    """Every router on the same tours of one instance."""

    customers: int
    stops: float
    """The mean count on a tour."""
    other_costs: float
    costs: FloatArray
    """(routers, tours)"""
    seconds: FloatArray
    """(routers,) Of processor time, for all the tours."""


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """Route the reorder policy's deliveries with each router, on one instance of each size."""
    instances = _instances(data, _QUICK_SIZES if quick else CUSTOMERS)
    trials = map_jobs(
        partial(_try_routers, tours=_QUICK_TOURS if quick else _PERIODS), instances, jobs, "Routing"
    )
    notes = [
        f"Every router drives to the stops of {POLICY}. The draft's Concorde is exact here, and its Lin-Kernighan lk. "
        f"The genetic algorithm's columns are its selections: {', '.join(SELECTIONS)}.",
        *([GENERATED] if data is None else []),
    ]
    return Study(
        "Routers", [_gaps(trials), _times(trials), _totals(trials), _selections(trials)], notes
    )


def deliveries(instance: Instance) -> list[tuple[FloatArray, float]]:
    """What the reorder policy delivers in each period with a tour, and that period's costs apart from routing."""
    outcomes = run_episode(instance, make_agent(POLICY), seed=0, router="lk:kicks=0").outcomes
    return [(o.delivered, o.cost.total - o.cost.routing) for o in outcomes if o.routes]


def _instances(data: Path | None, sizes: Sequence[int]) -> list[Instance]:
    if data is None:
        return [dsirp(customers=size, periods=_PERIODS, network_seed=size) for size in sizes]
    files = standard_files(data)
    wanted = {f"dirp-{size}-{_PERIODS}-1" for size in sizes}
    return [
        read_instance(path)
        for path in [path for path in files if path.stem in wanted] or files[: len(sizes)]
    ]


def _try_routers(instance: Instance, tours: int) -> Trial:
    network, periods = instance.network, deliveries(instance)[:tours]
    costs, seconds = np.zeros((len(_ROUTERS), len(periods))), np.zeros(len(_ROUTERS))
    for row, spec in enumerate(_ROUTERS.values()):
        _warm_up(spec, instance)
        for column, (loads, _) in enumerate(periods):
            router, started = (
                make_router(spec),
                time.process_time(),
            )  # a new router remembers no tour
            routes = router.route(network, loads, loads).routes
            seconds[row] += time.process_time() - started
            costs[row, column] = transport_cost(network, routes)
    stops = sum(np.count_nonzero(loads) for loads, _ in periods) / max(len(periods), 1)
    return Trial(
        network.customers, float(stops), sum(other for _, other in periods), costs, seconds
    )


def _warm_up(spec: str, instance: Instance) -> None:
    """Compile the router and prepare the network, so that neither is timed."""
    loads = (np.arange(instance.customers) < 5) * instance.vehicle_capacity / 5
    make_router(spec).route(instance.network, loads, loads)


def _gaps(trials: Sequence[Trial]) -> Table:
    rows = [
        [t.customers, t.stops, t.costs[0].sum(), *_percent_above(t.costs.sum(axis=1))[1:]]
        for t in trials
    ]
    return Table(
        "Routing cost: exact, and the others' % above it", ["Customers", "Stops", *_ROUTERS], rows
    )


def _times(trials: Sequence[Trial]) -> Table:
    rows = [[t.customers, *(1000 * t.seconds / max(t.costs.shape[1], 1))] for t in trials]
    return Table("Milliseconds a tour", ["Customers", *_ROUTERS], rows)


def _totals(trials: Sequence[Trial]) -> Table:
    routing = np.sum([trial.costs.sum(axis=1) for trial in trials], axis=0)
    total = routing + sum(trial.other_costs for trial in trials)
    seconds = np.sum([trial.seconds for trial in trials], axis=0)
    rows = list(zip(_ROUTERS.values(), routing, total, _percent_above(total), seconds, strict=True))
    return Table(
        "All sizes together",
        ["Router", "Routing cost", "Total cost", "Total, % above exact", "Seconds"],
        rows,
    )


def _selections(trials: Sequence[Trial]) -> Table:
    rows: list[list[Cell]] = []
    for label, costs in _genetic_costs(trials):
        wins = np.isclose(costs, costs.min(axis=0, initial=np.inf), rtol=1e-9)
        rows.append([label, costs.shape[1], *wins.sum(axis=1).tolist()])
    notes = ["A tie counts for each. The draft finds that the binary tournament wins most often."]
    return Table(
        "Tours on which each selection is the best",
        ["Customers", "Tours", *SELECTIONS],
        rows,
        notes,
    )


def _genetic_costs(trials: Sequence[Trial]) -> Iterable[tuple[str, FloatArray]]:
    by_size = [(str(trial.customers), trial.costs[-len(SELECTIONS) :]) for trial in trials]
    return [*by_size, ("All", np.hstack([costs for _, costs in by_size]))]


def _percent_above(costs: FloatArray) -> list[float]:
    """How far each cost lies above the first."""
    return (100 * (costs - costs[0]) / (abs(costs[0]) or 1.0)).tolist()
