"""The default router, `ortools`: OR-Tools' local search, from a good start.

1. The start is from chained Or-3opt for a single tour, and from iterated local search for a fleet.
2. `_neighbouring_groups` parts the routes into groups that are small enough for one model, and
   `_improve_group` searches each.
3. A single tour, and any route too long for a model, goes to `_improve_stretches`.

On a working day the groups are of vehicles, with all their trips, and go to `_improve_vehicles`.

OR-Tools works on rounded numbers, so its answer is taken only if it is truly cheaper.
"""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ..decision import Routes
from ..errors import InputError
from ..network import Network
from ..utils import TOLERANCE, FloatArray, IntArray, count
from .base import WORKING_DAY
from .ils import IteratedLocalSearchRouter
from .measures import arrival_times, leg_lengths, transport_cost
from .or_tools_day import search_day
from .or_tools_model import local_search
from .protocol import Routing
from .search.data import is_working_day
from .single_tour import CACHE_SIZE, TourRouter, chained_tour
from .whole_days import (
    Days,
    as_customers,
    as_nodes,
    days_cost,
    days_of,
    routing_of,
    type_position,
    whole_day,
)
from .whole_numbers import whole_costs, whole_problem

_START_KICKS = 10  # for each stop of a single tour
_START_ITERATIONS = 10  # for each stop of a fleet
_DAY_START_ITERATIONS = 15  # and of a working day
_LARGEST_MODEL = 200  # stops; the time of a search grows with their square
_DIGITS = 12


class ORToolsRouter(TourRouter):
    """OR-Tools' local search, from a good start.

    The start is from chained Or-3opt for a single tour, and from iterated local search for a fleet.
    It stops at a local optimum or on a count, never on the clock.

    Args:
        solutions: The most improvements in one search.
        cache_size: How many of the latest answers are remembered.

    Raises:
        InputError: If an argument is not a whole number in its range.
    """

    supports = WORKING_DAY

    def __init__(self, *, solutions: int = 100, cache_size: int = CACHE_SIZE) -> None:
        super().__init__(cache_size)
        self.solutions = count("solutions", solutions, high=10**9)

    def improve(self, network: Network, loads: FloatArray, routes: Routes) -> Routes:
        """Search with OR-Tools from routes of your own.

        Args:
            network: The sites and the fleet.
            loads: (customers,) What each receives.
            routes: Feasible routes.

        Returns:
            Feasible routes that serve the same customers, and cost no more.

        Raises:
            InputError: The routes need their vehicles, which `improve_day` takes.
        """
        if not network.fleet.interchangeable:
            raise InputError(
                f"{network.name} has several vehicle types or trips, so each route needs its "
                "vehicle. Use improve_day(network, loads, Routing(routes, vehicles=[1, 1, 3]))."
            )
        if is_working_day(network):
            return self.improve_day(network, loads, Routing(routes)).routes
        long = [route for route in routes if len(route) > _LARGEST_MODEL]
        short = [route for route in routes if len(route) <= _LARGEST_MODEL]
        improved = [self._improve_stretches(network, route) for route in long]
        idle = network.fleet_size - len(routes)
        for group in _neighbouring_groups(network, short):
            found = self._improve_group(network, loads, group, spare_vehicles=min(idle, 1))
            idle -= len(found) - len(group)
            improved += found
        return tuple(improved)

    def improve_day(self, network: Network, loads: FloatArray, routing: Routing) -> Routing:
        """Search with OR-Tools from routes of your own, which may change their vehicles.

        A vehicle with more than 200 stops keeps them as they are.

        Args:
            network: The sites and the fleet.
            loads: (customers,) What each receives.
            routing: Feasible routes, with their vehicles unless all routes are alike.

        Returns:
            Feasible routes that serve the same customers, and cost no more.

        Raises:
            InputError: The vehicles are left out, although it matters which drives which route.
        """
        days = days_of(network, routing)
        owners = {tuple(chain(*trips)): vehicle for vehicle, trips in days.items()}
        short = [stops for stops in owners if 0 < len(stops) <= _LARGEST_MODEL]
        for group in _neighbouring_groups(network, short):
            spare = _idle_vehicles(network, days)
            start = {owners[stops]: days.pop(owners[stops]) for stops in group}
            days |= self._improve_vehicles(network, loads, start, spare)
        return routing_of(network, days)._replace(unserved=routing.unserved)

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routing:
        if network.single_tour:
            return super()._solve(network, loads, priorities)

        def solve() -> Routing:
            if is_working_day(network):
                starter = IteratedLocalSearchRouter(iterations=_DAY_START_ITERATIONS)
                return self.improve_day(network, loads, starter.route(network, loads, priorities))
            starter = IteratedLocalSearchRouter(iterations=_START_ITERATIONS)
            start = starter.route(network, loads, priorities).routes
            return Routing(self.improve(network, loads, start))

        return self._cache.answer(network, loads.tobytes() + priorities.tobytes(), solve)

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        start = chained_tour(network, stops, _START_KICKS * len(stops))
        return np.array(self._improve_stretches(network, tuple(start.tolist())))

    def _improve_group(
        self, network: Network, loads: FloatArray, routes: Routes, spare_vehicles: int
    ) -> Routes:
        """Search some routes together, in one model."""
        stops = list(chain(*routes))
        nodes = {stop: node for node, stop in enumerate(stops, start=1)}
        start = [[nodes[stop] for stop in route] for route in routes]
        start += [[] for _ in range(spare_vehicles)]
        problem = whole_problem(network, routes, loads, _DIGITS)
        orders = local_search(problem.costs, start, self.solutions, problem)
        found = tuple(tuple(stops[node - 1] for node in order) for order in orders if order)
        if transport_cost(network, found) < transport_cost(network, routes):
            return found
        return routes

    def _improve_vehicles(
        self, network: Network, loads: FloatArray, days: Days, spare: list[int]
    ) -> Days:
        """Search some vehicles' days together, in one model, with some `spare` vehicles."""
        problem = whole_day(network, days, loads, _DIGITS)
        vehicles = [*days, *spare]
        types = [type_position(network, vehicle) for vehicle in vehicles]
        start = as_nodes(problem, (days.get(vehicle, []) for vehicle in vehicles))
        searched = search_day(problem, types, start, self.solutions)
        found = {
            vehicle: as_customers(problem, trips)
            for vehicle, trips in zip(vehicles, searched, strict=True)
            if any(trips)
        }
        return found if days_cost(network, found) < days_cost(network, days) else days

    def _improve_stretches(self, network: Network, route: tuple[int, ...]) -> tuple[int, ...]:
        """Search one route, a stretch at a time. A change that would make it late is dropped."""
        path = np.array([0, *route, 0])
        for first in range(1, len(route), _LARGEST_MODEL):
            end = min(first + _LARGEST_MODEL, len(route) + 1)
            trial = path.copy()
            trial[first:end] = self._reorder(network, path[first - 1 : end + 1])
            if _is_on_time(network, trial[1:-1]):
                path = trial
        return tuple(path[1:-1].tolist())

    def _reorder(self, network: Network, stretch: IntArray) -> IntArray:
        """The nodes between the first and the last of a stretch, in an order that is no longer."""
        distances = _as_tour(network.distances, stretch)
        start = list(range(1, len(stretch) - 1))
        known_length = leg_lengths(_as_tour(network.open_distances, stretch), start).sum()
        costs = whole_costs(distances, known_length, _DIGITS)
        (order,) = local_search(costs, [start], self.solutions)
        if leg_lengths(distances, order).sum() < leg_lengths(distances, start).sum():
            return stretch[order]
        return stretch[start]


