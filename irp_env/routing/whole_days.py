"""A working day in whole numbers, for OR-Tools and PyVRP. `whole_numbers` explains the scaling."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..network import Network
from ..utils import BoolArray, FloatArray, IntArray
from .measures import leg_lengths, transport_cost
from .protocol import Routing
from .search.data import SLACK
from .single_tour import distances_between
from .timetable import time_trips, vehicles_of
from .whole_numbers import round_up, scale_for, whole_costs

Trips = list[list[int]]
"""One vehicle's trips, in order."""

Days = dict[int, Trips]
"""The trips of each vehicle that goes out, by its number."""


class WholeType(NamedTuple):
    """A vehicle type in a `WholeDay`.

    Attributes:
        costs: (nodes, nodes) The cost of each leg.
        allowed: (nodes,) Where it may call.
        capacity: On each trip.
        fixed_cost: For each vehicle that goes out.
        shift: The latest return from the last trip.
        reload_time: Between two trips.
        trips: The most that each vehicle makes.
    """

    costs: IntArray
    allowed: BoolArray
    capacity: int
    fixed_cost: int
    shift: int
    reload_time: int
    trips: int


class WholeDay(NamedTuple):
    """Some stops of a working day. Node 0 is the depot, and the stops follow.

    What is needed is rounded up and its limit down, so what is feasible here is feasible in truth.

    Attributes:
        stops: The customer at each node after the depot.
        types: As in the network's fleet.
        loads: (nodes,)
        driving: (nodes, nodes) The travel times.
        unloading: (nodes,)
        earliest: (nodes,) The start of unloading, at the earliest.
        latest: (nodes,) And at the latest.
        horizon: No shift ends later.
    """

    stops: list[int]
    types: list[WholeType]
    loads: IntArray
    driving: IntArray
    unloading: IntArray
    earliest: IntArray
    latest: IntArray
    horizon: int


def days_of(network: Network, routing: Routing) -> Days:
    """A router's answer, vehicle by vehicle."""
    days: Days = {}
    vehicles = vehicles_of(network, routing.routes, routing.vehicles)
    for route, vehicle in zip(routing.routes, vehicles, strict=True):
        if len(route) > 0:
            days.setdefault(vehicle, []).append(list(route))
    return days


def routing_of(network: Network, days: Days) -> Routing:
    """The reverse of `days_of`, without any empty trip."""
    trips = [(vehicle, trip) for vehicle in sorted(days) for trip in days[vehicle] if trip]
    routes = tuple(tuple(trip) for _, trip in trips)
    if network.fleet.interchangeable:
        return Routing(routes)
    return Routing(routes, vehicles=tuple(vehicle for vehicle, _ in trips))


def days_cost(network: Network, days: Days) -> float:
    """What some vehicles' days truly cost."""
    routing = routing_of(network, days)
    return transport_cost(network, routing.routes, routing.vehicles)


def type_position(network: Network, vehicle: int) -> int:
    """Where a vehicle's type stands in the fleet."""
    return next(index for index, own in enumerate(network.fleet.numbers) if vehicle in own)


def whole_day(network: Network, days: Days, loads: FloatArray, digits: int) -> WholeDay:
    """The problem of the stops on some feasible `days`, in their order, to about `digits`."""
    stops = np.array(list(chain.from_iterable(chain(*days.values()))))
    distances = distances_between(network.distances, stops)
    known_cost = _cost_on_open_roads(network, days)
    carried = np.append(0.0, loads[stops - 1])
    most_carried = min(network.vehicle_capacity, 2 * carried.sum())  # more would never be used
    load_scale = scale_for(most_carried, digits)
    clock = _clock_for(network, days, digits)

    types = []
    for kind in network.fleet:
        capacity = min(kind.capacity, most_carried)
        fixed_cost = min(kind.cost, 2 * known_cost)
        whole_type = WholeType(
            costs=whole_costs(kind.distance_cost * distances, known_cost, digits),
            allowed=np.append(True, ~np.isin(stops, kind.excluded)),
            capacity=int((capacity + min(SLACK, capacity)) * load_scale),
            fixed_cost=round(fixed_cost * scale_for(known_cost, digits)),
            shift=int(clock.limits(kind.shift)),
            reload_time=int(clock.needs(kind.reload_time)),
            trips=min(kind.trips, len(stops)),
        )
        types.append(whole_type)

    earliest = clock.needs(np.append(0.0, network.earliest_time[stops - 1]))
    latest = clock.limits(np.append(np.inf, network.due_time[stops - 1]))
    # Rounding can turn a very short window inside out. It then opens early, and unloads longer.
    too_late = np.maximum(earliest - latest, 0)
    return WholeDay(
        stops=stops.tolist(),
        types=types,
        loads=round_up(carried * load_scale),
        driving=clock.needs(distances_between(network.driving_times, stops)),
        unloading=clock.needs(np.append(0.0, network.unloading_time[stops - 1])) + too_late,
        earliest=earliest - too_late,
        latest=latest,
        horizon=clock.horizon,
    )


def as_nodes(problem: WholeDay, days: Iterable[Trips]) -> list[Trips]:
    """Some vehicles' trips, with each customer replaced by its node."""
    nodes = {stop: node for node, stop in enumerate(problem.stops, start=1)}
    return [[[nodes[stop] for stop in trip] for trip in trips] for trips in days]


def as_customers(problem: WholeDay, trips: Trips) -> Trips:
    """One vehicle's trips, with each node replaced by its customer, and no trip empty."""
    return [[problem.stops[node - 1] for node in trip] for trip in trips if trip]


class _Clock(NamedTuple):
    """Turns times into whole numbers up to a `horizon`. At a `scale` of 0, no time passes."""

    scale: float
    horizon: int

    def needs(self, times: ArrayLike) -> IntArray:
        """Times that must pass. One beyond the horizon is as impossible as any longer one."""
        return round_up(np.minimum(np.multiply(times, self.scale), self.horizon + 1))

    def limits(self, times: ArrayLike) -> IntArray:
        """Times that must be kept."""
        if self.scale == 0:
            return np.full(np.shape(times), self.horizon)
        return np.minimum(np.add(times, SLACK) * self.scale, self.horizon).astype(np.int64)


def _clock_for(network: Network, days: Days, digits: int) -> _Clock:
    """A clock that runs until all shifts end, or one vehicle has driven all the `days` twice."""
    if not network.is_timed:
        return _Clock(0.0, 10**digits)
    routing = routing_of(network, days)
    trips = time_trips(network, routing.routes, routing.vehicles)
    returns = {trip.vehicle: trip.back for trip in trips}
    longest_shift = max(kind.shift for kind in network.fleet)
    horizon = min(2 * sum(returns.values()), longest_shift) + SLACK
    scale = scale_for(horizon, digits)
    return _Clock(scale, int(horizon * scale))


def _cost_on_open_roads(network: Network, days: Days) -> float:
    """What the days cost, with a way round for any closed road."""
    total = 0.0
    for vehicle, trips in days.items():
        kind = network.fleet.type_of(vehicle)
        length = sum(leg_lengths(network.open_distances, trip).sum() for trip in trips)
        total += kind.cost + kind.distance_cost * length
    return total
