"""The formulation of Dantzig, Fulkerson and Johnson (1954) for one tour, with its subtour cuts added as needed."""

from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver.python import model_builder_helper as solvers
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..utils import BoolArray, FloatArray

_EPSILON = 1e-6


class Relaxation(NamedTuple):
    flows: FloatArray
    """(nodes, nodes) How much of each edge is used."""
    bound: float
    """No tour is shorter."""
    reduced_costs: FloatArray
    """(nodes, nodes) A tour with an edge is longer than the bound by at least this."""


class SubtourModel:
    """A variable for each of the `edges` in play: above the diagonal if the costs are symmetric, else for each arc."""

    def __init__(self, costs: FloatArray, symmetric: bool, edges: BoolArray) -> None:
        self.costs, self.symmetric = costs, symmetric
        self.edges = self.as_edges(edges)
        self._cuts = np.zeros(
            (0, len(costs)), bool
        )  # each row is a set of nodes that may not hold a cycle

    def as_edges(self, arcs: BoolArray) -> BoolArray:
        return (
            np.triu(arcs | arcs.T, 1) if self.symmetric else arcs & ~np.eye(len(arcs), dtype=bool)
        )

    def cut(self, flows: FloatArray) -> bool:
        """Forbid the subtours in `flows`. Returns whether there were any."""
        found = [
            nodes if 2 * nodes.sum() <= len(nodes) else ~nodes
            for nodes in weakly_joined_sets(flows + flows.T)
        ]
        self._cuts = np.unique(np.vstack([self._cuts, *found]), axis=0)
        return bool(found)

    def relax(self) -> Relaxation | None:
        """Solve the linear program. Its bound holds for all edges, those that are not in play too."""
        model, limits = self._model()
        solver = solvers.ModelSolverHelper("glop")
        solver.set_solver_specific_parameters("use_dual_simplex: true")
        solver.solve(model)
        if solver.status() != solvers.SolveStatus.OPTIMAL:
            return None
        nodes, duals = len(self.costs), solver.dual_values().copy()
        degrees = len(duals) - len(self._cuts)
        duals[degrees:] = np.minimum(duals[degrees:], 0.0)
        binding = np.flatnonzero(duals[degrees:])
        cuts = self._cuts[binding].astype(float)
        reduced = self.costs - duals[:nodes, None] - duals[degrees - nodes : degrees]
        reduced -= (cuts.T * duals[degrees + binding]) @ cuts
        bound = duals @ limits + reduced[self.as_edges(reduced < 0)].sum()
        return Relaxation(self._flows(solver), float(bound), reduced)

    def branch(
        self, hint: BoolArray, nodes: int, seconds: float | None
    ) -> tuple[FloatArray | None, float]:
        """Solve in whole numbers, within a count of search nodes. Returns the optimum, if found, and a bound."""
        model, _ = self._model()
        for index, used in enumerate(self.as_edges(hint)[self.edges].tolist()):
            model.set_var_integrality(index, True)
            model.add_hint(index, float(used))
        solver = solvers.ModelSolverHelper("scip")
        solver.set_solver_specific_parameters(
            f"limits/gap = 0\nlimits/totalnodes = {nodes}\n{_SCIP_SETTINGS}"
        )
        if seconds is not None:
            solver.set_time_limit_in_seconds(seconds)
        solver.solve(model)
        if not solver.has_solution():
            return None, -np.inf
        finished = solver.status() == solvers.SolveStatus.OPTIMAL
        return np.rint(self._flows(solver)) if finished else None, solver.best_objective_bound()

    def _model(self) -> tuple[solvers.ModelBuilderHelper, FloatArray]:
        """The program, and the right-hand side of each row: the degrees, then the cuts."""
        tails, heads = np.nonzero(self.edges)
        identity = sparse.identity(len(self.costs), format="csc")
        leaving, entering = identity[:, tails], identity[:, heads]
        degrees = leaving + entering if self.symmetric else sparse.vstack([leaving, entering])
        inside = sparse.csr_matrix(self._cuts[:, tails] & self._cuts[:, heads])
        degree = np.full(degrees.shape[0], 2.0 if self.symmetric else 1.0)
        lower, upper = (
            np.append(degree, np.full(len(self._cuts), -np.inf)),
            np.append(degree, self._cuts.sum(1) - 1.0),
        )
        rows = sparse.vstack([degrees, inside], format="csr", dtype=float)
        model: Any = solvers.ModelBuilderHelper()  # its stubs have the arrays' types wrong
        costs = self.costs[tails, heads]
        model.fill_model_from_sparse_data(
            np.zeros_like(costs), np.ones_like(costs), costs, lower, upper, rows
        )
        return model, upper

    def _flows(self, solver: solvers.ModelSolverHelper) -> FloatArray:
        flows = np.zeros_like(self.costs)
        flows[self.edges] = solver.variable_values()
        return flows


# The hint is nearly always optimal, so time spent on heuristics, restarts and dense cuts is wasted.
_SCIP_SETTINGS = """presolving/maxrestarts = 0
separating/aggregation/freq = -1
heuristics/alns/freq = -1
heuristics/rens/freq = -1
heuristics/rins/freq = -1
"""


def weakly_joined_sets(weights: FloatArray) -> list[BoolArray]:
    """Sets of nodes that less than 2 of the weight joins to the rest: at least one, if there is any."""
    parts, labels = connected_components(sparse.csr_matrix(weights > _EPSILON), directed=False)
    if parts > 1:
        return [labels == part for part in range(parts)]
    # Shrinking the paths of whole edges hides no such set (Padberg and Rinaldi, 1990).
    parts, labels = connected_components(sparse.csr_matrix(weights > 1 - _EPSILON), directed=False)
    members = labels == np.arange(parts)[:, None]
    merge = sparse.csr_matrix(members, dtype=float)
    return _light_cuts(merge @ (merge @ weights).T, members)


def _light_cuts(weights: FloatArray, members: BoolArray) -> list[BoolArray]:
    """The cuts below 2 among the phases of Stoer and Wagner's (1997) minimum cut algorithm."""
    found, alive = [], np.ones(len(weights), bool)
    for remaining in range(len(weights), 1, -1):
        pull, last = np.where(alive, 0.0, -np.inf), 0
        for _ in range(remaining):
            previous, last = last, int(pull.argmax())
            joined = pull[last]
            pull += weights[last]
            pull[last] = -np.inf
        if joined < 2 - 100 * _EPSILON:
            found.append(members[last].copy())
        members[previous] |= members[last]
        weights[previous] += weights[last]
        weights[:, previous] += weights[:, last]
        alive[last] = False
    return found
