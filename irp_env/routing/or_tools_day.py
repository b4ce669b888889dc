"""One run of OR-Tools' local search, on a working day.

A vehicle's whole day is one of OR-Tools' routes. Between two trips it calls at a reload: a copy of
the depot, which belongs to that vehicle, takes its reloading time, and may be left out for nothing.
"""

import numpy as np
from ortools.constraint_solver import pywrapcp

from .or_tools_model import OPERATORS, read_route, search_parameters
from .whole_days import Trips, WholeDay, WholeType

_RELOAD_OPERATORS = ("use_make_active", "use_make_inactive", "use_relocate_and_make_active")


def search_day(
    problem: WholeDay, types: list[int], start: list[Trips], improvements: int
) -> list[Trips]:
    """Improve each vehicle's trips, up to a local optimum or a count of `improvements`.

    `types` has the position of each vehicle's type. The answer is `start` itself if rounding has
    made that infeasible.
    """
    first_reload = len(problem.loads)
    reloads = []
    nodes = first_reload
    for position, trips in zip(types, start, strict=True):
        # One trip more than it makes is all that a descent has use for.
        count = min(problem.types[position].trips - 1, len(trips))
        reloads.append(range(nodes, nodes + count))
        nodes += count
    day = _DayModel(problem, types, nodes)
    day.add_costs()
    day.add_access(reloads)
    day.add_loads()
    day.add_times()

    model = day.model
    parameters = search_parameters(improvements, (*OPERATORS, *_RELOAD_OPERATORS))
    model.CloseModelWithParameters(parameters)
    routes = map(_with_reloads, start, reloads)
    indices = [[day.manager.NodeToIndex(node) for node in route] for route in routes]
    initial = model.ReadAssignmentFromRoutes(indices, ignore_inactive_indices=True)
    if initial is None:
        return start
    solution = model.SolveFromAssignmentWithParameters(initial, parameters)
    if solution is None:
        return start
    found = (read_route(model, day.manager, solution, vehicle) for vehicle in range(len(types)))
    return [_split_at_reloads(route, first_reload) for route in found]


class _DayModel:
    """OR-Tools' model, whose nodes are the problem's and then the reloads."""

    def __init__(self, problem: WholeDay, types: list[int], nodes: int) -> None:
        self.manager = pywrapcp.RoutingIndexManager(nodes, len(types), 0)
        self.model = pywrapcp.RoutingModel(self.manager)
        self._problem = problem
        self._types = types
        self._vehicles: list[WholeType] = [problem.types[position] for position in types]
        self._is_reload = np.arange(nodes) >= len(problem.loads)
        self._sites = np.where(self._is_reload, 0, np.arange(nodes))
        self._legs = np.ix_(self._sites, self._sites)
        self._stops = {
            node: self.manager.NodeToIndex(node) for node in range(1, len(problem.loads))
        }

    def add_costs(self) -> None:
        """Price each vehicle and its legs."""
        costs = {}
        for position in sorted(set(self._types)):
            matrix = self._problem.types[position].costs[self._legs]
            costs[position] = self.model.RegisterTransitMatrix(matrix.tolist())
        for vehicle, position in enumerate(self._types):
            self.model.SetArcCostEvaluatorOfVehicle(costs[position], vehicle)
            self.model.SetFixedCostOfVehicle(self._vehicles[vehicle].fixed_cost, vehicle)

    def add_access(self, reloads: list[range]) -> None:
        """Keep each vehicle to the customers that it may visit, and to its own reloads."""
        for vehicle, kind in enumerate(self._vehicles):
            for node in np.flatnonzero(~kind.allowed).tolist():
                self.model.VehicleVar(self._stops[node]).RemoveValue(vehicle)
            for index in map(self.manager.NodeToIndex, reloads[vehicle]):
                self.model.AddDisjunction([index], 0)
                self.model.VehicleVar(index).SetValues([-1, vehicle])  # -1 is left out

    def add_loads(self) -> None:
        """Limit what a trip delivers. A reload takes off a full load, and slack makes that up."""
        capacities = [kind.capacity for kind in self._vehicles]
        largest = max(capacities)
        changes = np.where(self._is_reload, -largest, self._problem.loads[self._sites])
        transit = self.model.RegisterUnaryTransitVector(changes.tolist())
        start_at_zero = True
        self.model.AddDimensionWithVehicleCapacity(
            transit, largest, capacities, start_at_zero, "load"
        )

    def add_times(self) -> None:
        """State the windows and the shifts. A vehicle may wait anywhere."""
        problem = self._problem
        durations = {}
        for position in sorted(set(self._types)):
            reload_time = problem.types[position].reload_time
            stays = np.where(self._is_reload, reload_time, problem.unloading[self._sites])
            matrix = stays[:, None] + problem.driving[self._legs]
            durations[position] = self.model.RegisterTransitMatrix(matrix.tolist())
        transits = [durations[position] for position in self._types]
        shifts = [kind.shift for kind in self._vehicles]
        start_at_zero = True
        self.model.AddDimensionWithVehicleTransitAndCapacity(
            transits, problem.horizon, shifts, start_at_zero, "time"
        )
        time = self.model.GetDimensionOrDie("time")
        # A window that opens after every shift would raise inside the solver, so it is cut short.
        last_return = max(shifts)
        for node, index in self._stops.items():
            earliest = min(int(problem.earliest[node]), last_return)
            time.CumulVar(index).SetRange(earliest, int(problem.latest[node]))


def _with_reloads(trips: Trips, reloads: range) -> list[int]:
    """A vehicle's trips as one route."""
    route: list[int] = []
    unused = iter(reloads)
    for trip in trips:
        if route:
            route.append(next(unused))
        route += trip
    return route


def _split_at_reloads(route: list[int], first_reload: int) -> Trips:
    """The reverse of `_with_reloads`. Some of the trips may be empty."""
    trips: Trips = [[]]
    for node in route:
        if node >= first_reload:
            trips.append([])
        else:
            trips[-1].append(node)
    return trips
