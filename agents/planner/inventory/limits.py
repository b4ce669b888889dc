"""What must be delivered in the coming days, and what the depot and the vehicles can bring."""

from typing import NamedTuple

import numpy as np

from irp_env import Network, Routes, State, Vehicles
from irp_env.dynamics import obligatory_loads
from irp_env.utils import BoolArray, FloatArray, IntArray


class DeliveryLimits(NamedTuple):
    """The limits that hold whichever routes are driven.

    Attributes:
        obligatory: (days, customers) Loads that must be delivered, and that never enter stock.
        supply: (days,) The most that the depot can have sent into stock by the end of each day.
        must_visit: (customers,) Who is owed a visit, and has its last open day among these.
    """

    obligatory: FloatArray
    supply: FloatArray
    must_visit: BoolArray


def delivery_limits(state: State, days: int) -> DeliveryLimits:
    """The limits of the next `days` days."""
    obligatory = state.network.fixed_orders[state.period : state.period + days].copy()
    obligatory[0] = obligatory_loads(state)
    supply = state.depot_supply[:days] - obligatory.sum(axis=1).cumsum()
    last_chance = state.network.last_open_period - state.period
    must_visit = state.owed_visits & (last_chance >= 0) & (last_chance < days)
    return DeliveryLimits(obligatory, np.maximum(supply, 0.0), must_visit)


def open_days(state: State, days: int) -> BoolArray:
    """(days, customers) Who takes deliveries on each of the next `days` days."""
    return state.network.open_days[state.period : state.period + days].copy()


def closed_spell(state: State, day: int) -> IntArray:
    """(customers,) For how many days on end each is closed from `day` on, within the horizon."""
    is_closed = ~state.network.open_days[state.period + day :]
    return np.logical_and.accumulate(is_closed).sum(axis=0)


def free_space(
    network: Network, routes: Routes, vehicles: Vehicles, obligatory: FloatArray
) -> FloatArray:
    """(routes,) What each of a day's routes can carry beside the day's `obligatory` loads."""
    taken = np.array([obligatory[np.array(route) - 1].sum() for route in routes])
    capacity = np.array([network.fleet.type_of(vehicle).capacity for vehicle in vehicles])
    return np.maximum(capacity - taken, 0.0)
