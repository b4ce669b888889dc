"""The router for training: kernels that run inside the compiled step, for many networks and threads at once."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..decision import Routes
from ..network import Network
from ..utils import FloatArray, IntArray, Records, lean_kernel
from .base import BaseRouter
from .search.clarke_wright import savings_for_fleet, sorted_pairs
from .search.descent import SHORT_ROUTE, descend
from .search.packing import ADMITTED, RANKED, Workspace, workspace
from .search.paths import or_opt, two_opt
from .search.priorities import admit, rank_stops
from .search.roads import SLACK, NodeArray, Roads, make_roads, per_network
from .search.tours import improve_tour, shortest_tour, tour_scratch

__all__ = [
    "FastRouter",
    "RoadMaps",
    "Workspace",
    "fast_routes",
    "road_maps",
    "set_road_map",
    "workspace",
]

_NEAREST = 40  # neighbours with whom a customer's saving is listed
_UNKICKED, _MOST_KICKS = (
    45,
    8,
)  # a longer tour strays too far from the best by skipping and descent alone
_ONE: int = np.int64(1)  # type: ignore[assignment]  # not literals, for the reason that DEPOT is none
_PACKING_EFFORT: int = np.int64(100)  # type: ignore[assignment]
_SCALARS = Roads._fields[4:]
_TERMS = np.dtype(
    [
        *((name, Roads.__annotations__[name]) for name in _SCALARS),
        ("single_tour", bool),
        ("pairs", int),
    ],
    align=True,
)


class FastRouter(BaseRouter):
    """Compiled local search, for training.

    A single tour skips along one good tour of all the customers, and is then improved. A fleet starts from savings.
    """

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routes:
        sequence = np.empty(2 * network.customers + 1, np.int32)
        entries = fast_routes(
            _map_of(network), 0, loads, priorities, workspace(network.customers), sequence
        )
        return tuple(
            tuple(stops)
            for is_route, stops in groupby(sequence[:entries].tolist(), bool)
            if is_route
        )


class RoadMaps(NamedTuple):
    """The `Roads` of several networks of one size, each in its slot on the first axis."""

    distances: FloatArray
    neighbours: NodeArray
    times: FloatArray
    """(slots, 2, nodes) The due and the unloading times."""
    guides: NodeArray
    """(slots, entries, 2) The sorted savings pairs, or for a single tour, in the first column, a tour of everyone."""
    terms: Records
    """(slots,)"""


def road_maps(slots: int, customers: int) -> RoadMaps:
    """Empty slots, for `set_road_map` to fill."""
    nodes = customers + 1
    return RoadMaps(
        distances=np.zeros((slots, nodes, nodes)),
        neighbours=np.zeros((slots, nodes, customers), np.int16),
        times=np.zeros((slots, 2, nodes)),
        guides=np.zeros((slots, customers * min(customers, _NEAREST), 2), np.int16),
        terms=np.zeros(slots, _TERMS),
    )


def set_road_map(maps: RoadMaps, slot: int, network: Network) -> None:
    roads, customers, pairs = make_roads(network), network.customers, 0
    if network.single_tour:
        scratch = tour_scratch(customers)
        scratch[0, : customers + 1] = np.arange(customers + 1)
        shortest_tour(
            roads, scratch, customers + 1, customers // 2 if customers <= 50 else 2 * customers, 1
        )
        maps.guides[slot, :customers, 0] = scratch[0, 1:-1]
    else:
        listed = sorted_pairs(roads, _NEAREST)
        pairs = len(listed)
        maps.guides[slot, :pairs] = listed
    maps.distances[slot], maps.neighbours[slot] = roads.distances, roads.neighbours
    maps.times[slot] = roads.due, roads.unloading
    maps.terms[slot] = (*(getattr(roads, name) for name in _SCALARS), network.single_tour, pairs)


@per_network
def _map_of(network: Network) -> RoadMaps:
    maps = road_maps(1, network.customers)
    set_road_map(maps, 0, network)
    return maps


@lean_kernel
def fast_routes(
    maps: RoadMaps,
    slot: int,
    loads: FloatArray,
    priorities: FloatArray,
    work: Workspace,
    sequence: NDArray[np.int32],
) -> int:
    """Write the routes to `sequence` (2 × customers + 1,), each followed by a 0. Returns the count of entries."""
    terms, entries = maps.terms[slot], 0
    roads = Roads(
        maps.distances[slot],
        maps.neighbours[slot],
        maps.times[slot, 0],
        maps.times[slot, 1],
        terms.capacity,
        terms.fleet,
        terms.vehicle_cost,
        terms.distance_cost,
        terms.noise,
        terms.timed,
        terms.symmetric,
    )
    if terms.single_tour:
        stops = _single_tour(roads, maps.guides[slot], loads, priorities, work.scratch)
        for index in range(stops + 1):
            sequence[index] = work.scratch[0, index + 1]
        return stops + 1 if stops else 0
    savings_for_fleet(
        roads, maps.guides[slot, : terms.pairs], loads, priorities, _PACKING_EFFORT, work
    )
    descend(roads, work.routes, work.scratch)
    for route in range(work.routes.totals[0].span):
        stop = work.routes.trips[route].first
        while stop:
            sequence[entries], stop = stop, work.routes.visits[stop].next
            sequence[entries + 1] = 0
            entries += 1 if stop else 2
    return entries


@lean_kernel
def _single_tour(
    roads: Roads, guide: NodeArray, loads: FloatArray, priorities: FloatArray, scratch: IntArray
) -> int:
    """Leave the tour's path in the first row of `scratch`. Returns the count of stops."""
    path, stops, total = scratch[0], 0, 0.0
    for index in range(len(loads)):
        customer = guide[index, 0]
        path[stops + 1] = customer
        stops += loads[customer - 1] > 0
        total += loads[customer - 1]
    if total > roads.capacity + SLACK:
        ranked = scratch[RANKED, : rank_stops(loads, priorities, roads.capacity, scratch[RANKED])]
        admit(loads, ranked, roads.capacity, scratch[ADMITTED])
        stops = 0
        for index in range(len(loads)):
            path[stops + 1] = guide[index, 0]
            stops += scratch[ADMITTED, guide[index, 0]]
    path[0] = path[stops + 1] = 0
    if stops <= SHORT_ROUTE and roads.symmetric:
        two_opt(roads, path[: stops + 2])
        if or_opt(roads, path[: stops + 2], _ONE):
            two_opt(roads, path[: stops + 2])
    elif stops > 1:
        improve_tour(
            roads, scratch, stops + 1, min(max(stops - _UNKICKED, 0) // 5, _MOST_KICKS), _ONE
        )
    return stops
