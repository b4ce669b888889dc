"""A mixed-integer linear program, built from arrays and solved by the HiGHS solver within OR-Tools."""

import datetime
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from scipy import sparse

from irp_env.utils import TOLERANCE, FloatArray, IntArray

from .quiet import quiet_output

# Work is simplex iterations times the program's size, scaled so that a unit takes about a second.
_ITERATION_WORK = 8e-8
_RELAXED_ITERATION_WORK = 2e-8
_BUILDING_WORK = 3e-5
_ITERATIONS_PER_NODE = 120
_YEAR = 3e7

Hint = tuple[IntArray, ArrayLike]
"""Some variables, and their values in a known solution."""


class Solution(NamedTuple):
    values: FloatArray | None
    objective: float
    bound: float
    duals: FloatArray | None
    """Of the rows, if the program was relaxed."""
    work: float


class Program:
    """Minimises. Variables and rows are known by arrays of their numbers, which broadcast against each other."""

    def __init__(self) -> None:
        self.constant = 0.0
        self._columns: list[FloatArray] = []
        self._rows: list[FloatArray] = []
        self._entries: list[FloatArray] = []

    def variables(
        self,
        upper: ArrayLike,
        *,
        lower: ArrayLike = 0.0,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> IntArray:
        """New variables, in the shape that the arguments broadcast to."""
        return _append(self._columns, lower, upper, cost, integer)

    def at_most(self, limit: ArrayLike) -> IntArray:
        """New rows, in the shape of `limit`."""
        return _append(self._rows, -math.inf, limit)

    def equal_to(self, value: ArrayLike) -> IntArray:
        return _append(self._rows, value, value)

    def sums_to(self, totals: IntArray) -> IntArray:
        """A new row for each variable, whose other terms will sum to it."""
        rows = self.equal_to(np.zeros(totals.shape))
        self.add(rows, totals, -1.0)
        return rows

    def add(self, rows: ArrayLike, variables: ArrayLike, factor: ArrayLike = 1.0) -> None:
        """Add `factor` times each variable to its row."""
        self._entries.append(_table(rows, variables, factor))

    def link(self, amounts: IntArray, switches: IntArray, limit: ArrayLike) -> None:
        """Each amount is at most `limit` times its switch."""
        rows = self.at_most(np.zeros(amounts.shape))
        self.add(rows, amounts)
        self.add(rows, switches, -np.asarray(limit))

    def fix(self, variables: IntArray, values: ArrayLike) -> None:
        self._merged_columns()[variables, :2] = np.asarray(values, dtype=np.float64)[..., None]

    def relax(self, variables: IntArray) -> None:
        self._merged_columns()[variables, 3] = False

    @property
    def size(self) -> int:
        return sum(map(len, self._columns + self._rows))

    def nodes_within(self, work: float) -> int:
        """About how many nodes of branch and bound `work` pays for."""
        return int(np.clip(work / (_ITERATIONS_PER_NODE * _ITERATION_WORK * self.size), 1, 1e9))

    def solve_relaxation(self, seconds: float = math.inf) -> Solution:
        return self._solve(_settings(seconds), None, relax=True)

    def solve(
        self, nodes: int, seconds: float = math.inf, hint: Hint | None = None, seed: int = 0
    ) -> Solution:
        settings = _settings(seconds)
        settings.node_limit, settings.random_seed = nodes, seed
        settings.relative_gap_tolerance, settings.absolute_gap_tolerance = 0.0, TOLERANCE
        # Strong branching and restarts would use up most of the work of a short search.
        settings.highs.int_options["mip_pscost_minreliable"] = 0
        settings.highs.bool_options["mip_allow_restart"] = False
        return self._solve(settings, hint, relax=False)

    def _solve(self, settings: mathopt.SolveParameters, hint: Hint | None, relax: bool) -> Solution:
        model = mathopt.Model.from_model_proto(self._proto(relax))
        variables = list(model.variables())
        start = mathopt.ModelSolveParameters()
        if hint is not None and hint[0].size:
            values = {variables[int(number)]: float(value) for number, value in _table(*hint)}
            start.solution_hints.append(mathopt.SolutionHint(variable_values=values))
        with quiet_output():
            result = mathopt.solve(
                model, mathopt.SolverType.HIGHS, params=settings, model_params=start
            )
        iterations = max(result.solve_stats.simplex_iterations, 0)
        work = self.size * (
            _BUILDING_WORK + iterations * (_RELAXED_ITERATION_WORK if relax else _ITERATION_WORK)
        )
        unfinished = relax and result.termination.reason != mathopt.TerminationReason.OPTIMAL
        bound = -math.inf if unfinished else result.best_objective_bound()
        if unfinished or not result.has_primal_feasible_solution():
            return Solution(None, math.inf, bound, None, work)
        duals = np.array(result.dual_values(list(model.linear_constraints()))) if relax else None
        return Solution(
            np.array(result.variable_values(variables)),
            result.objective_value(),
            bound,
            duals,
            work,
        )

    def _merged_columns(self) -> FloatArray:
        self._columns = [np.concatenate(self._columns)]
        return self._columns[0]

    def _proto(self, relax: bool) -> Any:
        columns, rows, entries = (
            np.concatenate(part).T for part in (self._columns, self._rows, self._entries)
        )
        proto = model_pb2.ModelProto()
        for target, (lower, upper, *_) in (
            (proto.variables, columns),
            (proto.linear_constraints, rows),
        ):
            target.ids.extend(range(len(lower)))
            target.lower_bounds.extend(lower.tolist())
            target.upper_bounds.extend(upper.tolist())
        proto.variables.integers.extend(((columns[3] > 0) & (not relax)).tolist())
        proto.objective.offset = self.constant
        proto.objective.linear_coefficients.ids.extend(np.flatnonzero(columns[2]).tolist())
        proto.objective.linear_coefficients.values.extend(columns[2][columns[2] != 0].tolist())
        matrix = sparse.csr_array(
            (entries[2], tuple(entries[:2].astype(np.int64))), (rows.shape[1], columns.shape[1])
        )
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        listed = matrix.tocoo()
        proto.linear_constraint_matrix.row_ids.extend(listed.row.tolist())
        proto.linear_constraint_matrix.column_ids.extend(listed.col.tolist())
        proto.linear_constraint_matrix.coefficients.extend(listed.data.tolist())
        return proto


def _settings(seconds: float) -> mathopt.SolveParameters:
    limit = None if seconds > _YEAR else datetime.timedelta(seconds=max(seconds, 0.0))
    return mathopt.SolveParameters(time_limit=limit)


def _table(*columns: ArrayLike) -> FloatArray:
    return np.stack([column.ravel() for column in np.broadcast_arrays(*columns)], axis=1).astype(
        np.float64
    )


def _append(blocks: list[FloatArray], *columns: ArrayLike) -> IntArray:
    first = sum(map(len, blocks))
    blocks.append(_table(*columns))
    return first + np.arange(len(blocks[-1])).reshape(np.broadcast_shapes(*map(np.shape, columns)))
