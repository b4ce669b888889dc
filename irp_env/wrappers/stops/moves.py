"""One move of a vehicle, and the data by which it is judged.

The vehicles drive one after another, so a day is one sequence of moves. A positive move is a stop
at that customer, 0 is the way back to the depot, and a negative one takes a fresh vehicle.
"""

from typing import Any, NamedTuple

import numpy as np

from ...dynamics import obligatory_loads
from ...network import Network
from ...routing.search.data import DEPOT, RoutingData, per_network, routing_data
from ...routing.search.segments import (
    LOAD_FIELDS,
    TIME_FIELDS,
    LoadSegment,
    TimeSegment,
    fits,
    is_on_time,
    join_loads,
    join_times,
    no_load,
    read_load,
    read_time,
    reloading,
    shift_end,
    shift_start,
    stop_load,
    write_load,
    write_time,
)
from ...routing.search.timing import add_stop
from ...state import State
from ...utils import (
    BoolArray,
    FloatArray,
    IntArray,
    Records,
    inlined,
    lean_kernel,
    record_type,
    subroutine,
)

SAME_VEHICLE = -1
"""In place of the type of a fresh vehicle."""

_NODE = record_type(
    [
        ("owed", "f8"),  # the least load of a stop here
        ("available", "?"),  # open, and not yet visited today
        ("waiting", "?"),  # while a witness is sought: needed, and not yet in it
    ]
)

_TYPE = record_type(
    [
        ("trips", "i8"),  # the most that one vehicle makes
        ("fresh", "i8"),  # vehicles that have not gone out today
        ("spare", "i8"),  # while a witness is sought: those of them that are not in it
    ]
)

_PROGRESS = record_type(
    [("kind", "i8"), ("trips", "i8"), ("node", "i8"), ("tried", "i8"), *LOAD_FIELDS, *TIME_FIELDS]
)

_MOVES_PER_CUSTOMER = 3  # a fresh vehicle, the stop, and the way back


class VehicleProgress(NamedTuple):
    """How far a vehicle has got.

    Attributes:
        kind: The position of its type in the fleet.
        trips: How many it has begun.
        node: Where it is.
        load: What it has delivered on this trip.
        time: Its day until it can leave the node. At the depot, that is after reloading.
        feasible: Whether its last move kept the rules.
    """

    kind: int
    trips: int
    node: int
    load: LoadSegment
    time: TimeSegment
    feasible: bool


class RoutingDay(NamedTuple):
    """A day that is being routed. Node 0 is the depot.

    Attributes:
        data: The network.
        vehicles: (types,) The `VEHICLE` record of each type.
        quickest: (nodes, nodes) The least time from one to another, by way of any others.
        shortcuts: (nodes, nodes) Whether a call at the column speeds some drive from the row.
        nodes: (nodes,) `_NODE` records.
        types: (types,) `_TYPE` records.
        stack: `_PROGRESS` records. The first is the vehicle that is out, and the rest is memory.
    """

    data: RoutingData
    vehicles: Records
    quickest: FloatArray
    shortcuts: BoolArray
    nodes: Records
    types: Records
    stack: Records


def routing_day(network: Network, period: int, owed: FloatArray) -> RoutingDay:
    """A period before its first move, given the (customers,) least load of each stop."""
    nodes = np.zeros(network.customers + 1, _NODE)
    nodes["owed"][1:] = owed
    nodes["available"][1:] = network.open_days[period]
    data, vehicles, quickest, shortcuts, types = _prepared(network)
    stack = np.zeros(_MOVES_PER_CUSTOMER * len(nodes), _PROGRESS)
    # The day begins as if a vehicle were back from its last trip.
    stack["trips"][0] = network.fleet[0].trips
    return RoutingDay(data, vehicles, quickest, shortcuts, nodes, types.copy(), stack)


def today(state: State) -> RoutingDay:
    """A state's period before its first move."""
    return routing_day(state.network, state.period, obligatory_loads(state))


def time_unit(network: Network) -> float:
    """What a unit of the network's time comes to in its `RoutingData`."""
    return 1.0 if network.is_timed and network.travel_times.size else network.speed


@per_network
def _prepared(network: Network) -> tuple[RoutingData, Records, FloatArray, BoolArray, Records]:
    """The parts of a `RoutingDay` with which each period of a network begins."""
    data = routing_data(network)
    if network.travel_times.size and not data.timed:
        # No rule needs these times, so routers go without. The observation shows them.
        data = data._replace(travel_times=network.driving_times * time_unit(network))
    _, firsts = np.unique(data.vehicles["type"], return_index=True)
    types = np.zeros(len(network.fleet), _TYPE)
    types["trips"] = [kind.trips for kind in network.fleet]
    types["fresh"] = [len(numbers) for numbers in network.fleet.numbers]
    quickest = data.travel_times.copy()
    shortcuts = np.zeros(quickest.shape, bool)
    if data.timed:
        _find_shortcuts(data.sites["unloading"].copy(), quickest, shortcuts)
    return data, data.vehicles[firsts], quickest, shortcuts, types


