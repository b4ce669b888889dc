"""Networks prepared for the router `fast`, side by side in arrays that one kernel can read."""

from typing import NamedTuple

import numpy as np

from ..network import Network
from ..utils import FloatArray, IntArray, Records, inlined, record_type
from .search.chaining import shortest_tour
from .search.clarke_wright import sorted_pairs
from .search.data import (
    SITE,
    VEHICLE,
    NodeArray,
    RoutingData,
    is_working_day,
    pack_network,
    usable_vehicles,
)
from .search.tours import PATH, tour_scratch
from .search.workspace import Workspace, day_workspace, workspace

NEAREST = 40  # neighbours with whom a customer's saving is listed
_SMALL_NETWORK = 50  # customers; the tour of them all then needs fewer kicks
RANDOM_STATE = 1

_SCALARS = [
    ("route_count", "i8"),
    ("largest_capacity", "f8"),
    ("mixed_fleet", "?"),
    ("timed", "?"),
    ("symmetric", "?"),
]
_TERMS = record_type([*_SCALARS, ("single_tour", "?"), ("working_day", "?"), ("pairs", "i4")])


class DayMaps(NamedTuple):
    """What only working days need.

    Attributes:
        travel_times: (slots, nodes, nodes)
        vehicles: (slots, routes) With room for the routes of the largest fleet.
    """

    travel_times: FloatArray
    vehicles: Records


class RoadMaps(NamedTuple):
    """The `RoutingData` of several networks, each in its slot on the first axis.

    A network may be smaller than its slot. Its nodes then come first, in `neighbours` too.

    Attributes:
        distances: (slots, nodes, nodes)
        neighbours: (slots, nodes, nodes - 1)
        sites: (slots, nodes)
        vehicles: (slots, customers) Not used for a working day.
        guides: (slots, entries, 2) The sorted savings pairs. For a single tour, the first column
            holds a tour of all the customers instead.
        terms: (slots,) The fields of `RoutingData` that are not arrays, whether the network is a
            `single_tour` or a `working_day`, and its count of `pairs`.
        days: `None` until `with_room_for` meets a working day. Until then none of the code for
            one is compiled.
        fleets: Likewise `None` until it meets a network that is neither that nor a single tour.
    """

    distances: FloatArray
    neighbours: NodeArray
    sites: Records
    vehicles: Records
    guides: NodeArray
    terms: Records
    days: DayMaps | None
    fleets: bool | None


def road_maps(slots: int, customers: int, *, fleets: bool = True) -> RoadMaps:
    """Make empty slots, for `set_road_map` to fill.

    Args:
        slots: How many networks there is to be room for.
        customers: The most that one has.
        fleets: If false, every network but a single tour needs `with_room_for`. Single tours alone
            then compile in half the time.

    Returns:
        The slots. For a working day, pass them through `with_room_for`.
    """
    nodes = customers + 1
    return RoadMaps(
        distances=np.zeros((slots, nodes, nodes)),
        neighbours=np.zeros((slots, nodes, customers), np.int16),
        sites=np.zeros((slots, nodes), SITE),
        vehicles=np.zeros((slots, customers), VEHICLE),
        guides=np.zeros((slots, customers * min(customers, NEAREST), 2), np.int16),
        terms=np.zeros(slots, _TERMS),
        days=None,
        fleets=fleets or None,
    )


def with_room_for(maps: RoadMaps, network: Network) -> RoadMaps:
    """Make room for a network's travel times and fleet.

    Args:
        maps: From `road_maps`.
        network: The network that is to be stored next.

    Returns:
        `maps` itself if it has the room. Otherwise larger maps that hold the same networks, which
        need a new `workspace_for` and may be of another type to a kernel.
    """
    if not is_working_day(network):
        return maps if network.single_tour or maps.fleets else maps._replace(fleets=True)
    routes = network.customers
    if not network.fleet.interchangeable:
        routes = sum(trips for _, _, trips in usable_vehicles(network))
    days = maps.days or DayMaps(np.zeros(maps.distances.shape), maps.vehicles[:, :0])
    slots, room = days.vehicles.shape
    if routes <= room:
        return maps
    vehicles = np.zeros((slots, routes), VEHICLE)
    vehicles[:, :room] = days.vehicles
    return maps._replace(days=days._replace(vehicles=vehicles))


