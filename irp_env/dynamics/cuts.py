"""The three rationing rules of Roldán, Basagoiti and Coelho (2016), compiled."""

import numpy as np

from ..rationing import RATIONING_RULES
from ..routing.search.priorities import rank_stops
from ..utils import TOLERANCE, FloatArray, IntArray, lean_kernel
from .layout import Lanes, Networks

_LSF, _EQD = RATIONING_RULES.index("lsf"), RATIONING_RULES.index("eqd")


@lean_kernel
def ration(networks: Networks, lanes: Lanes, lane: int, rule: int, available: float) -> None:
    """Set the lane's priorities, and cut its loads to `available`. `rule` is an index into `RATIONING_RULES`."""
    slot, loads, priorities = lanes.status[lane].slot, lanes.loads[lane], lanes.priorities[lane]
    total = 0.0
    for index in range(len(loads)):
        priorities[index] = (
            -networks.customers[slot, index].capacity if rule == _LSF else loads[index]
        )
        total += loads[index]
    if total <= available:
        return
    if rule == _EQD:
        _discount_equally(loads, available, networks.terms[slot].divisible)
    else:
        _serve_in_order(loads, priorities, available, lanes.queue[lane])


@lean_kernel
def _serve_in_order(
    loads: FloatArray, priorities: FloatArray, available: float, queue: IntArray
) -> None:
    """The last one served gets what is left."""
    for customer in queue[: rank_stops(loads, priorities, np.inf, queue)]:
        index = customer - 1
        loads[index] = min(loads[index], available) if available > TOLERANCE else 0.0
        available -= loads[index]


@lean_kernel
def _discount_equally(loads: FloatArray, available: float, divisible: bool) -> None:
    """Take off every load the least amount that makes them fit, none going below zero."""
    discount = 0.0
    while True:
        above, total = 0, 0.0
        for load in loads:
            if load > discount:
                above += 1
                total += load
        if not above or (total - available) / above <= discount:
            break
        discount = (total - available) / above
    if not divisible:
        discount = np.ceil(discount - TOLERANCE)
    for index in range(len(loads)):
        loads[index] = loads[index] - discount if loads[index] > discount + TOLERANCE else 0.0
