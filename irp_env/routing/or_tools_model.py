"""One run of OR-Tools' local search, on a problem in whole numbers."""

from typing import Any

from ortools.constraint_solver import pywrapcp
from ortools.util.optional_boolean_pb2 import BOOL_FALSE

from ..utils import IntArray
from .whole_numbers import WholeProblem

OPERATORS = (
    "use_relocate",
    "use_exchange",
    "use_cross",
    "use_two_opt",
    "use_or_opt",
    "use_lin_kernighan",
)


def local_search(
    costs: IntArray, start: list[list[int]], improvements: int, limits: WholeProblem | None = None
) -> list[list[int]]:
    """Improve the nodes of each vehicle, up to a local optimum or a count of `improvements`.

    Without `limits`, only the `costs` of the legs count. The answer is `start` itself if rounding
    has made that infeasible.
    """
    manager = pywrapcp.RoutingIndexManager(len(costs), len(start), 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs.tolist()))
    if limits is not None:
        _add_limits(model, manager, limits)
    parameters = search_parameters(improvements, OPERATORS)
    model.CloseModelWithParameters(parameters)

    indices = [[manager.NodeToIndex(node) for node in route] for route in start]
    initial = model.ReadAssignmentFromRoutes(indices, ignore_inactive_indices=True)
    if initial is None:
        return start
    solution = model.SolveFromAssignmentWithParameters(initial, parameters)
    if solution is None:
        return start
    return [read_route(model, manager, solution, vehicle) for vehicle in range(len(start))]


def _add_limits(
    model: pywrapcp.RoutingModel, manager: pywrapcp.RoutingIndexManager, problem: WholeProblem
) -> None:
    """State the vehicles' cost and capacity, and the due times."""
    model.SetFixedCostOfAllVehicles(problem.vehicle_cost)
    start_at_zero = True
    model.AddVectorDimension(problem.loads.tolist(), problem.capacity, start_at_zero, "load")
    if problem.durations.any():
        all_over, *due_times = problem.due.tolist()
        model.AddMatrixDimension(problem.durations.tolist(), all_over, start_at_zero, "time")
        time = model.GetDimensionOrDie("time")
        for node, due in enumerate(due_times, start=1):
            time.CumulVar(manager.NodeToIndex(node)).SetMax(due)


def search_parameters(improvements: int, used: tuple[str, ...]) -> Any:
    """The settings of a descent with the `used` operators alone."""
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.solution_limit = improvements + 1  # the start is the first
    operators = parameters.local_search_operators
    for operator in operators.DESCRIPTOR.fields:
        if operator.name not in used:
            setattr(operators, operator.name, BOOL_FALSE)
    return parameters


def read_route(
    model: pywrapcp.RoutingModel,
    manager: pywrapcp.RoutingIndexManager,
    solution: pywrapcp.Assignment,
    vehicle: int,
) -> list[int]:
    """The nodes that one vehicle visits, without the depot."""
    nodes = []
    index = solution.Value(model.NextVar(model.Start(vehicle)))
    while not model.IsEnd(index):
        nodes.append(manager.IndexToNode(index))
        index = solution.Value(model.NextVar(index))
    return nodes
