"""A network, packed into the arrays that compiled routing code reads.

Route number `r` is always the same trip of the same vehicle, and `RoutingData.vehicles[r]`
describes it. A vehicle's trips have consecutive numbers, in the order in which they are driven, and
any of them may be empty. So to choose a route is to choose a vehicle and a trip.

This file only carries the values. What they mean for a route is in `segments`.
"""

from collections.abc import Callable
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...features import Feature
from ...network import Network
from ...utils import TOLERANCE, FloatArray, Records, inlined, record_type

Prepared = TypeVar("Prepared")
NodeArray = NDArray[np.int16]
"""An array of node numbers."""

# Not a plain 0, for numba would compile each callee again for the literal.
DEPOT: int = np.int64(0)  # type: ignore[assignment]
"""The depot's node number."""

SLACK = 0.9 * TOLERANCE
"""How far a load or a time may overshoot. The rest of the tolerance is left for rounding errors."""

_ROWS_SORTED_AT_ONCE = 256  # bounds the memory that sorting takes
_HIGHEST_NUMBER = 2**31 - 1  # of a vehicle; routes are handed on in 32 bits
_WORKING_TIMES = (Feature.SHIFTS, Feature.TRAVEL_TIMES, Feature.EARLIEST_TIMES)


SITE = record_type(
    [
        ("earliest", "f8"),  # start of unloading
        ("latest", "f8"),  # start of unloading, slack included
        ("unloading", "f8"),
        ("excluded", "i8"),  # the `access` bits of the vehicles that may not call here
    ]
)

VEHICLE = record_type(
    [
        ("capacity", "f8"),  # on each trip
        ("fixed_cost", "f8"),  # once, however many trips it makes
        ("distance_cost", "f8"),
        ("shift", "f8"),  # the latest return from its last trip, slack included
        ("reload_time", "f8"),  # between two trips
        ("access", "i8"),  # one bit, or 0 if it may call anywhere
        ("type", "i8"),  # vehicles of one type are alike, and stand together
        ("first_trip", "i8"),  # the numbers of its first and its last route
        ("last_trip", "i8"),
        ("number", "i8"),  # as in `Decision.vehicles`, or 0 if all routes are alike
        ("next_type", "i8"),  # the number of the route that follows all those of its type
    ]
)


class RoutingData(NamedTuple):
    """What compiled code knows of a network. Node 0 is the depot.

    Attributes:
        distances: (nodes, nodes) From row to column.
        travel_times: (nodes, nodes) In the unit of all other times here. Where time is distance
            over speed, that unit is one of distance, and this is `distances` itself.
        neighbours: (nodes, nodes - 1) Every other node, the depot included, the nearest first.
        sites: (nodes,) `SITE` records.
        vehicles: (routes,) The `VEHICLE` record of each route. Those from `route_count` on are
            imaginary, for the savings method starts with a route for each customer.
        route_count: How many routes there are to choose from. A mixed fleet has none that is
            imaginary, and may have more routes than customers, or fewer.
        largest_capacity: The most that any one route can carry.
        mixed_fleet: Whether routes differ, by their vehicle's type or as trips of one vehicle.
        timed: Whether time can make a route infeasible. If not, no time is ever worked out.
        symmetric: Whether each distance is the same in both directions.
    """

    distances: FloatArray
    travel_times: FloatArray
    neighbours: NodeArray
    sites: Records
    vehicles: Records
    route_count: int
    largest_capacity: float
    mixed_fleet: bool
    timed: bool
    symmetric: bool


@inlined
def untimed(data: RoutingData) -> RoutingData:
    """The same network for changes that leave the times of routes to be worked out later."""
    return RoutingData(
        data.distances,
        data.travel_times,
        data.neighbours,
        data.sites,
        data.vehicles,
        data.route_count,
        data.largest_capacity,
        data.mixed_fleet,
        False,
        data.symmetric,
    )


def per_network(prepare: Callable[[Network], Prepared]) -> Callable[[Network], Prepared]:
    """Decorate a function of a network, so that it runs once for each.

    Args:
        prepare: The function. Its result must not refer to the network.

    Returns:
        A function that remembers each result for as long as the network lives.
    """
    known: WeakKeyDictionary[Network, Prepared] = WeakKeyDictionary()

    @wraps(prepare)
    def prepared(network: Network) -> Prepared:
        if network not in known:
            known[network] = prepare(network)
        return known[network]

    return prepared


def is_working_day(network: Network) -> bool:
    """Tell a working day's routing from that of the papers.

    Args:
        network: Any network.

    Returns:
        Whether routes differ, or must keep to times other than due times at a constant speed.
    """
    if not network.fleet.interchangeable:
        return True
    return network.is_timed and not network.features.isdisjoint(_WORKING_TIMES)


