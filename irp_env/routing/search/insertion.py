"""Where a customer can join the routes and at what cost, and whether it can leave them.

A position is a route and the node to follow, which is the depot for the route's first stop. Costs
are in money, and infinite where there is no feasible position.
"""

import math

from ...utils import inlined, subroutine
from .data import DEPOT, RoutingData
from .editing import detour, insert
from .routes import UNROUTED, RouteSet, makes_other_trips, opening_cost, route_load
from .segments import driving_cost, fits, fits_but_for_load, join_loads, stop_load
from .timing import on_time_between, on_time_directly


@inlined
def insertion_cost(
    data: RoutingData, routes: RouteSet, route: int, before: int, customer: int, after: int
) -> float:
    """Price one position, for a search that puts a price of its own on overloads.

    Args:
        data: The network.
        routes: One day's routes.
        route: The number of a route, which may be empty.
        before: A stop of that route, or the depot at its start.
        customer: A customer who is on no route.
        after: The node that follows `before`.

    Returns:
        What the call adds in distance and, on an empty route, for the vehicle. It is infinite if
        the route would break any rule but that of capacity.
    """
    trip = join_loads(route_load(routes, route), stop_load(data, customer, 0.0))
    if not fits_but_for_load(data.vehicles[route], trip):
        return math.inf
    if not on_time_between(data, routes, route, before, customer, after):
        return math.inf
    return _detour_cost(data, routes, route, detour(data, before, customer, after))


@inlined
def is_feasible_but_for_load(data: RoutingData, routes: RouteSet, route: int) -> bool:
    """Check a route as it is, in constant time. For its load, see `spare_capacity`.

    Args:
        data: The network.
        routes: One day's routes.
        route: The number of a route.

    Returns:
        Whether it is empty, or keeps every rule but that of capacity. Being on time is a matter
        of the vehicle's whole day, so all its trips give the same answer to that.
    """
    first = routes.summaries[route].first
    if first == DEPOT:
        return True
    allowed = fits_but_for_load(data.vehicles[route], route_load(routes, route))
    return allowed and on_time_directly(data, routes, route, DEPOT, first)


@inlined
def has_room(data: RoutingData, routes: RouteSet, route: int, customer: int, load: float) -> bool:
    """Whether a route can take one more delivery, time apart."""
    trip = join_loads(route_load(routes, route), stop_load(data, customer, load))
    return fits(data.vehicles[route], trip)


@inlined
def may_remove(data: RoutingData, routes: RouteSet, customer: int) -> bool:
    """Check a route without one of its stops. The direct road may be the slower way.

    Args:
        data: The network.
        routes: One day's routes.
        customer: A customer who is on one of them.

    Returns:
        Whether its vehicle would still be on time.
    """
    visit = routes.visits[customer]
    return on_time_directly(data, routes, visit.route, visit.previous, visit.next)


@inlined
def _detour_cost(data: RoutingData, routes: RouteSet, route: int, distance: float) -> float:
    """What one more stop costs, if its `detour` is `distance`. An empty route must be opened."""
    cost = driving_cost(data.vehicles[route], distance)
    if routes.summaries[route].stops == 0:
        cost += opening_cost(data, routes, route)
    return cost


@inlined
def routes_to_try(data: RoutingData, routes: RouteSet) -> int:
    """Bound the routes that an insertion needs to look at.

    Args:
        data: The network.
        routes: One day's routes, within the fleet.

    Returns:
        A count. The routes below it are all those in use, and an empty one of each kind.
    """
    if data.mixed_fleet:
        return data.route_count
    return min(routes.totals[0].span + 1, data.route_count)


@inlined
def next_empty_route(data: RoutingData, routes: RouteSet, previous: int) -> int:
    """The next empty route after the one numbered `previous` that is not just like it.

    Start from `UNROUTED`, which is also the answer when none is left.
    """
    tried_type = -1
    if previous != UNROUTED and not makes_other_trips(data, routes, previous):
        tried_type = data.vehicles[previous].type
    for route in range(previous + 1, routes_to_try(data, routes)):
        if routes.summaries[route].stops > 0:
            continue
        if data.vehicles[route].type != tried_type or makes_other_trips(data, routes, route):
            return route
    return UNROUTED


@subroutine
def best_position(
    data: RoutingData, routes: RouteSet, route: int, customer: int
) -> tuple[float, int]:
    """The cost of the cheapest timely position in one route, and the node to follow there."""
    shortest = math.inf
    best = DEPOT
    before = DEPOT
    after = routes.summaries[route].first
    while True:
        distance = detour(data, before, customer, after)
        if distance < shortest and on_time_between(data, routes, route, before, customer, after):
            shortest = distance
            best = before
        if after == DEPOT:
            break
        before = after
        after = routes.visits[after].next
    if shortest == math.inf:
        return math.inf, DEPOT
    return _detour_cost(data, routes, route, shortest), best


@subroutine
def best_insertion(
    data: RoutingData, routes: RouteSet, customer: int, load: float
) -> tuple[float, int, int]:
    """Find the cheapest feasible position for a delivery, on a route in use or on a new one.

    Args:
        data: The network.
        routes: One day's routes, within the fleet.
        customer: A customer who is on none of them.
        load: What it is to receive.

    Returns:
        The cost, the route and the node to follow. The cost is infinite if there is no position.
    """
    best = (math.inf, UNROUTED, DEPOT)
    empty = next_empty_route(data, routes, UNROUTED)
    for route in range(routes_to_try(data, routes)):
        if route == empty:
            empty = next_empty_route(data, routes, route)
        elif routes.summaries[route].stops == 0:
            continue
        if has_room(data, routes, route, customer, load):
            cost, before = best_position(data, routes, route, customer)
            if cost < best[0]:
                best = (cost, route, before)
    return best


@subroutine
def insert_cheapest(data: RoutingData, routes: RouteSet, customer: int) -> bool:
    """Make the `best_insertion` of the load in a customer's visit. Returns whether there is one."""
    load = routes.visits[customer].load
    cost, route, before = best_insertion(data, routes, customer, load)
    if cost == math.inf:
        return False
    insert(data, routes, customer, load, route, before)
    return True
