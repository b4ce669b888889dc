"""The three rationing rules of Roldán, Basagoiti and Coelho (2016), compiled.

- `lsf`, lowest storage first, serves the smallest stores first.
- `bof`, big orders first, serves the largest requests first.
- `eqd`, an equal quantity discount, takes the same amount off every request.
"""

import numpy as np

from ..rationing import RATIONING_RULES
from ..routing.search.priorities import rank_stops
from ..utils import TOLERANCE, FloatArray, IntArray, lean_kernel
from .lanes import Lanes
from .networks import Networks

_LSF = RATIONING_RULES.index("lsf")
_EQD = RATIONING_RULES.index("eqd")


@lean_kernel
def ration(networks: Networks, lanes: Lanes, lane: int, rule: int, available: float) -> None:
    """Set the lane's priorities, and cut its loads to `available` in all.

    `rule` is an index into `RATIONING_RULES`.
    """
    slot = lanes.status[lane].slot
    loads = lanes.loads[lane]
    priorities = lanes.priorities[lane]
    total = 0.0
    for index in range(len(loads)):
        storage = networks.customers[slot, index].capacity
        priorities[index] = -storage if rule == _LSF else loads[index]
        total += loads[index]
    if total <= available:
        return
    if rule == _EQD:
        _discount_equally(loads, available, networks.settings[slot].divisible)
    else:
        _serve_in_order(loads, priorities, available, lanes.scratch[lane])


@lean_kernel
def _serve_in_order(
    loads: FloatArray, priorities: FloatArray, available: float, ranked: IntArray
) -> None:
    """Serve the highest priorities in full. The last one served gets what is left."""
    requesting = rank_stops(loads, priorities, np.inf, ranked)
    for customer in ranked[:requesting]:
        index = customer - 1
        loads[index] = min(loads[index], available) if available > TOLERANCE else 0.0
        available -= loads[index]


@lean_kernel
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
