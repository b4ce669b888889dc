"""The time segments of routes, kept so that a move is checked in constant time.

Each stop keeps two. Its prefix covers the vehicle's day up to and including the stop, and its
suffix the day from the stop on. Both reach across the vehicle's other trips, so a change to one
trip is checked against the whole day. A move that changes two trips of one vehicle at once cannot
be checked in this way: make it as a removal and then an insertion.
"""

from typing import NamedTuple

from ...utils import IntArray, inlined, no_negative_indices, subroutine
from .data import DEPOT, RoutingData
from .routes import RouteSet
from .segments import (
    TimeSegment,
    is_on_time,
    join_times,
    read_time,
    reloading,
    shift_end,
    shift_start,
    stop_time,
    write_time,
)

PREFIX = 0
SUFFIX = 1
"""The columns of `RouteSet.times`."""


class RestOfDay(NamedTuple):
    """What a vehicle does `before` it sets out on one trip, and `after` it is back from it."""

    before: TimeSegment
    after: TimeSegment


@inlined
@no_negative_indices
def add_stop(data: RoutingData, stretch: TimeSegment, last: int, customer: int) -> TimeSegment:
    """The segment of a stretch that ends at the node `last`, and then of one more stop."""
    return join_times(stretch, data.travel_times[last, customer], stop_time(data, customer))


@inlined
@no_negative_indices
def prefix(data: RoutingData, routes: RouteSet, route: int, node: int) -> TimeSegment:
    """The vehicle's day until it leaves a stop of a route or, for the depot, sets out on it."""
    if node != DEPOT:
        return read_time(routes.times[node, PREFIX])
    if data.mixed_fleet:
        return _earlier_trips(data, routes, route)
    return shift_start()


@inlined
@no_negative_indices
def suffix(data: RoutingData, routes: RouteSet, route: int, node: int) -> TimeSegment:
    """The vehicle's day from reaching a stop of a route or, for the depot, coming back from it."""
    if node != DEPOT:
        return read_time(routes.times[node, SUFFIX])
    if data.mixed_fleet:
        return _later_trips(data, routes, route)
    return shift_end(data.vehicles[route])


@inlined
@no_negative_indices
def _earlier_trips(data: RoutingData, routes: RouteSet, route: int) -> TimeSegment:
    """The vehicle's day before a route, with the reloading for it."""
    vehicle = data.vehicles[route]
    for trip in range(route - 1, vehicle.first_trip - 1, -1):
        last = routes.summaries[trip].last
        if last != DEPOT:
            driven = read_time(routes.times[last, PREFIX])
            return join_times(driven, data.travel_times[last, DEPOT], reloading(vehicle))
    return shift_start()


@inlined
def _later_trips(data: RoutingData, routes: RouteSet, route: int) -> TimeSegment:
    """The vehicle's day after a route, from the reloading that follows it."""
    return trips_from(data, routes, route + 1, data.vehicles[route].last_trip)


@inlined
@no_negative_indices
def trips_from(data: RoutingData, routes: RouteSet, route: int, last_trip: int) -> TimeSegment:
    """The rest of a day from the reloading before a route. None after `last_trip` is in use."""
    vehicle = data.vehicles[last_trip]
    for trip in range(route, last_trip + 1):
        first = routes.summaries[trip].first
        if first != DEPOT:
            to_drive = read_time(routes.times[first, SUFFIX])
            return join_times(reloading(vehicle), data.travel_times[DEPOT, first], to_drive)
    return shift_end(vehicle)


@subroutine
def rest_of_day(data: RoutingData, routes: RouteSet, route: int) -> RestOfDay:
    """What a route's vehicle does before and after it."""
    return RestOfDay(prefix(data, routes, route, DEPOT), suffix(data, routes, route, DEPOT))


@subroutine
def update_times(data: RoutingData, routes: RouteSet, route: int) -> None:
    """Work out again the prefixes and suffixes that a change to one route has affected."""
    _update_prefixes(data, routes, route, routes.summaries[route].first)
    _update_suffixes(data, routes, route, routes.summaries[route].last)


