"""Fitting the stops into a limited fleet: everyone if a search finds a way, or else by priority.

`fit_fleet` breaks up the routes that the fleet lacks, and takes each customer who is left over:

1. It tries the cheapest insertion.
2. If the fleet has room, but no one vehicle has, `_repack` solves a bin packing problem by tabu
   search, and `_reassign` moves the stops to suit.
3. If time is what is short, `_ejection_chain` takes stops off and puts them back at random.
4. Failing that, the customer of lowest priority makes way, and it starts again.
"""

import math

from ...utils import IntArray, inlined, subroutine
from .data import DEPOT, SLACK, RoutingData
from .editing import empty_route, insert, remove, renumber_routes
from .indirect import is_reached_directly
from .insertion import best_position, has_room, insert_cheapest, may_remove
from .random_numbers import next_state
from .routes import UNROUTED, RouteSet, copy_routes, is_routed, spare_capacity
from .segments import within_capacity
from .workspace import Workspace

_ASSIGNED, _TABU_UNTIL, _EJECTED = range(3)  # rows of scratch; a tour's are free while packing
_SHORTEST_TABU = 2  # moves for which a customer who has moved stays put
_TABU_SPREAD = 4  # and the range of a random number that is added
_FEWEST_EJECTED = 2
_EJECTED_SPREAD = 4
_MOST_FAILURES = 4  # when this many searches for room have failed, the fleet is taken to be full
_TOKEN_EFFORT = 3  # moves in each search after that


@subroutine
def fit_fleet(data: RoutingData, ranked: IntArray, effort: int, work: Workspace) -> None:
    """Cut `work.routes` down to the fleet, and find each `ranked` customer a place, in that order.

    Each one's visit must hold its load. A search for room takes at most `effort` moves. Those who
    make way for another get their own turn later.
    """
    routes = work.routes
    if routes.totals[0].used > data.route_count:
        _drop_surplus_routes(data, routes)
    failures = 0
    for rank in range(len(ranked)):
        customer = ranked[rank]
        while not is_routed(routes, customer) and not insert_cheapest(data, routes, customer):
            if not is_reached_directly(data, customer):
                break  # it needs other stops on its way, so taking stops off will not help
            if _fleet_spare_capacity(data, routes) >= routes.visits[customer].load:
                moves = effort if failures < _MOST_FAILURES else min(effort, _TOKEN_EFFORT)
                if _make_room(data, customer, moves, work):
                    break
                failures += 1
            if not _remove_last(data, routes, ranked[rank + 1 :]):
                break
    # Those on the way to a customer may have found their places after its turn.
    for customer in ranked:
        if not is_routed(routes, customer) and not is_reached_directly(data, customer):
            insert_cheapest(data, routes, customer)


@subroutine
def _drop_surplus_routes(data: RoutingData, routes: RouteSet) -> None:
    """Empty the lightest routes until the fleet can drive the rest.

    A route that leads to a customer by way of others goes last, for insertion may not rebuild it.
    """
    while routes.totals[0].used > data.route_count:
        dropped = DEPOT
        least = (True, math.inf)
        for route in range(routes.totals[0].span):
            summary = routes.summaries[route]
            if summary.stops > 0:
                worth = (_has_indirect_stop(data, routes, route), summary.load)
                if worth < least:
                    dropped = route
                    least = worth
        empty_route(data, routes, dropped)
    renumber_routes(routes)


@inlined
def _has_indirect_stop(data: RoutingData, routes: RouteSet, route: int) -> bool:
    """Whether a route has a stop that would be late as the first of the day."""
    if not data.timed:
        return False
    stop = routes.summaries[route].first
    while stop != DEPOT and is_reached_directly(data, stop):
        stop = routes.visits[stop].next
    return stop != DEPOT


@inlined
def _fleet_spare_capacity(data: RoutingData, routes: RouteSet) -> float:
    """The room left on all the routes together."""
    room = SLACK
    for route in range(data.route_count):
        room += spare_capacity(data, routes, route)
    return room


@inlined
def _can_leave(data: RoutingData, routes: RouteSet, customer: int) -> bool:
    """Whether a customer is on a route that can do without it."""
    return is_routed(routes, customer) and may_remove(data, routes, customer)


@inlined
def _remove_last(data: RoutingData, routes: RouteSet, customers: IntArray) -> bool:
    """Take off the last of the customers who can leave a route. Returns whether there is one."""
    for index in range(len(customers) - 1, -1, -1):
        if _can_leave(data, routes, customers[index]):
            remove(data, routes, customers[index])
            return True
    return False


@subroutine
def _make_room(data: RoutingData, customer: int, effort: int, work: Workspace) -> bool:
    """Rearrange the routes so that a customer is on one too, or else leave them as they were."""
    trial = work.spare
    copy_routes(data, work.routes, trial)
    found = _repack(data, trial, customer, effort, work.scratch)
    if found:
        copy_routes(data, work.routes, trial)
        found = _reassign(data, trial, work.scratch[_ASSIGNED])
    if not found and data.timed:
        copy_routes(data, work.routes, trial)
        found = _ejection_chain(data, trial, customer, effort, work.scratch[_EJECTED])
    if found:
        copy_routes(data, trial, work.routes)
    return found


