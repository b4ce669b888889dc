"""The formulation of Dantzig, Fulkerson and Johnson (1954) for one tour.

Each node has two edges, or an arc in and an arc out. A subtour cut says that a set of nodes holds
fewer edges than it has nodes. There are too many to list, so they are added when they are violated.
"""

from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver.python import model_builder_helper as solvers
from scipy import sparse

from ..utils import BoolArray, FloatArray
from .separation import violated_subtours

# The hint is nearly always optimal, so time spent on heuristics, restarts and dense cuts is wasted.
_SCIP_SETTINGS = """limits/gap = 0
presolving/maxrestarts = 0
separating/aggregation/freq = -1
heuristics/alns/freq = -1
heuristics/rens/freq = -1
heuristics/rins/freq = -1
"""


class Relaxation(NamedTuple):
    """The solution of the linear program.

    Attributes:
        flows: (nodes, nodes) How much of each edge is used.
        bound: No tour is shorter.
        reduced_costs: (nodes, nodes) A tour with an edge is longer than the bound by at least this.
    """

    flows: FloatArray
    bound: float
    reduced_costs: FloatArray


class SubtourModel:
    """The program for one tour, with the cuts found so far.

    Attributes:
        costs: (nodes, nodes)
        symmetric: Whether an edge stands for both directions. It is then kept above the diagonal.
        edges: (nodes, nodes) Those that have a variable.
    """

    def __init__(self, costs: FloatArray, symmetric: bool, edges: BoolArray) -> None:
        self.costs = costs
        self.symmetric = symmetric
        self.edges = self.as_edges(edges)
        self._cuts = np.zeros((0, len(costs)), bool)  # each row marks a set of nodes

    def as_edges(self, arcs: BoolArray) -> BoolArray:
        """Some arcs in the form of `edges`."""
        if self.symmetric:
            return np.triu(arcs | arcs.T, 1)
        return arcs & ~np.eye(len(arcs), dtype=bool)

    def add_cuts(self, flows: FloatArray) -> bool:
        """Forbid the subtours in `flows`. Returns whether there were any."""
        found = violated_subtours(flows + flows.T)
        # A set and its complement give the same cut, and the smaller has fewer edges.
        smaller = [nodes if 2 * nodes.sum() <= len(nodes) else ~nodes for nodes in found]
        self._cuts = np.unique(np.vstack([self._cuts, *smaller]), axis=0)
        return bool(found)

    def solve_linear(self) -> Relaxation | None:
        """Solve the linear program, if that can be done. Its bound holds for absent edges too."""
        model, right_sides = self._build()
        solver = solvers.ModelSolverHelper("glop")
        solver.set_solver_specific_parameters("use_dual_simplex: true")
        solver.solve(model)
        if solver.status() != solvers.SolveStatus.OPTIMAL:
            return None

        duals = solver.dual_values().copy()
        first_cut = len(duals) - len(self._cuts)
        # With a wrong sign, which rounding can give, a cut's dual would make the bound invalid.
        duals[first_cut:] = np.minimum(duals[first_cut:], 0.0)
        reduced_costs = self._reduced_costs(duals[:first_cut], duals[first_cut:])
        # The Lagrangian bound, in which every edge that prices out is used in full.
        bound = duals @ right_sides + reduced_costs[self.as_edges(reduced_costs < 0)].sum()
        return Relaxation(self._flows(solver), float(bound), reduced_costs)

    def solve_integer(
        self, hint: BoolArray, nodes: int, seconds: float | None
    ) -> tuple[FloatArray | None, float]:
        """Branch and bound for at most `nodes`. Returns the optimum, if found, and a bound."""
        model, _ = self._build()
        for variable, used in enumerate(self.as_edges(hint)[self.edges].tolist()):
            model.set_var_integrality(variable, True)
            model.add_hint(variable, float(used))
        solver = solvers.ModelSolverHelper("scip")
        solver.set_solver_specific_parameters(f"limits/totalnodes = {nodes}\n{_SCIP_SETTINGS}")
        if seconds is not None:
            solver.set_time_limit_in_seconds(seconds)
        solver.solve(model)
        if not solver.has_solution():
            return None, -np.inf
        if solver.status() != solvers.SolveStatus.OPTIMAL:
            return None, solver.best_objective_bound()
        return np.rint(self._flows(solver)), solver.best_objective_bound()

    def _reduced_costs(self, degree_duals: FloatArray, cut_duals: FloatArray) -> FloatArray:
        """The reduced cost of every arc, whether or not it has a variable."""
        nodes = len(self.costs)
        leaving = degree_duals[:nodes]
        entering = degree_duals[-nodes:]  # the same rows, if the costs are symmetric
        binding = np.flatnonzero(cut_duals)
        cuts = self._cuts[binding].astype(float)
        return self.costs - leaving[:, None] - entering - (cuts.T * cut_duals[binding]) @ cuts

    def _build(self) -> tuple[solvers.ModelBuilderHelper, FloatArray]:
        """The program, and the right-hand side of each row: the degrees, and then the cuts."""
        tails, heads = np.nonzero(self.edges)
        identity = sparse.identity(len(self.costs), format="csc")
        leaving = identity[:, tails]
        entering = identity[:, heads]
        if self.symmetric:
            degree_rows = leaving + entering
            degrees = np.full(len(self.costs), 2.0)
        else:
            degree_rows = sparse.vstack([leaving, entering])
            degrees = np.ones(2 * len(self.costs))
        cut_rows = sparse.csr_matrix(self._cuts[:, tails] & self._cuts[:, heads])
        rows = sparse.vstack([degree_rows, cut_rows], format="csr", dtype=float)
        lower = np.append(degrees, np.full(len(self._cuts), -np.inf))
        upper = np.append(degrees, self._cuts.sum(axis=1) - 1.0)

        costs = self.costs[tails, heads]
        model: Any = solvers.ModelBuilderHelper()  # its stubs have the arrays' types wrong
        model.fill_model_from_sparse_data(
            np.zeros_like(costs), np.ones_like(costs), costs, lower, upper, rows
        )
        return model, upper

    def _flows(self, solver: solvers.ModelSolverHelper) -> FloatArray:
        """The values of the variables, as a matrix over the nodes."""
        flows = np.zeros_like(self.costs)
        flows[self.edges] = solver.variable_values()
        return flows
