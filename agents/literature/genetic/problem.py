"""A state, in the form that the algorithm's kernels read."""

from typing import NamedTuple

import numpy as np

from irp_env import Network, State
from irp_env.dynamics import stock_prices
from irp_env.routing.search import (
    NodeArray,
    RouteSet,
    RoutingData,
    new_generator,
    new_routes,
    routing_data,
    sorted_pairs,
)
from irp_env.utils import FloatArray, IntArray, Records, record_type

from ..pricing import depot_costs

# Our reading of the paper's r-savings: the road between two customers counts r times, as with the
# route-shape parameter of Gaskell (1967). Each routing draws r from these.
_ROUTE_SHAPES = np.linspace(0.2, 2.0, 19)

_CUSTOMER_FIELDS = ("capacity", "stock", "holding", "shortage", "stockout", "margin")
_CUSTOMER = record_type([(name, "f8") for name in _CUSTOMER_FIELDS])


class GeneticProblem(NamedTuple):
    """The periods that are left, with the scratch space of one search.

    Attributes:
        routing: The network's roads and vehicles.
        pairs: (shapes, pairs, 2) The order of the savings, for each value of r.
        customers: (customers,) Each one's `capacity`, today's `stock`, and its `StockPrices`.
        demand: (periods, customers) The known demand.
        depot_saving: (periods,) What the depot saves on a unit shipped.
        divisible: Whether a delivery may be a fraction of a unit.
        average_holding: As in `StockPrices`.
        generator: The kernels' random numbers.
        trial_routes: Space for one period's routes, until they are kept or not.
    """

    routing: RoutingData
    pairs: NodeArray
    customers: Records
    demand: FloatArray
    depot_saving: FloatArray
    divisible: bool
    average_holding: bool
    generator: IntArray
    trial_routes: RouteSet


def make_problem(state: State, seed: int) -> GeneticProblem:
    """Pack a state whose demand is known."""
    assert state.schedule is not None
    network = state.network
    routing = routing_data(network)
    prices = stock_prices(network)
    customers = np.zeros(network.customers, _CUSTOMER)
    customers["capacity"] = network.capacity
    customers["stock"] = state.stock
    customers["holding"] = prices.holding
    customers["shortage"] = prices.shortage
    customers["stockout"] = prices.stockout
    customers["margin"] = prices.margin
    return GeneticProblem(
        routing=routing,
        pairs=np.array([_savings_order(network, shape) for shape in _ROUTE_SHAPES]),
        customers=customers,
        demand=state.schedule[state.period :].copy(),
        depot_saving=depot_costs(state, state.periods_left).saving,
        divisible=network.divisible,
        average_holding=prices.average_holding,
        generator=new_generator(seed),
        trial_routes=new_routes(routing),
    )


def _savings_order(network: Network, shape: float) -> NodeArray:
    """(pairs, 2) The customers to join, even at a loss, but never by a closed road."""
    pairs = sorted_pairs(routing_data(network), shape=shape)
    ends, starts = pairs.T
    is_open = network.distances[ends, starts] == network.open_distances[ends, starts]
    return pairs[is_open]
