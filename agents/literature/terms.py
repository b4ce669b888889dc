"""The limits and prices that the periods ahead of a state have, as the methods need them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from irp_env import Cost, Network, Routes, State
from irp_env.routing import route_length
from irp_env.utils import TOLERANCE, FloatArray


def depot_costs(state: State, periods: int) -> tuple[float, FloatArray]:
    """The depot's cost over the next periods if nothing is shipped, and what a unit shipped in each of them saves."""
    network = state.network
    production, rate = network.production[state.period :][:periods], network.depot_holding_cost
    if not rate:
        return 0.0, np.zeros(periods)
    if network.accounting == "roldan":
        return float(2 * rate * production.sum()), np.full(periods, 2 * rate)
    return float(rate * (state.depot_stock + production.cumsum()).sum()), rate * np.arange(
        periods, 0.0, -1
    )


def space_cost(network: Network) -> float:
    """For one period."""
    return float(network.space_cost @ network.capacity)


def delivery_limits(state: State) -> FloatArray:
    """(periods left, customers) The most that one vehicle can bring, beside the customer's fixed order."""
    network = state.network
    limits = np.maximum(network.vehicle_capacity - network.fixed_orders[state.period :], 0.0)
    return limits if network.divisible else np.floor(limits + TOLERANCE)


def vehicle_loads(state: State, quantities: FloatArray) -> FloatArray:
    """(..., customers) This period's quantities with the fixed orders, and with the unit of a visit that is owed."""
    network = state.network
    loads = quantities + network.fixed_orders[state.period]
    if state.periods_left > 1:
        return loads
    return np.where(state.owed_visits & (loads == 0), min(1.0, network.vehicle_capacity), loads)


def inventory_costs(
    network: Network, sold: FloatArray, left: FloatArray, lost: FloatArray, stockouts: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The holding cost, shortage cost and margin of (..., customers) amounts, which may be expectations."""
    held = left + sold / 2 * (network.holding_basis == "average")
    shortage = network.shortage_cost * lost + network.stockout_cost * stockouts
    return network.holding_cost * held, shortage, network.margin * sold


def total_cost(
    network: Network, routes: Sequence[Routes], inventory: Sequence[ArrayLike], depot: float = 0.0
) -> Cost:
    """The breakdown of some periods, from their routes and their `inventory_costs`."""
    driven = [route for period in routes for route in period]
    routing = network.distance_cost * sum(route_length(network, route) for route in driven)
    holding, shortage, margin = (float(np.sum(costs)) for costs in inventory)
    costs = (
        routing,
        network.vehicle_cost * len(driven),
        holding,
        shortage,
        float(depot),
        len(routes) * space_cost(network),
    )
    return Cost(sum(costs) - margin, *costs, margin)
