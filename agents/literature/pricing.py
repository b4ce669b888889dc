"""The cost of a plan over several periods, as the environment will charge it."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from irp_env import Cost, Network, State
from irp_env.dynamics import StockCost, depot_cost
from irp_env.routing import Trip, route_length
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
    roldan = network.accounting == "roldan"
    idle = depot_cost(rate, state.depot_stock + production.cumsum(), production, roldan)
    # A unit shipped is missing from one period's growth, and from every closing stock since.
    periods_not_held = np.arange(periods, 0.0, -1)
    return DepotCosts(float(idle.sum()), depot_cost(rate, periods_not_held, 1.0, roldan))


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
    network: Network, trips: Sequence[Sequence[Trip]], stock: StockCost, depot: float = 0.0
) -> Cost:
    """The cost of some periods, from each one's trips and the cost of the stocks in them."""
    routing = 0.0
    vehicles = 0.0
    for trip in chain.from_iterable(trips):
        kind = network.fleet.type_of(trip.vehicle)
        routing += kind.distance_cost * route_length(network, trip.stops)
        if trip.number == 1:
            vehicles += kind.cost
    holding = float(np.sum(stock.holding))
    shortage = float(np.sum(stock.shortage))
    margin = float(np.sum(stock.margin))
    space = space_cost(network, len(trips))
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
