"""Solving the model: a first plan, its improvement, and a proof where one is within reach.

Given the whole model, a solver spends a minute at the root and finds plans that are several percent
off. So `MilpSearch.run` gives it restricted models, in these steps.

1. Solve the linear relaxation, for a bound and reduced costs: `Formulation.relax`.
2. Build a first plan, unless the model is tiny: `_construct`.
3. Improve it by fix-and-optimise, which solves one neighbourhood at a time: `_optimise`.
4. Once that stalls, try for a proof among the choices that their reduced costs do not rule out,
   if they are few: `_branch_and_bound`. Without a proof, step 3 goes on while the budget lasts.
5. Find the best whole quantities for the routes: `_finished_plan`.
"""

import math

import numpy as np

from irp_env.utils import TOLERANCE, BoolArray

from ..plans import HorizonPlan
from .arcs import ArcFormulation
from .budget import SolverBudget
from .construction import SHORT_SEARCH, relax_and_fix
from .formulation import Formulation, RelaxedBound, RestrictedModel
from .highs import SolverResult, nodes_within, solve
from .horizon import KnownHorizon
from .neighbourhoods import Neighbourhood, random_neighbourhood, sweep
from .route_list import list_routes
from .routes import RouteFormulation

_MOST_ROUTES = 20_000
_TINY_MODEL = 200  # choices, over all periods, in a model that goes straight to branch and bound
_MOST_UNDECIDED = 1_200  # choices, for a proof to be worth trying
_PATIENCE = 6  # neighbourhoods in a row without gain, before a proof is tried
_LATEST_PROOF = 0.6  # the share of the budget after which a proof is tried in any case
_FINAL_NODES = 10_000
_SOLVER_SEEDS = 2**30

# The solver's own tolerances leave noise in its costs and quantities.
_COST_NOISE = 10 * TOLERANCE
_RELATIVE_COST_NOISE = 1e-9
_RESOLVING_NOISE = 1e-4  # between two solutions of the same routes
_QUANTITY_DECIMALS = 9


def formulate(horizon: KnownHorizon) -> Formulation:
    """Formulate by whole routes where they can be listed, and otherwise by arcs."""
    routes = list_routes(horizon.network, _MOST_ROUTES)
    if routes is not None:
        routes = routes.costing_at_most(horizon.prohibitive_cost)
        if routes.stops:
            return RouteFormulation(horizon, routes)
    return ArcFormulation(horizon)