def workspace_for(maps: RoadMaps) -> Workspace:
    """Set aside the memory for routing one day at a time. Each thread needs its own.

    Args:
        maps: From `road_maps` or `with_room_for`.

    Returns:
        A workspace for any network that fits them.
    """
    customers = maps.vehicles.shape[1]
    if maps.days is None:
        return workspace(customers)
    return day_workspace(customers, maps.days.vehicles.shape[1])


def set_road_map(maps: RoadMaps, slot: int, network: Network) -> None:
    """Prepare a network for `fast_routes`.

    Args:
        maps: From `road_maps` or, for a working day, `with_room_for`.
        slot: The slot to fill, in place of what it held.
        network: A network with no more customers than the slots were made for.

    Raises:
        ValueError: The maps have no room for it.
    """
    customers = network.customers
    nodes = customers + 1
    data = pack_network(network)
    maps.distances[slot, :nodes, :nodes] = data.distances
    maps.neighbours[slot, :nodes, :customers] = data.neighbours
    maps.neighbours[slot, :nodes, customers:] = np.arange(nodes, maps.sites.shape[1])
    maps.sites[slot, :nodes] = data.sites
    terms = maps.terms[slot]
    for name, _ in _SCALARS:
        terms[name] = getattr(data, name)
    terms["single_tour"] = network.single_tour
    terms["working_day"] = is_working_day(network)
    if terms["working_day"]:
        if maps.days is None:
            raise ValueError("A working day needs the maps that `with_room_for` returns.")
        maps.days.travel_times[slot, :nodes, :nodes] = data.travel_times
        maps.days.vehicles[slot, : len(data.vehicles)] = data.vehicles
    else:
        if not network.single_tour and not maps.fleets:
            raise ValueError("A fleet needs the maps that `with_room_for` returns.")
        maps.vehicles[slot, :customers] = data.vehicles
    if network.single_tour:
        maps.guides[slot, :customers, 0] = _tour_of_everyone(data, customers)
        terms["pairs"] = 0
    else:
        pairs = sorted_pairs(data, NEAREST)
        maps.guides[slot, : len(pairs)] = pairs
        terms["pairs"] = len(pairs)


def kicks_for_everyone(customers: int) -> int:
    """How often the tour of all the customers is kicked."""
    return customers // 2 if customers <= _SMALL_NETWORK else 2 * customers


def _tour_of_everyone(data: RoutingData, customers: int) -> IntArray:
    """All the customers, in the order of a short tour."""
    scratch = tour_scratch(customers)
    scratch[PATH, : customers + 1] = np.arange(customers + 1)
    shortest_tour(data, scratch, customers + 1, kicks_for_everyone(customers), RANDOM_STATE)
    return scratch[PATH, 1:-1]


@inlined
def plain_data(maps: RoadMaps, slot: int, customers: int) -> RoutingData:
    """A view of a network that is no working day."""
    return _view(maps, slot, customers, maps.distances[slot], maps.vehicles[slot])


@inlined
def day_data(maps: RoadMaps, days: DayMaps, slot: int, customers: int) -> RoutingData:
    """A view of a working day. `days` are those of `maps`."""
    return _view(maps, slot, customers, days.travel_times[slot], days.vehicles[slot])


@inlined
def _view(
    maps: RoadMaps, slot: int, customers: int, travel_times: FloatArray, vehicles: Records
) -> RoutingData:
    """A view of one network. Only `sites` is cut to its size, so that rows stay contiguous."""
    terms = maps.terms[slot]
    return RoutingData(
        distances=maps.distances[slot],
        travel_times=travel_times,
        neighbours=maps.neighbours[slot],
        sites=maps.sites[slot, : customers + 1],
        vehicles=vehicles,
        route_count=terms.route_count,
        largest_capacity=terms.largest_capacity,
        mixed_fleet=terms.mixed_fleet,
        timed=terms.timed,
        symmetric=terms.symmetric,
    )