@lean_kernel
def _find_shortcuts(unloading: FloatArray, times: FloatArray, shortcuts: BoolArray) -> None:
    """Mark the shortcuts, and then make the times the quickest, by Floyd and Warshall's method."""
    nodes = len(times)
    for start in range(nodes):
        for via in range(1, nodes):
            so_far = times[start, via] + unloading[via]
            is_quicker = False
            for end in range(nodes):
                is_quicker |= so_far + times[via, end] < times[start, end]
            shortcuts[start, via] = is_quicker
    for via in range(nodes):
        for start in range(nodes):
            so_far = times[start, via] + unloading[via]
            for end in range(nodes):
                times[start, end] = min(times[start, end], so_far + times[via, end])


@inlined
def read_progress(record: Any) -> VehicleProgress:
    """The progress that a record keeps."""
    return VehicleProgress(
        record.kind, record.trips, record.node, read_load(record), read_time(record), True
    )


@inlined
def write_progress(record: Any, progress: VehicleProgress) -> None:
    """Keep a vehicle's progress in a record."""
    record.kind = progress.kind
    record.trips = progress.trips
    record.node = progress.node
    write_load(record, progress.load)
    write_time(record, progress.time)


@inlined
def taking(kind: int) -> int:
    """The move that takes a fresh vehicle of a type. Given that move, it gives the type."""
    return -1 - kind


@inlined
def fresh_vehicle(kind: int) -> VehicleProgress:
    """A vehicle of a type that has yet to go out."""
    return VehicleProgress(kind, 0, DEPOT, no_load(), shift_start(), True)


@inlined
def vehicle_in_hand(day: RoutingDay, fresh: int) -> VehicleProgress:
    """A fresh vehicle of the type `fresh`, or for `SAME_VEHICLE` the one that drove last."""
    if fresh == SAME_VEHICLE:
        return read_progress(day.stack[0])
    return fresh_vehicle(fresh)


@subroutine
def call_at(day: RoutingDay, start: VehicleProgress, customer: int, load: float) -> VehicleProgress:
    """A vehicle's progress after one more stop."""
    trips = start.trips + 1 if start.node == DEPOT else start.trips
    carried = join_loads(start.load, stop_load(day.data, customer, load))
    time = add_stop(day.data, start.time, start.node, customer)
    feasible = (
        trips <= day.types[start.kind].trips
        and fits(day.vehicles[start.kind], carried)
        and is_on_time(time)
    )
    return VehicleProgress(start.kind, trips, customer, carried, time, feasible)


@subroutine
def drive_back(day: RoutingDay, start: VehicleProgress) -> VehicleProgress:
    """A vehicle's progress once it is at the depot. One that is there already stays as it is."""
    if start.node == DEPOT:
        return start
    vehicle = day.vehicles[start.kind]
    travel_time = day.data.travel_times[start.node, DEPOT]
    feasible = is_on_time(join_times(start.time, travel_time, shift_end(vehicle)))
    time = join_times(start.time, travel_time, reloading(vehicle))
    return VehicleProgress(start.kind, start.trips, DEPOT, no_load(), time, feasible)


@inlined
def drive_to(day: RoutingDay, start: VehicleProgress, node: int, load: float) -> VehicleProgress:
    """A vehicle's progress after a stop, or after the way back."""
    if node == DEPOT:
        return drive_back(day, start)
    return call_at(day, start, node, load)


@inlined
def mark_waiting(day: RoutingDay, needed: IntArray, waiting: bool) -> None:
    """Set or clear the mark of each needed customer who can still be visited."""
    for customer in needed:
        day.nodes[customer].waiting = waiting and day.nodes[customer].available


@inlined
def count_spare_vehicles(day: RoutingDay, fresh: int) -> None:
    """Offer a witness all vehicles that have not gone out, but for one of the type `fresh`."""
    for kind in range(len(day.types)):
        day.types[kind].spare = day.types[kind].fresh
    if fresh != SAME_VEHICLE:
        day.types[fresh].spare -= 1


@lean_kernel
def make_move(day: RoutingDay, fresh: int, node: int, load: float) -> None:
    """Drive to a node in earnest, with a fresh vehicle of a type or with the `SAME_VEHICLE`."""
    write_progress(day.stack[0], drive_to(day, vehicle_in_hand(day, fresh), node, load))
    day.nodes[node].available = False
    if fresh != SAME_VEHICLE:
        day.types[fresh].fresh -= 1
