"""The cost of a plan over several periods, as the environment will charge it."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from irp_env import Cost, Network, Routes, State
from irp_env.dynamics import StockCost
from irp_env.routing import route_length
from irp_env.utils import FloatArray


class DepotCosts(NamedTuple):
    """The depot's holding cost over some periods, which is linear in what is shipped.

    Attributes:
        idle: The cost if nothing is shipped.
        saving: (periods,) What a unit shipped in each period takes off that cost.
    """

    idle: float
    saving: FloatArray


def depot_costs(state: State, periods: int) -> DepotCosts:
    """The depot's holding cost over so many periods, from this one on."""
    network = state.network
    rate = network.depot_holding_cost
    if rate == 0:  # its stock may be infinite
        return DepotCosts(0.0, np.zeros(periods))
    production = network.production[state.period : state.period + periods]
    if network.accounting == "roldan":
        return DepotCosts(float(2 * rate * production.sum()), np.full(periods, 2 * rate))
    idle_stock = state.depot_stock + production.cumsum()
    periods_not_held = np.arange(periods, 0.0, -1)
    return DepotCosts(float(rate * idle_stock.sum()), rate * periods_not_held)


def space_cost(network: Network, periods: int) -> float:
    """The cost of the customers' storage space, used or not."""
    return periods * float(network.space_cost @ network.capacity)


def constant_cost(state: State, periods: int) -> float:
    """The part of the next periods' cost that no decision changes."""
    return depot_costs(state, periods).idle + space_cost(state.network, periods)


def net_cost(cost: StockCost) -> FloatArray:
    """The holding and shortage cost, less the margin."""
    return cost.holding + cost.shortage - cost.margin


def cost_breakdown(
    network: Network, routes: Sequence[Routes], stock: StockCost, depot: float = 0.0
) -> Cost:
    """The cost of some periods, from each one's routes and the cost of the stocks in them."""
    driven = list(chain.from_iterable(routes))
    routing = network.distance_cost * sum(route_length(network, route) for route in driven)
    vehicles = network.vehicle_cost * len(driven)
    holding = float(np.sum(stock.holding))
    shortage = float(np.sum(stock.shortage))
    margin = float(np.sum(stock.margin))
    space = space_cost(network, len(routes))
    return Cost(
        total=routing + vehicles + holding + shortage + depot + space - margin,
        routing=routing,
        vehicles=vehicles,
        holding=holding,
        shortage=shortage,
        depot=depot,
        space=space,
        margin=margin,
    )
