"""The simheuristic of Juan, Grasman, Caceres-Cruz and Bektaş (2014).

It is a multi-start search for a refill level for each customer.

1. Simulate demand, for each customer's expected inventory cost at each level: `_level_options`.
2. Price six basic strategies, with savings routes, and take the best as the base: `_search`.
3. From the base, give each customer in turn the level that makes the total least, routes included:
   `level_search.improve_levels`.
4. Repeat step 3 with the customers in a new random order, and keep the best result: `_search`.
"""

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from irp_env import Decision, Feature, State
from irp_env.dynamics import stock_cost, stock_prices
from irp_env.routing.search import as_tuples, new_routes, routing_data, savings_pairs
from irp_env.utils import FloatArray, IntArray, count

from ..loads import with_obligations
from ..pricing import constant_cost, depot_costs, net_cost
from ..refusals import check_features, refuse
from .level_search import LevelOptions, improve_levels, price_levels
from .levels import LEVELS, refill_quantities
from .sampling import demand_samples, sampled_flow

_MOST_CUSTOMERS = 1_000
_MOST_STARTS = 300
_DEFAULT_WORK = 6e7  # starts × customers³, which is what the time grows with


@dataclass(kw_only=True)
class Simheuristic:
    """Chooses a refill level for each customer, with the routes in mind (Juan et al., 2014).

    It looks one period ahead. Without a stated distribution, it simulates the known demand or the
    past.

    Attributes:
        starts: Passes over the shuffled customers. By default 300, and fewer from 59 customers on.
        samples: Draws of each customer's demand.
        notes: `objective` is its estimate of the expected cost of the periods so far.
        supports: The features of an instance that it can run with.
    """

    starts: int | None = None
    samples: int = 100_000
    notes: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    supports: ClassVar[frozenset[Feature]] = frozenset(
        {
            Feature.SEVERAL_VEHICLES,
            Feature.LIMITED_FLEET,
            Feature.DUE_TIMES,
            Feature.LIMITED_DEPOT,
            Feature.FIXED_ORDERS,
            Feature.REQUIRED_VISITS,
            Feature.STOCKOUT_COST,
            Feature.MARGIN,
            Feature.KNOWN_DEMAND,
            Feature.UNCERTAIN_DEMAND,
        }
    )

    def __post_init__(self) -> None:
        if self.starts is not None:
            count("starts", self.starts)
        count("samples", self.samples)
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Start an episode.

        Args:
            seed: The seed of the simulation and of the order of the customers.
        """
        self._rng = np.random.default_rng(count("seed", seed, low=0))
        self.notes = {}

    def check(self, state: State) -> None:
        """Refuse a problem that this agent cannot handle, without solving it.

        Args:
            state: The state at the start of a period.

        Raises:
            UnsupportedError: If there are more than 1,000 customers.
        """
        check_features(self, "simheuristic", state)
        if state.network.customers > _MOST_CUSTOMERS:
            refuse("simheuristic", f"more than {_MOST_CUSTOMERS:,} customers")

    def act(self, state: State) -> Decision:
        """Decide a period.

        Args:
            state: The state at the start of the period.

        Returns:
            The quantities of the best levels found, and their savings routes.

        Raises:
            UnsupportedError: As for `check`, or if no levels were found whose savings routes
                make every fixed order and required visit.
        """
        self.check(state)
        quantities = refill_quantities(state, LEVELS)
        options = self._level_options(state, quantities)
        levels = self._search(options)
        cost = price_levels(options, levels)  # which leaves their routes in `options`
        if cost == math.inf:
            refuse(
                "simheuristic",
                "fixed orders or required visits whose savings routes need more vehicles, time or "
                "stock than there are",
            )
        cost += constant_cost(state, periods=1)
        self.notes["objective"] = self.notes.get("objective", 0.0) + cost
        chosen = quantities[levels, np.arange(state.network.customers)]
        return Decision(chosen, routes=as_tuples(options.routes))

    def _level_options(self, state: State, quantities: FloatArray) -> LevelOptions:
        """Simulate what the (levels, customers) quantities would cost, apart from transport."""
        network = state.network
        samples = demand_samples(state, self._rng, self.samples)
        flow = sampled_flow(samples, state.stock + quantities)
        loads = with_obligations(state, quantities)
        depot_saving = depot_costs(state, periods=1).saving * loads
        routing = routing_data(network)
        return LevelOptions(
            loads=loads,
            costs=net_cost(stock_cost(stock_prices(network), flow)) - depot_saving,
            supply=float(state.depot_supply[0]),
            routing=routing,
            pairs=savings_pairs(network),
            chosen_loads=np.zeros(network.customers),
            routes=new_routes(routing),
        )

    def _search(self, options: LevelOptions) -> IntArray:
        """Find each customer's level, as an index into `LEVELS`."""
        customers = len(options.chosen_loads)
        same_for_all = [np.full(customers, level) for level in range(len(LEVELS))]
        decentralised = options.costs.argmin(axis=0)
        base = min([*same_for_all, decentralised], key=lambda levels: price_levels(options, levels))

        best = base
        best_cost = price_levels(options, base)
        for _ in range(self.starts or _default_starts(customers)):
            levels = base.copy()
            cost = improve_levels(options, levels, self._rng.permutation(customers))
            if cost < best_cost:
                best = levels
                best_cost = cost
        return best


def _default_starts(customers: int) -> int:
    """As many starts as take a few seconds."""
    return min(math.ceil(_DEFAULT_WORK / customers**3), _MOST_STARTS)
