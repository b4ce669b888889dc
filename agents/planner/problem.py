"""What the search must respect in the coming days, laid out for compiled code. Customers are numbered from 1."""

from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.routing.search import RoutingData, routing_data
from irp_env.utils import TOLERANCE, FloatArray


class Problem(NamedTuple):
    roads: RoutingData
    storage: FloatArray
    """(nodes,)"""
    orders: FloatArray
    """(days, nodes) Loads that must be delivered, and that never enter stock."""
    supply: FloatArray
    """(days,) The most that the depot can send into customers' stock up to each day."""
    breach: float
    """The price of a missed obligation or a late route: more than any plan could gain by it."""


def make_problem(state: State, days: int, breach: float) -> Problem:
    network, orders = state.network, np.pad(obligations(state, days), ((0, 0), (1, 0)))
    supply = state.depot_supply[:days] - orders.sum(axis=1).cumsum()
    return Problem(
        routing_data(network),
        np.pad(network.capacity, (1, 0)),
        orders,
        np.maximum(supply, 0.0),
        float(breach),
    )


def obligations(state: State, days: int) -> FloatArray:
    """(days, customers) The fixed orders, and in the last period the units that stand for visits still owed."""
    orders = state.network.fixed_orders[state.period :][:days]
    if state.periods_left > 1:
        return orders
    return orders + _token_deliveries(state, state.depot_supply[0] - orders.sum())


def _token_deliveries(state: State, supply: float) -> FloatArray:
    """Room for the unit that the last period brings to each customer still owed a visit, while the depot lasts."""
    network = state.network
    tokens = np.zeros(network.customers)
    for index in np.flatnonzero(state.owed_visits):
        unit = min(1.0, supply, network.vehicle_capacity)
        if unit > TOLERANCE and (network.divisible or unit >= 1 - TOLERANCE):
            tokens[index] = unit
            supply -= unit
    return tokens
