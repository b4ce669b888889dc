"""What must be delivered in the coming days, and what the depot and the vehicles can bring.

The rest of the inventory half learns the sizes of the vehicles only from here.
"""

from typing import NamedTuple

import numpy as np

from irp_env import Network, Routes, State
from irp_env.dynamics import obligatory_loads
from irp_env.utils import FloatArray


class DeliveryLimits(NamedTuple):
    """The limits that hold whichever routes are driven.

    Attributes:
        obligatory: (days, customers) Loads that must be delivered, and that never enter stock.
        supply: (days,) The most that the depot can have sent into stock by the end of each day.
    """

    obligatory: FloatArray
    supply: FloatArray


def delivery_limits(state: State, days: int) -> DeliveryLimits:
    """The limits of the next `days` days."""
    obligatory = state.network.fixed_orders[state.period : state.period + days].copy()
    obligatory[0] = obligatory_loads(state)
    supply = state.depot_supply[:days] - obligatory.sum(axis=1).cumsum()
    return DeliveryLimits(obligatory, np.maximum(supply, 0.0))


def largest_load(network: Network) -> float:
    """The most that one visit can bring."""
    return network.vehicle_capacity


def free_space(network: Network, routes: Routes, obligatory: FloatArray) -> FloatArray:
    """(routes,) What each of a day's routes can carry beside the day's `obligatory` loads."""
    taken = np.array([obligatory[np.array(route) - 1].sum() for route in routes])
    return np.maximum(network.vehicle_capacity - taken, 0.0)
