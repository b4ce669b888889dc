"""The default router: OR-Tools' routing solver, from a good start."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from ortools.constraint_solver import pywrapcp
from ortools.util.optional_boolean_pb2 import BOOL_FALSE

from ..decision import Routes
from ..network import Network
from ..utils import TOLERANCE, FloatArray, IntArray, count
from .measures import arrival_times, transport_cost
from .single_tour import CACHE_SIZE, TourRouter, chained_tour
from .whole_numbers import WholeProblem, whole_costs, whole_problem

_KICKS = 10  # for each stop, in the start tour
_ITERATIONS = 10  # for each stop, in a fleet's start
_LARGEST_MODEL = (
    200  # stops; more are solved in parts, since the time of a search grows with their square
)
_DIGITS = 12
_OPERATORS = (
    "use_relocate",
    "use_exchange",
    "use_cross",
    "use_two_opt",
    "use_or_opt",
    "use_lin_kernighan",
)


class ORToolsRouter(TourRouter):
    """OR-Tools' local search, started from chained Or-3opt for a tour and from iterated local search for a fleet.

    It stops at a local optimum or after `solutions` improvements, never on the clock. The last `cache_size` answers
    are remembered.
    """

    def __init__(self, *, solutions: int = 100, cache_size: int = CACHE_SIZE) -> None:
        super().__init__(cache_size)
        self.solutions = count("solutions", solutions, high=10**9)

    def check(self, network: Network) -> None:
        """Every network is supported."""

    def improve(self, network: Network, loads: FloatArray, routes: Routes) -> Routes:
        """Search with OR-Tools from feasible `routes`. The answer serves the same customers and costs no more."""
        short = [route for route in routes if len(route) <= _LARGEST_MODEL]
        improved = [
            self._improve_stretches(network, route)
            for route in routes
            if len(route) > _LARGEST_MODEL
        ]
        idle = network.fleet_size - len(routes)
        for group in _neighbouring_groups(network, short):
            found = self._improve_group(network, loads, group, len(group) + min(idle, 1))
            idle -= len(found) - len(group)
            improved += found
        return tuple(improved)

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routes:
        if network.single_tour:
            return super()._solve(network, loads, priorities)
        from .ils import IteratedLocalSearchRouter

        key = loads.tobytes() + priorities.tobytes()
        routes = self._cache.get(network, key)
        if routes is None:
            start = (
                IteratedLocalSearchRouter(iterations=_ITERATIONS)
                .route(network, loads, priorities)
                .routes
            )
            routes = self._cache.put(network, key, self.improve(network, loads, start))
        return routes

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        start = chained_tour(network, stops, _KICKS * len(stops))
        return np.array(self._improve_stretches(network, tuple(start.tolist())))

    def _improve_group(
        self, network: Network, loads: FloatArray, routes: Routes, vehicles: int
    ) -> Routes:
        stops, cost = list(chain(*routes)), transport_cost(network, routes)
        node = {stop: index for index, stop in enumerate(stops, start=1)}
        start = [[node[stop] for stop in route] for route in routes]
        problem = whole_problem(network, stops, loads, cost, _DIGITS)
        orders = self._search(problem.costs, start + [[]] * (vehicles - len(routes)), problem)
        found = tuple(tuple(stops[index - 1] for index in order) for order in orders if order)
        return found if transport_cost(network, found) < cost else routes

    def _improve_stretches(self, network: Network, route: tuple[int, ...]) -> tuple[int, ...]:
        """Solve each stretch of one route as a tour whose depot stands for the nodes before and after it."""
        path = np.array([0, *route, 0])
        for first in range(1, len(route), _LARGEST_MODEL):
            end = min(first + _LARGEST_MODEL, len(route) + 1)
            distances = network.distances[
                np.ix_(path[first - 1 : end], np.roll(path[first : end + 1], 1))
            ]
            distances[0, 0] = 0.0
            start = list(range(1, end - first + 1))
            length = distances[[0, *start], [*start, 0]].sum()
            (order,) = self._search(whole_costs(distances, length, _DIGITS), [start])
            trial = path.copy()
            trial[first:end] = path[first - 1 :][order]
            if distances[[0, *order], [*order, 0]].sum() < length and _is_on_time(
                network, trial[1:-1]
            ):
                path = trial
        return tuple(path[1:-1].tolist())

    def _search(
        self, costs: IntArray, start: list[list[int]], limits: WholeProblem | None = None
    ) -> list[list[int]]:
        """The nodes of each vehicle after the search, or `start` if rounding has made that infeasible."""
        manager = pywrapcp.RoutingIndexManager(len(costs), len(start), 0)
        model = pywrapcp.RoutingModel(manager)
        model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs.tolist()))
        if limits is not None:
            _add_limits(model, manager, limits)
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        parameters.solution_limit = self.solutions + 1  # the start is the first
        for operator in parameters.local_search_operators.DESCRIPTOR.fields:
            if operator.name not in _OPERATORS:
                setattr(parameters.local_search_operators, operator.name, BOOL_FALSE)
        model.CloseModelWithParameters(parameters)
        opening = model.ReadAssignmentFromRoutes(
            [[manager.NodeToIndex(node) for node in way] for way in start], True
        )
        solution = (
            None
            if opening is None
            else model.SolveFromAssignmentWithParameters(opening, parameters)
        )
        if solution is None:
            return start
        orders: list[list[int]] = [[] for _ in start]
        for vehicle, order in enumerate(orders):
            index = model.Start(vehicle)
            while not model.IsEnd(index := solution.Value(model.NextVar(index))):
                order.append(manager.IndexToNode(index))
        return orders


def _add_limits(
    model: pywrapcp.RoutingModel, manager: pywrapcp.RoutingIndexManager, problem: WholeProblem
) -> None:
    model.SetFixedCostOfAllVehicles(problem.vehicle_cost)
    model.AddVectorDimension(problem.loads.tolist(), problem.capacity, True, "load")
    if problem.durations.any():
        model.AddMatrixDimension(problem.durations.tolist(), int(problem.due[0]), True, "time")
        for node, due in enumerate(problem.due[1:].tolist(), start=1):
            model.GetDimensionOrDie("time").CumulVar(manager.NodeToIndex(node)).SetMax(due)


def _neighbouring_groups(network: Network, routes: list[tuple[int, ...]]) -> Iterator[Routes]:
    """Groups of routes that are near each other and fit in one model."""
    while routes:
        from_first = network.distances[routes[0][len(routes[0]) // 2]]
        routes = sorted(routes, key=lambda route: from_first[route[len(route) // 2]])
        fitting = int(
            np.count_nonzero(np.cumsum([len(route) for route in routes]) <= _LARGEST_MODEL)
        )
        yield tuple(routes[:fitting])
        routes = routes[fitting:]


def _is_on_time(network: Network, stops: IntArray) -> bool:
    return not network.has_due_times or bool(
        (arrival_times(network, stops.tolist()) <= network.due_time[stops - 1] + TOLERANCE).all()
    )
