"""What vehicles can carry, and what they must carry beside the quantities that a method chooses."""

import numpy as np

from irp_env import State
from irp_env.dynamics import deliverable, obligatory_loads
from irp_env.utils import FloatArray


def delivery_limits(state: State) -> FloatArray:
    """(periods left, customers) The most that one vehicle can bring beside the fixed order."""
    network = state.network
    spare = network.largest_delivery - network.fixed_orders[state.period :]
    is_open = network.open_days[state.period :]
    return deliverable(np.where(is_open, spare, 0.0), network.divisible)


def with_obligations(state: State, quantities: FloatArray) -> FloatArray:
    """(..., customers) The loads of this period's routes, if they bring these quantities.

    A quantity comes on top of a fixed order, but takes the place of the unit for an owed visit.
    """
    orders = state.network.fixed_orders[state.period]
    return np.where(quantities > 0, quantities + orders, obligatory_loads(state))
