"""Whether a route is feasible, and what it costs. No other compiled code knows these rules.

A segment summarises a stretch of consecutive stops, and two segments join in constant time (Vidal,
Crainic, Gendreau and Prins, 2013). A move is judged by joining the stretches that its new routes
would be made of. As in PyVRP, there is a kind of segment for each kind of rule:

- A `LoadSegment` holds what does not depend on the order of the stops. It covers one trip.
  `stop_load` makes one, `join_loads` and `without_load` combine them, and `fits` judges one.
- A `TimeSegment` holds what does. It runs on through all of a vehicle's trips. `stop_time`,
  `shift_start`, `reloading` and `shift_end` make one, `join_times` combines them, and `is_on_time`
  judges one. They are worked out only if `RoutingData.timed`.
- Distance simply adds up, so it needs no class. `driving_cost` and `fixed_cost` price a route.

To add a rule, give its limit a field in `data`, and test it in `fits_but_for_load` or `is_on_time`.
If it limits something that no segment holds yet, add that to a segment and to its join.
"""

import math
from typing import Any, NamedTuple

from ...utils import inlined, no_negative_indices
from .data import SLACK, RoutingData

_ROUNDING_ERROR = 1e-13  # relative; far more than a sum of a few floats can have


class LoadSegment(NamedTuple):
    """What some stops of one trip ask of the vehicle, in whatever order they come.

    Attributes:
        stops: How many there are.
        load: The sum of their deliveries.
        excluded: The `access` bits of the vehicles that may not call at one of them.
    """

    stops: int
    load: float
    excluded: int


LOAD_FIELDS = [("stops", "i8"), ("load", "f8"), ("excluded", "i8")]
"""The fields in which a record keeps a `LoadSegment`."""


@inlined
def read_load(record: Any) -> LoadSegment:
    """The segment that a record keeps in its `LOAD_FIELDS`."""
    return LoadSegment(record.stops, record.load, record.excluded)


@inlined
def write_load(record: Any, segment: LoadSegment) -> None:
    """Keep a segment in a record's `LOAD_FIELDS`."""
    record.stops = segment.stops
    record.load = segment.load
    record.excluded = segment.excluded


@inlined
def no_load() -> LoadSegment:
    """The segment of no stops."""
    return LoadSegment(0, 0.0, 0)


@inlined
@no_negative_indices
def stop_load(data: RoutingData, customer: int, load: float) -> LoadSegment:
    """The segment of one delivery."""
    return LoadSegment(1, load, data.sites[customer].excluded)


@inlined
def join_loads(one: LoadSegment, other: LoadSegment) -> LoadSegment:
    """The segment of two stretches on one trip."""
    return LoadSegment(
        one.stops + other.stops,
        one.load + other.load,
        one.excluded | other.excluded,
    )


@inlined
def without_load(whole: LoadSegment, part: LoadSegment) -> LoadSegment:
    """What is left of a trip without some of its stops.

    Their exclusions stay. That does no harm, for the trip's own vehicle was not among them.
    """
    return LoadSegment(whole.stops - part.stops, whole.load - part.load, whole.excluded)


@inlined
def fits_but_for_load(vehicle: Any, trip: LoadSegment) -> bool:
    """Whether a trip keeps the rules that hold however little it delivers."""
    return not trip.excluded & vehicle.access


@inlined
def within_capacity(load: float, capacity: float) -> bool:
    """Whether a load can be carried."""
    return load <= capacity + SLACK


@inlined
def excess_load(vehicle: Any, load: float) -> float:
    """How far a load is above a vehicle's capacity. It is negative if there is room to spare."""
    return load - vehicle.capacity


@inlined
def fits(vehicle: Any, trip: LoadSegment) -> bool:
    """Whether a vehicle can make a trip, time apart."""
    return within_capacity(trip.load, vehicle.capacity) and fits_but_for_load(vehicle, trip)


class TimeSegment(NamedTuple):
    """The timing of a stretch of a vehicle's day.

    Attributes:
        duration: The least time from its start to its end, with driving, waiting and unloading.
        earliest: The earliest start that adds no waiting to that.
        latest: The latest start that adds no time warp.
        time_warp: How far the vehicle would have to go back in time, in all, never to be late.
    """

    duration: float
    earliest: float
    latest: float
    time_warp: float


TIME_FIELDS = [(name, "f8") for name in TimeSegment._fields]
"""The fields in which a record keeps a `TimeSegment`."""


@inlined
def read_time(record: Any) -> TimeSegment:
    """The segment that a record keeps in its `TIME_FIELDS`."""
    return TimeSegment(record.duration, record.earliest, record.latest, record.time_warp)


@inlined
def write_time(record: Any, segment: TimeSegment) -> None:
    """Keep a segment in a record's `TIME_FIELDS`."""
    record.duration = segment.duration
    record.earliest = segment.earliest
    record.latest = segment.latest
    record.time_warp = segment.time_warp


@inlined
@no_negative_indices
def stop_time(data: RoutingData, customer: int) -> TimeSegment:
    """The segment of unloading at one customer, which must start within its time window."""
    site = data.sites[customer]
    return TimeSegment(site.unloading, site.earliest, site.latest, 0.0)


@inlined
def shift_start() -> TimeSegment:
    """The segment of leaving the depot, which every vehicle first does at time 0."""
    return TimeSegment(0.0, 0.0, 0.0, 0.0)


@inlined
def reloading(vehicle: Any) -> TimeSegment:
    """The segment of the stay at the depot between two trips."""
    return TimeSegment(vehicle.reload_time, 0.0, math.inf, 0.0)


@inlined
def shift_end(vehicle: Any) -> TimeSegment:
    """The segment of coming back from the last trip."""
    return TimeSegment(0.0, 0.0, vehicle.shift, 0.0)


@inlined
def join_times(first: TimeSegment, travel_time: float, second: TimeSegment) -> TimeSegment:
    """The segment of one stretch, a drive, and another stretch."""
    offset = first.duration - first.time_warp + travel_time  # from one start to the other
    waiting = max(second.earliest - offset - first.latest, 0.0)
    time_warp = max(first.earliest + offset - second.latest, 0.0)
    return TimeSegment(
        first.duration + travel_time + waiting + second.duration,
        max(second.earliest - offset, first.earliest) - waiting,
        min(second.latest - offset, first.latest) + time_warp,
        first.time_warp + time_warp + second.time_warp,
    )


@inlined
def is_on_time(segment: TimeSegment) -> bool:
    """Whether a stretch can be driven without being late anywhere."""
    return segment.time_warp <= 0.0


@inlined
def driving_cost(vehicle: Any, distance: float) -> float:
    """Price a distance.

    Args:
        vehicle: The record in `RoutingData.vehicles` of the route that drives it.
        distance: A length, or a change in one.

    Returns:
        What it costs that vehicle.
    """
    return vehicle.distance_cost * distance


@inlined
def fixed_cost(vehicle: Any, makes_other_trips: bool) -> float:
    """What a trip costs besides its distance. A vehicle is paid for once, however often it goes."""
    return 0.0 if makes_other_trips else vehicle.fixed_cost


@inlined
def rounding_error(total: Any) -> Any:
    """A bound on the error in a sum of lengths or costs.

    It is relative to the legs in question, so a closed road elsewhere makes no difference to it.
    """
    return _ROUNDING_ERROR * total


@inlined
def is_improvement(added: float, removed: float) -> bool:
    """Whether the legs that a move adds are truly shorter, or cheaper, than those it removes."""
    return added < removed * (1 - _ROUNDING_ERROR)
