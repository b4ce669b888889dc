"""Today's exact quantities under uncertain demand, by marginal allocation.

The search's quantities may be fractional, or overload a vehicle a little. Starting from them, each
vehicle's space goes, a small increment at a time, to the stops whose expected cost falls most.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env import Routes, State
from irp_env.dynamics import deliverable
from irp_env.utils import TOLERANCE, FloatArray, inlined, lean_kernel, subroutine

from .grid import interpolate
from .limits import DeliveryLimits

_INCREMENTS = 200  # in an average delivery, where goods are divisible or units are small
_MOST_MOVES = 10 * _INCREMENTS  # for each stop
_NEGLIGIBLE = 1e-9  # a gain for each unit


class _RouteStores(NamedTuple):
    """The stores on one route.

    Attributes:
        values: (stops, LEVELS) The expected cost of each level after today's delivery.
        step: (stops,) The units between two levels.
        stock: (stops,) The stock before the delivery.
        room: (stops,) The most that can be delivered.
    """

    values: FloatArray
    step: FloatArray
    stock: FloatArray
    room: FloatArray


def load_vehicles(
    state: State,
    limits: DeliveryLimits,
    routes: Routes,
    spaces: FloatArray,
    planned: FloatArray,
    values: FloatArray,
    step: FloatArray,
) -> FloatArray:
    """(customers,) Quantities near those `planned` that fit the stores, routes and depot.

    `spaces` is each route's `free_space`. `values` is each customer's value function after today's
    delivery, on a grid of this `step`.
    """
    network = state.network
    room = state.room
    quantities = np.minimum(deliverable(planned, network.divisible), room)
    for route, space in zip(routes, spaces, strict=True):
        stops = np.array(route) - 1
        loads = quantities[stops]
        supply = limits.supply[0] - quantities.sum() + loads.sum()
        most = float(deliverable(min(space, supply), network.divisible))

        likely_total = max(min(most, room[stops].sum()), loads.sum(), TOLERANCE)
        increment = likely_total / len(stops) / _INCREMENTS
        if not network.divisible:
            increment = float(math.ceil(increment))
        stores = _RouteStores(values[stops], step[stops], state.stock[stops], room[stops])
        _allocate(stores, most, increment, loads)
        quantities[stops] = loads
    return quantities


@lean_kernel
def _allocate(stores: _RouteStores, most: float, increment: float, loads: FloatArray) -> None:
    """Change `loads` by increments until their sum is within `most` and no change gains."""
    for _ in range(_MOST_MOVES * len(loads)):
        free = most
        for load in loads:
            free -= load
        taker, gain = _best_increase(stores, loads, increment)
        giver, loss = _best_decrease(stores, loads, increment)
        increase = min(increment, stores.room[taker] - loads[taker])
        decrease = min(increment, loads[giver])

        if free < -TOLERANCE / 10:
            loads[giver] -= min(decrease, -free)
        elif loss < -_NEGLIGIBLE:
            loads[giver] -= decrease
        elif free > TOLERANCE and gain > _NEGLIGIBLE:
            loads[taker] += min(increase, free)
        elif gain > loss + _NEGLIGIBLE and taker != giver:
            loads[taker] += min(increase, decrease)
            loads[giver] -= min(increase, decrease)
        else:
            return


@subroutine
def _best_increase(stores: _RouteStores, loads: FloatArray, increment: float) -> tuple[int, float]:
    """The stop that gains most from an increment more, and its gain for each unit."""
    best_stop = 0
    best_gain = -math.inf
    for stop in range(len(loads)):
        increase = min(increment, stores.room[stop] - loads[stop])
        if increase > TOLERANCE:
            gain = -_cost_change(stores, stop, loads[stop], increase) / increase
            if gain > best_gain:
                best_stop = stop
                best_gain = gain
    return best_stop, best_gain


@subroutine
def _best_decrease(stores: _RouteStores, loads: FloatArray, increment: float) -> tuple[int, float]:
    """The stop that loses least from an increment less, and its loss for each unit."""
    best_stop = 0
    least_loss = math.inf
    for stop in range(len(loads)):
        decrease = min(increment, loads[stop])
        if decrease > 0:
            loss = _cost_change(stores, stop, loads[stop], -decrease) / decrease
            if loss < least_loss:
                best_stop = stop
                least_loss = loss
    return best_stop, least_loss


@inlined
def _cost_change(stores: _RouteStores, stop: int, load: float, change: float) -> float:
    """What a change to a stop's load adds to its expected cost."""
    value = stores.values[stop]
    step = stores.step[stop]
    level = stores.stock[stop] + load
    return interpolate(value, step, level + change) - interpolate(value, step, level)
