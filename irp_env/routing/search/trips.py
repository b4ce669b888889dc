"""Routes as the trips of vehicles, for a search that chooses the vehicle and the order of trips.

The functions here keep the routes packed, and need them so: a vehicle's trips in use are its first
routes, and a type's vehicles in use are its first vehicles. So a scan of the fleet ends each type
at its first idle vehicle, however many there are. A vehicle is known by its first route.
"""

import math
from typing import NamedTuple

from ...utils import IntArray, inlined, no_negative_indices, subroutine
from .data import DEPOT, RoutingData, untimed
from .editing import detour, insert, move_route, remove
from .insertion import has_room
from .random_numbers import random_fraction
from .routes import UNROUTED, RouteSet, visit_load
from .segments import (
    TimeSegment,
    driving_cost,
    fits,
    fixed_cost,
    is_on_time,
    join_times,
    shift_end,
    shift_start,
    stop_time,
)
from .timing import (
    add_stop,
    on_time_between,
    on_time_directly,
    prefix,
    trips_from,
    update_day,
    update_times_around,
)

NO_TYPE = -1
"""The favoured type of a `Bias` that favours none."""


class Bias(NamedTuple):
    """How far insertion departs from the cheapest position, so that a search meets others.

    Attributes:
        favoured: A vehicle type whose fixed cost is ignored, or `NO_TYPE`. No one delivery pays
            for a large vehicle, so otherwise it would go out only when the small ones were full.
        discount: Multiplies that type's cost of distance.
        blink_chance: That a position is passed over (Christiaens and Vanden Berghe, 2020).
    """

    favoured: int
    discount: float
    blink_chance: float


class _Position(NamedTuple):
    """A place for a customer: after the node `before` on a route, or on a new trip in its place."""

    cost: float
    route: int
    before: int
    is_new_trip: bool


@inlined
@no_negative_indices
def next_vehicle(data: RoutingData, routes: RouteSet, first: int) -> int:
    """The vehicle to look at after one. The scan starts at 0, and ends at `data.route_count`."""
    if routes.summaries[first].stops == 0:
        return min(data.vehicles[first].next_type, data.route_count)
    return data.vehicles[first].last_trip + 1


@inlined
@no_negative_indices
def insert_into_day(
    data: RoutingData, routes: RouteSet, customer: int, bias: Bias, generator: IntArray
) -> bool:
    """Give the load in a customer's visit its cheapest position. Returns whether there is one.

    That may be on a new trip, before, between or after those that a vehicle makes.
    """
    load = routes.visits[customer].load
    best = _Position(math.inf, UNROUTED, DEPOT, False)
    first = 0
    while first < data.route_count:
        vehicle = data.vehicles[first]
        if fits(vehicle, visit_load(data, routes, customer)):
            is_favoured = vehicle.type == bias.favoured
            rate = driving_cost(vehicle, bias.discount if is_favoured else 1.0)
            trip = first
            while trip <= vehicle.last_trip and routes.summaries[trip].stops > 0:
                if has_room(data, routes, trip, customer, load):
                    best = _better_on_trip(
                        data, routes, trip, customer, rate, best, bias, generator
                    )
                trip += 1
            cost = rate * detour(data, DEPOT, customer, DEPOT)
            cost += fixed_cost(vehicle, is_favoured or trip > first)
            if trip <= vehicle.last_trip and cost < best.cost:
                unloading = stop_time(data, customer)
                place, _ = place_for_trip(data, routes, trip, customer, unloading, customer)
                if place != UNROUTED:
                    best = _Position(cost, place, DEPOT, True)
        first = next_vehicle(data, routes, first)
    if best.route == UNROUTED:
        return False
    if best.is_new_trip:
        postpone_trips(data, routes, best.route)
    insert(untimed(data), routes, customer, load, best.route, best.before)
    if data.timed:
        update_times_around(data, routes, customer)
    return True


@inlined
@no_negative_indices
def _better_on_trip(
    data: RoutingData,
    routes: RouteSet,
    trip: int,
    customer: int,
    rate: float,
    best: _Position,
    bias: Bias,
    generator: IntArray,
) -> _Position:
    """The cheapest of `best` and the timely positions on one trip, at a `rate` for distance."""
    before = DEPOT
    after = routes.summaries[trip].first
    while True:
        cost = rate * detour(data, before, customer, after)
        if cost < best.cost and on_time_between(data, routes, trip, before, customer, after):
            blinks = bias.blink_chance > 0 and random_fraction(generator) < bias.blink_chance
            if not blinks:
                best = _Position(cost, trip, before, False)
        if after == DEPOT:
            return best
        before = after
        after = routes.visits[after].next


