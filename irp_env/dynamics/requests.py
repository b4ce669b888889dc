"""The first stage of a period: from an action to requests that each fit a store and a vehicle."""

import numpy as np

from ..utils import TOLERANCE, FloatArray, inlined, inlined_kernel, no_negative_indices
from .lanes import Lanes
from .networks import Networks
from .obligations import protect_required_visits
from .order_up_to import ask_for_whole_room, drop_those_cut
from .stock import deliverable

# 0.7 is a little less than 0.7 in float32, and 0.7 × 45 must still round up.
_FLOAT32_SLACK = 1 + 1e-7


@inlined_kernel
@no_negative_indices
def decode_action(action: FloatArray, capacity: FloatArray, divisible: bool) -> None:
    """Turn shares of storage into units, in place, rounded half up unless goods are divisible."""
    for index in range(len(action)):
        share = min(max(action[index], 0.0), 1.0)
        units = share * capacity[index]
        action[index] = units if divisible else np.floor(units * _FLOAT32_SLACK + (0.5 + TOLERANCE))


@inlined_kernel
@no_negative_indices
def cut_requests(networks: Networks, lanes: Lanes, lane: int, requests: FloatArray) -> float:
    """Cut each request to the free room and to one vehicle, and set the obligations aside.

    The vehicle is the largest that can serve the customer, and on a closed day there is none. The
    requests are left in `lanes.loads`. Under the order-up-to rule, `requests` are first raised to
    the free room, in place, and one that would have to be cut is dropped.

    Returns:
        How much of them the fleet and the depot can cover, beside the obligations.
    """
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    stores = networks.customers[status.slot]
    orders = networks.fixed_orders[status.slot, status.period]
    is_open = networks.open_days[status.slot, status.period]
    customers = lanes.customers[lane]
    loads = lanes.loads[lane]
    divisible = settings.divisible
    capacities = networks.capacities[status.slot]
    if settings.order_up_to:
        ask_for_whole_room(networks, lanes, lane, requests)
    for index in range(len(loads)):
        room = capacities[index] - customers[index].stock
        on_vehicle = stores[index].largest_delivery - orders[index] if is_open[index] else 0.0
        loads[index] = _worth_delivering(min(requests[index], room, on_vehicle), divisible)
    if settings.order_up_to:
        drop_those_cut(requests, loads)

    ordered = 0.0
    if settings.has_obligations:
        for index in range(len(loads)):
            customers[index].protected = orders[index]
            customers[index].passing = orders[index]
            ordered += orders[index]

    depot = networks.depot[status.slot, status.period]
    supply = status.depot_stock + depot.production - depot.reserve - ordered
    available = min(supply, settings.fleet_capacity - ordered)
    if settings.has_obligations:
        available -= protect_required_visits(networks, lanes, lane, supply)
    return _worth_delivering(available, divisible)


@inlined
@no_negative_indices
def _worth_delivering(amount: float, divisible: bool) -> float:
    """What can be delivered of an amount. A rounding error is not worth a visit."""
    amount = deliverable(amount, divisible)
    return amount if amount > TOLERANCE else 0.0
