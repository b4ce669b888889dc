"""A day's routes as linked lists, which compiled code can change without allocating memory.

A link to 0 is a link to the depot. This file holds and reads routes, and `editing` changes them.
"""

from typing import NamedTuple

import numpy as np

from ...decision import Routes, Vehicles
from ...utils import IntArray, Records, inlined, no_negative_indices, record_type, subroutine
from .data import DEPOT, RoutingData
from .segments import (
    LOAD_FIELDS,
    TIME_FIELDS,
    LoadSegment,
    excess_load,
    fixed_cost,
    read_load,
    stop_load,
)

UNROUTED = -1
"""The route of a customer who is on none."""

_VISIT = record_type([("route", "i8"), ("previous", "i8"), ("next", "i8"), ("load", "f8")])
_SUMMARY = record_type(
    [("first", "i8"), ("last", "i8"), *LOAD_FIELDS, ("distance", "f8"), ("changed", "i8")]
)
_TIME = record_type(TIME_FIELDS)
_TOTALS = record_type(
    [("used", "i8"), ("span", "i8"), ("fixed_cost", "f8"), ("driving_cost", "f8")]
)


class RouteSet(NamedTuple):
    """One day's routes or, with a leading axis, several days'. Kernels take one: see `on_day`.

    Attributes:
        visits: (nodes,) A customer's `route` (or `UNROUTED`), its `previous` and `next` stop, and
            the `load` that it receives.
        summaries: (routes,) A route's `first` and `last` stop, its count of `stops`, its `load` and
            `distance`, and whether it has `changed` since local search saw it.
        times: (nodes, 2) The time segments of a vehicle's day up to a customer, and from it on.
        totals: (1,) The count of routes `used`, their `fixed_cost` and `driving_cost`, and a `span`
            from which on all routes are empty.
    """

    visits: Records
    summaries: Records
    times: Records
    totals: Records


def new_routes(data: RoutingData, days: int | None = None) -> RouteSet:
    """Make empty routes.

    Args:
        data: The network that they are for.
        days: The length of a leading axis. By default there is none.

    Returns:
        Routes on which no customer is.
    """
    return allocate_routes(len(data.sites) - 1, len(data.vehicles), days)


def allocate_routes(customers: int, routes: int, days: int | None = None) -> RouteSet:
    """Empty routes for any network of a size."""
    leading = () if days is None else (days,)
    visits = np.zeros((*leading, customers + 1), _VISIT)
    visits["route"] = UNROUTED
    return RouteSet(
        visits=visits,
        summaries=np.zeros((*leading, routes), _SUMMARY),
        times=np.zeros((*leading, customers + 1, 2), _TIME),
        totals=np.zeros((*leading, 1), _TOTALS),
    )


def as_tuples(routes: RouteSet) -> Routes:
    """List one day's routes.

    Args:
        routes: One day's routes.

    Returns:
        The stops of each route that has any, in the order of the routes' numbers.
    """
    following = routes.visits["next"].tolist()
    listed = []
    for stop in routes.summaries["first"][routes.summaries["stops"] > 0].tolist():
        stops = []
        while stop != DEPOT:
            stops.append(stop)
            stop = following[stop]
        listed.append(tuple(stops))
    return tuple(listed)


def route_vehicles(data: RoutingData, routes: RouteSet) -> Vehicles | None:
    """Name the vehicles of one day's routes.

    Args:
        data: The network.
        routes: One day's routes.

    Returns:
        The vehicle's number for each route of `as_tuples`, or `None` if all routes are alike.
    """
    if not data.mixed_fleet:
        return None
    return tuple(data.vehicles["number"][np.flatnonzero(routes.summaries["stops"])].tolist())


@inlined
def on_day(routes: RouteSet, day: int) -> RouteSet:
    """Pick one of several days.

    Args:
        routes: Routes with a leading axis.
        day: An index on that axis.

    Returns:
        A view of that day's routes.
    """
    return RouteSet(
        routes.visits[day], routes.summaries[day], routes.times[day], routes.totals[day]
    )


