"""Routes as linked lists that compiled code can change without allocating. A link to 0 is a link to the depot."""

import math
from typing import NamedTuple

import numpy as np

from ...decision import Routes
from ...utils import IntArray, Records, lean_kernel
from .roads import Roads

UNROUTED = -1

_VISIT = np.dtype(
    [
        ("route", "i8"),
        ("previous", "i8"),
        ("next", "i8"),
        ("load", "f8"),
        ("departure", "f8"),
        ("latest", "f8"),
    ]
)
_TRIP = np.dtype(
    [
        ("first", "i8"),
        ("last", "i8"),
        ("size", "i8"),
        ("load", "f8"),
        ("length", "f8"),
        ("changed", "i8"),
    ]
)
_TOTALS = np.dtype([("used", "i8"), ("span", "i8"), ("length", "f8")])


class RouteSet(NamedTuple):
    """One day's routes, or with a leading axis several days'. The kernels take one day: see `on_day`."""

    visits: Records
    """(nodes,) A customer's `route` (or UNROUTED), `previous` and `next` stop and `load`. With due times, also its
    `departure`, and the `latest` arrival that keeps it and the rest of its route on time."""
    trips: Records
    """(customers,) A route's `first` and `last` stop, `size`, `load` and `length`, and whether it has `changed` since
    local search saw it. A route keeps its number when another is emptied."""
    totals: Records
    """(1,) The count of routes `used`, their `length`, and a `span` from which on all routes are empty."""


def new_routes(customers: int, days: int | None = None) -> RouteSet:
    """Empty routes for one day, or for several."""
    lead = () if days is None else (days,)
    visits = np.zeros((*lead, customers + 1), _VISIT)
    visits["route"], visits["latest"] = UNROUTED, np.inf
    return RouteSet(visits, np.zeros((*lead, customers), _TRIP), np.zeros((*lead, 1), _TOTALS))


def as_tuples(routes: RouteSet) -> Routes:
    """One day's routes, without the empty ones."""
    following = routes.visits["next"].tolist()
    listed = []
    for stop in routes.trips["first"][routes.trips["size"] > 0].tolist():
        stops = [stop]
        while stop := following[stop]:
            stops.append(stop)
        listed.append(tuple(stops))
    return tuple(listed)


@lean_kernel
def on_day(routes: RouteSet, day: int) -> RouteSet:
    """A view of one of several days."""
    return RouteSet(routes.visits[day], routes.trips[day], routes.totals[day])


@lean_kernel
def routes_cost(roads: Roads, routes: RouteSet) -> float:
    return (
        roads.distance_cost * routes.totals[0]["length"]
        + roads.vehicle_cost * routes.totals[0]["used"]
    )


@lean_kernel
def clear_routes(routes: RouteSet) -> None:
    totals = routes.totals[0]
    for node in range(len(routes.visits)):
        routes.visits[node]["route"] = UNROUTED
    for route in range(totals.span):
        trip = routes.trips[route]
        trip.first = trip.last = trip["size"] = trip.changed = 0
        trip.load = trip.length = 0.0
    totals.used = totals.span = 0
    totals.length = 0.0


@lean_kernel
def copy_routes(source: RouteSet, target: RouteSet) -> None:
    for node in range(len(source.visits)):
        target.visits[node] = source.visits[node]
    for route in range(max(source.totals[0].span, target.totals[0].span)):
        target.trips[route] = source.trips[route]
    target.totals[0] = source.totals[0]


@lean_kernel
def stop_after(routes: RouteSet, route: int, stop: int) -> int:
    """The stop that follows `stop`, which may be the depot."""
    return routes.visits[stop].next if stop else routes.trips[route].first


@lean_kernel
def link(routes: RouteSet, route: int, stop: int, following: int) -> None:
    """Let `following` come after `stop`. Either may be the depot. After relinking, `refresh` the route."""
    if stop:
        routes.visits[stop].next = following
    else:
        routes.trips[route].first = following
    if following:
        routes.visits[following].previous = stop
    else:
        routes.trips[route].last = stop


@lean_kernel
def record(routes: RouteSet, route: int, size: int, load: float, length: float) -> None:
    """Note a route's new measures, in the totals too."""
    trip, totals = routes.trips[route], routes.totals[0]
    totals.used += (size > 0) - (trip["size"] > 0)
    totals.length = totals.length + (length - trip.length) if totals.used else 0.0
    totals.span = max(totals.span, route + 1)
    trip["size"], trip.changed = size, 1
    trip.load, trip.length = (load, length) if size else (0.0, 0.0)


@lean_kernel
def refresh(roads: Roads, routes: RouteSet, route: int) -> None:
    """Work out everything about a route from its first stop and the links to the next."""
    size, load, length = 0, 0.0, 0.0
    previous, stop = 0, routes.trips[route].first
    while stop:
        visit = routes.visits[stop]
        visit.route, visit.previous = route, previous
        size, load, length = size + 1, load + visit.load, length + roads.distances[previous, stop]
        previous, stop = stop, visit.next
    routes.trips[route].last = previous
    record(routes, route, np.int64(size), load, length + roads.distances[previous, 0])  # type: ignore[arg-type]
    if roads.timed:
        retime(roads, routes, route)


@lean_kernel
def retime(roads: Roads, routes: RouteSet, route: int) -> None:
    """Work out the departures forwards, and the latest arrivals backwards."""
    time, stop = 0.0, routes.trips[route].first
    while stop:
        visit = routes.visits[stop]
        time += roads.distances[visit.previous, stop] + roads.unloading[stop]
        visit.departure, stop = time, visit.next
    time, stop = math.inf, routes.trips[route].last
    while stop:
        visit = routes.visits[stop]
        time = min(
            roads.due[stop], time - roads.distances[stop, visit.next] - roads.unloading[stop]
        )
        visit.latest, stop = time, visit.previous


@lean_kernel
def read_path(routes: RouteSet, route: int, buffer: IntArray) -> int:
    """Write the depot, the route's stops and the depot again. Returns the count of entries."""
    buffer[0] = 0
    count, stop = 1, routes.trips[route].first
    while stop:
        buffer[count] = stop
        count, stop = count + 1, routes.visits[stop].next
    buffer[count] = 0
    return count + 1


@lean_kernel
def write_path(roads: Roads, routes: RouteSet, route: int, path: IntArray) -> None:
    """Make a route of `path`, which starts and ends at the depot. Its stops keep the loads in their visits."""
    for index in range(len(path) - 1):
        link(routes, route, path[index], path[index + 1])
    refresh(roads, routes, route)


@lean_kernel
def close_gaps(routes: RouteSet) -> None:
    """Renumber the routes in use from 0, in their order."""
    kept = 0
    for route in range(routes.totals[0].span):
        trip = routes.trips[route]
        if trip["size"] and kept < route:
            routes.trips[kept] = trip
            stop = trip.first
            while stop:
                routes.visits[stop].route = kept
                stop = routes.visits[stop].next
            trip.first = trip.last = trip["size"] = 0
            trip.load = trip.length = 0.0
        kept += routes.trips[kept]["size"] > 0
    routes.totals[0].span = kept