@inlined
def update_times_around(data: RoutingData, routes: RouteSet, customer: int) -> None:
    """Work out again just the prefixes and suffixes that hold a customer who has been inserted."""
    route = routes.visits[customer].route
    _update_prefixes(data, routes, route, customer)
    _update_suffixes(data, routes, route, customer)


@inlined
def update_day(data: RoutingData, routes: RouteSet, first_trip: int) -> None:
    """Work out again every prefix and suffix of one vehicle."""
    last_trip = data.vehicles[first_trip].last_trip
    _update_prefixes(data, routes, first_trip, routes.summaries[first_trip].first)
    _update_suffixes(data, routes, last_trip, routes.summaries[last_trip].last)


@inlined
@no_negative_indices
def _update_prefixes(data: RoutingData, routes: RouteSet, route: int, stop: int) -> None:
    """Work out the prefixes from a stop of a route, or from its end, to the end of the day."""
    for trip in range(route, data.vehicles[route].last_trip + 1):
        if trip > route:
            stop = routes.summaries[trip].first
        if stop == DEPOT:
            continue
        stretch = prefix(data, routes, trip, routes.visits[stop].previous)
        while stop != DEPOT:
            stretch = add_stop(data, stretch, routes.visits[stop].previous, stop)
            write_time(routes.times[stop, PREFIX], stretch)
            stop = routes.visits[stop].next


@inlined
@no_negative_indices
def _update_suffixes(data: RoutingData, routes: RouteSet, route: int, stop: int) -> None:
    """Work out the suffixes from a stop of a route, or from its start, back to that of the day."""
    for trip in range(route, data.vehicles[route].first_trip - 1, -1):
        if trip < route:
            stop = routes.summaries[trip].last
        if stop == DEPOT:
            continue
        stretch = suffix(data, routes, trip, routes.visits[stop].next)
        while stop != DEPOT:
            travel_time = data.travel_times[stop, routes.visits[stop].next]
            stretch = join_times(stop_time(data, stop), travel_time, stretch)
            write_time(routes.times[stop, SUFFIX], stretch)
            stop = routes.visits[stop].previous


@inlined
@no_negative_indices
def on_time_between(
    data: RoutingData, routes: RouteSet, route: int, before: int, customer: int, after: int
) -> bool:
    """Whether a vehicle is on time all day with one stop between two nodes of a route."""
    if not data.timed:
        return True
    stretch = add_stop(data, prefix(data, routes, route, before), before, customer)
    rest = suffix(data, routes, route, after)
    return is_on_time(join_times(stretch, data.travel_times[customer, after], rest))


@inlined
def on_time_directly(
    data: RoutingData, routes: RouteSet, route: int, before: int, after: int
) -> bool:
    """Whether a vehicle is on time all day if it drives straight between two nodes of a route."""
    if not data.timed:
        return True
    stretch = prefix(data, routes, route, before)
    rest = suffix(data, routes, route, after)
    return is_on_time(join_times(stretch, data.travel_times[before, after], rest))


@subroutine
def path_is_on_time(data: RoutingData, path: IntArray, rest: RestOfDay) -> bool:
    """Whether a vehicle is on time all day if one trip follows `path`, from depot to depot."""
    stretch = rest.before
    for index in range(1, len(path) - 1):
        stretch = add_stop(data, stretch, path[index - 1], path[index])
        if not is_on_time(stretch):
            return False
    return is_on_time(join_times(stretch, data.travel_times[path[-2], DEPOT], rest.after))


@subroutine
def on_time_with_tail(
    data: RoutingData, routes: RouteSet, route: int, last: int, first: int
) -> bool:
    """Whether a route is on time if, after its node `last`, it ends as another does from `first`.

    The tail's own suffix will not serve, for it holds the day of another vehicle.
    """
    stretch = prefix(data, routes, route, last)
    stop = first
    while stop != DEPOT:
        stretch = add_stop(data, stretch, last, stop)
        last = stop
        stop = routes.visits[stop].next
    rest = suffix(data, routes, route, DEPOT)
    return is_on_time(join_times(stretch, data.travel_times[last, DEPOT], rest))
