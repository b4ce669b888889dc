"""What the routers of a single tour share: who is on it, a cache, and a good start."""

import numpy as np

from ..errors import InputError
from ..network import Network
from ..utils import FloatArray, IntArray, count
from .answer_cache import AnswerCache
from .base import BaseRouter
from .protocol import Routing
from .search.chaining import shortest_tour
from .search.data import DEPOT, routing_data
from .search.priorities import admit, rank_stops
from .search.random_numbers import seed_state
from .search.segments import within_capacity
from .search.tours import PATH, tour_scratch

CACHE_SIZE = 1_024


class TourRouter(BaseRouter):
    """Routes one vehicle with no times. A subclass writes `_tour`.

    Such a tour depends on its stops alone, so the latest `cache_size` are remembered.
    """

    def __init__(self, cache_size: int = CACHE_SIZE) -> None:
        self.cache_size = count("cache_size", cache_size, low=0)
        self._cache = AnswerCache(self.cache_size)

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routing:
        stops = _stops_on_board(network, loads, priorities)
        if len(stops) == 0:
            return Routing(())
        if not order_matters(network, len(stops)):
            return Routing((tuple(stops.tolist()),))

        def solve() -> Routing:
            return Routing((tuple(self._tour(network, stops).tolist()),))

        return self._cache.answer(network, stops.astype(np.int16).tobytes(), solve)

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        """The `stops`, of which there are at least two, in the order to drive."""
        raise NotImplementedError


def chained_tour(network: Network, stops: IntArray, kicks: int, seed: int = 0) -> IntArray:
    """Put stops in a short order, by chained Or-3opt. Neither loads nor times are looked at.

    Args:
        network: The sites.
        stops: Customers, numbered from 1.
        kicks: The count of double bridges.
        seed: The seed of the kicks.

    Returns:
        The same stops, in the order to drive from the depot.

    Raises:
        InputError: If a stop is no customer, or is listed twice.
    """
    # The kernel checks no bounds, so a wrong number would corrupt memory.
    customers = set(range(1, network.customers + 1))
    if len(customers.intersection(np.asarray(stops).tolist())) < len(stops):
        raise InputError(
            f"stops must be different customers, numbered from 1 to {network.customers}."
        )
    size = len(stops) + 1
    scratch = tour_scratch(network.customers)
    scratch[PATH, 1:size] = stops
    shortest_tour(routing_data(network), scratch, size, kicks, seed_state(seed))
    return scratch[PATH, 1:size]


def order_matters(network: Network, stops: int) -> bool:
    """Whether tours of so many stops can differ in length."""
    return stops > (2 if network.symmetric else 1)


def distances_between(distances: FloatArray, stops: IntArray) -> FloatArray:
    """The part of a matrix that covers the depot, at 0, and then the stops in their order."""
    nodes = np.append(DEPOT, stops)
    return distances[np.ix_(nodes, nodes)]


def _stops_on_board(network: Network, loads: FloatArray, priorities: FloatArray) -> IntArray:
    """The customers whose loads the one vehicle takes, in the order of their numbers."""
    capacity = network.vehicle_capacity
    if within_capacity(loads.sum(), capacity):
        return np.flatnonzero(loads) + 1
    ranked = np.empty(network.customers, np.int64)
    ranked = ranked[: rank_stops(loads, priorities, capacity, ranked)]
    admitted = np.empty(network.customers + 1, np.int64)
    admit(loads, ranked, capacity, admitted)
    return np.flatnonzero(admitted)
