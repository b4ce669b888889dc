"""Solving the model: a first plan, its improvement by small programs, and a proof where one is within reach.

Given the whole model, a solver spends a minute at the root and finds plans that are several percent off.
"""

import math

import numpy as np

from irp_env import UnsupportedError
from irp_env.utils import TOLERANCE, BoolArray

from ..plans import Plan
from .budget import Budget
from .formulation import Formulation, Model, Relaxation, cheapest
from .listed import ListedRoutes
from .program import Solution

_TINY = 200  # choices in a model that is solved at once
_PROVABLE = 1_200  # choices that are left to decide, for a proof to be worth trying
_PATIENCE = 6  # neighbourhoods without gain before a proof is tried
_NODES = 30
_NEIGHBOURHOODS = ((2, 12), (3, 5), (4, 3), (5, 2))  # customers and periods
_INSERTED = 3  # customers at a time


class Search:
    def __init__(self, formulation: Formulation, budget: Budget, seed: int) -> None:
        self.formulation, self.budget, self.rng = formulation, budget, np.random.default_rng(seed)
        self.network, self.periods = formulation.state.network, np.arange(formulation.shape[0])
        self.chosen = np.zeros(formulation.shape, dtype=bool)
        self.objective, self.bound = math.inf, -math.inf

    @property
    def optimal(self) -> bool:
        return self.objective - self.bound <= 10 * TOLERANCE + 1e-9 * abs(self.bound)

    def run(self) -> Plan:
        root = self.formulation.relax(self.chosen, self.periods >= 0, self.budget)
        self.bound = root.bound
        if self.chosen.size > _TINY:
            self._construct(root)
        failures, tried = 0 if self.chosen.size > _TINY else _PATIENCE, False
        while not self.optimal and (self.budget.spent < 1 or self.objective == math.inf):
            # A choice whose reduced cost exceeds the gap is in no better plan.
            undecided = root.reduced_costs <= self.objective - root.bound
            if (
                not tried
                and undecided.sum() <= _PROVABLE
                and (failures >= _PATIENCE or self.budget.spent > 0.6)
            ):
                self._branch_and_bound(undecided)
                if self.objective == math.inf:
                    self._construct(root)
                tried = True
            else:
                failures = 0 if self._improve(self._neighbourhood()) else failures + 1
        return self._finished_plan()

    def _construct(self, root: Relaxation) -> None:
        if isinstance(self.formulation, ListedRoutes):
            self._relax_and_fix(root)
        else:
            self._insert_customers()
        model = self.formulation.model(self.chosen)
        self._accept(model, self.budget.charge(model.program.solve(_NODES)))

    def _relax_and_fix(self, relaxation: Relaxation) -> None:
        """Settle one period after another, with the later ones relaxed. It hurries when it is behind its budget."""
        for period in self.periods:
            now, later = self.periods == period, self.periods > period
            hurry = self.budget.spent > 0.25 + 0.6 * (period + 1) / len(self.periods)
            if period and not hurry:
                relaxation = self.formulation.relax(self.chosen, now | later, self.budget)
            width = self.network.fleet_size + (6 if hurry else 20)
            offered = cheapest(relaxation.reduced_costs, width) & later[:, None] | self.chosen
            offered[period] = cheapest(relaxation.reduced_costs, 2 * width)[period]
            model = self.formulation.model(offered)
            model.fix(self.chosen, self.periods < period)
            model.relax(later)
            if hurry:
                model.program.relax(model.inventory.vehicles[later])
            solution = self.budget.charge(model.program.solve(_NODES))
            if solution.values is not None:
                self.chosen[period] = model.chosen(solution.values)[period]

    def _insert_customers(self) -> None:
        """Add a few customers at a time to the routes of all periods, sweeping around the depot."""
        east, north = (self.network.positions[1:] - self.network.positions[0]).T
        sweep = np.argsort(np.argsort(np.arctan2(north, east), kind="stable")) // _INSERTED
        for group in range(sweep.max() + 1):
            self._improve(self._around(sweep == group, self.periods >= 0), timed=False)

    def _neighbourhood(self) -> BoolArray:
        """The choices that set some neighbouring customers free for some periods in a row."""
        customers, length = _NEIGHBOURHOODS[self.rng.integers(len(_NEIGHBOURHOODS))]
        size = self.network.customers
        remoteness = self.network.distances[1 + self.rng.integers(size), 1:] * self.rng.uniform(
            1, 3, size
        )
        first = self.rng.integers(max(len(self.periods) - length, 0) + 1)
        return self._around(
            cheapest(remoteness[None], customers)[0],
            (first <= self.periods) & (self.periods < first + length),
        )

    def _around(self, group: BoolArray, periods: BoolArray) -> BoolArray:
        offered = self.chosen.copy()
        for period in np.flatnonzero(periods):
            offered[period] |= self.formulation.around(self.chosen[period], group)
        return offered

    def _improve(self, offered: BoolArray, timed: bool = True) -> bool:
        model = self.formulation.model(offered)
        return self._accept(
            model, self._solve(model, _NODES, self.budget.seconds_left if timed else math.inf)
        )

    def _branch_and_bound(self, undecided: BoolArray) -> None:
        model = self.formulation.model(undecided | self.chosen)
        solution = self._solve(
            model, model.program.nodes_within(self.budget.work_left), self.budget.seconds_left
        )
        self._accept(model, solution)
        self.bound = max(self.bound, min(solution.bound, self.objective))

    def _solve(self, model: Model, nodes: int, seconds: float) -> Solution:
        hint = (model.driven, self.chosen[model.offered]) if self.objective < math.inf else None
        return self.budget.charge(
            model.program.solve(nodes, seconds, hint, seed=int(self.rng.integers(2**30)))
        )

    def _accept(self, model: Model, solution: Solution) -> bool:
        if solution.values is None or solution.objective > self.objective - 10 * TOLERANCE:
            return False
        self.chosen, self.objective = model.chosen(solution.values), solution.objective
        return True

    def _finished_plan(self) -> Plan:
        """The best quantities for the routes, now that no route is a hair away from whole."""
        nobody = np.zeros(self.network.customers, dtype=bool)
        # This drops any loop of arcs that misses the depot, which can bring nothing.
        self.chosen = np.array([self.formulation.around(period, nobody) for period in self.chosen])
        model = self.formulation.model(self.chosen, whole=True)
        model.fix(self.chosen, self.periods >= 0)
        solution = model.program.solve(nodes=10_000)
        if solution.values is None or solution.values[model.inventory.missed].sum() > 0.5:
            raise UnsupportedError(
                "milp found no plan that makes every fixed order and required visit. Raise its effort, or add vehicles."
            )
        proved, self.objective = (
            self.optimal and solution.objective <= self.objective + 1e-4,
            solution.objective,
        )
        self.bound = self.objective if proved else min(self.bound, self.objective)
        quantities = solution.values[model.inventory.quantities].round(
            9 if self.network.divisible else 0
        )
        visits = solution.values[model.inventory.visits].round()
        return Plan(
            quantities.clip(0.0) * visits,
            [self.formulation.routes(period) for period in self.chosen],
        )
