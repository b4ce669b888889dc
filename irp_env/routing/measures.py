"""The lengths, costs and times of routes, worked out plainly from the network.

The environment prices and audits every router's answer with these, so they share no code with the
compiled search.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ..network import Network
from ..utils import FloatArray


def route_length(network: Network, route: Sequence[int]) -> float:
    """Measure one route.

    Args:
        network: The sites.
        route: Its customers, numbered from 1, without the depot.

    Returns:
        The distance from the depot through the customers and back.
    """
    return float(leg_lengths(network.distances, route).sum())


def transport_cost(network: Network, routes: Iterable[Sequence[int]]) -> float:
    """Price one period's routes.

    Args:
        network: The sites and the fleet.
        routes: The customers on each. An empty route costs nothing.

    Returns:
        What they cost in distance and in vehicles.
    """
    return sum(
        network.vehicle_cost + network.distance_cost * route_length(network, route)
        for route in routes
        if route
    )


def arrival_times(network: Network, route: Sequence[int]) -> FloatArray:
    """Time one route, which leaves the depot at time 0 and unloads at each stop.

    Args:
        network: The sites and the fleet.
        route: Its customers, numbered from 1, without the depot.

    Returns:
        When the vehicle reaches each of them.
    """
    driving = leg_lengths(network.distances, route)[:-1] / network.speed
    unloading = network.unloading_time[np.asarray(route, dtype=np.int64) - 1]
    departures = np.cumsum(driving + unloading)
    return departures - unloading


def leg_lengths(distances: FloatArray, route: Sequence[int]) -> FloatArray:
    """The length of each leg of a route, from the depot round to the depot."""
    return distances[[0, *route], [*route, 0]]
