"""A routing problem in whole numbers, for OR-Tools and PyVRP, which would truncate any others.

Costs, loads and times are each multiplied by a power of ten, so that whole numbers and short
decimals stay exact. The powers are chosen on open roads, so a closed one costs no precision.
"""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..decision import Routes
from ..network import Network
from ..utils import FloatArray, IntArray
from .measures import leg_lengths
from .search.data import SLACK
from .single_tour import distances_between

_LARGEST_EXPONENT = 100
_JUST_BELOW_ONE = 1 - 4e-16


class WholeProblem(NamedTuple):
    """Some stops of a network. Node 0 is the depot, and the stops follow.

    Loads and times are rounded up and their limits down, so what is feasible here is feasible in
    truth. Price the answer on the true distances.

    Attributes:
        costs: (nodes, nodes) The cost of each leg.
        vehicle_cost: For each route.
        loads: (nodes,)
        capacity: Of a vehicle.
        durations: (nodes, nodes) Unloading at the first node and driving to the second. All are
            zero if no stop has a due time.
        due: (nodes,) The latest arrival. The depot's is a time by which every route is over.
    """

    costs: IntArray
    vehicle_cost: int
    loads: IntArray
    capacity: int
    durations: IntArray
    due: IntArray


def whole_problem(network: Network, routes: Routes, loads: FloatArray, digits: int) -> WholeProblem:
    """The problem of the stops on some feasible `routes`, in their order, to about `digits`."""
    stops = np.array(list(chain(*routes)))
    length = sum(leg_lengths(network.open_distances, route).sum() for route in routes)
    known_cost = network.distance_cost * length + network.vehicle_cost * len(routes)
    leg_costs = network.distance_cost * distances_between(network.distances, stops)

    carried = np.append(0.0, loads[stops - 1])
    capacity = min(network.vehicle_capacity, 2 * carried.sum())  # more would never be used
    load_scale = scale_for(capacity, digits)

    durations, due = _whole_times(network, stops, digits)
    return WholeProblem(
        costs=whole_costs(leg_costs, known_cost, digits),
        vehicle_cost=round(network.vehicle_cost * scale_for(known_cost, digits)),
        loads=round_up(carried * load_scale),
        capacity=math.floor((capacity + min(SLACK, capacity)) * load_scale),
        durations=durations,
        due=due,
    )


def whole_costs(costs: FloatArray, known_cost: float, digits: int) -> IntArray:
    """The costs of legs, scaled so that `known_cost`, that of some solution, has `digits` digits.

    No good solution has a leg that is dearer than that, so such legs are all given one high cost.
    """
    capped = np.minimum(costs, 2 * known_cost)
    return np.rint(capped * scale_for(known_cost, digits)).astype(np.int64)


def _whole_times(network: Network, stops: IntArray, digits: int) -> tuple[IntArray, IntArray]:
    """The `durations` and the `due` times of a `WholeProblem`."""
    due = np.append(np.inf, network.due_time[stops - 1] + SLACK)
    timed = np.isfinite(due)
    if not timed.any():
        return np.zeros((len(due), len(due)), np.int64), np.zeros(len(due), np.int64)
    unloading = np.append(0.0, network.unloading_time[stops - 1])[:, None]
    durations = unloading + distances_between(network.distances, stops) / network.speed
    on_open_roads = unloading + distances_between(network.open_distances, stops) / network.speed

    # No route on open roads lasts until the horizon, so a later due time is brought forward to it.
    horizon = 2 * on_open_roads.max(axis=1).sum()
    due[timed] = np.minimum(due[timed], horizon + SLACK)
    last_due = due[timed].max()
    scale = scale_for(last_due, digits)
    # A leg of twice that makes everyone after it late, as any longer one would.
    whole_durations = round_up(np.minimum(durations, 2 * last_due) * scale)
    all_over = whole_durations.max(axis=1).sum()
    return whole_durations, np.minimum(np.floor(due * scale), all_over).astype(np.int64)


def scale_for(largest: float, digits: int) -> float:
    """The power of ten that gives a number so many digits."""
    if largest <= 0:
        return 1.0
    return 10.0 ** min(digits - math.ceil(math.log10(largest)), _LARGEST_EXPONENT)


def round_up(values: FloatArray) -> IntArray:
    """The next whole numbers, except for a rounding error: 0.07 × 100 is a hair above 7."""
    return np.ceil(values * _JUST_BELOW_ONE).astype(np.int64)
