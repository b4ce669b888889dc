"""The routers, and the genetic algorithm's selections, as in the draft by Roldán and others.

1. `deliveries` runs a reorder policy on one instance of each size.
2. `_try_routers` has every router drive to those stops.
3. A function for each table compares their costs and times.
"""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from irp_env import Instance, read_instance
from irp_env.routing import SELECTIONS, make_router, transport_cost
from irp_env.scenarios import dsirp
from irp_env.utils import FloatArray

from ..evaluation import run_episode
from ..evaluation.execution.workers import map_jobs
from ..evaluation.reporting import Cell, Table
from .dsirp_instances import CUSTOMERS, GENERATED_NOTE, standard_files
from .study import Study

POLICY = "reorder:alpha=0.5,rationing=lsf"

# Specs by heading. The tables rely on the exact router being first, and the selections last.
_ROUTERS: dict[str, str] = {
    **{name: name for name in ("exact", "lk", "ortools", "fast", "savings")},
    **{selection: f"genetic:selection={selection}" for selection in SELECTIONS},
}
_PERIODS = 20
_QUICK_SIZES = (5, 15, 50)
_QUICK_TOURS = 3
_WARM_UP_STOPS = 5


class RouterTrial(NamedTuple):
    """Every router on the same tours of one instance."""

    customers: int
    mean_stops: float
    other_costs: float
    """All costs of the periods with a tour, apart from routing."""
    costs: FloatArray
    """(routers, tours)"""
    seconds: FloatArray
    """(routers,) Of processor time, for all the tours."""


def reproduce(*, data: Path | None = None, quick: bool = False, jobs: int = 1) -> Study:
    """Route the reorder policy's deliveries with each router, on one instance of each size."""
    instances = _instances(data, _QUICK_SIZES if quick else CUSTOMERS)
    tours = _QUICK_TOURS if quick else _PERIODS
    trials = map_jobs(partial(_try_routers, tours=tours), instances, jobs, "Routing")
    tables = [
        _gaps_table(trials),
        _times_table(trials),
        _totals_table(trials),
        _selections_table(trials),
    ]
    notes = [
        "This repeats a study in an earlier draft of Roldán et al. (2016). Every router drives to "
        f"the stops of {POLICY}. The draft's Concorde is exact here, and its Lin-Kernighan lk. "
        f"The genetic algorithm's columns are its selections: {', '.join(SELECTIONS)}."
    ]
    if data is None:
        notes.append(GENERATED_NOTE)
    return Study("Routers", tables, notes)


def deliveries(instance: Instance) -> list[tuple[FloatArray, float]]:
    """For each period with a tour: what the policy delivers, and the costs apart from routing."""
    episode = run_episode(instance, POLICY, seed=0, router="lk:kicks=0")
    return [
        (outcome.delivered, outcome.cost.total - outcome.cost.routing)
        for outcome in episode.outcomes
        if outcome.routes
    ]


def _instances(data: Path | None, sizes: Sequence[int]) -> list[Instance]:
    """An instance of each size or, if `data` has none of them, as many of those that it has."""
    if data is None:
        return [dsirp(customers=size, periods=_PERIODS, network_seed=size) for size in sizes]
    files = standard_files(data)
    wanted = {f"dirp-{size}-{_PERIODS}-1" for size in sizes}
    chosen = [path for path in files if path.stem in wanted] or files[: len(sizes)]
    return [read_instance(path) for path in chosen]


def _try_routers(instance: Instance, tours: int) -> RouterTrial:
    """Price and time every router on an instance's first tours."""
    network = instance.network
    periods = deliveries(instance)[:tours]
    costs = np.zeros((len(_ROUTERS), len(periods)))
    seconds = np.zeros(len(_ROUTERS))
    for row, spec in enumerate(_ROUTERS.values()):
        _warm_up(spec, instance)
        for column, (loads, _) in enumerate(periods):
            router = make_router(spec)  # a new router remembers no tour
            started = time.process_time()
            routes = router.route(network, loads, loads).routes
            seconds[row] += time.process_time() - started
            costs[row, column] = transport_cost(network, routes)
    stops = sum(int(np.count_nonzero(loads)) for loads, _ in periods)
    return RouterTrial(
        customers=network.customers,
        mean_stops=stops / max(len(periods), 1),
        other_costs=sum(cost for _, cost in periods),
        costs=costs,
        seconds=seconds,
    )


def _warm_up(spec: str, instance: Instance) -> None:
    """Compile the router and prepare the network, so that neither is timed."""
    loads = np.zeros(instance.customers)
    loads[:_WARM_UP_STOPS] = instance.vehicle_capacity / _WARM_UP_STOPS
    make_router(spec).route(instance.network, loads, loads)


def _gaps_table(trials: Sequence[RouterTrial]) -> Table:
    """Each router's cost against the exact one's, by size."""
    rows = []
    for trial in trials:
        costs = trial.costs.sum(axis=1)
        gaps = _percent_above_first(costs)[1:]
        rows.append([trial.customers, trial.mean_stops, costs[0], *gaps])
    title = "Routing cost: exact, and the others' % above it"
    return Table(title, ["Customers", "Stops", *_ROUTERS], rows)


def _times_table(trials: Sequence[RouterTrial]) -> Table:
    """Each router's time, by size."""
    rows = []
    for trial in trials:
        tours = max(trial.costs.shape[1], 1)
        milliseconds = 1000 * trial.seconds / tours
        rows.append([trial.customers, *milliseconds])
    return Table("Milliseconds a tour", ["Customers", *_ROUTERS], rows)


def _totals_table(trials: Sequence[RouterTrial]) -> Table:
    """Each router's cost and time over all sizes."""
    routing = np.sum([trial.costs.sum(axis=1) for trial in trials], axis=0)
    total = routing + sum(trial.other_costs for trial in trials)
    gaps = _percent_above_first(total)
    seconds = np.sum([trial.seconds for trial in trials], axis=0)
    rows = list(zip(_ROUTERS.values(), routing, total, gaps, seconds, strict=True))
    columns = ["Router", "Routing cost", "Total cost", "Total, % above exact", "Seconds"]
    return Table("All sizes together", columns, rows)


def _selections_table(trials: Sequence[RouterTrial]) -> Table:
    """How often each of the genetic algorithm's selections finds the shortest tour of them all."""
    by_size = [(str(trial.customers), trial.costs[-len(SELECTIONS) :]) for trial in trials]
    all_sizes = np.hstack([costs for _, costs in by_size])
    rows: list[list[Cell]] = []
    for label, costs in [*by_size, ("All", all_sizes)]:
        is_best = np.isclose(costs, costs.min(axis=0, initial=np.inf), rtol=1e-9)
        rows.append([label, costs.shape[1], *is_best.sum(axis=1).tolist()])
    title = "Tours on which each selection is the best"
    note = "A tie counts for each. The draft finds that the binary tournament wins most often."
    return Table(title, ["Customers", "Tours", *SELECTIONS], rows, [note])


def _percent_above_first(costs: FloatArray) -> list[float]:
    """How far each cost lies above the first."""
    reference = abs(costs[0]) or 1.0
    return (100 * (costs - costs[0]) / reference).tolist()