@inlined
def routes_cost(routes: RouteSet) -> float:
    """Price a day's routes, in constant time.

    Args:
        routes: One day's routes.

    Returns:
        What they cost in distance and in vehicles.
    """
    return routes.totals[0].driving_cost + routes.totals[0].fixed_cost


@inlined
def spare_capacity(data: RoutingData, routes: RouteSet, route: int) -> float:
    """Say how much more a route could carry.

    Args:
        data: The network.
        routes: One day's routes.
        route: The number of a route, which may be empty.

    Returns:
        The room left on its vehicle, which is negative if that is overloaded.
    """
    return -excess_load(data.vehicles[route], routes.summaries[route].load)


@inlined
def opening_cost(data: RoutingData, routes: RouteSet, route: int) -> float:
    """Say what it costs that a route is driven at all.

    Args:
        data: The network.
        routes: One day's routes.
        route: The number of a route.

    Returns:
        What giving it a first stop adds, or taking its last stop saves, besides distance.
    """
    return fixed_cost(data.vehicles[route], makes_other_trips(data, routes, route))


@inlined
@no_negative_indices
def makes_other_trips(data: RoutingData, routes: RouteSet, route: int) -> bool:
    """Whether a route's vehicle has stops on another of its routes."""
    if data.mixed_fleet:
        vehicle = data.vehicles[route]
        for trip in range(vehicle.first_trip, vehicle.last_trip + 1):
            if trip != route and routes.summaries[trip].stops > 0:
                return True
    return False


@inlined
@no_negative_indices
def is_routed(routes: RouteSet, node: int) -> bool:
    """Say whether a node is visited.

    Args:
        routes: One day's routes.
        node: A customer, or the depot.

    Returns:
        Whether it is a stop of some route. The depot never is.
    """
    return routes.visits[node].route != UNROUTED


@inlined
@no_negative_indices
def route_load(routes: RouteSet, route: int) -> LoadSegment:
    """The load segment of a whole route."""
    return read_load(routes.summaries[route])


@inlined
@no_negative_indices
def visit_load(data: RoutingData, routes: RouteSet, customer: int) -> LoadSegment:
    """The load segment of a customer's delivery."""
    return stop_load(data, customer, routes.visits[customer].load)


@inlined
@no_negative_indices
def stop_after(routes: RouteSet, route: int, stop: int) -> int:
    """The node that follows `stop` on a route. Either may be the depot."""
    if stop == DEPOT:
        return routes.summaries[route].first
    return routes.visits[stop].next


@inlined
def read_path(routes: RouteSet, route: int, buffer: IntArray) -> int:
    """Write the depot, a route's stops and the depot again. Returns the count of entries."""
    buffer[0] = DEPOT
    count = 1
    stop = routes.summaries[route].first
    while stop != DEPOT:
        buffer[count] = stop
        count += 1
        stop = routes.visits[stop].next
    buffer[count] = DEPOT
    return count + 1


@subroutine
def lightest_route(routes: RouteSet) -> int:
    """Find the route in use that carries least.

    Args:
        routes: One day's routes.

    Returns:
        Its number, or `UNROUTED` if all routes are empty.
    """
    lightest = UNROUTED
    least = np.inf
    for route in range(routes.totals[0].span):
        summary = routes.summaries[route]
        if summary.stops > 0 and summary.load < least:
            lightest = route
            least = summary.load
    return lightest


@subroutine
@no_negative_indices
def copy_routes(data: RoutingData, source: RouteSet, target: RouteSet) -> None:
    """Make one day's routes the same as another's.

    Args:
        data: The network of both.
        source: The routes to copy.
        target: The routes to overwrite.
    """
    for node in range(len(source.visits)):
        target.visits[node] = source.visits[node]
    if data.timed:
        for node in range(len(source.visits)):
            target.times[node, 0] = source.times[node, 0]
            target.times[node, 1] = source.times[node, 1]
    for route in range(max(source.totals[0].span, target.totals[0].span)):
        target.summaries[route] = source.summaries[route]
    target.totals[0] = source.totals[0]
