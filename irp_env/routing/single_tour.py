"""What the routers of a single tour share: who is on it, a cache, and a good start."""

from collections import OrderedDict
from threading import Lock
from typing import Any
from weakref import ref

import numpy as np

from ..decision import Routes
from ..errors import UnsupportedError
from ..network import Network
from ..utils import FloatArray, IntArray, count
from .base import BaseRouter
from .search.chaining import shortest_tour
from .search.data import SLACK, routing_data
from .search.priorities import admit, rank_stops
from .search.random_numbers import seed_state
from .search.tours import tour_scratch

CACHE_SIZE = 1_024


class TourRouter(BaseRouter):
    """Routes one vehicle with no due times. Such a tour depends on its stops alone, so the latest are remembered."""

    def __init__(self, cache_size: int = CACHE_SIZE) -> None:
        self.cache_size = count("cache_size", cache_size, low=0)
        self._cache = RecentAnswers(self.cache_size)

    def check(self, network: Network) -> None:
        if not network.single_tour:
            feature = "due times" if network.vehicles == 1 else "a fleet of several vehicles"
            raise UnsupportedError(
                f"{type(self).__name__} handles a single tour only, but {network.name} has {feature}. "
                "Use the router ortools, fast, savings, ils or pyvrp."
            )

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routes:
        stops = _stops_on_board(network, loads, priorities)
        if len(stops) <= (2 if network.symmetric else 1):
            return (tuple(stops.tolist()),) if len(stops) else ()
        key = stops.astype(np.int16).tobytes()
        routes = self._cache.get(network, key)
        if routes is None:
            routes = self._cache.put(network, key, (tuple(self._tour(network, stops).tolist()),))
        return routes

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        """The `stops`, of which there are at least two, in the order to drive."""
        raise NotImplementedError


class RecentAnswers:
    """The routes most recently used. It keeps no network alive, and a copy of it starts empty."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._answers: OrderedDict[tuple[ref[Network], bytes], Routes] = OrderedDict()
        self._lock = Lock()

    def get(self, network: Network, question: bytes) -> Routes | None:
        key = ref(network), question
        with self._lock:
            if key in self._answers:
                self._answers.move_to_end(key)
            return self._answers.get(key)

    def put(self, network: Network, question: bytes, routes: Routes) -> Routes:
        with self._lock:
            self._answers[ref(network), question] = routes
            if len(self._answers) > self._size:
                self._answers.popitem(last=False)
        return routes

    def __len__(self) -> int:
        return len(self._answers)

    def __reduce__(self) -> tuple[Any, ...]:
        return RecentAnswers, (self._size,)


def chained_tour(network: Network, stops: IntArray, kicks: int, seed: int = 0) -> IntArray:
    """The stops in the order that chained Or-3opt finds."""
    scratch, size = tour_scratch(network.customers), len(stops) + 1
    scratch[0, 1:size] = stops
    shortest_tour(routing_data(network), scratch, size, kicks, seed_state(seed))
    return scratch[0, 1:size]


def distances_between(network: Network, stops: IntArray) -> FloatArray:
    """The distances between the depot, at 0, and the stops in their order."""
    nodes = np.concatenate(([0], stops))
    return network.distances[np.ix_(nodes, nodes)]


def _stops_on_board(network: Network, loads: FloatArray, priorities: FloatArray) -> IntArray:
    capacity = network.vehicle_capacity
    if loads.sum() <= capacity + SLACK:
        return np.flatnonzero(loads) + 1
    ranked, admitted = np.empty((2, network.customers + 1), np.int64)
    admit(loads, ranked[: rank_stops(loads, priorities, capacity, ranked)], capacity, admitted)
    return np.flatnonzero(admitted)
