"""Where a customer could join each day's routes."""

import math
from typing import Any, NamedTuple

import numpy as np

from irp_env.routing.search import (
    DEPOT,
    UNROUTED,
    insertion_cost,
    on_day,
    routes_to_try,
    spare_capacity,
)
from irp_env.utils import TOLERANCE, BoolArray, IntArray, Records, lean_kernel

from .problem import Problem
from .schedule import Schedule, overload_price

_PLACES = 4
_STOPS_TRIED = 6
ROUTES_TRIED = 16
_NEIGHBOURS_SEEN = 64
_PLACE = np.dtype([("route", "i8"), ("before", "i8"), ("detour", "f8"), ("excess", "f8")])
_TERMS = np.dtype(
    [
        ("places", "i8"),
        ("least", "f8"),
        ("most", "f8"),
        ("supply", "f8"),
        ("forced", "i8"),
        ("top_up", "f8"),
    ]
)


class Openings(NamedTuple):
    """One customer's choices."""

    places: Records
    """(days, some) None has both a longer detour and a fuller vehicle than another. `excess` is the vehicle's load
    less its capacity, with the customer's fixed order on board."""
    terms: Records
    """(days,) The number of places, the limits on the quantity, the depot's `supply` for this day and all earlier ones
    together, and whether a visit is `forced`."""
    nearby: IntArray


def make_openings(days: int) -> Openings:
    return Openings(
        np.zeros((days, _PLACES), _PLACE),
        np.zeros(days, _TERMS),
        np.zeros(_STOPS_TRIED + 1, dtype=np.int64),
    )


@lean_kernel
def survey(
    problem: Problem, schedule: Schedule, customer: int, closed: BoolArray, openings: Openings
) -> None:
    """Find the openings of a customer that is on no route. Only a fixed order takes it to a `closed` day."""
    shipped = 0.0
    for day in range(len(schedule.days)):
        terms, order = openings.terms[day], problem.orders[day, customer]
        terms.places = 0
        if order > 0 or not closed[day]:
            find_places(problem, schedule, day, customer, openings)
        shipped += schedule.days[day].shipped
        terms.least, terms.most = 0.0, max(problem.roads.largest_capacity - order, 0.0)
        terms.supply = problem.supply[day] - shipped
        terms.forced = order > 0 and terms.places > 0
    for day in range(len(schedule.days) - 2, -1, -1):
        openings.terms[day].supply = min(openings.terms[day].supply, openings.terms[day + 1].supply)


@lean_kernel
def find_places(
    problem: Problem, schedule: Schedule, day: int, customer: int, openings: Openings
) -> None:
    """Try both sides of the nearest stops, both ends of the routes, and a new route."""
    roads, routes, places = problem.roads, on_day(schedule.routes, day), openings.places[day]
    ample = -problem.storage[customer]  # room beyond this makes no vehicle better than another
    nearby, count = openings.nearby, 0
    wanted = min(len(nearby) - 1, schedule.days[day].stops)
    for rank in range(min(_NEIGHBOURS_SEEN, roads.neighbours.shape[1])):
        nearby[count] = roads.neighbours[customer, rank]
        count += routes.visits[nearby[count]].route != UNROUTED
        if count >= wanted:
            break
    found = DEPOT
    slots = routes_to_try(roads, routes)
    tried = min(slots, ROUTES_TRIED)
    for candidate in range(count + tried):
        if candidate < count:
            stop = nearby[candidate]
            route, before, after = (
                routes.visits[stop].route,
                routes.visits[stop].previous,
                routes.visits[stop].next,
            )
        else:
            stop, route = DEPOT, candidate - count
            if (
                slots > tried
            ):  # the last slot, which is the new route if there may be one, and a changing few
                route = (
                    (route + customer * schedule.days[day].stops) % slots if route else slots - 1
                )
            before, after = routes.summaries[route].last, routes.summaries[route].first
        ahead = insertion_cost(roads, routes, route, before, customer, stop)
        behind = insertion_cost(roads, routes, route, stop, customer, after)
        cost = min(ahead, behind)
        excess = max(problem.orders[day, customer] - spare_capacity(roads, routes, route), ample)
        if _is_new(places, found, cost, excess) and cost < math.inf:
            found = _keep(places, found, route, before if ahead < behind else stop, cost, excess)
    openings.terms[day].places = found


@lean_kernel
def _is_new(places: Records, found: int, cost: float, excess: float) -> bool:
    beaten = False
    for index in range(found):
        beaten |= (places[index].detour <= cost) & (places[index].excess <= excess + TOLERANCE)
    return not beaten


@lean_kernel
def _keep(places: Records, found: int, route: int, before: int, cost: float, excess: float) -> int:
    """Add a place, drop those that it beats, and return how many there are."""
    kept = 0
    for index in range(found):
        if places[index].detour < cost or places[index].excess < excess:
            places[kept] = places[index]
            kept += 1
    if kept == len(places):
        # The roomiest stays, so that there is always a way round an overload. The next roomiest makes way.
        roomiest, fuller, next_roomiest = excess, math.inf, -1
        for index in range(kept):
            roomiest = min(roomiest, places[index].excess)
        for index in range(kept):
            if roomiest < places[index].excess < fuller:
                next_roomiest, fuller = index, places[index].excess
        if roomiest < excess < fuller or next_roomiest < 0:
            return kept
        kept -= 1
        places[next_roomiest] = places[kept]
    place = places[kept]
    place.route, place.before, place.detour, place.excess = route, before, cost, excess
    return kept + 1


@lean_kernel
def cheapest_place(total: Any, openings: Openings, day: int, quantity: float) -> tuple[int, float]:
    """The best of a day's places for a given quantity, and its cost, which is infinite if there is none."""
    best, least = -1, math.inf
    for index in range(openings.terms[day].places):
        place = openings.places[day, index]
        cost = place.detour + overload_price(total, place.excess, quantity)
        if cost < least:
            best, least = index, cost
    return best, least
