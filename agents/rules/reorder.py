"""(s, S) rules: a customer whose stock is strictly below its reorder point s is filled.

The order-up-to level S is always the storage capacity. The rules differ only in how they set s.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from irp_env import InputError, State
from irp_env.utils import FloatArray, number, round_half_up

from .base import OracleRule, Rule


@dataclass(kw_only=True)
class Reorder(Rule):
    """Fills those whose stock is below the share alpha of their capacity.

    Attributes:
        alpha: The share, from 0 to 1. Where goods come in whole units, the reorder point is
            rounded half up.
    """

    alpha: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        number("alpha", self.alpha, high=1)

    def requests(self, state: State) -> FloatArray:
        """The free room of those below the reorder point."""
        reorder_point = self.alpha * state.network.capacity
        if not state.network.divisible:
            reorder_point = round_half_up(reorder_point)
        return _fill_below(reorder_point, state)


class ReorderMean(Rule):
    """Fills those whose stock is below their mean demand."""

    def requests(self, state: State) -> FloatArray:
        """The free room of those below the mean of `State.demand_moments`."""
        mean, _ = state.demand_moments()
        return _fill_below(mean, state)


@dataclass(kw_only=True)
class ReorderSafety(Rule):
    """Fills those whose stock is below their mean demand plus a safety stock.

    Attributes:
        service: The chance that stock at the reorder point lasts the period, if demand is normal.
            It lies strictly between 0 and 1, and is the paper's 1 − β.
    """

    service: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        number("service", self.service, high=1, strict=True)
        if self.service == 1:
            raise InputError(
                "service is 1, which no finite stock gives. Use a level below 1, such as 0.99."
            )

    def requests(self, state: State) -> FloatArray:
        """The free room of those below the reorder point."""
        mean, deviation = state.demand_moments()
        safety_factor = NormalDist().inv_cdf(self.service)
        return _fill_below(mean + safety_factor * deviation, state)


class ReorderOracle(OracleRule):
    """Fills those whose stock is below this period's true demand (an oracle)."""

    def requests(self, state: State) -> FloatArray:
        """The free room of those who would otherwise run out."""
        return _fill_below(self.take_foreseen(), state)


def _fill_below(reorder_point: FloatArray, state: State) -> FloatArray:
    """Request the free room where stock is strictly below the reorder point."""
    return np.where(state.stock < reorder_point, state.room, 0.0)
