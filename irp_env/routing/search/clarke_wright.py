"""The parallel savings method of Clarke and Wright (1964)."""

import numpy as np

from ...network import Network
from ...utils import FloatArray, lean_kernel
from .insertion import insert
from .packing import ADMITTED, RANKED, Workspace, fit_fleet, workspace
from .priorities import admit, rank_stops
from .roads import DEPOT, SLACK, NodeArray, Roads, per_network, roads_of
from .routes import UNROUTED, RouteSet, clear_routes, close_gaps, link, refresh

PACKING_EFFORT = 2_000
"""Moves in a search for room, for every router but `fast`."""


def savings_start(network: Network, loads: FloatArray, priorities: FloatArray) -> Workspace:
    """A new workspace that holds the savings routes, within the fleet."""
    work = workspace(network.customers)
    savings_for_fleet(roads_of(network), pairs_of(network), loads, priorities, PACKING_EFFORT, work)
    return work


def sorted_pairs(roads: Roads, nearest: int | None = None) -> NodeArray:
    """(pairs, 2) The customers that it pays to join, the greatest saving first. With `nearest`, only neighbours."""
    distances = roads.distances
    eligible = np.full(distances.shape, nearest is None)
    if nearest is not None:
        np.put_along_axis(eligible, roads.neighbours[:, :nearest], True, axis=1)
    if roads.symmetric:
        eligible = np.triu(eligible | eligible.T)
    np.fill_diagonal(eligible, False)
    eligible[0] = eligible[:, 0] = False
    ends, starts = (nodes.astype(np.int16) for nodes in np.nonzero(eligible))
    saved = distances[ends, 0] + distances[0, starts] - distances[ends, starts]
    paying = np.count_nonzero(roads.distance_cost * (saved + roads.noise) + roads.vehicle_cost >= 0)
    order = np.argsort(-saved, kind="stable")[:paying]
    return np.column_stack((ends[order], starts[order]))


@per_network
def pairs_of(network: Network) -> NodeArray:
    """All of the network's `sorted_pairs`, sorted once."""
    return sorted_pairs(roads_of(network))


@lean_kernel
def savings(roads: Roads, pairs: NodeArray, loads: FloatArray, routes: RouteSet) -> None:
    """Replace `routes` by savings routes for the positive `loads` (customers,), however many vehicles that takes."""
    clear_routes(routes)
    for index in range(len(loads)):
        if loads[index] > 0:
            insert(roads, routes, index + 1, loads[index], routes.totals[0].span, DEPOT)
    _merge_routes(roads, pairs, routes)


@lean_kernel
def savings_for_fleet(
    roads: Roads,
    pairs: NodeArray,
    loads: FloatArray,
    priorities: FloatArray,
    effort: int,
    work: Workspace,
) -> None:
    """Replace `work.routes` by savings routes that the fleet can drive, without the lowest priorities if need be."""
    routes, admitted = work.routes, work.scratch[ADMITTED]
    ranked = work.scratch[
        RANKED, : rank_stops(loads, priorities, roads.capacity, work.scratch[RANKED])
    ]
    admit(loads, ranked, roads.fleet * roads.capacity, admitted)
    clear_routes(routes)
    for index in range(len(loads)):
        if admitted[index + 1]:
            insert(roads, routes, index + 1, loads[index], routes.totals[0].span, DEPOT)
    _merge_routes(roads, pairs, routes)
    fit_fleet(roads, loads, ranked, effort, work)


@lean_kernel
def _merge_routes(roads: Roads, pairs: NodeArray, routes: RouteSet) -> None:
    visits, trips = routes.visits, routes.trips
    for index in range(len(pairs)):
        end, start = DEPOT + pairs[index, 0], DEPOT + pairs[index, 1]
        one, other = visits[end], visits[start]
        if (one.route == UNROUTED) | (other.route == UNROUTED) | (one.route == other.route):
            continue
        if trips[one.route].load + trips[other.route].load > roads.capacity + SLACK:
            continue
        if (one.next and (one.previous or not roads.symmetric)) or (
            other.previous and (other.next or not roads.symmetric)
        ):
            continue
        if roads.timed and not _joins_on_time(roads, routes, end, start):
            end, start = start, end
            if not roads.symmetric or not _joins_on_time(roads, routes, end, start):
                continue
        _join(roads, routes, end, start)
    close_gaps(routes)


@lean_kernel
def _joins_on_time(roads: Roads, routes: RouteSet, end: int, start: int) -> bool:
    """Whether all are on time if one route is driven towards `end`, and then another away from `start`."""
    trip = routes.trips[routes.visits[end].route]
    time, previous = 0.0, DEPOT
    for stop in (trip.first if trip.last == end else trip.last, start):
        forwards = not routes.visits[stop].previous
        while stop:
            time += roads.unloading[previous] + roads.distances[previous, stop]
            if time > roads.due[stop]:
                return False
            previous, stop = (
                stop,
                routes.visits[stop].next if forwards else routes.visits[stop].previous,
            )
    return True


@lean_kernel
def _join(roads: Roads, routes: RouteSet, end: int, start: int) -> None:
    kept, emptied = routes.visits[end].route, routes.visits[start].route
    if routes.visits[end].next:
        _turn_round(routes, kept)
    if routes.visits[start].previous:
        _turn_round(routes, emptied)
    link(routes, kept, end, start)
    link(routes, emptied, DEPOT, DEPOT)
    refresh(roads, routes, kept)
    refresh(roads, routes, emptied)


@lean_kernel
def _turn_round(routes: RouteSet, route: int) -> None:
    trip = routes.trips[route]
    stop = trip.first
    while stop:
        visit = routes.visits[stop]
        visit.previous, visit.next = visit.next, visit.previous
        stop = visit.previous
    trip.first, trip.last = trip.last, trip.first
