"""Rules that fill each customer up to a share of its storage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irp_env import State
from irp_env.utils import TOLERANCE, FloatArray, number, round_half_up

from ...rules.base import Rule
from ..terms import delivery_limits
from .expectation import demand_samples, exact_outlook, has_closed_form, sampled_outlook

LEVELS = (0.0, 0.25, 0.5, 0.75, 1.0)
"""The paper's five refill policies."""

_DRAWS = 10_000


def refill_quantities(state: State, levels: ArrayLike) -> FloatArray:
    """(..., customers) What brings each customer up to each share of its storage, within one vehicle's capacity."""
    wanted = np.asarray(levels)[..., None] * state.network.capacity - state.stock
    wanted = np.where(
        wanted > TOLERANCE, wanted if state.network.divisible else round_half_up(wanted), 0.0
    )
    return np.minimum(wanted, np.minimum(state.room, delivery_limits(state)[0]))


@dataclass(kw_only=True)
class Refill(Rule):
    """Fills every customer up to the share `level` of its storage (Juan et al., 2014)."""

    level: float = 0.75

    def __post_init__(self) -> None:
        super().__post_init__()
        number("level", self.level, high=1)

    def requests(self, state: State) -> FloatArray:
        return refill_quantities(state, self.level)


@dataclass(kw_only=True)
class Decentralised(Rule):
    """Gives each customer the refill level of least expected inventory cost, whatever the routes (Juan et al., 2014).

    The cost is that of this period alone. Without a stated distribution, it comes from the known demand or the past.
    """

    def requests(self, state: State) -> FloatArray:
        quantities = refill_quantities(state, LEVELS)
        stock = state.stock + quantities
        if has_closed_form(state.distribution):
            outlook = exact_outlook(state.distribution, stock)
        else:
            outlook = sampled_outlook(
                demand_samples(state, np.random.default_rng(0), _DRAWS), stock
            )
        return quantities[
            outlook.net_costs(state.network).argmin(axis=0), np.arange(state.network.customers)
        ]
