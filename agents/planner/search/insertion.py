"""Where a customer could join each day's routes.

Its quantity is not chosen yet, so there is no one best position: a longer detour may be worth it
for an emptier vehicle. Each day keeps a few positions of which none is worse in both respects than
another, which is a Pareto front.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from irp_env.routing.search import (
    DEPOT,
    RouteSet,
    RoutingData,
    detour,
    driving_cost,
    insertion_cost,
    is_routed,
    on_day,
    opening_cost,
    routes_to_try,
    spare_capacity,
)
from irp_env.utils import (
    TOLERANCE,
    BoolArray,
    IntArray,
    Records,
    inlined,
    no_negative_indices,
    record_type,
)

from .data import SearchData
from .schedule import Schedule, overload_cost
from .shortlist import count_listed, listed_route

NO_POSITION = -1

_STOPS_TRIED = 6  # beside which a customer is tried
_NEIGHBOURS_SEEN = 64  # among whom those stops are looked for
_POSITIONS_KEPT = 4

_POSITION = record_type(
    [
        ("route", "i8"),
        ("before", "i8"),  # the node to follow
        ("cost", "f8"),  # of the visit, if it brings no quantity
        ("excess", "f8"),  # the route's load less its capacity, with the customer's obligatory load
    ]
)
_DETOUR = record_type([("distance", "f8"), ("before", "i8")])
_DAY_OPTIONS = record_type(
    [
        ("positions", "i8"),  # how many there are
        ("required", "?"),  # whether there must be a visit
        ("least", "f8"),  # the limits on its quantity
        ("most", "f8"),
        ("supply", "f8"),  # the limit on the customer's quantities of this day and all earlier ones
        ("pruning_cost", "f8"),  # see `visit_days`
    ]
)


class VisitOptions(NamedTuple):
    """The visits that one customer could have.

    Attributes:
        positions: (days, some) Each day's insertion positions.
        days: (days,) Their count, and each day's limits.
        nearby: Room for the stops nearest to the customer, and one more.
        detours: Room for the shortest detour on each route that is tried.
    """

    positions: Records
    days: Records
    nearby: IntArray
    detours: Records


def make_options(days: int, routes_tried: int) -> VisitOptions:
    """Room for one customer's options."""
    return VisitOptions(
        positions=np.zeros((days, _POSITIONS_KEPT), _POSITION),
        days=np.zeros(days, _DAY_OPTIONS),
        nearby=np.zeros(_STOPS_TRIED + 1, dtype=np.int64),
        detours=np.zeros(routes_tried, _DETOUR),
    )


@inlined
@no_negative_indices
def find_options(
    data: SearchData, schedule: Schedule, customer: int, rest_days: BoolArray, options: VisitOptions
) -> None:
    """Fill in all days' options for a customer who is on no route.

    It has no position on a closed day. Only an obligatory load gives it one on any of its
    (days,) `rest_days`.
    """
    shipped = 0.0
    for day in range(len(schedule.days)):
        limits = options.days[day]
        delivery = data.deliveries[day, customer]
        obligatory = delivery.obligatory
        limits.positions = 0
        if obligatory > 0 or (delivery.open and not rest_days[day]):
            find_positions(data, schedule, day, customer, options)

        # Where a call makes a route much cheaper, it is made even if it delivers nothing.
        limits.required = False
        for option in range(limits.positions):
            is_shortcut = options.positions[day, option].cost < -data.visit_cost
            limits.required |= obligatory > 0 or is_shortcut

        shipped += schedule.days[day].shipped
        limits.supply = data.supply[day] - shipped
        limits.least = 0.0
        limits.most = delivery.most

    # What is shipped on one day is missing on all later ones.
    for day in range(len(schedule.days) - 2, -1, -1):
        options.days[day].supply = min(options.days[day].supply, options.days[day + 1].supply)


@inlined
@no_negative_indices
def find_positions(
    data: SearchData, schedule: Schedule, day: int, customer: int, options: VisitOptions
) -> None:
    """Fill in one day's positions: beside the nearest stops, and at the ends of the routes."""
    routing = data.routing
    routes = on_day(schedule.routes, day)
    wanted = min(schedule.days[day].stops, _STOPS_TRIED)
    near = _find_nearest_stops(routing, routes, customer, wanted, options.nearby)
    if routing.timed or routing.mixed_fleet or routes_to_try(routing, routes) > data.routes_tried:
        _try_each_position(data, schedule, day, customer, near, options)
    else:
        _try_shortest_detours(data, schedule, day, customer, near, options)


