"""(s, S) rules: a customer whose stock is strictly below its reorder point is filled."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from irp_env import InputError, State
from irp_env.utils import FloatArray, number, round_half_up

from .base import OracleRule, Rule


@dataclass(kw_only=True)
class Reorder(Rule):
    """Fills those whose stock is below the share alpha of their capacity."""

    alpha: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        number("alpha", self.alpha, high=1)

    def requests(self, state: State) -> FloatArray:
        point = self.alpha * state.network.capacity
        return _fill_below(point if state.network.divisible else round_half_up(point), state)


class ReorderMean(Rule):
    """Fills those whose stock is below their mean demand."""

    def requests(self, state: State) -> FloatArray:
        return _fill_below(state.demand_moments()[0], state)


@dataclass(kw_only=True)
class ReorderSafety(Rule):
    """Fills those whose stock is below their mean demand plus a safety stock for the service level."""

    service: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        if number("service", self.service, high=1, strict=True) == 1:
            raise InputError(
                "service is 1, which no finite stock gives. Use a level below 1, such as 0.99."
            )

    def requests(self, state: State) -> FloatArray:
        mean, deviation = state.demand_moments()
        return _fill_below(mean + NormalDist().inv_cdf(self.service) * deviation, state)


class ReorderOracle(OracleRule):
    """Fills those whose stock is below this period's true demand (an oracle)."""

    def requests(self, state: State) -> FloatArray:
        return _fill_below(self.take_foreseen(), state)


def _fill_below(point: FloatArray, state: State) -> FloatArray:
    return np.where(state.stock < point, state.room, 0.0)