@inlined
@no_negative_indices
def first_free_trip(data: RoutingData, routes: RouteSet, first: int) -> int:
    """A vehicle's first empty route, or `UNROUTED` if it makes all the trips that it may."""
    for trip in range(first, data.vehicles[first].last_trip + 1):
        if routes.summaries[trip].stops == 0:
            return trip
    return UNROUTED


@inlined
@no_negative_indices
def place_for_trip(
    data: RoutingData, routes: RouteSet, free: int, start: int, stops: TimeSegment, end: int
) -> tuple[int, float]:
    """Where a new trip goes among those of a vehicle whose first empty route is `free`.

    The trip's `stops` lead from the customer `start` to the customer `end`. Returns the place that
    ends the day soonest, or `UNROUTED` if none is on time, and the length of that day. Among equal
    places, a trip with a due time goes early and any other late, which leaves the most slack.
    """
    if not data.timed:
        return free, 0.0
    has_due_time = stops.latest < math.inf
    best = UNROUTED
    shortest = math.inf
    for place in range(data.vehicles[free].first_trip, free + 1):
        earlier = prefix(data, routes, place, DEPOT)
        outward = join_times(earlier, data.travel_times[DEPOT, start], stops)
        if not is_on_time(outward):
            break
        later = trips_from(data, routes, place, free)
        day = join_times(outward, data.travel_times[end, DEPOT], later)
        is_better = day.duration < shortest if has_due_time else day.duration <= shortest
        if is_on_time(day) and is_better:
            best = place
            shortest = day.duration
    return best, shortest


@inlined
def postpone_trips(data: RoutingData, routes: RouteSet, route: int) -> None:
    """Empty a route, by moving it and its vehicle's later trips one place on."""
    free = route
    while routes.summaries[free].stops > 0:
        free += 1
    for trip in range(free, route, -1):
        move_route(routes, trip - 1, trip)


@subroutine
def has_own_trip(data: RoutingData, routes: RouteSet, customer: int) -> bool:
    """Whether a vehicle with nothing else to do could bring a customer its load, with no detour."""
    outward = add_stop(data, shift_start(), DEPOT, customer)
    first = 0
    while first < data.route_count:
        vehicle = data.vehicles[first]
        day = join_times(outward, data.travel_times[customer, DEPOT], shift_end(vehicle))
        if fits(vehicle, visit_load(data, routes, customer)) and (
            not data.timed or is_on_time(day)
        ):
            return True
        first = vehicle.next_type
    return False


@inlined
@no_negative_indices
def remove_from_days(data: RoutingData, routes: RouteSet, customers: IntArray) -> bool:
    """Take some stops off their routes. Returns whether the rest are still on time.

    Times are worked out once for each vehicle, and not after each removal.
    """
    for trip in range(routes.totals[0].span):
        routes.summaries[trip].changed = False
    for customer in customers:
        trip = routes.visits[customer].route
        remove(untimed(data), routes, customer)
        if routes.summaries[trip].stops == 0:
            _close_gap(data, routes, trip)
        else:
            routes.summaries[data.vehicles[trip].first_trip].changed = True
    first = 0
    while data.timed and first < data.route_count:
        summary = routes.summaries[first]
        if summary.changed:
            update_day(data, routes, first)
            if not on_time_directly(data, routes, first, DEPOT, summary.first):
                return False
        first = next_vehicle(data, routes, first)
    return True


@inlined
def _close_gap(data: RoutingData, routes: RouteSet, emptied: int) -> None:
    """Pack the routes again after one has lost its last stop."""
    vehicle = data.vehicles[emptied]
    first = vehicle.first_trip
    for trip in range(emptied + 1, vehicle.last_trip + 1):
        if routes.summaries[trip].stops > 0:
            move_route(routes, trip, trip - 1)
    if routes.summaries[first].stops > 0:
        routes.summaries[first].changed = True
        return
    # The vehicle is idle, so it takes over from the last of its type that is not.
    last_in_use = first
    other = vehicle.last_trip + 1
    while other < min(vehicle.next_type, data.route_count) and routes.summaries[other].stops > 0:
        last_in_use = other
        other = data.vehicles[other].last_trip + 1
    for trip in range(last_in_use, other):
        if routes.summaries[trip].stops > 0:
            move_route(routes, trip, first + trip - last_in_use)