@inlined
@no_negative_indices
def _try_shortest_detours(
    data: SearchData, schedule: Schedule, day: int, customer: int, near: int, options: VisitOptions
) -> None:
    """`find_positions` where no position can be late, so each route's shortest detour is its best.

    The first `near` of `options.nearby` are the stops to try.
    """
    routing = data.routing
    routes = on_day(schedule.routes, day)
    listed = routes_to_try(routing, routes)
    shortest = options.detours
    for route in range(listed):
        summary = routes.summaries[route]
        shortest[route].distance = detour(routing, DEPOT, customer, summary.first)
        shortest[route].before = DEPOT
        _keep_shorter(shortest[route], detour(routing, summary.last, customer, DEPOT), summary.last)
    for index in range(near):
        node = options.nearby[index]
        visit = routes.visits[node]
        best = shortest[visit.route]
        _keep_shorter(best, detour(routing, node, customer, visit.next), node)
        _keep_shorter(best, detour(routing, visit.previous, customer, node), visit.previous)

    front = options.positions[day]
    count = 0
    for route in range(listed):
        excess = _excess(data, schedule, day, customer, route)
        cost = driving_cost(routing.vehicles[route], shortest[route].distance)
        if routes.summaries[route].stops == 0:
            cost += opening_cost(routing, routes, route)
        if excess < math.inf and not _is_dominated(front, count, cost, excess):
            count = _add_to_front(front, count, route, shortest[route].before, cost, excess)
    options.days[day].positions = count


@inlined
def _keep_shorter(best: Any, distance: float, before: int) -> None:
    """Put a detour in place of the `best` so far, if it is shorter."""
    # Which is shorter cannot be predicted, so arithmetic is quicker than a branch.
    best.before += (distance < best.distance) * (before - best.before)
    best.distance = min(best.distance, distance)


@inlined
@no_negative_indices
def _excess(data: SearchData, schedule: Schedule, day: int, customer: int, route: int) -> float:
    """A position's `excess`. It is infinite if smaller quantities could not cure the overload."""
    obligatory = data.deliveries[day, customer].obligatory
    excess = obligatory - spare_capacity(data.routing, on_day(schedule.routes, day), route)
    if obligatory > 0 and excess > schedule.route_totals[day, route].shipped + TOLERANCE / 2:
        return math.inf
    # More room than the store has makes no vehicle better than another.
    return max(excess, -data.storage[customer])


@inlined
@no_negative_indices
def _try_each_position(
    data: SearchData, schedule: Schedule, day: int, customer: int, near: int, options: VisitOptions
) -> None:
    """`find_positions` for any fleet. The first `near` of `options.nearby` are the stops to try.

    On a working day, the position that the customer last left is tried too. It may be the only one
    with both time and room, and yet be far from the nearest stops.
    """
    routing = data.routing
    routes = on_day(schedule.routes, day)
    stops = schedule.days[day].stops
    listed = count_listed(routing, schedule, day)
    candidates = near + min(listed, data.routes_tried)
    offset = customer * stops  # varies the sample of routes, at less cost than a random number
    vacated = schedule.vacated[day, customer]
    if data.working_day:
        candidates += 1
        if is_routed(routes, vacated.before):
            options.nearby[near] = vacated.before
            near += 1
    any_infeasible = schedule.totals[0].infeasible > 0

    front = options.positions[day]
    found = options.days[day]
    found.positions = 0
    for candidate in range(candidates):
        # A route is a ring, so its two ends are the two sides of the depot.
        if candidate < near:
            node = options.nearby[candidate]
            route = routes.visits[node].route
            previous = routes.visits[node].previous
            following = routes.visits[node].next
        else:
            node = DEPOT
            attempt = candidate - near
            route = vacated.route
            if attempt < min(listed, data.routes_tried):
                route = listed_route(data, schedule, day, attempt, listed, offset)
            previous = routes.summaries[route].last
            following = routes.summaries[route].first

        excess = _excess(data, schedule, day, customer, route)
        if excess == math.inf:
            continue

        # Checking times is slow, and is wasted on a position that its detour already rules out.
        if routing.timed and not any_infeasible:
            bound = _least_cost(routing, routes, route, previous, node, following, customer)
            if _is_dominated(front, found.positions, bound, excess):
                continue

        behind = insertion_cost(routing, routes, route, node, customer, following)
        ahead = math.inf
        if previous != node:  # an empty route has only one position
            ahead = insertion_cost(routing, routes, route, previous, customer, node)
        cost = min(ahead, behind)
        if cost == math.inf:
            continue
        if any_infeasible:
            first_trip = routing.vehicles[route].first_trip
            if schedule.route_totals[day, first_trip].infeasible:
                cost -= data.infeasibility_penalty  # with this stop, the vehicle is on time again
        if not _is_dominated(front, found.positions, cost, excess):
            before = previous if ahead < behind else node
            found.positions = _add_to_front(front, found.positions, route, before, cost, excess)


