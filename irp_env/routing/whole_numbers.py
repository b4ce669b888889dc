"""A routing problem in whole numbers, for solvers that would silently truncate any others."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..network import Network
from ..utils import FloatArray, IntArray
from .search.data import SLACK


class WholeProblem(NamedTuple):
    """Node 0 is the depot and the stops follow. Loads and times are rounded up and their limits down, so what is
    feasible here is feasible in truth. Price the answer on the true distances."""

    costs: IntArray
    """(nodes, nodes)"""
    vehicle_cost: int
    loads: IntArray
    capacity: int
    durations: IntArray
    """(nodes, nodes) Unloading at the first node and driving to the second. Zero where there are no due times."""
    due: IntArray
    """(nodes,) The depot's is a time by which every route is over."""


def whole_problem(
    network: Network, stops: Sequence[int], loads: FloatArray, ceiling: float, digits: int
) -> WholeProblem:
    """Scale costs, loads and times each to about `digits` digits. `ceiling` is the cost of some known solution."""
    nodes = np.array([0, *stops])
    distances, carried = (
        network.distances[np.ix_(nodes, nodes)],
        np.append(0.0, loads[nodes[1:] - 1]),
    )
    capacity = min(network.vehicle_capacity, 2 * carried.sum())
    per_unit = _scale(capacity, digits)
    durations, due = _whole_times(network, nodes, distances, digits)
    return WholeProblem(
        costs=whole_costs(network.distance_cost * distances, ceiling, digits),
        vehicle_cost=round(network.vehicle_cost * _scale(ceiling, digits)),
        loads=_round_up(carried * per_unit),
        capacity=math.floor((capacity + min(SLACK, capacity)) * per_unit),
        durations=durations,
        due=due,
    )


def whole_costs(costs: FloatArray, ceiling: float, digits: int) -> IntArray:
    """No good solution has a leg dearer than `ceiling`, so a road closed by a huge distance costs no precision."""
    return np.rint(np.minimum(costs, 2 * ceiling) * _scale(ceiling, digits)).astype(np.int64)


def _whole_times(
    network: Network, nodes: IntArray, distances: FloatArray, digits: int
) -> tuple[IntArray, IntArray]:
    due = np.append(np.inf, network.due_time[nodes[1:] - 1] + SLACK)
    timed = np.isfinite(due)
    if not timed.any():
        return np.zeros(distances.shape, np.int64), np.zeros(len(nodes), np.int64)
    durations = (
        np.append(0.0, network.unloading_time[nodes[1:] - 1])[:, None] + distances / network.speed
    )
    durations = np.minimum(durations, 2 * due[timed].max())  # late for everyone either way
    horizon = 2 * durations.max(axis=1).sum()
    per_time = _scale(min(due[timed].max(), horizon), digits)
    whole = _round_up(durations * per_time)
    return whole, np.minimum(np.floor(due * per_time), whole.max(axis=1).sum()).astype(np.int64)


def _scale(largest: float, digits: int) -> float:
    """A power of ten, so that whole numbers and short decimals stay exact."""
    return 10.0 ** min(digits - math.ceil(math.log10(largest)), 100) if largest > 0 else 1.0


def _round_up(values: FloatArray) -> IntArray:
    return np.ceil(values * (1 - 4e-16)).astype(np.int64)  # 0.07 × 100 is a hair above 7
