"""Rules that treat every period alike, with no reorder point."""

from dataclasses import dataclass

import numpy as np

from irp_env import State
from irp_env.utils import FloatArray, number

from .base import OracleRule, Rule


class NoDeliveries(Rule):
    """Requests nothing."""

    def requests(self, state: State) -> FloatArray:
        return np.zeros(state.network.customers)


@dataclass(kw_only=True)
class FixedQuantity(Rule):
    """Requests the share theta of each customer's capacity, every period."""

    theta: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        number("theta", self.theta, high=1)

    def requests(self, state: State) -> FloatArray:
        return self.theta * state.network.capacity


class OrderUpTo(Rule):
    """Fills every customer, every period."""

    def requests(self, state: State) -> FloatArray:
        return state.room


class LookAhead(OracleRule):
    """Requests this period's true demand (an oracle)."""

    def requests(self, state: State) -> FloatArray:
        return self.take_foreseen()
