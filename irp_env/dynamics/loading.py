"""The first half of a period: from requests to the loads that the router is given."""

import math

import numpy as np

from ..utils import TOLERANCE, FloatArray, lean_kernel
from .layout import Lanes, Networks

_FLOAT32_SLACK = (
    1 + 1e-7
)  # 0.7 is a little less than 0.7 in float32, and 0.7 × 45 must still round up


@lean_kernel
def decode_action(action: FloatArray, capacity: FloatArray, divisible: bool) -> None:
    """Turn shares of storage capacity into units, in place, rounded half up where goods come in whole units."""
    for index in range(len(action)):
        units = min(max(action[index], 0.0), 1.0) * capacity[index]
        action[index] = units if divisible else np.floor(units * _FLOAT32_SLACK + (0.5 + TOLERANCE))


@lean_kernel
def accept(networks: Networks, lanes: Lanes, lane: int, requests: FloatArray) -> float:
    """Cut each request to the free room and to one vehicle, and set aside what may never be cut.

    Leaves the rest of each request in `loads`, and returns how much of that the fleet and the depot can cover.
    """
    status, sites, loads = lanes.status[lane], lanes.sites[lane], lanes.loads[lane]
    terms, customers = networks.terms[status.slot], networks.customers[status.slot]
    day, orders = (
        networks.days[status.slot, status.period],
        networks.fixed_orders[status.slot, status.period],
    )
    ordered = 0.0
    for index in range(len(loads)):
        site = sites[index]
        most = min(customers[index].capacity - site.stock, terms.vehicle_capacity - orders[index])
        loads[index] = _deliverable(min(requests[index], most), terms.divisible)
        site.protected = site.passing = orders[index]
        ordered += orders[index]
    supply = status.depot_stock + day.production - day.reserve - ordered
    guaranteed = 0.0
    if terms.has_obligations and status.period == networks.days.shape[1] - 1:
        guaranteed = _guarantee_visits(networks, lanes, lane, supply)
    return _deliverable(min(supply, terms.fleet_capacity - ordered) - guaranteed, terms.divisible)


@lean_kernel
def _deliverable(amount: float, divisible: bool) -> float:
    amount = amount if divisible else np.floor(amount + TOLERANCE)
    return amount if amount > TOLERANCE else 0.0  # a rounding error is not worth a visit


@lean_kernel
def _guarantee_visits(networks: Networks, lanes: Lanes, lane: int, supply: float) -> float:
    """Protect one unit for each customer still owed a visit: of its request, or else as a fixed delivery."""
    slot, sites, loads = lanes.status[lane].slot, lanes.sites[lane], lanes.loads[lane]
    terms = networks.terms[slot]
    guaranteed = 0.0
    for index in range(len(loads)):
        site = sites[index]
        if networks.customers[slot, index].must_visit and not site.visited and site.protected == 0:
            unit = _deliverable(
                min(1.0, supply - guaranteed, terms.vehicle_capacity), terms.divisible
            )
            if loads[index] > 0:
                site.protected = min(unit, loads[index])
                loads[index] -= site.protected
            else:
                site.protected = site.passing = unit
            guaranteed += site.protected
    return guaranteed


@lean_kernel
def add_obligations(networks: Networks, lanes: Lanes, lane: int) -> None:
    """Add what is never cut to the rationed loads. Fixed orders go first, the largest ahead, then required visits."""
    status, sites, priorities = lanes.status[lane], lanes.sites[lane], lanes.priorities[lane]
    if not networks.terms[status.slot].has_obligations:
        return
    highest = -math.inf
    for priority in priorities:
        highest = max(highest, priority)
    for index in range(len(sites)):
        if sites[index].protected > 0:
            lanes.loads[lane, index] += sites[index].protected
            priorities[index] = (
                highest + 1 + networks.fixed_orders[status.slot, status.period, index]
            )


@lean_kernel
def make_way(networks: Networks, lanes: Lanes, lane: int) -> bool:
    """If the routes miss a stop that must be made, lighten the loads and return True, to have them routed again.

    First the requests that ride along with obligations go. If that is not enough for the fixed orders, all else goes
    too, which leaves the loads that were shown to fit before the episode began.
    """
    status, sites, loads, on_route = (
        lanes.status[lane],
        lanes.sites[lane],
        lanes.loads[lane],
        lanes.queue[lane],
    )
    if not networks.terms[status.slot].has_obligations:
        return False
    orders = networks.fixed_orders[status.slot, status.period]
    on_route[:] = 0
    for stop in lanes.sequence[lane, : status.entries]:
        if stop:
            on_route[stop - 1] = 1
    missed_any = missed_order = changed = False
    for index in range(len(loads)):
        if not on_route[index]:
            missed_any |= sites[index].protected > 0 and loads[index] > 0
            missed_order |= orders[index] > 0
    for index in range(len(loads) if missed_any else 0):
        if 0 < sites[index].protected < loads[index]:
            loads[index] = sites[index].protected
            changed = True
    for index in range(len(loads) if missed_order and not changed else 0):
        changed |= loads[index] != orders[index] or lanes.priorities[lane, index] != orders[index]
        loads[index] = lanes.priorities[lane, index] = orders[index]
    return changed
