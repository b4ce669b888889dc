"""What the search needs of a formulation of the routes.

A formulation has the same choices in every period: whole routes, or arcs. A plan flags those that
are `chosen`, in a (periods, choices) array. A restricted model has variables only for the choices
that are `offered`, which are flagged likewise.
"""

from typing import NamedTuple, Protocol

import numpy as np

from irp_env import Routes
from irp_env.utils import BoolArray, FloatArray, IntArray

from .budget import SolverBudget
from .horizon import KnownHorizon
from .program import MixedIntegerProgram
from .variables import InventoryModel


class RestrictedModel(NamedTuple):
    """The whole model, with only some of the choices of route or arc.

    Attributes:
        inventory: The part without routes.
        offered: (periods, choices) The choices that have a variable.
        driven: Those variables, in the order of `np.nonzero(offered)`.
    """

    inventory: InventoryModel
    offered: BoolArray
    driven: IntArray

    @property
    def program(self) -> MixedIntegerProgram:
        """The program to solve."""
        return self.inventory.program

    def fix_routes(self, chosen: BoolArray, periods: BoolArray) -> None:
        """Keep a plan's routes in the flagged periods."""
        within = self._within(periods)
        self.program.fix(self.driven[within], chosen[self.offered][within])

    def relax_routes(self, periods: BoolArray) -> None:
        """Allow fractions of routes and visits in the flagged periods."""
        self.program.relax(self.driven[self._within(periods)])
        self.program.relax(self.inventory.visits[periods])

    def chosen(self, values: FloatArray) -> BoolArray:
        """The plan that a solution stands for."""
        chosen = np.zeros_like(self.offered)
        chosen[self.offered] = values[self.driven] > 0.5
        return chosen

    def hint(self, chosen: BoolArray) -> dict[int, float]:
        """A plan as a solution for the solver to start from."""
        values = chosen[self.offered].astype(float)
        return dict(zip(self.driven.tolist(), values.tolist(), strict=True))

    def _within(self, periods: BoolArray) -> BoolArray:
        """Which of `driven` belong to the flagged periods."""
        period_of_variable, _ = np.nonzero(self.offered)
        return periods[period_of_variable]


class RelaxedBound(NamedTuple):
    """What a linear relaxation proves.

    Attributes:
        bound: No plan costs less.
        reduced_costs: (periods, choices) A plan that makes a choice costs at least this much more
            than the bound.
    """

    bound: float
    reduced_costs: FloatArray


class Formulation(Protocol):
    """A way to model the routes.

    Attributes:
        horizon: The data.
        shape: The number of periods, and of choices in each.
    """

    horizon: KnownHorizon
    shape: tuple[int, int]

    def model(self, offered: BoolArray, *, whole: bool = False) -> RestrictedModel:
        """Build the model with the offered choices. `whole` is as for `inventory_model`."""

    def routes(self, chosen: BoolArray) -> Routes:
        """The routes that one period's choices stand for."""

    def rerouting_choices(self, chosen: BoolArray, group: BoolArray) -> BoolArray:
        """The choices that let a flagged group of customers leave or join one period's routes."""

    def relax(self, chosen: BoolArray, free: BoolArray, budget: SolverBudget) -> RelaxedBound:
        """Solve the relaxation, with every choice in the `free` periods and the plan in others."""


def lowest(values: FloatArray, number: int) -> BoolArray:
    """Flag the lowest `number` of values along the last axis. Among equals, the first count."""
    ranks = np.argsort(np.argsort(values, kind="stable"))
    return ranks < number
