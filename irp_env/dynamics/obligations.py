"""Obligations: the fixed orders and required visits that a period's routes must carry."""

import math

import numpy as np

from ..state import State
from ..utils import (
    TOLERANCE,
    FloatArray,
    also_compiled,
    inlined,
    inlined_kernel,
    no_negative_indices,
)
from .lanes import Lanes
from .networks import Networks
from .stock import deliverable


@also_compiled
def required_visit_unit(supply: float, vehicle_capacity: float, divisible: bool) -> float:
    """What its last open day brings to a customer still owed a visit: a unit, while stock lasts."""
    unit = deliverable(min(1.0, supply, vehicle_capacity), divisible)
    return unit if unit > TOLERANCE else 0.0


def obligatory_loads(state: State) -> FloatArray:
    """What this period's routes must carry if nothing is requested.

    That is the fixed orders, and a unit for each customer whose last chance of a visit this is.
    Where such a customer is brought a quantity, the quantity takes the place of that unit.

    Args:
        state: The state at the start of the period.

    Returns:
        The loads, of shape (customers,).
    """
    network = state.network
    loads = network.fixed_orders[state.period].copy()
    supply = state.depot_supply[0] - loads.sum()
    for index in np.flatnonzero(state.visits_due):
        capacity = network.largest_delivery[index]
        loads[index] = required_visit_unit(supply, capacity, network.divisible)
        supply -= loads[index]
    return loads


@inlined
@no_negative_indices
def protect_required_visits(networks: Networks, lanes: Lanes, lane: int, supply: float) -> float:
    """Set a unit aside for each required visit that cannot wait, and return their sum.

    The unit is part of the customer's request, or else a fixed delivery.
    """
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    loads = lanes.loads[lane]
    total = 0.0
    for index in range(len(loads)):
        customer = lanes.customers[lane, index]
        store = networks.customers[status.slot, index]
        owed = store.must_visit and not customer.visited
        if not owed or store.last_open_period != status.period or customer.protected > 0:
            continue
        unit = required_visit_unit(supply - total, store.largest_delivery, settings.divisible)
        if loads[index] > 0:
            customer.protected = min(unit, loads[index])
            loads[index] -= customer.protected
        else:
            customer.protected = unit
            customer.passing = unit
        total += customer.protected
    return total


@inlined_kernel
@no_negative_indices
def add_obligations(networks: Networks, lanes: Lanes, lane: int) -> None:
    """Add the obligations to the rationed loads, at a priority above every request.

    Fixed orders come first, the largest ahead, and then required visits.
    """
    status = lanes.status[lane]
    if not networks.settings[status.slot].has_obligations:
        return
    orders = networks.fixed_orders[status.slot, status.period]
    priorities = lanes.priorities[lane]
    highest = -math.inf
    for priority in priorities:
        highest = max(highest, priority)
    for index in range(len(orders)):
        protected = lanes.customers[lane, index].protected
        if protected > 0:
            lanes.loads[lane, index] += protected
            priorities[index] = highest + 1 + orders[index]


@inlined_kernel
@no_negative_indices
def shed_requests(networks: Networks, lanes: Lanes, lane: int) -> bool:
    """Lighten the loads if the routes miss an obligation. Returns whether to route them again.

    First the requests that share a stop with an obligation go. If a fixed order is still missed,
    all else goes too. That leaves the loads that were shown to fit before the episode began.
    """
    status = lanes.status[lane]
    if not networks.settings[status.slot].has_obligations:
        return False
    orders = networks.fixed_orders[status.slot, status.period]
    on_route = lanes.scratch[lane]
    on_route[:] = 0
    for stop in lanes.sequence[lane, : status.entries]:
        if stop > 0:
            on_route[stop - 1] = 1

    missed_obligation = False
    missed_order = False
    for index in range(len(orders)):
        if not on_route[index]:
            is_protected = lanes.customers[lane, index].protected > 0
            missed_obligation |= is_protected and lanes.loads[lane, index] > 0
            missed_order |= orders[index] > 0

    if missed_obligation and _cut_shared_stops(lanes, lane):
        return True
    return missed_order and _keep_orders_alone(orders, lanes, lane)


@inlined
@no_negative_indices
def _cut_shared_stops(lanes: Lanes, lane: int) -> bool:
    """Cut each load that has a protected part down to that part. Returns whether any changed."""
    loads = lanes.loads[lane]
    changed = False
    for index in range(len(loads)):
        protected = lanes.customers[lane, index].protected
        if 0 < protected < loads[index]:
            loads[index] = protected
            changed = True
    return changed


@inlined
@no_negative_indices
def _keep_orders_alone(orders: FloatArray, lanes: Lanes, lane: int) -> bool:
    """Make the fixed orders the loads and the priorities. Returns whether any changed."""
    loads = lanes.loads[lane]
    priorities = lanes.priorities[lane]
    changed = False
    for index in range(len(orders)):
        changed |= loads[index] != orders[index] or priorities[index] != orders[index]
        loads[index] = orders[index]
        priorities[index] = orders[index]
    return changed