@subroutine
def _repack(
    data: RoutingData, routes: RouteSet, customer: int, effort: int, scratch: IntArray
) -> bool:
    """Overload the emptiest route with a customer, and shift the excess away by tabu search.

    Returns whether every load then fits. It leaves each node's route in the row `_ASSIGNED` of
    `scratch`. Only the loads of `routes` follow the search, so they are of no use afterwards.
    """
    assigned = scratch[_ASSIGNED]
    tabu_until = scratch[_TABU_UNTIL]
    for node in range(len(data.sites)):
        assigned[node] = routes.visits[node].route
        tabu_until[node] = 0
    emptiest = DEPOT
    for route in range(data.route_count):
        if spare_capacity(data, routes, route) > spare_capacity(data, routes, emptiest):
            emptiest = route
    assigned[customer] = emptiest
    routes.summaries[emptiest].load += routes.visits[customer].load

    state = next_state(customer)
    for move in range(effort + 1):
        fullest = DEPOT
        for route in range(data.route_count):
            if spare_capacity(data, routes, route) < spare_capacity(data, routes, fullest):
                fullest = route
        if within_capacity(routes.summaries[fullest].load, data.vehicles[fullest].capacity):
            return True
        leaving, partner, swapped = _best_shift(data, routes, fullest, move, scratch)
        if leaving == DEPOT:
            continue  # every shift is tabu for now
        target = assigned[partner]
        shifted = _shifted_load(routes, leaving, partner, swapped)
        routes.summaries[fullest].load -= shifted
        routes.summaries[target].load += shifted
        state = next_state(state)
        assigned[leaving] = target
        tabu_until[leaving] = move + _SHORTEST_TABU + state % _TABU_SPREAD
        if swapped:
            assigned[partner] = fullest
            tabu_until[partner] = move + _SHORTEST_TABU + state // _TABU_SPREAD % _TABU_SPREAD
    return False


@inlined
def _best_shift(
    data: RoutingData, routes: RouteSet, source: int, move: int, scratch: IntArray
) -> tuple[int, int, bool]:
    """Who should leave the route `source`, for whose route, and whether the two should swap.

    The best shift leaves the least excess load. Among equals, it is that of the nearest pair.
    """
    assigned = scratch[_ASSIGNED]
    tabu_until = scratch[_TABU_UNTIL]
    excess = -spare_capacity(data, routes, source)
    best = (DEPOT, DEPOT, False)
    least = math.inf
    nearest = math.inf
    for leaving in range(1, len(data.sites)):
        if assigned[leaving] != source or tabu_until[leaving] > move:
            continue
        for partner in range(1, len(data.sites)):
            if assigned[partner] == UNROUTED or assigned[partner] == source:
                continue
            room = spare_capacity(data, routes, assigned[partner])
            distance = data.distances[leaving, partner]
            for swapped in (False, True):
                shifted = _shifted_load(routes, leaving, partner, swapped)
                still_at_source = max(excess - shifted, 0.0)
                added_at_target = max(shifted - room, 0.0) - max(-room, 0.0)
                left = still_at_source + added_at_target
                if left >= least + SLACK or shifted == 0:
                    continue
                if swapped and tabu_until[partner] > move:
                    continue
                if left < least - SLACK or distance < nearest:
                    best = (leaving, partner, swapped)
                    least = left
                    nearest = distance
    return best


@inlined
def _shifted_load(routes: RouteSet, leaving: int, partner: int, swapped: bool) -> float:
    """The load that passes from one customer's route to its partner's."""
    if swapped:
        return routes.visits[leaving].load - routes.visits[partner].load
    return routes.visits[leaving].load


@subroutine
def _reassign(data: RoutingData, routes: RouteSet, assigned: IntArray) -> bool:
    """Move each customer to its `assigned` route. Returns whether that kept every rule."""
    for node in range(1, len(data.sites)):
        if is_routed(routes, node) and routes.visits[node].route != assigned[node]:
            if not may_remove(data, routes, node):
                return False
            remove(data, routes, node)
    for node in range(1, len(data.sites)):
        route = assigned[node]
        if routes.visits[node].route != route:
            load = routes.visits[node].load
            cost, before = best_position(data, routes, route, node)
            if cost == math.inf or not has_room(data, routes, route, node, load):
                return False
            insert(data, routes, node, load, route, before)
    return True


@subroutine
def _ejection_chain(
    data: RoutingData, routes: RouteSet, customer: int, effort: int, waiting: IntArray
) -> bool:
    """Eject a few random stops and put back all who wait, until none does. Says if that came."""
    customers = len(data.sites) - 1
    waiting[0] = customer
    count = 1
    state = next_state(customer)
    for _ in range(effort):
        state = next_state(state)
        wanted = max(count, _FEWEST_EJECTED + state % _EJECTED_SPREAD)
        for _ in range(customers + 1):
            state = next_state(state)
            node = 1 + state % customers
            if _can_leave(data, routes, node):
                remove(data, routes, node)
                waiting[count] = node
                count += 1
                if count >= wanted:
                    break
        # A Fisher-Yates shuffle, which offers each customer a place as it is drawn.
        for index in range(count - 1, -1, -1):
            state = next_state(state)
            drawn = state % (index + 1)
            waiting[index], waiting[drawn] = waiting[drawn], waiting[index]
            if insert_cheapest(data, routes, waiting[index]):
                count -= 1
                waiting[index] = waiting[count]
        if count == 0:
            return True
    return False
