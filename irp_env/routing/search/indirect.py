"""Routes for the customers who can be reached, or left, in time only by way of others.

Travel times need not obey the triangle inequality, so a route to one customer alone may be late
where a longer one is not. Such customers get their routes first, while those on the way are still
free. A route passes only through customers who have a delivery themselves.
"""

import math

from ...utils import inlined, subroutine
from .data import DEPOT, RoutingData
from .editing import insert
from .insertion import insert_cheapest, next_empty_route
from .routes import UNROUTED, RouteSet, is_routed, visit_load
from .segments import (
    TimeSegment,
    fits,
    is_on_time,
    join_loads,
    join_times,
    read_time,
    shift_start,
    stop_time,
    write_time,
)
from .timing import PREFIX, add_stop, rest_of_day

# While a way is sought, a customer on no route keeps its label in its own visit: the time segment
# of the quickest way to it as its prefix, the stop before as `previous`, and as `next` one of:
_UNREACHED, _REACHED, _SETTLED = range(3)


@inlined
def is_reached_directly(data: RoutingData, customer: int) -> bool:
    """Whether a customer is on time as the first stop of the day."""
    return not data.timed or is_on_time(add_stop(data, shift_start(), DEPOT, customer))


@subroutine
def route_indirectly(data: RoutingData, routes: RouteSet, customer: int) -> None:
    """Put a customer on a route in use, or else on a new one by way of others, if either can be.

    Args:
        data: The network.
        routes: One day's routes. The visit of each customer who is on none of them must hold its
            load, which is 0 for one who is not to be called at.
        customer: One of those customers, with a load. Ask `is_routed` whether it found a place.
    """
    if insert_cheapest(data, routes, customer):
        return
    route = next_empty_route(data, routes, UNROUTED)
    while route != UNROUTED:
        # The quickest way out may take a stop that the way home needs, so the direct one is first.
        for directly in (True, False):
            stop = _find_trip(data, routes, route, customer, directly)
            if stop != DEPOT:
                while stop != DEPOT:
                    previous = routes.visits[stop].previous
                    insert(data, routes, stop, routes.visits[stop].load, route, DEPOT)
                    stop = previous
                return
        route = next_empty_route(data, routes, route)


@subroutine
def _find_trip(data: RoutingData, routes: RouteSet, route: int, target: int, directly: bool) -> int:
    """Dijkstra's algorithm for an empty route: to `target`, and then on until it can drive home.

    Returns the last stop of a feasible trip, whose `previous` links lead back, or else the depot.
    """
    rest = rest_of_day(data, routes, route)
    _forget_labels(data, routes, DEPOT)
    last = DEPOT
    stretch = rest.before
    while last != target:
        # Ways come out quickest first, so once one is too late with no drive left, all are.
        if not is_on_time(join_times(stretch, 0.0, stop_time(data, target))):
            return DEPOT
        last = _settle_nearest(data, routes, route, target, last, stretch, directly)
        if last == DEPOT:
            return DEPOT
        stretch = read_time(routes.times[last, PREFIX])
    _forget_labels(data, routes, target)
    while not is_on_time(join_times(stretch, data.travel_times[last, DEPOT], rest.after)):
        if not is_on_time(join_times(stretch, 0.0, rest.after)):
            return DEPOT
        last = _settle_nearest(data, routes, route, target, last, stretch, False)
        if last == DEPOT:
            return DEPOT
        stretch = read_time(routes.times[last, PREFIX])
    return last


@inlined
def _forget_labels(data: RoutingData, routes: RouteSet, last: int) -> None:
    """Make every customer who is on no route unreached, but for those on the way to `last`."""
    for node in range(1, len(data.sites)):
        if not is_routed(routes, node):
            routes.visits[node].next = _UNREACHED
    while last != DEPOT:
        routes.visits[last].next = _SETTLED
        last = routes.visits[last].previous


@subroutine
def _settle_nearest(
    data: RoutingData,
    routes: RouteSet,
    route: int,
    target: int,
    last: int,
    stretch: TimeSegment,
    target_only: bool,
) -> int:
    """Extend the way that ends at `last`, and settle the node that is now reached soonest.

    Returns that node, or the depot if there is none.
    """
    # The vehicle must have room for the target, and for everyone on the way.
    trip = visit_load(data, routes, target)
    stop = last
    while stop != DEPOT:
        if stop != target:
            trip = join_loads(trip, visit_load(data, routes, stop))
        stop = routes.visits[stop].previous
    nearest = DEPOT
    least = math.inf
    for node in range(1, len(data.sites)):
        visit = routes.visits[node]
        if is_routed(routes, node) or visit.load == 0 or visit.next == _SETTLED:
            continue
        if target_only and node != target:
            continue
        label = routes.times[node, PREFIX]
        way = add_stop(data, stretch, last, node)
        carried = trip if node == target else join_loads(trip, visit_load(data, routes, node))
        is_quicker = visit.next == _UNREACHED or way.duration < label.duration
        if is_quicker and is_on_time(way) and fits(data.vehicles[route], carried):
            write_time(label, way)
            visit.previous = last
            visit.next = _REACHED
        if visit.next == _REACHED and label.duration < least:
            nearest = node
            least = label.duration
    if nearest != DEPOT:
        routes.visits[nearest].next = _SETTLED
    return nearest
