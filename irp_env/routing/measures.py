"""The lengths, costs and times of routes, worked out plainly from the network.

The environment prices and audits every router's answer with these, so they share no code with the
compiled search.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ..network import Network
from ..utils import FloatArray
from .timetable import drive, vehicle_type, vehicles_of


def route_length(network: Network, route: Sequence[int]) -> float:
    """Measure one route.

    Args:
        network: The sites.
        route: Its customers, numbered from 1, without the depot.

    Returns:
        The distance from the depot through the customers and back.
    """
    return float(leg_lengths(network.distances, route).sum())


def transport_cost(
    network: Network, routes: Iterable[Sequence[int]], vehicles: Sequence[int] | None = None
) -> float:
    """Price one period's routes.

    Args:
        network: The sites and the fleet.
        routes: The customers on each. An empty route costs nothing.
        vehicles: Each route's vehicle, which may be left out where all routes are alike.

    Returns:
        What they cost in distance and in vehicles. A vehicle is paid for once, whatever its trips.

    Raises:
        InputError: The vehicles are wrong, or left out although it matters which drives which.
    """
    routes = list(routes)
    if not any(map(len, routes)):
        return 0.0
    total = 0.0
    paid = set()
    for route, vehicle in zip(routes, vehicles_of(network, routes, vehicles), strict=True):
        if len(route) == 0:
            continue
        # Unnamed vehicles are all alike, and are priced even if the fleet has too few.
        kind = network.fleet[0] if vehicles is None else vehicle_type(network, vehicle)
        fixed_cost = 0.0 if vehicle in paid else kind.cost
        total += fixed_cost + kind.distance_cost * route_length(network, route)
        paid.add(vehicle)
    return total


def arrival_times(network: Network, route: Sequence[int], departure: float = 0.0) -> FloatArray:
    """Time one route. For a whole period, with vehicles that make several trips, see `time_trips`.

    Args:
        network: The sites and the fleet.
        route: Its customers, numbered from 1, without the depot.
        departure: When it leaves the depot.

    Returns:
        When unloading starts at each of them, after any wait for its earliest time.
    """
    return np.array(drive(network, route, departure).arrivals)


def leg_lengths(distances: FloatArray, route: Sequence[int]) -> FloatArray:
    """The length of each leg of a route, from the depot round to the depot."""
    return distances[[0, *route], [*route, 0]]
