"""What the search needs of a formulation of the routes.

A formulation has the same choices in every period: routes, or arcs. A plan is a (periods, choices) array of flags, and
so is the part of the model that is on offer to the solver.
"""

from typing import NamedTuple, Protocol

import numpy as np

from irp_env import Routes, State
from irp_env.utils import BoolArray, FloatArray, IntArray

from .budget import Budget
from .inventory import Inventory
from .program import Program


class Model(NamedTuple):
    inventory: Inventory
    offered: BoolArray
    driven: IntArray
    """A variable for each choice on offer."""

    @property
    def program(self) -> Program:
        return self.inventory.program

    def fix(self, chosen: BoolArray, periods: BoolArray) -> None:
        """Keep the plan's routes in the flagged periods."""
        within = periods[np.nonzero(self.offered)[0]]
        self.program.fix(self.driven[within], chosen[self.offered][within])

    def relax(self, periods: BoolArray) -> None:
        """Allow fractions of routes and visits in the flagged periods."""
        self.program.relax(self.driven[periods[np.nonzero(self.offered)[0]]])
        self.program.relax(self.inventory.visits[periods])

    def chosen(self, values: FloatArray) -> BoolArray:
        chosen = np.zeros_like(self.offered)
        chosen[self.offered] = values[self.driven] > 0.5
        return chosen


class Relaxation(NamedTuple):
    bound: float
    reduced_costs: FloatArray
    """(periods, choices) A plan that makes a choice costs at least this much more than the bound."""


class Formulation(Protocol):
    state: State
    shape: tuple[int, int]

    def model(self, offered: BoolArray, *, whole: bool = False) -> Model: ...

    def routes(self, chosen: BoolArray) -> Routes:
        """The routes that one period's choices stand for."""

    def around(self, chosen: BoolArray, group: BoolArray) -> BoolArray:
        """The choices that let a group of customers leave or join one period's routes."""

    def relax(self, chosen: BoolArray, free: BoolArray, budget: Budget) -> Relaxation:
        """Solve the linear relaxation over every choice in the `free` periods, keeping the plan in the others."""


def cheapest(costs: FloatArray, number: int) -> BoolArray:
    """Flags the lowest `number` of each row."""
    return np.argsort(np.argsort(costs, axis=1, kind="stable"), axis=1) < number
