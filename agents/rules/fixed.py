"""Rules that treat every period alike, with no reorder point."""

from dataclasses import dataclass

import numpy as np

from irp_env import State
from irp_env.utils import FloatArray, number

from .base import OracleRule, Rule


class NoDeliveries(Rule):
    """Requests nothing."""

    def requests(self, state: State) -> FloatArray:
        """Zero for each customer."""
        return np.zeros(state.network.customers)


@dataclass(kw_only=True)
class FixedQuantity(Rule):
    """Requests the share theta of each customer's capacity, every period.

    Attributes:
        theta: The share, from 0 to 1.
    """

    theta: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        number("theta", self.theta, high=1)

    def requests(self, state: State) -> FloatArray:
        """The share of each capacity, which the environment rounds and cuts to the free room."""
        return self.theta * state.network.capacity


class OrderUpTo(Rule):
    """Fills every customer, every period."""

    def requests(self, state: State) -> FloatArray:
        """Each customer's free room."""
        return state.room


class LookAhead(OracleRule):
    """Requests this period's true demand (an oracle)."""

    def requests(self, state: State) -> FloatArray:
        """The demand that was foreseen, whatever the stock."""
        return self.take_foreseen()
