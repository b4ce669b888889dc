"""The paper's two rules, which choose refill levels without regard to the routes."""

from dataclasses import dataclass

import numpy as np

from irp_env import Feature, State
from irp_env.dynamics import stock_cost, stock_prices
from irp_env.utils import FloatArray, number

from ...rules.base import Rule
from ..pricing import net_cost
from .closed_forms import exact_flow, has_closed_form
from .levels import LEVELS, refill_quantities
from .sampling import demand_samples, sampled_flow

_DRAWS = 10_000  # of each customer's demand, where there is no closed form
_SUPPORTS = Rule.supports - {Feature.ORDER_UP_TO}  # which leaves no level to choose


@dataclass(kw_only=True)
class Refill(Rule):
    """Fills every customer up to the share `level` of its storage (Juan et al., 2014).

    Attributes:
        level: The share, from 0 to 1.
    """

    level: float = 0.75

    supports = _SUPPORTS

    def __post_init__(self) -> None:
        super().__post_init__()
        number("level", self.level, high=1)

    def requests(self, state: State) -> FloatArray:
        """What brings each customer up to the level."""
        return refill_quantities(state, self.level)


@dataclass(kw_only=True)
class Decentralised(Rule):
    """Gives each customer the refill level that is best for it alone (Juan et al., 2014).

    That is the level of least expected inventory cost in this period, whatever the routes. Without
    a stated distribution, the expectation is over the known demand or the past.
    """

    supports = _SUPPORTS

    def requests(self, state: State) -> FloatArray:
        """What brings each customer up to its best level."""
        network = state.network
        quantities = refill_quantities(state, LEVELS)
        available = state.stock + quantities
        if has_closed_form(state.distribution):
            flow = exact_flow(state.distribution, available)
        else:
            samples = demand_samples(state, np.random.default_rng(0), _DRAWS)
            flow = sampled_flow(samples, available)
        costs = net_cost(stock_cost(stock_prices(network), flow))
        best_levels = costs.argmin(axis=0)
        return quantities[best_levels, np.arange(network.customers)]
