"""Lengths and arrival times of routes, on the true distances."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..network import Network
from ..utils import FloatArray


def route_length(network: Network, route: Sequence[int]) -> float:
    """The distance from the depot through the customers and back."""
    return float(network.distances[[0, *route], [*route, 0]].sum())


def transport_cost(network: Network, routes: Iterable[Sequence[int]]) -> float:
    """What the routes cost in distance and in vehicles."""
    return sum(
        network.vehicle_cost + network.distance_cost * route_length(network, route)
        for route in routes
        if route
    )


def arrival_times(network: Network, route: Sequence[int]) -> FloatArray:
    """When the vehicle reaches each stop, having left the depot at time 0 and unloaded at the earlier ones."""
    stops = np.asarray(route, dtype=np.int64)
    unloading = network.unloading_time[stops - 1]
    return (
        np.cumsum(network.distances[[0, *route[:-1]], stops] / network.speed + unloading)
        - unloading
    )
