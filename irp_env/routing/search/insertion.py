"""Putting a customer on a route and taking it off. A position is a route and the stop to follow, 0 for the depot.

Costs are in money: distance at its price, plus the vehicle where a route is opened or closed. They are infinite where
a move is not allowed. Checking a position takes constant time, with due times too.
"""

import math

from ...utils import lean_kernel
from .roads import DEPOT, SLACK, Roads
from .routes import UNROUTED, RouteSet, link, record, retime, stop_after


@lean_kernel
def detour(roads: Roads, before: int, customer: int, after: int) -> float:
    """The extra distance of calling at `customer` between two nodes."""
    return (
        roads.distances[before, customer]
        + roads.distances[customer, after]
        - roads.distances[before, after]
    )


@lean_kernel
def on_time_between(roads: Roads, routes: RouteSet, before: int, customer: int, after: int) -> bool:
    """Whether all are on time if `customer` is the only stop between two nodes of one route."""
    if not roads.timed:
        return True
    arrival = routes.visits[before].departure + roads.distances[before, customer]
    onward = arrival + roads.unloading[customer] + roads.distances[customer, after]
    return arrival <= roads.due[customer] and onward <= routes.visits[after].latest


@lean_kernel
def best_position(roads: Roads, routes: RouteSet, route: int, customer: int) -> tuple[float, int]:
    """The cost of the cheapest timely position in one route, which may be empty, and the stop to follow.

    Loads are not looked at, so that the caller can put a price on an overload.
    """
    before, after = DEPOT, routes.trips[route].first
    if not after:
        return roads.vehicle_cost + roads.distance_cost * detour(
            roads, before, customer, after
        ), before
    least, best = math.inf, DEPOT
    while True:
        extra = detour(roads, before, customer, after)
        if extra < least and on_time_between(roads, routes, before, customer, after):
            least, best = extra, before
        if not after:
            return (roads.distance_cost * least if least < math.inf else least), best
        before, after = after, routes.visits[after].next


@lean_kernel
def free_route(roads: Roads, routes: RouteSet) -> int:
    """The first empty route, or UNROUTED if the whole fleet is out."""
    if routes.totals[0].used >= roads.fleet:
        return UNROUTED
    route = 0
    while routes.trips[route]["size"]:
        route += 1
    return route


@lean_kernel
def best_insertion(
    roads: Roads, routes: RouteSet, customer: int, load: float
) -> tuple[float, int, int]:
    """The cost, route and stop to follow of the cheapest position with room and time, a new route included."""
    least, best_route, best_stop = math.inf, UNROUTED, DEPOT
    free = free_route(roads, routes)
    for route in range(max(routes.totals[0].span, free + 1)):
        trip = routes.trips[route]
        if (trip["size"] or route == free) and trip.load + load <= roads.capacity + SLACK:
            cost, stop = best_position(roads, routes, route, customer)
            if cost < least:
                least, best_route, best_stop = cost, route, stop
    return least, best_route, best_stop


@lean_kernel
def insert(
    roads: Roads, routes: RouteSet, customer: int, load: float, route: int, before: int
) -> None:
    """Put an unrouted customer after the stop `before`. Nothing is checked."""
    trip, after = routes.trips[route], stop_after(routes, route, before)
    routes.visits[customer].route, routes.visits[customer].load = route, load
    link(routes, route, before, customer)
    link(routes, route, customer, after)
    record(
        routes,
        route,
        trip["size"] + 1,
        trip.load + load,
        trip.length + detour(roads, before, customer, after),
    )
    if roads.timed:
        retime(roads, routes, route)


@lean_kernel
def may_remove(roads: Roads, routes: RouteSet, customer: int) -> bool:
    """Whether the route is still on time without the customer. It may not be if the direct road is the longer way."""
    before, after = routes.visits[customer].previous, routes.visits[customer].next
    arrival = routes.visits[before].departure + roads.distances[before, after]
    return not roads.timed or arrival <= routes.visits[after].latest


@lean_kernel
def removal_gain(roads: Roads, routes: RouteSet, customer: int) -> float:
    """What taking a customer off its route saves."""
    before, after = routes.visits[customer].previous, routes.visits[customer].next
    return roads.distance_cost * detour(roads, before, customer, after) + (
        0.0 if before or after else roads.vehicle_cost
    )


@lean_kernel
def remove(roads: Roads, routes: RouteSet, customer: int) -> None:
    """Take a customer off its route. Its visit keeps the load. With due times, ask `may_remove` first."""
    visit = routes.visits[customer]
    route, trip = visit.route, routes.trips[visit.route]
    link(routes, route, visit.previous, visit.next)
    length = trip.length - detour(roads, visit.previous, customer, visit.next)
    record(routes, route, trip["size"] - 1, trip.load - visit.load, length)
    visit.route = UNROUTED
    if roads.timed:
        retime(roads, routes, route)


@lean_kernel
def set_load(routes: RouteSet, customer: int, load: float) -> None:
    """Change what a routed customer receives. Nothing is checked."""
    visit = routes.visits[customer]
    routes.trips[visit.route].load += load - visit.load
    visit.load = load


@lean_kernel
def place(roads: Roads, routes: RouteSet, customer: int, load: float) -> bool:
    """Make the best insertion, if there is one."""
    cost, route, before = best_insertion(roads, routes, customer, load)
    if cost < math.inf:
        insert(roads, routes, customer, load, route, before)
    return cost < math.inf
