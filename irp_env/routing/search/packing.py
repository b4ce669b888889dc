"""Fitting the stops into a limited fleet: everyone if a search finds a way, and otherwise by priority."""

import math
from typing import NamedTuple

import numpy as np

from ...utils import FloatArray, IntArray, lean_kernel
from .chance import advance
from .insertion import best_position, insert, may_remove, place, remove
from .roads import DEPOT, SLACK, Roads
from .routes import UNROUTED, RouteSet, close_gaps, copy_routes, link, new_routes, refresh
from .tours import TOUR_ROWS

RANKED, ADMITTED = TOUR_ROWS, TOUR_ROWS + 1
"""Rows of a workspace's scratch, after those of a tour."""

_VEHICLE, _RESTING, _EJECTED = range(3)  # a tour's rows are free while packing
_MOST_EJECTED = 4
_FAILURES = 4  # after this many searches for room have failed, the fleet is taken to be full


class Workspace(NamedTuple):
    """Memory for routing one day. What it held before makes no difference."""

    routes: RouteSet
    spare: RouteSet
    scratch: IntArray
    """(rows, customers + 2)"""


def workspace(customers: int) -> Workspace:
    return Workspace(
        new_routes(customers),
        new_routes(customers),
        np.zeros((ADMITTED + 1, customers + 2), np.int64),
    )


@lean_kernel
def fit_fleet(
    roads: Roads, loads: FloatArray, ranked: IntArray, effort: int, work: Workspace
) -> None:
    """Cut `work.routes` down to the fleet, then find each of the `ranked` customers a place, in their order.

    One who finds none pushes out those ranked lowest, who get their own turn later. A search for room takes at most
    `effort` moves.
    """
    routes, lowest, failures = work.routes, len(ranked) - 1, 0
    _drop_lightest_routes(roads, routes)
    for rank in range(len(ranked)):
        customer = ranked[rank]
        routes.visits[customer].load = loads[customer - 1]
        while routes.visits[customer].route == UNROUTED and not place(
            roads, routes, customer, loads[customer - 1]
        ):
            if _spare_room(roads, routes) >= loads[customer - 1]:
                if _make_room(
                    roads, customer, effort if failures < _FAILURES else min(effort, 3), work
                ):
                    break
                failures += 1
            while lowest > rank and not _can_leave(roads, routes, ranked[lowest]):
                lowest -= 1
            if lowest <= rank:
                break
            remove(roads, routes, ranked[lowest])


@lean_kernel
def _can_leave(roads: Roads, routes: RouteSet, node: int) -> bool:
    return routes.visits[node].route != UNROUTED and may_remove(roads, routes, node)


@lean_kernel
def _drop_lightest_routes(roads: Roads, routes: RouteSet) -> None:
    while routes.totals[0].used > roads.fleet:
        lightest, least = DEPOT, math.inf
        for route in range(routes.totals[0].span):
            if routes.trips[route]["size"] and routes.trips[route].load < least:
                lightest, least = route, routes.trips[route].load
        stop = routes.trips[lightest].first
        while stop:
            routes.visits[stop].route, stop = UNROUTED, routes.visits[stop].next
        link(routes, lightest, DEPOT, DEPOT)
        refresh(roads, routes, lightest)
    close_gaps(routes)


@lean_kernel
def _spare_room(roads: Roads, routes: RouteSet) -> float:
    room = SLACK
    for route in range(roads.fleet):
        room += roads.capacity - routes.trips[route].load
    return room


@lean_kernel
def _make_room(roads: Roads, customer: int, effort: int, work: Workspace) -> bool:
    """Rearrange the routes so that the customer is on one too. If that fails, leave them as they were."""
    routes, trial = work.routes, work.spare
    copy_routes(routes, trial)
    found = _repack(roads, trial, customer, effort, work.scratch)
    copy_routes(routes, trial)
    found = found and _reassign(roads, trial, work.scratch[_VEHICLE])
    if not found and roads.timed:
        copy_routes(routes, trial)
        found = _ejection_chain(roads, trial, customer, effort, work.scratch[_EJECTED])
    if found:
        copy_routes(trial, routes)
    return found


