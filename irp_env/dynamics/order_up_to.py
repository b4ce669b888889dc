"""What the order-up-to rule adds to the stages: a delivery fills its store, or is not made.

1. `ask_for_whole_room` raises each request, when the requests are cut.
2. `drop_whole` takes the place of a rationing rule's own way to cut them.
3. `pass_lone_units` keeps a required visit's unit out of a store that it does not fill.
"""

import numpy as np

from ..routing.search.priorities import rank_stops
from ..utils import TOLERANCE, FloatArray, IntArray, lean_kernel, subroutine
from .lanes import Lanes
from .networks import Networks
from .stock import deliverable

_ROUNDING = TOLERANCE / 10  # of a sum of loads; well within what the audit allows


@subroutine
def ask_for_whole_room(networks: Networks, lanes: Lanes, lane: int, requests: FloatArray) -> None:
    """Raise each of the `requests` above zero to the free room, in place."""
    slot = lanes.status[lane].slot
    divisible = networks.settings[slot].divisible
    for index in range(len(requests)):
        room = networks.capacities[slot, index] - lanes.customers[lane, index].stock
        requests[index] = deliverable(room, divisible) if requests[index] > TOLERANCE else 0.0


@subroutine
def drop_those_cut(requests: FloatArray, loads: FloatArray) -> None:
    """Drop each load that is less than its request."""
    for index in range(len(loads)):
        if loads[index] < requests[index] - _ROUNDING:
            loads[index] = 0.0


@lean_kernel
def drop_whole(
    loads: FloatArray, priorities: FloatArray, available: float, ranked: IntArray
) -> None:
    """Drop loads, the lowest priority first, until the rest are within `available`.

    One that is too large by itself goes first, so that it takes no others with it.
    """
    for index in range(len(loads)):
        if loads[index] > available + _ROUNDING:
            loads[index] = 0.0
    total = 0.0
    for customer in ranked[: rank_stops(loads, priorities, np.inf, ranked)]:
        total += loads[customer - 1]
        if total > available + _ROUNDING:
            loads[customer - 1] = 0.0


@subroutine
def pass_lone_units(lanes: Lanes, lane: int, requests: FloatArray) -> None:
    """Where only a required visit's unit is left of a request, make it a fixed delivery."""
    for index in range(len(requests)):
        customer = lanes.customers[lane, index]
        if lanes.loads[lane, index] < requests[index] - TOLERANCE:
            customer.passing = customer.protected
