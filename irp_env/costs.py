"""The breakdown of a period's cost, and the record of what happened in it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from .decision import Routes
from .utils import FloatArray


class Cost(NamedTuple):
    """`total` is the sum of the costs less `margin`. The reward is minus `total`."""

    total: float = 0.0
    routing: float = 0.0
    vehicles: float = 0.0
    holding: float = 0.0
    shortage: float = 0.0
    """Units lost and stock-outs together."""
    depot: float = 0.0
    space: float = 0.0
    margin: float = 0.0

    @property
    def transport(self) -> float:
        return self.routing + self.vehicles

    @property
    def inventory(self) -> float:
        return self.holding + self.shortage + self.depot + self.space

    @classmethod
    def sum(cls, costs: Iterable["Cost"]) -> "Cost":
        return cls(*map(sum, zip(*costs, strict=True)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """One finished period. Every array has shape (customers,)."""

    requested: FloatArray
    """Before any cut, and without fixed orders."""
    delivered: FloatArray
    """All that was unloaded, fixed orders included."""
    demand: FloatArray
    lost: FloatArray
    stock: FloatArray
    """At the end of the period."""
    routes: Routes
    cost: Cost