@lean_kernel
def _repack(roads: Roads, routes: RouteSet, customer: int, effort: int, scratch: IntArray) -> bool:
    """Bin packing by tabu search: overload the emptiest vehicle with the customer, then shift the excess away.

    Leaves each node's vehicle in a row of `scratch`, and spoils the loads of `routes`.
    """
    vehicle, resting, trips = scratch[_VEHICLE], scratch[_RESTING], routes.trips
    for node in range(len(routes.visits)):
        vehicle[node], resting[node] = routes.visits[node].route, 0
    emptiest = 0
    for route in range(roads.fleet):
        emptiest = route if trips[route].load < trips[emptiest].load else emptiest
    vehicle[customer] = emptiest
    trips[emptiest].load += routes.visits[customer].load
    state = advance(customer)
    for move in range(effort + 1):
        fullest = DEPOT
        for route in range(roads.fleet):
            fullest = route if trips[route].load > trips[fullest].load else fullest
        if trips[fullest].load <= roads.capacity + SLACK:
            return True
        leaving, partner, swapped = _best_shift(roads, routes, fullest, move, scratch)
        if leaving:
            target = vehicle[partner]
            shifted = routes.visits[leaving].load - swapped * routes.visits[partner].load
            trips[fullest].load -= shifted
            trips[target].load += shifted
            state = advance(state)
            vehicle[leaving], resting[leaving] = target, move + 2 + state % 4
            if swapped:
                vehicle[partner], resting[partner] = fullest, move + 2 + state // 4 % 4
    return False


@lean_kernel
def _best_shift(
    roads: Roads, routes: RouteSet, source: int, move: int, scratch: IntArray
) -> tuple[int, int, int]:
    """Who leaves `source` for whose vehicle, and 1 if the two swap: the least excess load, then the nearest pair."""
    vehicle, resting, visits = scratch[_VEHICLE], scratch[_RESTING], routes.visits
    excess = routes.trips[source].load - roads.capacity
    least, nearest, best = math.inf, math.inf, (DEPOT, DEPOT, DEPOT)
    for leaving in range(1, len(visits)):
        if vehicle[leaving] != source or resting[leaving] > move:
            continue
        for partner in range(1, len(visits)):
            if vehicle[partner] == UNROUTED or vehicle[partner] == source:
                continue
            other = routes.trips[vehicle[partner]].load - roads.capacity
            for swapped in range(1 if resting[partner] > move else 2):
                shifted = visits[leaving].load - swapped * visits[partner].load
                change = max(excess - shifted, 0.0) + max(other + shifted, 0.0) - max(other, 0.0)
                distance = roads.distances[leaving, partner]
                if (
                    change < least + SLACK
                    and shifted != 0
                    and (change < least - SLACK or distance < nearest)
                ):
                    least, nearest, best = change, distance, (leaving, partner, swapped)
    return best


@lean_kernel
def _reassign(roads: Roads, routes: RouteSet, vehicle: IntArray) -> bool:
    """Move each customer to its `vehicle`. Returns whether that could be done on time."""
    for node in range(1, len(routes.visits)):
        if routes.visits[node].route != UNROUTED and routes.visits[node].route != vehicle[node]:
            if not may_remove(roads, routes, node):
                return False
            remove(roads, routes, node)
    for node in range(1, len(routes.visits)):
        if routes.visits[node].route != vehicle[node]:
            cost, before = best_position(roads, routes, vehicle[node], node)
            if cost == math.inf:
                return False
            insert(roads, routes, node, routes.visits[node].load, vehicle[node], before)
    return True


@lean_kernel
def _ejection_chain(
    roads: Roads, routes: RouteSet, customer: int, effort: int, waiting: IntArray
) -> bool:
    """Where time is short: eject a few stops at random, and put all who wait back at random, until none does."""
    waiting[0], count, state = customer, 1, advance(customer)
    for _ in range(effort):
        state = advance(state)
        wanted = max(count, 2 + state % _MOST_EJECTED)
        for _ in range(len(routes.visits)):
            state = advance(state)
            node = 1 + state % (len(routes.visits) - 1)
            if _can_leave(roads, routes, node):
                remove(roads, routes, node)
                waiting[count], count = node, count + 1
                if count >= wanted:
                    break
        for index in range(count - 1, -1, -1):
            state = advance(state)
            pick = state % (index + 1)
            node, waiting[pick] = waiting[pick], waiting[index]
            waiting[index] = node
            if place(roads, routes, node, routes.visits[node].load):
                waiting[index], count = waiting[count - 1], count - 1
        if not count:
            return True
    return False