@per_network
def routing_data(network: Network) -> RoutingData:
    """A network in the form that kernels read.

    Args:
        network: Any network.

    Returns:
        Its data. All who ask share the arrays, so never write to them.
    """
    return pack_network(network)


def pack_network(network: Network) -> RoutingData:
    """A network's data, in new arrays that no cache keeps."""
    distances = network.distances.copy()  # numba takes a read-only array for another type
    travel_times = distances
    time_unit = network.speed
    if network.is_timed and network.travel_times.size:
        travel_times = network.driving_times.copy()
        time_unit = 1.0
    mixed_fleet = not network.fleet.interchangeable
    vehicles = _pack_vehicles(network, time_unit)
    return RoutingData(
        distances=distances,
        travel_times=travel_times,
        neighbours=_nearest_first(distances),
        sites=_pack_sites(network, time_unit),
        vehicles=vehicles,
        route_count=len(vehicles) if mixed_fleet else network.fleet_size,
        largest_capacity=float(vehicles["capacity"].max()),
        mixed_fleet=mixed_fleet,
        timed=network.is_timed,
        symmetric=network.symmetric,
    )


def _pack_sites(network: Network, time_unit: float) -> Records:
    """The `SITE` record of each node, with its times multiplied by `time_unit`."""
    sites = np.zeros(network.customers + 1, SITE)
    sites["earliest"][1:] = network.earliest_time * time_unit
    sites["latest"][DEPOT] = np.inf
    sites["latest"][1:] = (network.due_time + SLACK) * time_unit
    sites["unloading"][1:] = network.unloading_time * time_unit
    for position, kind in enumerate(network.fleet):
        if kind.excluded:
            sites["excluded"][list(kind.excluded)] |= 1 << position
    return sites


def _pack_vehicles(network: Network, time_unit: float) -> Records:
    """The `VEHICLE` record of each route, with its times multiplied by `time_unit`."""
    fleet = network.fleet
    types = np.zeros(len(fleet), VEHICLE)
    for position, (record, kind) in enumerate(zip(types, fleet, strict=True)):
        record["capacity"] = kind.capacity
        record["fixed_cost"] = kind.cost
        record["distance_cost"] = kind.distance_cost
        record["shift"] = (kind.shift + SLACK) * time_unit
        record["reload_time"] = kind.reload_time * time_unit
        record["access"] = 1 << position if kind.excluded else 0
        record["type"] = position
    if fleet.interchangeable:
        vehicles = types.repeat(network.customers)
        vehicles["first_trip"] = vehicles["last_trip"] = np.arange(len(vehicles))
        vehicles["next_type"] = len(vehicles)
        return vehicles

    usable = usable_vehicles(network)
    if usable[-1][1] > _HIGHEST_NUMBER:
        raise InputError(
            f"{network.name} has too many vehicles to number: {fleet.vehicles:,}. "
            "For as many of a type as are needed, give count=None."
        )
    positions, numbers, trips = np.array(usable).T
    vehicles = types[positions]
    vehicles["number"] = numbers
    vehicles["first_trip"] = trips.cumsum() - trips
    vehicles["last_trip"] = trips.cumsum() - 1
    vehicles["next_type"] = np.bincount(positions, trips).cumsum()[positions]
    return vehicles.repeat(trips)


def usable_vehicles(network: Network) -> list[tuple[int, int, int]]:
    """The type's position, the number and the most trips of each vehicle that a plan could need.

    Every trip has a customer of its own. So if a type's busiest vehicles come first, the k-th
    makes at most `customers // k` trips, however large the fleet.
    """
    fleet = network.fleet
    return [
        (position, number, min(kind.trips, network.customers // rank))
        for position, (kind, numbers) in enumerate(zip(fleet, fleet.numbers, strict=True))
        for rank, number in enumerate(numbers[: network.customers], start=1)
    ]


def _nearest_first(distances: FloatArray) -> NodeArray:
    """For each node, all the others in order of their distance from it."""
    nodes = len(distances)
    neighbours = np.empty((nodes, nodes - 1), np.int16)
    for first in range(0, nodes, _ROWS_SORTED_AT_ONCE):
        block = slice(first, first + _ROWS_SORTED_AT_ONCE)
        rows = distances[block].copy()
        # Each node must sort first in its own row, even ahead of a twin at the same spot.
        np.fill_diagonal(rows[:, first:], -1.0)
        neighbours[block] = rows.argsort(axis=1, kind="stable")[:, 1:]
    return neighbours
