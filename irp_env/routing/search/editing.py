"""Changing routes, and keeping their summaries and totals true. Nothing here checks a rule."""

from ...utils import IntArray, inlined, no_negative_indices, subroutine
from .data import DEPOT, RoutingData
from .routes import UNROUTED, RouteSet, opening_cost, route_load, stop_after, visit_load
from .segments import LoadSegment, driving_cost, join_loads, no_load, without_load, write_load
from .timing import update_times


@inlined
@no_negative_indices
def detour(data: RoutingData, before: int, customer: int, after: int) -> float:
    """Measure what a call adds to the drive between two nodes.

    Args:
        data: The network.
        before: The node that the vehicle comes from.
        customer: The customer that it calls at.
        after: The node that it goes on to.

    Returns:
        The extra distance. It is negative where the direct road is the longer way.
    """
    distances = data.distances
    return distances[before, customer] + distances[customer, after] - distances[before, after]


@inlined
@no_negative_indices
def insert(
    data: RoutingData, routes: RouteSet, customer: int, load: float, route: int, before: int
) -> None:
    """Put a customer on a route, whether or not that is feasible.

    Args:
        data: The network.
        routes: One day's routes.
        customer: A customer who is on none of them.
        load: What it receives.
        route: The number of a route, which may be empty.
        before: The stop that it is to follow, or the depot.
    """
    after = stop_after(routes, route, before)
    routes.visits[customer].route = route
    routes.visits[customer].load = load
    link(routes, route, before, customer)
    link(routes, route, customer, after)
    segment = join_loads(route_load(routes, route), visit_load(data, routes, customer))
    distance = routes.summaries[route].distance + detour(data, before, customer, after)
    _summarise(data, routes, route, segment, distance)


@inlined
@no_negative_indices
def remove(data: RoutingData, routes: RouteSet, customer: int) -> None:
    """Take a customer off its route. That can make the route late, so ask `may_remove` first.

    Args:
        data: The network.
        routes: One day's routes.
        customer: A customer who is on one of them. Its visit keeps its load.
    """
    visit = routes.visits[customer]
    route = visit.route
    visit.route = UNROUTED
    link(routes, route, visit.previous, visit.next)
    segment = without_load(route_load(routes, route), visit_load(data, routes, customer))
    distance = routes.summaries[route].distance - detour(data, visit.previous, customer, visit.next)
    _summarise(data, routes, route, segment, distance)


@inlined
def set_load(routes: RouteSet, customer: int, load: float) -> None:
    """Change what a customer receives, whether or not its vehicle has room.

    Args:
        routes: One day's routes.
        customer: A customer who is on one of them.
        load: What it receives instead.
    """
    visit = routes.visits[customer]
    routes.summaries[visit.route].load += load - visit.load
    visit.load = load


@inlined
@no_negative_indices
def link(routes: RouteSet, route: int, stop: int, following: int) -> None:
    """Let `following` come after `stop`. Either may be the depot. Then `refresh` the route."""
    if stop == DEPOT:
        routes.summaries[route].first = following
    else:
        routes.visits[stop].next = following
    if following == DEPOT:
        routes.summaries[route].last = stop
    else:
        routes.visits[following].previous = stop


@inlined
@no_negative_indices
def refresh(data: RoutingData, routes: RouteSet, route: int) -> None:
    """Work out everything about a route from its first stop and each stop's link to the next."""
    segment = no_load()
    distance = 0.0
    previous = DEPOT
    stop = routes.summaries[route].first
    while stop != DEPOT:
        visit = routes.visits[stop]
        visit.route = route
        visit.previous = previous
        segment = join_loads(segment, visit_load(data, routes, stop))
        distance += data.distances[previous, stop]
        previous = stop
        stop = visit.next
    routes.summaries[route].last = previous
    _summarise(data, routes, route, segment, distance + data.distances[previous, DEPOT])


@inlined
def write_path(data: RoutingData, routes: RouteSet, route: int, path: IntArray) -> None:
    """Make a route follow `path`, from depot to depot. Its stops keep the loads in their visits."""
    for index in range(len(path) - 1):
        link(routes, route, path[index], path[index + 1])
    refresh(data, routes, route)


@inlined
def empty_route(data: RoutingData, routes: RouteSet, route: int) -> None:
    """Take every stop off a route."""
    stop = routes.summaries[route].first
    while stop != DEPOT:
        routes.visits[stop].route = UNROUTED
        stop = routes.visits[stop].next
    link(routes, route, DEPOT, DEPOT)
    refresh(data, routes, route)


@subroutine
@no_negative_indices
def clear_routes(routes: RouteSet) -> None:
    """Take every stop off every route."""
    totals = routes.totals[0]
    for node in range(len(routes.visits)):
        routes.visits[node].route = UNROUTED
    for route in range(totals.span):
        _blank_summary(routes, route)
    totals.used = totals.span = 0
    totals.fixed_cost = totals.driving_cost = 0.0


@subroutine
def renumber_routes(routes: RouteSet) -> None:
    """Number the routes in use from 0, in their order. The fleet must not be mixed."""
    kept = 0
    for route in range(routes.totals[0].span):
        if routes.summaries[route].stops == 0:
            continue
        if kept < route:
            move_route(routes, route, kept)
        kept += 1
    routes.totals[0].span = kept


@inlined
@no_negative_indices
def move_route(routes: RouteSet, source: int, target: int) -> None:
    """Give a route's stops to an empty one, on which they cost and take the same."""
    routes.summaries[target] = routes.summaries[source]
    _blank_summary(routes, source)
    routes.totals[0].span = max(routes.totals[0].span, target + 1)
    stop = routes.summaries[target].first
    while stop != DEPOT:
        routes.visits[stop].route = target
        stop = routes.visits[stop].next


@inlined
@no_negative_indices
def _blank_summary(routes: RouteSet, route: int) -> None:
    """Give a route the summary of an empty one."""
    summary = routes.summaries[route]
    summary.first = summary.last = DEPOT
    summary.distance = 0.0
    summary.changed = False
    write_load(summary, no_load())


@inlined
@no_negative_indices
def _summarise(
    data: RoutingData, routes: RouteSet, route: int, segment: LoadSegment, distance: float
) -> None:
    """Note the load segment and the distance of a route that has been relinked."""
    summary = routes.summaries[route]
    totals = routes.totals[0]
    totals.span = max(totals.span, route + 1)
    totals.driving_cost += driving_cost(data.vehicles[route], distance - summary.distance)
    if segment.stops > 0:
        if summary.stops == 0:
            totals.used += 1
            totals.fixed_cost += opening_cost(data, routes, route)
        write_load(summary, segment)
        summary.distance = distance
        summary.changed = True
    elif summary.stops > 0:
        totals.used -= 1
        totals.fixed_cost -= opening_cost(data, routes, route)
        # What is empty starts again from exact zeros, so that rounding errors do not pile up.
        _blank_summary(routes, route)
        if totals.used == 0:
            totals.fixed_cost = totals.driving_cost = 0.0
    if data.timed:
        update_times(data, routes, route)
