"""The router for training. Its kernels run inside the compiled step, for many networks at once.

`set_road_map` does once for each network what does not depend on the deliveries. Then `fast_routes`
routes a day in one of two ways:

- `_route_single_tour` follows a good tour of all the customers, skips those who have no delivery,
  and improves what is left.
- For a fleet, or with times, it builds savings routes and takes them to a local optimum.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..decision import Routes
from ..features import Feature
from ..network import Network
from ..utils import FloatArray, IntArray, Records, lean_kernel
from .base import BaseRouter
from .search.chaining import improve_tour, shortest_tour
from .search.clarke_wright import savings_for_fleet, sorted_pairs
from .search.data import (
    DEPOT,
    SITE,
    VEHICLE,
    NodeArray,
    RoutingData,
    pack_network,
    per_network,
    record_type,
)
from .search.local_search import SHORT_ROUTE, descend
from .search.paths import or_opt, two_opt
from .search.priorities import admit, rank_stops
from .search.routes import RouteSet
from .search.segments import shift_end, shift_start, within_capacity
from .search.subroutines import inlined, subroutine
from .search.timing import RestOfDay
from .search.tours import PATH, tour_scratch
from .search.workspace import ADMITTED, RANKED, Workspace, workspace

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
_SMALL_NETWORK = 50  # customers; the tour of them all then needs fewer kicks

# A day's tour is kicked only if it is long, for then descent alone leaves it far from the best.
_LONGEST_UNKICKED = 45
_STOPS_PER_KICK = 5
_MOST_KICKS = 8

_RANDOM_STATE = 1
# Moves in a search for room. It is not a plain integer, for the reason that DEPOT is not.
_PACKING_EFFORT: int = np.int64(100)  # type: ignore[assignment]

_SCALARS = [
    ("fleet_size", "i8"),
    ("largest_capacity", "f8"),
    ("mixed_fleet", "?"),
    ("timed", "?"),
    ("symmetric", "?"),
]
_TERMS = record_type([*_SCALARS, ("single_tour", "?"), ("pairs", "i4")])


class FastRouter(BaseRouter):
    """Compiled local search, for training.

    A single tour skips along one good tour of all the customers, and is then improved. A fleet
    starts from savings.
    """

    supports = frozenset({Feature.SEVERAL_VEHICLES, Feature.LIMITED_FLEET, Feature.DUE_TIMES})

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routes:
        sequence = np.empty(2 * network.customers + 1, np.int32)
        work = workspace(network.customers, network.fleet_size)
        entries = fast_routes(_map_of(network), 0, loads, priorities, work, sequence)
        runs = groupby(sequence[:entries].tolist(), lambda node: node != DEPOT)
        return tuple(tuple(stops) for is_route, stops in runs if is_route)


class RoadMaps(NamedTuple):
    """The `RoutingData` of several networks of one size, each in its slot on the first axis.

    Attributes:
        distances: (slots, nodes, nodes)
        neighbours: (slots, nodes, nodes - 1)
        sites: (slots, nodes)
        vehicles: (slots, routes)
        guides: (slots, entries, 2) The sorted savings pairs. For a single tour, the first column
            holds a tour of all the customers instead.
        terms: (slots,) The fields of `RoutingData` that are not arrays, whether the network is a
            `single_tour`, and its count of `pairs`.
    """

    distances: FloatArray
    neighbours: NodeArray
    sites: Records
    vehicles: Records
    guides: NodeArray
    terms: Records


def road_maps(slots: int, customers: int) -> RoadMaps:
    """Make empty slots, for `set_road_map` to fill.

    Args:
        slots: How many networks there is to be room for.
        customers: How many each has.

    Returns:
        The slots.
    """
    nodes = customers + 1
    return RoadMaps(
        distances=np.zeros((slots, nodes, nodes)),
        neighbours=np.zeros((slots, nodes, customers), np.int16),
        sites=np.zeros((slots, nodes), SITE),
        vehicles=np.zeros((slots, customers), VEHICLE),
        guides=np.zeros((slots, customers * min(customers, _NEAREST), 2), np.int16),
        terms=np.zeros(slots, _TERMS),
    )


def set_road_map(maps: RoadMaps, slot: int, network: Network) -> None:
    """Prepare a network for `fast_routes`.

    Args:
        maps: From `road_maps`.
        slot: The slot to fill, in place of what it held.
        network: A network with the number of customers that the slots were made for.
    """
    data = pack_network(network)
    maps.distances[slot] = data.distances
    maps.neighbours[slot] = data.neighbours
    maps.sites[slot] = data.sites
    maps.vehicles[slot] = data.vehicles
    terms = maps.terms[slot]
    for name, _ in _SCALARS:
        terms[name] = getattr(data, name)
    terms["single_tour"] = network.single_tour
    if network.single_tour:
        maps.guides[slot, : network.customers, 0] = _tour_of_everyone(data, network.customers)
    else:
        pairs = sorted_pairs(data, _NEAREST)
        maps.guides[slot, : len(pairs)] = pairs
        terms["pairs"] = len(pairs)


def _tour_of_everyone(data: RoutingData, customers: int) -> IntArray:
    """All the customers, in the order of a short tour."""
    scratch = tour_scratch(customers)
    scratch[PATH, : customers + 1] = np.arange(customers + 1)
    kicks = customers // 2 if customers <= _SMALL_NETWORK else 2 * customers
    shortest_tour(data, scratch, customers + 1, kicks, _RANDOM_STATE)
    return scratch[PATH, 1:-1]


@per_network
def _map_of(network: Network) -> RoadMaps:
    """One slot that holds the network."""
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
    """Route one day. It can be called from a kernel, and allocates no memory.

    Args:
        maps: From `road_maps`.
        slot: The slot that `set_road_map` has put the network in.
        loads: (customers,) What each is to receive.
        priorities: (customers,) If not everyone fits, the lowest go unserved.
        work: From `workspace`.
        sequence: (2 × customers + 1,) Receives the routes, each followed by a 0.

    Returns:
        The count of entries written to `sequence`.
    """
    terms = maps.terms[slot]
    data = _data_in_slot(maps, slot)
    if terms.single_tour:
        stops = _route_single_tour(data, maps.guides[slot], loads, priorities, work.scratch)
        for index in range(stops + 1):
            sequence[index] = work.scratch[PATH, index + 1]
        return stops + 1 if stops > 0 else 0
    pairs = maps.guides[slot, : terms.pairs]
    savings_for_fleet(data, pairs, loads, priorities, _PACKING_EFFORT, work)
    descend(data, work.routes, work.scratch)
    return _write_sequence(work.routes, sequence)


@inlined
def _data_in_slot(maps: RoadMaps, slot: int) -> RoutingData:
    """A view of one network."""
    terms = maps.terms[slot]
    return RoutingData(
        distances=maps.distances[slot],
        travel_times=maps.distances[slot],
        neighbours=maps.neighbours[slot],
        sites=maps.sites[slot],
        vehicles=maps.vehicles[slot],
        fleet_size=terms.fleet_size,
        largest_capacity=terms.largest_capacity,
        mixed_fleet=terms.mixed_fleet,
        timed=terms.timed,
        symmetric=terms.symmetric,
    )


@inlined
def _write_sequence(routes: RouteSet, sequence: NDArray[np.int32]) -> int:
    """Write the stops of each route in use, and then the depot. Returns the count of entries."""
    entries = 0
    for route in range(routes.totals[0].span):
        stop = routes.summaries[route].first
        if stop == DEPOT:
            continue
        while stop != DEPOT:
            sequence[entries] = stop
            entries += 1
            stop = routes.visits[stop].next
        sequence[entries] = DEPOT
        entries += 1
    return entries


@subroutine
def _route_single_tour(
    data: RoutingData,
    guide: NodeArray,
    loads: FloatArray,
    priorities: FloatArray,
    scratch: IntArray,
) -> int:
    """Leave the day's tour in the row `PATH` of `scratch`. Returns the count of its stops."""
    stops = _follow_guide(data, guide, loads, priorities, scratch)
    if stops <= SHORT_ROUTE and data.symmetric:
        path = scratch[PATH, : stops + 2]
        rest = RestOfDay(shift_start(), shift_end(data.vehicles[0]))
        two_opt(data, path, rest)
        if or_opt(data, path, 1, rest):
            two_opt(data, path, rest)
    elif stops > 1:
        kicks = min(max(stops - _LONGEST_UNKICKED, 0) // _STOPS_PER_KICK, _MOST_KICKS)
        improve_tour(data, scratch, stops + 1, kicks, _RANDOM_STATE)
    return stops


@inlined
def _follow_guide(
    data: RoutingData,
    guide: NodeArray,
    loads: FloatArray,
    priorities: FloatArray,
    scratch: IntArray,
) -> int:
    """Write the path of those who fit on the vehicle, in the guide's order. Returns their count."""
    path = scratch[PATH]
    stops = 0
    total = 0.0
    for index in range(len(loads)):
        customer = guide[index, 0]
        # Each customer is written, and kept only if counted: a branch here cannot be predicted.
        path[stops + 1] = customer
        stops += loads[customer - 1] > 0
        total += loads[customer - 1]
    capacity = data.largest_capacity
    if not within_capacity(total, capacity):
        count = rank_stops(loads, priorities, capacity, scratch[RANKED])
        admit(loads, scratch[RANKED, :count], capacity, scratch[ADMITTED])
        stops = 0
        for index in range(len(loads)):
            customer = guide[index, 0]
            path[stops + 1] = customer
            stops += scratch[ADMITTED, customer]
    path[0] = path[stops + 1] = DEPOT
    return stops
