"""Obligations: the fixed orders and required visits that a period's routes must carry."""

import numpy as np

from ..state import State
from ..utils import TOLERANCE, FloatArray, also_compiled
from .stock import deliverable


@also_compiled
def required_visit_unit(supply: float, vehicle_capacity: float, divisible: bool) -> float:
    """What the last period brings to a customer still owed a visit: one unit, while stock lasts."""
    unit = deliverable(min(1.0, supply, vehicle_capacity), divisible)
    return unit if unit > TOLERANCE else 0.0


def obligatory_loads(state: State) -> FloatArray:
    """What this period's routes must carry if nothing is requested.

    That is the fixed orders, and in the last period a unit for each customer still owed a visit.
    Where such a customer is brought a quantity, the quantity takes the place of that unit.

    Args:
        state: The state at the start of the period.

    Returns:
        The loads, of shape (customers,).
    """
    network = state.network
    loads = network.fixed_orders[state.period].copy()
    if state.periods_left == 1:
        supply = state.depot_supply[0] - loads.sum()
        for index in np.flatnonzero(state.owed_visits):
            loads[index] = required_visit_unit(supply, network.vehicle_capacity, network.divisible)
            supply -= loads[index]
    return loads