@inlined
@no_negative_indices
def _least_cost(
    routing: RoutingData,
    routes: RouteSet,
    route: int,
    previous: int,
    node: int,
    following: int,
    customer: int,
) -> float:
    """What a call just before or after `node` would cost, if there were no rules to keep."""
    ahead = detour(routing, previous, customer, node)
    behind = detour(routing, node, customer, following)
    cost = driving_cost(routing.vehicles[route], min(ahead, behind))
    if previous == node:
        cost += opening_cost(routing, routes, route)
    return cost


@inlined
@no_negative_indices
def _find_nearest_stops(
    routing: RoutingData, routes: RouteSet, customer: int, wanted: int, buffer: IntArray
) -> int:
    """Write up to `wanted` of a day's stops into `buffer`, the nearest first. Returns how many."""
    count = 0
    for neighbour in routing.neighbours[customer, :_NEIGHBOURS_SEEN]:
        if count == wanted:
            break
        # Writing first, and then counting or not, avoids a branch that cannot be predicted.
        buffer[count] = neighbour
        count += is_routed(routes, neighbour)
    return count


@inlined
@no_negative_indices
def _is_dominated(front: Records, count: int, cost: float, excess: float) -> bool:
    """Whether one of the `count` positions in the front is as cheap, and has as much room."""
    dominated = False
    for index in range(count):
        dominated |= (front[index].cost <= cost) & (front[index].excess <= excess + TOLERANCE)
    return dominated


@inlined
@no_negative_indices
def _add_to_front(
    front: Records, count: int, route: int, before: int, cost: float, excess: float
) -> int:
    """Add a position, drop those that it dominates, and return how many there are."""
    kept = 0
    for index in range(count):
        if front[index].cost < cost or front[index].excess < excess:
            front[kept] = front[index]
            kept += 1
    if kept == len(front):
        # The emptiest vehicle stays, so that there is always a way round an overload.
        dropped = _second_emptiest(front, excess)
        if dropped == NO_POSITION:
            return kept
        kept -= 1
        front[dropped] = front[kept]
    position = front[kept]
    position.route = route
    position.before = before
    position.cost = cost
    position.excess = excess
    return kept + 1


@inlined
def _second_emptiest(front: Records, new_excess: float) -> int:
    """Of a full front and a new position, the one with the second least excess.

    If that is the new one, the answer is `NO_POSITION`.
    """
    least = new_excess
    for position in front:
        least = min(least, position.excess)
    second = NO_POSITION
    second_least = new_excess if new_excess > least else math.inf
    for index in range(len(front)):
        if least < front[index].excess < second_least:
            second = index
            second_least = front[index].excess
    return second


@inlined
@no_negative_indices
def cheapest_position(
    options: VisitOptions, day: int, penalty: Any, quantity: float
) -> tuple[int, float]:
    """The best of a day's positions for a quantity, and its cost with any overload `penalty`.

    If the day has none, they are `NO_POSITION` and infinity.
    """
    best = NO_POSITION
    least = math.inf
    for option in range(options.days[day].positions):
        position = options.positions[day, option]
        cost = position.cost + overload_cost(penalty, position.excess, quantity)
        if cost < least:
            best = option
            least = cost
    return best, least