class MilpSearch:
    """One search for a plan.

    Attributes:
        objective: The cost of the best plan so far, or infinity.
        bound: A lower bound on the cost of every plan.
    """

    def __init__(self, formulation: Formulation, budget: SolverBudget, seed: int) -> None:
        self.objective = math.inf
        self.bound = -math.inf
        self._formulation = formulation
        self._horizon = formulation.horizon
        self._budget = budget
        self._rng = np.random.default_rng(seed)
        self._chosen = np.zeros(formulation.shape, dtype=bool)
        self._every_period = np.ones(self._horizon.periods, dtype=bool)

    @property
    def optimal(self) -> bool:
        """Whether the bound proves that no plan is better."""
        return self.objective - self.bound <= _COST_NOISE + _RELATIVE_COST_NOISE * abs(self.bound)

    def run(self) -> HorizonPlan | None:
        """Search. Returns the best plan, or `None` if that leaves out an obligation."""
        root = self._formulation.relax(self._chosen, self._every_period, self._budget)
        self.bound = root.bound
        if self._chosen.size > _TINY_MODEL:
            self._construct(root)
            failures = 0
        else:
            failures = _PATIENCE

        proof_tried = False
        while not self._finished():
            # A choice whose reduced cost exceeds the gap is in no better plan.
            undecided = root.reduced_costs <= self.objective - root.bound
            time_for_proof = failures >= _PATIENCE or self._budget.share_spent > _LATEST_PROOF
            if time_for_proof and not proof_tried and undecided.sum() <= _MOST_UNDECIDED:
                self._branch_and_bound(undecided)
                proof_tried = True
                if not self._has_plan():
                    self._construct(root)
            else:
                neighbourhood = random_neighbourhood(self._horizon, self._rng)
                improved = self._optimise(neighbourhood, self._budget.seconds_left)
                failures = 0 if improved else failures + 1
        return self._finished_plan()

    def _has_plan(self) -> bool:
        """Whether any plan has been found."""
        return self.objective < math.inf

    def _finished(self) -> bool:
        """Whether to stop. A first plan is completed whatever the budget."""
        return self.optimal or (self._budget.exhausted and self._has_plan())

    def _construct(self, root: RelaxedBound) -> None:
        """Build a first plan. With arcs, which have no reduced costs, it inserts customers."""
        if isinstance(self._formulation, RouteFormulation):
            self._chosen = relax_and_fix(self._formulation, root, self._budget)
        else:
            for neighbourhood in sweep(self._horizon):
                self._optimise(neighbourhood, seconds=math.inf)
        model = self._formulation.model(self._chosen)
        result = solve(model.program, SHORT_SEARCH)
        self._budget.charge(result)
        self._keep_if_better(model, result)

    def _optimise(self, neighbourhood: Neighbourhood, seconds: float) -> bool:
        """Plan a neighbourhood anew. Returns whether that improved the plan."""
        model = self._formulation.model(neighbourhood.choices(self._formulation, self._chosen))
        result = self._solve_from_plan(model, SHORT_SEARCH, seconds)
        return self._keep_if_better(model, result)

    def _branch_and_bound(self, undecided: BoolArray) -> None:
        """Spend the rest of the budget on all the choices that a better plan could make."""
        model = self._formulation.model(undecided | self._chosen)
        nodes = nodes_within(model.program, self._budget.work_left)
        result = self._solve_from_plan(model, nodes, self._budget.seconds_left)
        self._keep_if_better(model, result)
        # Plans outside this model are no better than the best so far, but may be below its bound.
        self.bound = max(self.bound, min(result.bound, self.objective))

    def _solve_from_plan(self, model: RestrictedModel, nodes: int, seconds: float) -> SolverResult:
        """Solve a model that offers the best plan's choices, starting from that plan."""
        hint = model.hint(self._chosen) if self._has_plan() else None
        seed = int(self._rng.integers(_SOLVER_SEEDS))
        result = solve(model.program, nodes, seconds, hint, seed)
        self._budget.charge(result)
        return result

    def _keep_if_better(self, model: RestrictedModel, result: SolverResult) -> bool:
        """Take a solution as the best plan if it is cheaper. Returns whether it is."""
        if result.values is None or result.objective > self.objective - _COST_NOISE:
            return False
        self._chosen = model.chosen(result.values)
        self.objective = result.objective
        return True

    def _finished_plan(self) -> HorizonPlan | None:
        """Solve for the quantities once more, with the routes fixed at exactly whole values."""
        formulation = self._formulation
        network = self._horizon.network
        # Rerouting nobody drops any loop of arcs that misses the depot, which can bring nothing.
        nobody = np.zeros(network.customers, dtype=bool)
        chosen = np.array([formulation.rerouting_choices(row, nobody) for row in self._chosen])
        model = formulation.model(chosen, whole=True)
        model.fix_routes(chosen, self._every_period)
        result = solve(model.program, _FINAL_NODES)
        if result.values is None or result.values[model.inventory.missed].sum() > 0.5:
            return None

        proved = self.optimal and result.objective <= self.objective + _RESOLVING_NOISE
        self.objective = result.objective
        self.bound = self.objective if proved else min(self.bound, self.objective)

        decimals = _QUANTITY_DECIMALS if network.divisible else 0
        quantities = result.values[model.inventory.quantities].round(decimals).clip(0.0)
        visited = result.values[model.inventory.visits] > 0.5
        routes = [formulation.routes(row) for row in chosen]
        return HorizonPlan(np.where(visited, quantities, 0.0), routes)