def _idle_vehicles(network: Network, days: Days) -> list[int]:
    """A vehicle that does not go out, of each type that has one."""
    idle: list[int] = []
    for numbers in network.fleet.numbers:
        idle += islice((vehicle for vehicle in numbers if vehicle not in days), 1)
    return idle


def _as_tour(distances: FloatArray, stretch: IntArray) -> FloatArray:
    """A stretch as a tour, whose depot is left as its first node and entered as its last."""
    origins = stretch[:-1]
    destinations = np.append(stretch[-1], stretch[1:-1])
    matrix = distances[np.ix_(origins, destinations)]
    matrix[0, 0] = 0.0
    return matrix


def _neighbouring_groups(network: Network, routes: list[tuple[int, ...]]) -> Iterator[Routes]:
    """Groups of routes whose middle stops are near each other, and that fit in one model."""
    while routes:
        from_first = network.distances[_middle_stop(routes[0])]
        routes = sorted(routes, key=lambda route: from_first[_middle_stop(route)])
        sizes = np.cumsum([len(route) for route in routes])
        fitting = int(np.count_nonzero(sizes <= _LARGEST_MODEL))
        yield tuple(routes[:fitting])
        routes = routes[fitting:]


def _middle_stop(route: tuple[int, ...]) -> int:
    """The stop that stands for a route's place."""
    return route[len(route) // 2]


def _is_on_time(network: Network, stops: IntArray) -> bool:
    """Whether a route keeps every due time."""
    if not network.has_due_times:
        return True
    arrivals = arrival_times(network, stops.tolist())
    return bool((arrivals <= network.due_time[stops - 1] + TOLERANCE).all())
