"""The moves between two routes: relocate, swap and 2-opt* (Potvin and Rousseau, 1995).

Each makes its move if that is feasible and saves money, and says whether it did. It compares the
legs that it would add with those that it would remove, and then asks the segments. The two routes
must belong to different vehicles, as `timing` explains.
"""

from ...utils import inlined
from .data import DEPOT, RoutingData
from .editing import insert, link, refresh, remove
from .insertion import has_room, may_remove
from .routes import RouteSet, opening_cost, route_load, visit_load
from .segments import (
    LoadSegment,
    driving_cost,
    fits,
    is_improvement,
    join_loads,
    no_load,
    without_load,
)
from .timing import on_time_between, on_time_with_tail


@inlined
def relocate(
    data: RoutingData, routes: RouteSet, customer: int, target: int, before: int, after: int
) -> bool:
    """Move a customer between two consecutive nodes of the route `target`, which may be empty."""
    visit = routes.visits[customer]
    if not has_room(data, routes, target, customer, visit.load):
        return False
    removed = _cost_via(data, visit.route, visit.previous, customer, visit.next)
    removed += _leg_cost(data, target, before, after)
    added = _leg_cost(data, visit.route, visit.previous, visit.next)
    added += _cost_via(data, target, before, customer, after)
    if routes.summaries[visit.route].stops == 1:
        removed += opening_cost(data, routes, visit.route)
    if routes.summaries[target].stops == 0:
        added += opening_cost(data, routes, target)
    if not is_improvement(added, removed):
        return False
    if not may_remove(data, routes, customer):
        return False
    if not on_time_between(data, routes, target, before, customer, after):
        return False
    remove(data, routes, customer)
    insert(data, routes, customer, visit.load, target, before)
    return True


@inlined
def swap(data: RoutingData, routes: RouteSet, one: int, other: int) -> bool:
    """Let two customers take each other's place."""
    added = 0.0
    removed = 0.0
    for leaving, entering in ((one, other), (other, one)):
        visit = routes.visits[leaving]
        staying = without_load(route_load(routes, visit.route), visit_load(data, routes, leaving))
        trip = join_loads(staying, visit_load(data, routes, entering))
        if not fits(data.vehicles[visit.route], trip):
            return False
        added += _cost_via(data, visit.route, visit.previous, entering, visit.next)
        removed += _cost_via(data, visit.route, visit.previous, leaving, visit.next)
    if not is_improvement(added, removed):
        return False
    for leaving, entering in ((one, other), (other, one)):
        visit = routes.visits[leaving]
        if not on_time_between(data, routes, visit.route, visit.previous, entering, visit.next):
            return False
    first = routes.visits[one]
    second = routes.visits[other]
    for route, before, entering, after in (
        (first.route, first.previous, other, first.next),
        (second.route, second.previous, one, second.next),
    ):
        link(routes, route, before, entering)
        link(routes, route, entering, after)
        refresh(data, routes, route)
    return True


@inlined
def two_opt_star(data: RoutingData, routes: RouteSet, end: int, start: int) -> bool:
    """Exchange the tails of two routes, so that the stop `start` comes after the stop `end`."""
    own = routes.visits[end].route
    other = routes.visits[start].route
    after = routes.visits[end].next
    before = routes.visits[start].previous
    removed = _tail_cost(data, routes, own, end, after)
    removed += _tail_cost(data, routes, other, before, start)
    added = _tail_cost(data, routes, own, end, start)
    added += _tail_cost(data, routes, other, before, after)
    if before == DEPOT and after == DEPOT:  # the other route is left empty
        removed += opening_cost(data, routes, other)
    if not is_improvement(added, removed):
        return False
    changes = ((own, end, after, start), (other, before, start, after))
    for route, last, old_tail, new_tail in changes:
        head = without_load(route_load(routes, route), _tail_load(data, routes, old_tail))
        if not fits(data.vehicles[route], join_loads(head, _tail_load(data, routes, new_tail))):
            return False
        if data.timed and not on_time_with_tail(data, routes, route, last, new_tail):
            return False
    for route, last, _, new_tail in changes:
        link(routes, route, last, new_tail)
        refresh(data, routes, route)
    return True


@inlined
def _leg_cost(data: RoutingData, route: int, origin: int, destination: int) -> float:
    """What it costs a route's vehicle to drive from one node to another."""
    return driving_cost(data.vehicles[route], data.distances[origin, destination])


@inlined
def _cost_via(data: RoutingData, route: int, before: int, customer: int, after: int) -> float:
    """What it costs a route's vehicle to drive from one node to another by way of a customer."""
    distance = data.distances[before, customer] + data.distances[customer, after]
    return driving_cost(data.vehicles[route], distance)


@inlined
def _tail_cost(data: RoutingData, routes: RouteSet, route: int, last: int, first: int) -> float:
    """What a route pays for a tail that starts at `first`, after its node `last`.

    Unless the fleet is mixed, only the leg between them counts: the rest costs all vehicles alike.
    """
    distance = data.distances[last, first]
    if data.mixed_fleet:
        stop = first
        while stop != DEPOT:
            distance += data.distances[stop, routes.visits[stop].next]
            stop = routes.visits[stop].next
    return driving_cost(data.vehicles[route], distance)


@inlined
def _tail_load(data: RoutingData, routes: RouteSet, first: int) -> LoadSegment:
    """The load segment of the stops from `first` to the end of its route."""
    segment = no_load()
    stop = first
    while stop != DEPOT:
        segment = join_loads(segment, visit_load(data, routes, stop))
        stop = routes.visits[stop].next
    return segment
