"""The three rationing rules of Roldán, Basagoiti and Coelho (2016), compiled.

- `lsf`, lowest storage first, serves the smallest stores first.
- `bof`, big orders first, serves the largest requests first.
- `eqd`, an equal quantity discount, takes the same amount off every request.

Under the order-up-to rule they only set the priorities, by which requests are dropped whole.
"""

import numpy as np

from ..rationing import RATIONING_RULES
from ..routing.search.priorities import rank_stops
from ..utils import (
    TOLERANCE,
    FloatArray,
    IntArray,
    inlined,
    inlined_kernel,
    no_negative_indices,
    subroutine,
)
from .lanes import Lanes
from .networks import Networks
from .order_up_to import drop_whole
from .stock import deliverable

_LSF = RATIONING_RULES.index("lsf")
_EQD = RATIONING_RULES.index("eqd")
_DROP_WHOLE = -1


@inlined_kernel
@no_negative_indices
def ration(networks: Networks, lanes: Lanes, lane: int, rule: int, available: float) -> None:
    """Set the lane's priorities, and cut its loads to `available` in all.

    Customers whom only a part of the fleet can serve first share what that part carries. `rule` is
    an index into `RATIONING_RULES`.
    """
    slot = lanes.status[lane].slot
    settings = networks.settings[slot]
    loads = lanes.loads[lane]
    priorities = lanes.priorities[lane]
    capacities = networks.capacities[slot]
    for index in range(len(loads)):
        priorities[index] = -capacities[index] if rule == _LSF else loads[index]
    if settings.order_up_to:
        rule = _DROP_WHOLE
    for group in range(settings.groups):
        _ration_group(networks, lanes, lane, rule, group)
    _cut(loads, priorities, rule, available, settings.divisible, lanes.scratch[lane])


@inlined
@no_negative_indices
def _ration_group(networks: Networks, lanes: Lanes, lane: int, rule: int, group: int) -> None:
    """Cut the loads of those whom only a group's vehicles can serve to what these can carry."""
    slot = lanes.status[lane].slot
    divisible = networks.settings[slot].divisible
    other_vehicles = ~networks.groups[slot, group].access
    available = networks.groups[slot, group].capacity
    loads = lanes.loads[lane]
    shares = lanes.shares[lane]
    for index in range(len(loads)):
        shares[index] = 0.0
        if not networks.customers[slot, index].access & other_vehicles:
            shares[index] = loads[index]
            loads[index] = 0.0
            available -= lanes.customers[lane, index].protected
    available = deliverable(available, divisible)
    _cut(shares, lanes.priorities[lane], rule, available, divisible, lanes.scratch[lane])
    for index in range(len(loads)):
        loads[index] += shares[index]


@inlined
@no_negative_indices
def _cut(
    loads: FloatArray,
    priorities: FloatArray,
    rule: int,
    available: float,
    divisible: bool,
    scratch: IntArray,
) -> None:
    """Cut the loads by the rule, if they are more than is available."""
    total = 0.0
    for load in loads:
        total += load
    if total <= available:
        return
    if rule == _EQD:
        _discount_equally(loads, available, divisible)
    elif rule == _DROP_WHOLE:
        drop_whole(loads, priorities, available, scratch)
    else:
        _serve_in_order(loads, priorities, available, scratch)


@subroutine
@no_negative_indices
def _serve_in_order(
    loads: FloatArray, priorities: FloatArray, available: float, ranked: IntArray
) -> None:
    """Serve the highest priorities in full. The last one served gets what is left."""
    requesting = rank_stops(loads, priorities, np.inf, ranked)
    for customer in ranked[:requesting]:
        index = customer - 1
        loads[index] = min(loads[index], available) if available > TOLERANCE else 0.0
        available -= loads[index]


@subroutine
@no_negative_indices
def _discount_equally(loads: FloatArray, available: float, divisible: bool) -> None:
    """Take off every load the least amount that makes them fit, none going below zero."""
    discount = 0.0
    # Loads below the discount cannot bear their share, so it grows until it is shared by the rest.
    while True:
        sharing = 0
        total = 0.0
        for load in loads:
            if load > discount:
                sharing += 1
                total += load
        if not sharing or (total - available) / sharing <= discount:
            break
        discount = (total - available) / sharing
    if not divisible:
        discount = np.ceil(discount - TOLERANCE)
    for index in range(len(loads)):
        loads[index] = loads[index] - discount if loads[index] > discount + TOLERANCE else 0.0
