"""The parallel savings method of Clarke and Wright (1964).

1. `sorted_pairs` ranks the pairs of customers by what it saves to drive from one to the other.
2. `_open_route` gives each customer a route of its own.
3. `_merge_routes` goes down the pairs, and joins two routes end to end wherever that is feasible.

`savings` stops there, and `savings_for_fleet` goes on to fit the routes into the fleet. The method
takes all vehicles to be alike.
"""

import numpy as np

from ...network import Network
from ...utils import FloatArray, inlined, lean_kernel, subroutine
from .data import DEPOT, NodeArray, RoutingData, per_network, routing_data
from .editing import clear_routes, insert, link, refresh, renumber_routes
from .indirect import is_reached_directly, route_indirectly
from .insertion import has_room
from .packing import fit_fleet
from .priorities import admit, rank_stops
from .routes import UNROUTED, RouteSet, is_routed, route_load
from .segments import (
    driving_cost,
    fits,
    fixed_cost,
    is_on_time,
    join_loads,
    join_times,
    rounding_error,
    shift_end,
    shift_start,
)
from .timing import add_stop, on_time_between
from .workspace import ADMITTED, RANKED, Workspace, workspace

PACKING_EFFORT = 2_000
"""Moves in a search for room, for every router but `fast`."""


def sorted_pairs(
    data: RoutingData, nearest: int | None = None, *, shape: float | None = None
) -> NodeArray:
    """List the pairs of customers that it pays to join.

    Args:
        data: The network.
        nearest: If given, a customer is paired only with this many of its nearest nodes.
        shape: If given, the road between two customers counts this many times (Gaskell, 1967), and
            the pairs that do not pay are listed too.

    Returns:
        (pairs, 2) The end of one route and the start of another, the greatest saving first. With
        symmetric distances, each pair is listed in one direction.
    """
    distances = data.distances
    eligible = np.full(distances.shape, nearest is None)
    if nearest is not None:
        np.put_along_axis(eligible, data.neighbours[:, :nearest], True, axis=1)
    if data.symmetric:
        eligible = np.triu(eligible | eligible.T)
    np.fill_diagonal(eligible, False)
    eligible[DEPOT] = eligible[:, DEPOT] = False
    ends, starts = (nodes.astype(np.int16) for nodes in np.nonzero(eligible))

    via_depot = distances[ends, DEPOT] + distances[DEPOT, starts]
    saved = via_depot - (1.0 if shape is None else shape) * distances[ends, starts]
    order = np.argsort(-saved, kind="stable")
    if shape is None:
        vehicle = data.vehicles[0]
        gain = driving_cost(vehicle, saved + rounding_error(via_depot)) + fixed_cost(vehicle, False)
        order = order[np.greater_equal(gain, 0).take(order)]
    return np.column_stack((ends[order], starts[order]))


@per_network
def savings_pairs(network: Network) -> NodeArray:
    """List all the pairs of customers that it pays to join, sorting them only once.

    Args:
        network: Any network.

    Returns:
        Its `sorted_pairs`. All who ask share the array, so never write to it.
    """
    return sorted_pairs(routing_data(network))


def savings_start(network: Network, loads: FloatArray, priorities: FloatArray) -> Workspace:
    """A new workspace that holds the savings routes, within the fleet."""
    data = routing_data(network)
    work = workspace(network.customers)
    savings_for_fleet(data, savings_pairs(network), loads, priorities, PACKING_EFFORT, work)
    return work


@subroutine
def savings(data: RoutingData, pairs: NodeArray, loads: FloatArray, routes: RouteSet) -> bool:
    """Build savings routes, however many vehicles they take.

    Args:
        data: A network whose fleet is not mixed.
        pairs: From `sorted_pairs` or `savings_pairs`.
        loads: (customers,) What each receives. Those with nothing are not visited.
        routes: One day's routes, which are replaced.

    Returns:
        Whether every load is on a route. One that no feasible route was found for is left off.
    """
    _start_afresh(routes, loads)
    for customer in range(1, len(loads) + 1):
        if loads[customer - 1] > 0:
            _route_if_indirect(data, routes, customer)
    complete = True
    for customer in range(1, len(loads) + 1):
        if loads[customer - 1] > 0 and not is_routed(routes, customer):
            complete &= _open_route(data, routes, customer)
    _merge_routes(data, pairs, routes)
    return complete


