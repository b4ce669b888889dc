"""The multi-start search over refill levels, with simulated inventory costs and savings routes."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from irp_env import Decision, State, UnsupportedError
from irp_env.routing.search import (
    NodeArray,
    RouteSet,
    RoutingData,
    as_tuples,
    new_routes,
    routes_cost,
    routing_data,
    savings,
    savings_pairs,
)
from irp_env.utils import TOLERANCE, FloatArray, IntArray, count, lean_kernel

from ..plans import refuse
from ..terms import depot_costs, space_cost, vehicle_loads
from .expectation import demand_samples, sampled_outlook
from .rules import LEVELS, refill_quantities

_MOST_CUSTOMERS = 1_000
_WORK = 6e7  # starts × customers³, by default
_MOST_STARTS = 300


class Options(NamedTuple):
    """What each level means for each customer, and what it takes to price a choice of levels."""

    loads: FloatArray
    """(levels, customers)"""
    costs: FloatArray
    """(levels, customers) In expectation, without transport."""
    supply: float
    roads: RoutingData
    pairs: NodeArray
    carried: FloatArray
    """(customers,) The loads of the levels last priced."""
    routes: RouteSet
    """Their routes."""


@dataclass(kw_only=True)
class Simheuristic:
    """The simheuristic of Juan et al. (2014): a refill level for each customer, chosen with the routes in mind.

    It looks one period ahead. Without a stated distribution, it simulates the known demand or the past.
    `notes["objective"]` is its estimate of the expected cost of the periods so far.
    """

    starts: int | None = None
    """Passes over the shuffled customers. By default 300, and fewer from 60 customers on."""
    samples: int = 100_000
    """Draws of each customer's demand."""
    notes: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.starts is not None:
            count("starts", self.starts)
        count("samples", self.samples)
        self.reset(0)

    def reset(self, seed: int) -> None:
        self._rng, self.notes = np.random.default_rng(count("seed", seed, low=0)), {}

    def act(self, state: State) -> Decision:
        customers = state.network.customers
        refuse(
            "simheuristic",
            {f"more than {_MOST_CUSTOMERS:,} customers": customers > _MOST_CUSTOMERS},
        )
        quantities = refill_quantities(state, LEVELS)
        options = self._options(state, quantities)
        levels = self._search(options)
        cost = price(options, levels)
        if cost == math.inf:
            raise UnsupportedError(
                "simheuristic cannot handle fixed orders or required visits whose savings routes need more vehicles "
                "or stock than there are. Use planner, which can."
            )
        cost += depot_costs(state, 1)[0] + space_cost(state.network)
        self.notes["objective"] = self.notes.get("objective", 0.0) + cost
        return Decision(quantities[levels, np.arange(customers)], routes=as_tuples(options.routes))

    def _options(self, state: State, quantities: FloatArray) -> Options:
        network, loads = state.network, vehicle_loads(state, quantities)
        outlook = sampled_outlook(
            demand_samples(state, self._rng, self.samples), state.stock + quantities
        )
        return Options(
            loads=loads,
            costs=outlook.net_costs(network) - depot_costs(state, 1)[1] * loads,
            supply=float(state.depot_supply[0]),
            roads=routing_data(network),
            pairs=savings_pairs(network),
            carried=np.zeros(network.customers),
            routes=new_routes(routing_data(network)),
        )

    def _search(self, options: Options) -> IntArray:
        """Each start improves the best of the six basic strategies, taking the customers in a new order."""
        customers = len(options.carried)
        strategies = [np.full(customers, level) for level in range(len(LEVELS))] + [
            options.costs.argmin(axis=0)
        ]
        base = best = min(strategies, key=lambda levels: price(options, levels))
        least = price(options, base)
        for _ in range(self.starts or min(math.ceil(_WORK / customers**3), _MOST_STARTS)):
            levels = base.copy()
            if (cost := improve(options, levels, self._rng.permutation(customers))) < least:
                least, best = cost, levels
        return best


@lean_kernel
def price(options: Options, levels: IntArray) -> float:
    """The expected cost of a level for each customer, or infinity if the fleet or the depot cannot serve them."""
    cost = shipped = 0.0
    for customer in range(len(levels)):
        options.carried[customer] = options.loads[levels[customer], customer]
        cost += options.costs[levels[customer], customer]
        shipped += options.carried[customer]
    complete = savings(options.roads, options.pairs, options.carried, options.routes)
    if (
        not complete
        or options.routes.totals[0].used > options.roads.fleet_size
        or shipped > options.supply + TOLERANCE / 2
    ):
        return math.inf
    return cost + routes_cost(options.routes)


@lean_kernel
def improve(options: Options, levels: IntArray, order: IntArray) -> float:
    """Give each customer in turn its best level, given the others'. Returns the final cost."""
    least = price(options, levels)
    for customer in order:
        first = best = levels[customer]
        loads = options.loads[:, customer]
        for level in range(len(loads)):
            # Levels below the stock, or above a vehicle's capacity, all bring the same.
            if loads[level] != loads[first] and (level == 0 or loads[level] != loads[level - 1]):
                levels[customer] = level
                cost = price(options, levels)
                if cost < least:
                    least, best = cost, level
        levels[customer] = best
    return least
