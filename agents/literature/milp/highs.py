"""Solving a program by the HiGHS solver within OR-Tools, and counting the work that it took."""

import datetime
import math
from typing import Any, NamedTuple

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from scipy import sparse

from irp_env import UnsupportedError
from irp_env.utils import TOLERANCE, FloatArray

from .program import MixedIntegerProgram
from .quiet import quiet_output

# Work is counted for each variable and row, and scaled so that a unit takes about a second.
_BUILDING_WORK = 3e-5
_ITERATION_WORK = 8e-8
_RELAXED_ITERATION_WORK = 2e-8
_ITERATIONS_PER_NODE = 120

_MOST_NODES = 1e9  # the solver takes a 32-bit number
_MOST_SECONDS = 3e7  # about a year, beyond which a time limit counts as none


class SolverResult(NamedTuple):
    """What one call of the solver gave.

    Attributes:
        values: The value of each variable, or `None` if no solution was found.
        objective: Their cost, or infinity.
        bound: A lower bound on the cost of every solution.
        duals: The dual value of each row, if a relaxation was solved.
        work: A repeatable measure of the time taken, from the simplex iterations.
    """

    values: FloatArray | None
    objective: float
    bound: float
    duals: FloatArray | None
    work: float


def solve(
    program: MixedIntegerProgram,
    nodes: int,
    seconds: float = math.inf,
    hint: dict[int, float] | None = None,
    seed: int = 0,
) -> SolverResult:
    """Solve a program by branch and bound.

    Args:
        program: The program.
        nodes: The most nodes to explore.
        seconds: The most time to take.
        hint: The values of some variables, by number, in a known solution.
        seed: The seed of the solver's random choices.

    Returns:
        The best solution found, and the bound.
    """
    model = mathopt.Model.from_model_proto(_as_proto(program, relaxed=False))
    variables = list(model.variables())
    start = mathopt.ModelSolveParameters()
    if hint:
        values = {variables[number]: value for number, value in hint.items()}
        start.solution_hints.append(mathopt.SolutionHint(variable_values=values))
    settings = mathopt.SolveParameters(
        time_limit=_time_limit(seconds),
        node_limit=nodes,
        random_seed=seed,
        relative_gap_tolerance=0.0,
        absolute_gap_tolerance=TOLERANCE,
    )
    # Strong branching and restarts would use up most of the work of a short search.
    settings.highs.int_options["mip_pscost_minreliable"] = 0
    settings.highs.bool_options["mip_allow_restart"] = False
    result = _run_highs(model, settings, start)

    work = _work(program, result, _ITERATION_WORK)
    bound = result.best_objective_bound()
    if not result.has_primal_feasible_solution():
        return SolverResult(None, math.inf, bound, None, work)
    solution = np.array(result.variable_values(variables))
    return SolverResult(solution, result.objective_value(), bound, None, work)


def solve_relaxation(program: MixedIntegerProgram, seconds: float = math.inf) -> SolverResult:
    """Solve the linear relaxation. If the time runs out, there is no solution and no bound."""
    model = mathopt.Model.from_model_proto(_as_proto(program, relaxed=True))
    settings = mathopt.SolveParameters(time_limit=_time_limit(seconds))
    result = _run_highs(model, settings)

    work = _work(program, result, _RELAXED_ITERATION_WORK)
    if result.termination.reason != mathopt.TerminationReason.OPTIMAL:
        return SolverResult(None, math.inf, -math.inf, None, work)
    return SolverResult(
        values=np.array(result.variable_values(list(model.variables()))),
        objective=result.objective_value(),
        bound=result.best_objective_bound(),
        duals=np.array(result.dual_values(list(model.linear_constraints()))),
        work=work,
    )


def nodes_within(program: MixedIntegerProgram, work: float) -> int:
    """About how many nodes of branch and bound some work pays for."""
    work_per_node = _ITERATIONS_PER_NODE * _ITERATION_WORK * program.size
    return int(np.clip(work / work_per_node, 1, _MOST_NODES))


def _run_highs(
    model: mathopt.Model,
    settings: mathopt.SolveParameters,
    start: mathopt.ModelSolveParameters | None = None,
) -> mathopt.SolveResult:
    """Call the solver, and explain it if the solver gives up."""
    try:
        with quiet_output():
            return mathopt.solve(
                model, mathopt.SolverType.HIGHS, params=settings, model_params=start
            )
    # Some releases of OR-Tools trip over an attribute as they report the solver's failure.
    except (mathopt.InternalMathOptError, AttributeError) as error:
        raise UnsupportedError(
            "milp's solver failed, as it may where the costs or distances that a plan needs differ "
            "by many orders of magnitude. Make the largest smaller, or use planner."
        ) from error


def _work(
    program: MixedIntegerProgram, result: mathopt.SolveResult, iteration_work: float
) -> float:
    """The work of building and solving a program."""
    iterations = max(result.solve_stats.simplex_iterations, 0)
    return program.size * (_BUILDING_WORK + iterations * iteration_work)


def _time_limit(seconds: float) -> datetime.timedelta | None:
    """A time limit as the solver takes it."""
    if seconds > _MOST_SECONDS:
        return None
    return datetime.timedelta(seconds=max(seconds, 0.0))


def _as_proto(program: MixedIntegerProgram, *, relaxed: bool) -> Any:
    """The program as OR-Tools' message, which is much faster to fill than its model is to build."""
    columns = program.columns
    rows = program.rows
    entries = program.entries
    proto = model_pb2.ModelProto()

    for message, records in ((proto.variables, columns), (proto.linear_constraints, rows)):
        message.ids.extend(range(len(records)))
        message.lower_bounds.extend(records["lower"].tolist())
        message.upper_bounds.extend(records["upper"].tolist())
    integer = np.zeros(len(columns), dtype=bool) if relaxed else columns["integer"]
    proto.variables.integers.extend(integer.tolist())

    priced = np.flatnonzero(columns["cost"])
    proto.objective.offset = program.constant
    proto.objective.linear_coefficients.ids.extend(priced.tolist())
    proto.objective.linear_coefficients.values.extend(columns["cost"][priced].tolist())

    # The message wants each place once, in order of row and then of column.
    places = (entries["row"], entries["column"])
    matrix = sparse.csr_array((entries["factor"], places), shape=(len(rows), len(columns)))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    ordered = matrix.tocoo()
    proto.linear_constraint_matrix.row_ids.extend(ordered.row.tolist())
    proto.linear_constraint_matrix.column_ids.extend(ordered.col.tolist())
    proto.linear_constraint_matrix.coefficients.extend(ordered.data.tolist())
    return proto
