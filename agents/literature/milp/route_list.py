"""Listing every set of customers that one vehicle can reach in time, with its shortest route.

This is the recursion of Held and Karp (1962) over a set of customers and a last stop. Vehicles
never wait, so of the paths through one set to one last stop, the shortest is also the earliest.
Loads are left to the model.
"""

from itertools import compress
from typing import NamedTuple

import numpy as np

from irp_env import Network
from irp_env.utils import TOLERANCE, BoolArray, FloatArray

Stops = tuple[int, ...]


class RouteList(NamedTuple):
    """One route for each feasible set of customers.

    Attributes:
        stops: Each set's shortest order that keeps the due times.
        members: (routes, customers) Who is on each route.
        costs: (routes,) The cost of the distance, without that of the vehicle.
    """

    stops: list[Stops]
    members: BoolArray
    costs: FloatArray

    def costing_at_most(self, limit: float) -> "RouteList":
        """The list without its dearer routes."""
        kept = self.costs <= limit
        return RouteList(list(compress(self.stops, kept)), self.members[kept], self.costs[kept])


class _OpenPath(NamedTuple):
    """A path from the depot that is on time, with the time spent unloading along it."""

    length: float
    unloading: float
    stops: Stops


def list_routes(network: Network, limit: int) -> RouteList | None:
    """List the routes, or return `None` if there are more than `limit`."""
    distances = network.distances.tolist()
    unloading_time = [0.0, *network.unloading_time.tolist()]
    due_time = [0.0, *(network.due_time + TOLERANCE).tolist()]

    # A set of customers is a number whose bit i is set if it holds customer i.
    shortest_routes: dict[int, tuple[float, Stops]] = {}
    paths = {(0, 0): _OpenPath(0.0, 0.0, ())}  # by set and last stop
    while paths:
        longer_paths: dict[tuple[int, int], _OpenPath] = {}
        for (visited, last), path in paths.items():
            for stop in range(1, network.customers + 1):
                if visited & (1 << stop):
                    continue
                length = path.length + distances[last][stop]
                if length / network.speed + path.unloading > due_time[stop]:
                    continue
                members = visited | (1 << stop)
                rival = longer_paths.get((members, stop))
                if rival is not None and rival.length <= length:
                    continue
                stops = (*path.stops, stop)
                unloading = path.unloading + unloading_time[stop]
                longer_paths[members, stop] = _OpenPath(length, unloading, stops)
                route = (length + distances[stop][0], stops)
                shortest_routes[members] = min(shortest_routes.get(members, route), route)
            if len(shortest_routes) > limit:
                return None
        paths = longer_paths
    return _as_route_list(network, list(shortest_routes.values()))


def _as_route_list(network: Network, routes: list[tuple[float, Stops]]) -> RouteList:
    """Turn the routes' lengths and stops into arrays."""
    members = np.zeros((len(routes), network.customers), dtype=bool)
    for row, (_, stops) in zip(members, routes, strict=True):
        row[np.array(stops) - 1] = True
    lengths = np.array([length for length, _ in routes])
    return RouteList([stops for _, stops in routes], members, network.distance_cost * lengths)
