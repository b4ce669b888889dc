"""A network, packed into the arrays that compiled routing code reads.

Route number `r` is always the same trip of the same vehicle, and `RoutingData.vehicles[r]`
describes it. A vehicle's trips have consecutive numbers, in the order in which they are driven, and
any of them may be empty. So to choose a route is to choose a vehicle and a trip.

This file only carries the values. What they mean for a route is in `segments`.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...network import Network
from ...utils import TOLERANCE, FloatArray, Records

Prepared = TypeVar("Prepared")
NodeArray = NDArray[np.int16]

# Not a plain 0, for numba would compile each callee again for the literal.
DEPOT: int = np.int64(0)  # type: ignore[assignment]

SLACK = 0.9 * TOLERANCE
"""How far a load or a time may overshoot. The rest of the tolerance is left for rounding errors."""

_ROWS_SORTED_AT_ONCE = 256  # bounds the memory that sorting takes


def record_type(fields: list[tuple[str, str]]) -> np.dtype[Any]:
    """Define a NumPy record whose fields can be read as attributes, in Python as in kernels.

    Args:
        fields: The name and the type of each, such as `("load", "f8")`.

    Returns:
        The data type of an array of such records.
    """
    return np.dtype((np.record, fields))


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
        vehicles: (routes,) The `VEHICLE` record of each route. Those from `fleet_size` on are
            imaginary, for the savings method starts with a route for each customer.
        fleet_size: The most routes that can be driven.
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
    fleet_size: int
    largest_capacity: float
    mixed_fleet: bool
    timed: bool
    symmetric: bool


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
    vehicles = _pack_vehicles(network)
    return RoutingData(
        distances=distances,
        travel_times=distances,
        neighbours=_nearest_first(distances),
        sites=_pack_sites(network),
        vehicles=vehicles,
        fleet_size=network.fleet_size,
        largest_capacity=float(vehicles["capacity"].max()),
        mixed_fleet=False,
        timed=network.has_due_times,
        symmetric=network.symmetric,
    )


def _pack_sites(network: Network) -> Records:
    """The `SITE` record of each node."""
    sites = np.zeros(network.customers + 1, SITE)
    sites["latest"][DEPOT] = np.inf
    sites["latest"][1:] = (network.due_time + SLACK) * network.speed
    sites["unloading"][1:] = network.unloading_time * network.speed
    return sites


def _pack_vehicles(network: Network) -> Records:
    """The `VEHICLE` record of each route."""
    vehicles = np.zeros(network.customers, VEHICLE)
    vehicles["capacity"] = network.vehicle_capacity
    vehicles["fixed_cost"] = network.vehicle_cost
    vehicles["distance_cost"] = network.distance_cost
    vehicles["shift"] = np.inf
    vehicles["first_trip"] = vehicles["last_trip"] = np.arange(len(vehicles))
    return vehicles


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