@lean_kernel
def savings_for_fleet(
    data: RoutingData,
    pairs: NodeArray,
    loads: FloatArray,
    priorities: FloatArray,
    effort: int,
    work: Workspace,
) -> None:
    """Replace `work.routes` by routes that the fleet can drive, without the lowest priorities.

    The fleet must not be mixed: `route_day` is for one that is.
    """
    routes = work.routes
    count = rank_stops(loads, priorities, data.largest_capacity, work.scratch[RANKED])
    ranked = work.scratch[RANKED, :count]
    _start_afresh(routes, loads)
    for customer in ranked:
        _route_if_indirect(data, routes, customer)
    admitted = work.scratch[ADMITTED]
    admit(loads, ranked, data.route_count * data.largest_capacity, admitted)
    for customer in range(1, len(loads) + 1):
        if admitted[customer] and not is_routed(routes, customer):
            _open_route(data, routes, customer)
    _merge_routes(data, pairs, routes)
    fit_fleet(data, ranked, effort, work)


@inlined
def _start_afresh(routes: RouteSet, loads: FloatArray) -> None:
    """Empty the routes, and note each customer's load in its visit."""
    clear_routes(routes)
    for index in range(len(loads)):
        routes.visits[index + 1].load = loads[index]


@inlined
def _route_if_indirect(data: RoutingData, routes: RouteSet, customer: int) -> None:
    """Route a customer at once if it would be late on a route of its own."""
    if not is_reached_directly(data, customer) and not is_routed(routes, customer):
        route_indirectly(data, routes, customer)


@inlined
def _open_route(data: RoutingData, routes: RouteSet, customer: int) -> bool:
    """Give a customer a route of its own. Returns whether that is feasible."""
    route = routes.totals[0].span
    load = routes.visits[customer].load
    if not has_room(data, routes, route, customer, load):
        return False
    if not on_time_between(data, routes, route, DEPOT, customer, DEPOT):
        return False
    insert(data, routes, customer, load, route, DEPOT)
    return True


@subroutine
def _merge_routes(data: RoutingData, pairs: NodeArray, routes: RouteSet) -> None:
    """Join the routes of each pair in turn, if its customers are at their ends and all is well."""
    for index in range(len(pairs)):
        # The sums widen the nodes to 64 bits.
        end = DEPOT + pairs[index, 0]
        start = DEPOT + pairs[index, 1]
        one = routes.visits[end]
        other = routes.visits[start]
        # `|` makes this one branch, where three would each be hard to predict.
        if (one.route == UNROUTED) | (other.route == UNROUTED) | (one.route == other.route):
            continue
        merged = join_loads(route_load(routes, one.route), route_load(routes, other.route))
        if not fits(data.vehicles[one.route], merged):
            continue
        # With symmetric distances a route may be turned round, so either of its ends will do.
        can_end = one.next == DEPOT or (data.symmetric and one.previous == DEPOT)
        can_start = other.previous == DEPOT or (data.symmetric and other.next == DEPOT)
        if not (can_end and can_start):
            continue
        if data.timed and not _merges_on_time(data, routes, end, start):
            end, start = start, end
            if not data.symmetric or not _merges_on_time(data, routes, end, start):
                continue
        _merge(data, routes, end, start)
    renumber_routes(routes)


@subroutine
def _merges_on_time(data: RoutingData, routes: RouteSet, end: int, start: int) -> bool:
    """Whether it is on time to drive one route towards `end`, and another on from `start`."""
    route = routes.visits[end].route
    summary = routes.summaries[route]
    far_end = summary.first if summary.last == end else summary.last
    stretch = shift_start()
    last = DEPOT
    for first in (far_end, start):
        forwards = routes.visits[first].previous == DEPOT
        stop = first
        while stop != DEPOT:
            stretch = add_stop(data, stretch, last, stop)
            if not is_on_time(stretch):
                return False
            last = stop
            stop = routes.visits[stop].next if forwards else routes.visits[stop].previous
    day = join_times(stretch, data.travel_times[last, DEPOT], shift_end(data.vehicles[route]))
    return is_on_time(day)


@inlined
def _merge(data: RoutingData, routes: RouteSet, end: int, start: int) -> None:
    """Make one route of two, in which the stop `start` follows the stop `end`."""
    kept = routes.visits[end].route
    emptied = routes.visits[start].route
    if routes.visits[end].next != DEPOT:
        _turn_round(routes, kept)
    if routes.visits[start].previous != DEPOT:
        _turn_round(routes, emptied)
    link(routes, kept, end, start)
    link(routes, emptied, DEPOT, DEPOT)
    refresh(data, routes, kept)
    refresh(data, routes, emptied)


@inlined
def _turn_round(routes: RouteSet, route: int) -> None:
    """Reverse a route's links."""
    summary = routes.summaries[route]
    stop = summary.first
    while stop != DEPOT:
        visit = routes.visits[stop]
        visit.previous, visit.next = visit.next, visit.previous
        stop = visit.previous
    summary.first, summary.last = summary.last, summary.first
