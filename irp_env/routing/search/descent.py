"""Local search over a day's routes: each on its own, and relocation, swaps and tail exchanges between them."""

import numpy as np

from ...utils import IntArray, lean_kernel
from .insertion import detour, free_route, insert, may_remove, on_time_between, removal_gain, remove
from .paths import is_on_time, or_opt, reverse, two_opt
from .roads import DEPOT, SLACK, Roads
from .routes import UNROUTED, RouteSet, link, read_path, refresh, write_path
from .tours import close_tour, open_tour, or_three_opt

SHORT_ROUTE = 20
"""Up to this many stops, trying every move is quicker than following neighbour lists."""

_BREADTH = 10  # nearest stops that a customer is tried beside


@lean_kernel
def improve_route(roads: Roads, routes: RouteSet, route: int, scratch: IntArray) -> None:
    """Reorder a route of any length until no move shortens it. `scratch` comes from `tour_scratch`."""
    path = scratch[0, : read_path(routes, route, scratch[0])]
    if len(path) > SHORT_ROUTE + 2:
        tour = open_tour(scratch, len(path) - 1)
        or_three_opt(roads, tour)
        close_tour(tour, scratch)
        if roads.timed and roads.symmetric and not is_on_time(roads, path):
            reverse(path, DEPOT, len(path) - 1)
        if not roads.timed or is_on_time(roads, path):
            write_path(roads, routes, route, path)
            return
        read_path(routes, route, path)
    improved = True
    while improved:
        improved = two_opt(roads, path)
        for size in range(1, 4):
            improved |= or_opt(roads, path, size)
    write_path(roads, routes, route, path)


@lean_kernel
def descend(roads: Roads, routes: RouteSet, scratch: IntArray) -> None:
    """Make improving moves, from each route that has changed, until there are none."""
    searching = True
    while searching:
        searching = False
        for route in range(routes.totals[0].span):
            trip = routes.trips[route]
            if trip.changed and trip["size"]:
                improve_route(roads, routes, route, scratch)
                trip.changed = 0
                for index in range(1, trip["size"] + 1):
                    searching |= _improve_around(roads, routes, scratch[0, index])


@lean_kernel
def _improve_around(roads: Roads, routes: RouteSet, customer: int) -> bool:
    """Make the first improving move between the customer's route and a neighbour's, or a new one."""
    visits, tried = routes.visits, 0
    least = roads.noise * roads.distance_cost + 1e-13 * roads.vehicle_cost
    gain = (
        removal_gain(roads, routes, customer) - least
        if may_remove(roads, routes, customer)
        else -np.inf
    )
    for index in range(roads.neighbours.shape[1] if routes.totals[0].used > 1 else 0):
        near = DEPOT + roads.neighbours[customer, index]
        if visits[near].route == UNROUTED:
            continue
        if visits[near].route != visits[customer].route and (
            _relocate(roads, routes, customer, near, gain)
            or _swap(roads, routes, customer, near)
            or _exchange_tails(roads, routes, customer, near, least)
        ):
            return True
        tried += 1
        if tried == _BREADTH:
            break
    if roads.vehicle_cost + roads.distance_cost * detour(roads, DEPOT, customer, DEPOT) < gain:
        route = free_route(roads, routes)
        if route != UNROUTED:
            remove(roads, routes, customer)
            insert(roads, routes, customer, visits[customer].load, route, DEPOT)
            return True
    return False


@lean_kernel
def _relocate(roads: Roads, routes: RouteSet, customer: int, near: int, gain: float) -> bool:
    """Move the customer to either side of `near`, if that costs less than `gain`."""
    load, host = routes.visits[customer].load, routes.visits[near]
    if routes.trips[host.route].load + load > roads.capacity + SLACK:
        return False
    for before, after in ((host.previous, near), (near, host.next)):
        cost = roads.distance_cost * detour(roads, before, customer, after)
        if cost < gain and on_time_between(roads, routes, before, customer, after):
            remove(roads, routes, customer)
            insert(roads, routes, customer, load, host.route, before)
            return True
    return False


@lean_kernel
def _swap(roads: Roads, routes: RouteSet, one: int, other: int) -> bool:
    """Let two customers of different routes take each other's place."""
    change = 0.0
    for leaving, entering in ((one, other), (other, one)):
        visit = routes.visits[leaving]
        load = routes.trips[visit.route].load - visit.load + routes.visits[entering].load
        if load > roads.capacity + SLACK or not on_time_between(
            roads, routes, visit.previous, entering, visit.next
        ):
            return False
        change += detour(roads, visit.previous, entering, visit.next)
        change -= detour(roads, visit.previous, leaving, visit.next)
    if change >= -roads.noise:
        return False
    first, second = routes.visits[one], routes.visits[other]
    for route, before, entering, after in (
        (first.route, first.previous, other, first.next),
        (second.route, second.previous, one, second.next),
    ):
        link(routes, route, before, entering)
        link(routes, route, entering, after)
        refresh(roads, routes, route)
    return True


@lean_kernel
def _exchange_tails(roads: Roads, routes: RouteSet, end: int, start: int, least: float) -> bool:
    """2-opt*: go on from `end` to `start` and the rest of its route, and let that route finish this one."""
    distances, visits = roads.distances, routes.visits
    own, other = visits[end].route, visits[start].route
    after, before = visits[end].next, visits[start].previous
    change = (
        distances[end, start]
        + distances[before, after]
        - distances[end, after]
        - distances[before, start]
    )
    if roads.distance_cost * change - (0.0 if before or after else roads.vehicle_cost) >= -least:
        return False
    shifted = _load_from(routes, start) - _load_from(routes, after)
    if (
        max(routes.trips[own].load + shifted, routes.trips[other].load - shifted)
        > roads.capacity + SLACK
    ):
        return False
    for last, first in ((end, start), (before, after)):
        if roads.timed and visits[last].departure + distances[last, first] > visits[first].latest:
            return False
    for route, last, first in ((own, end, start), (other, before, after)):
        link(routes, route, last, first)
        refresh(roads, routes, route)
    return True


@lean_kernel
def _load_from(routes: RouteSet, stop: int) -> float:
    load = 0.0
    while stop:
        load, stop = load + routes.visits[stop].load, routes.visits[stop].next
    return load
