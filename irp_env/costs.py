"""The breakdown of a period's cost, and the record of what happened in it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from .decision import Routes, Vehicles
from .utils import FloatArray


class Cost(NamedTuple):
    """The cost of a period, or of several. The reward is minus `total`.

    Attributes:
        total: The sum of the costs below, less `margin`.
        routing: The cost of the distance driven.
        vehicles: The fixed cost of the vehicles that went out.
        holding: The cost of the customers' stock.
        shortage: The cost of units lost and of stock-outs, together.
        depot: The cost of the depot's stock.
        space: The cost of the customers' storage space.
        margin: What the sales earned.
    """

    total: float = 0.0
    routing: float = 0.0
    vehicles: float = 0.0
    holding: float = 0.0
    shortage: float = 0.0
    depot: float = 0.0
    space: float = 0.0
    margin: float = 0.0

    @property
    def transport(self) -> float:
        """The cost of distance and of vehicles."""
        return self.routing + self.vehicles

    @property
    def inventory(self) -> float:
        """The cost of stock, of its lack and of its space."""
        return self.holding + self.shortage + self.depot + self.space

    @classmethod
    def sum(cls, costs: Iterable["Cost"]) -> "Cost":
        """Add up costs, term by term.

        Args:
            costs: Those of some periods.

        Returns:
            Their sum.
        """
        return cls(*(sum(term) for term in zip(*costs, strict=True)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """One finished period. Every array has shape (customers,).

    Attributes:
        requested: The requests before any cut, and without fixed orders.
        delivered: All that was unloaded, fixed orders included.
        demand: The period's demand.
        lost: The part of it that stock could not serve.
        stock: The stock at the end of the period.
        routes: The routes that were driven.
        cost: The period's cost.
        vehicles: Each route's vehicle, numbered from 1.
        arrivals: When unloading started at each stop, in the shape of `routes`.
    """

    requested: FloatArray
    delivered: FloatArray
    demand: FloatArray
    lost: FloatArray
    stock: FloatArray
    routes: Routes
    cost: Cost
    vehicles: Vehicles = ()
    arrivals: tuple[tuple[float, ...], ...] = ()
