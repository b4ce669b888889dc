"""The two halves of a step in the search of a working day: `ruin`, and then `recreate`."""

import math

from ...utils import IntArray, inlined, subroutine
from .data import DEPOT, RoutingData
from .indirect import route_indirectly
from .random_numbers import random_fraction, random_index
from .routes import RouteSet, is_routed, routes_cost
from .ruin_and_recreate import MOST_URGENT_FIRST, is_among, order_customers, select_strings
from .segments import fixed_cost
from .trips import NO_TYPE, Bias, has_own_trip, insert_into_day, next_vehicle, remove_from_days
from .workspace import DayMemory

LATE = -1
"""What `ruin` returns if it leaves a vehicle late, as it can where the direct road is slower."""

_FEWEST_REMOVED = 2  # in strings
_MOST_REMOVED = 14
_LONGEST_STRING = 5.0

# The chances that a ruin also takes a vehicle's whole day, and else one of its trips.
_DAY_CHANCE = 0.03
_TRIP_CHANCE = 0.1

_BLINK_CHANCE = 0.03
_FAVOUR_CHANCE = 0.6
_DEEPEST_DISCOUNT = 0.8


@subroutine
def ruin(data: RoutingData, routes: RouteSet, centre: int, memory: DayMemory) -> int:
    """Take off stops near a customer, and list each once in `memory.pool`.

    Returns their count, or `LATE`, after which the routes are of no use.
    """
    generator = memory.generator
    pool = memory.pool
    wanted = _FEWEST_REMOVED + random_index(generator, _MOST_REMOVED - _FEWEST_REMOVED + 1)
    reach = data.neighbours.shape[1]
    count = select_strings(data, routes, centre, reach, _LONGEST_STRING, generator, pool[:wanted])
    draw = random_fraction(generator)
    if is_routed(routes, centre) and draw < _DAY_CHANCE + _TRIP_CHANCE:
        first = last = routes.visits[centre].route
        if draw < _DAY_CHANCE:
            last = data.vehicles[first].last_trip
            first = data.vehicles[first].first_trip
        count = _add_trips(routes, first, last, pool, count)
    return count if remove_from_days(data, routes, pool[:count]) else LATE


@subroutine
def ruin_vehicle(data: RoutingData, routes: RouteSet, memory: DayMemory) -> int:
    """`ruin` the whole day of the vehicle whose fixed cost is highest for each of its stops."""
    dearest = 0
    highest = -math.inf
    first = 0
    while first < data.route_count:
        stops = 0
        for trip in range(first, data.vehicles[first].last_trip + 1):
            stops += routes.summaries[trip].stops
        cost = fixed_cost(data.vehicles[first], False)
        if stops > 0 and cost / stops > highest:
            dearest = first
            highest = cost / stops
        first = next_vehicle(data, routes, first)
    count = _add_trips(routes, dearest, data.vehicles[dearest].last_trip, memory.pool, 0)
    return count if remove_from_days(data, routes, memory.pool[:count]) else LATE


@inlined
def _add_trips(routes: RouteSet, first: int, last: int, pool: IntArray, listed: int) -> int:
    """Add some routes' stops to the `listed` in `pool`, each once. Returns the new count."""
    count = listed
    for trip in range(first, last + 1):
        stop = routes.summaries[trip].first
        while stop != DEPOT:
            if not is_among(pool[:listed], stop):
                pool[count] = stop
                count += 1
            stop = routes.visits[stop].next
    return count


@inlined
def shuffle(data: RoutingData, customers: IntArray, memory: DayMemory) -> None:
    """Order customers for insertion, by a rule that is drawn at random."""
    rule = random_index(memory.generator, MOST_URGENT_FIRST + 1)
    order_customers(data, customers, rule, memory.sizes, memory.generator, memory.keys)


@inlined
def no_bias() -> Bias:
    """The bias of plain cheapest insertion."""
    return Bias(NO_TYPE, 1.0, 0.0)


@inlined
def draw_bias(data: RoutingData, generator: IntArray) -> Bias:
    """A bias for one step, which often favours a type at random."""
    if random_fraction(generator) > _FAVOUR_CHANCE:
        return Bias(NO_TYPE, 1.0, _BLINK_CHANCE)
    favoured = random_index(generator, data.vehicles[data.route_count - 1].type + 1)
    return Bias(favoured, 1 - _DEEPEST_DISCOUNT * random_fraction(generator), _BLINK_CHANCE)


@subroutine
def recreate(
    data: RoutingData,
    routes: RouteSet,
    customers: IntArray,
    bias: Bias,
    ceiling: float,
    generator: IntArray,
) -> bool:
    """Insert, in turn, those of the customers who are on no route. Returns whether all found room.

    With a finite `ceiling` it gives up once one finds none, or the routes cost more than that.
    """
    complete = True
    for customer in customers:
        if is_routed(routes, customer):
            continue
        if not insert_into_day(data, routes, customer, bias, generator):
            if not has_own_trip(data, routes, customer):
                route_indirectly(data, routes, customer)
            complete &= is_routed(routes, customer)
        if ceiling < math.inf and (not complete or routes_cost(routes) > ceiling):
            return False
    return complete


@inlined
def insert_all(data: RoutingData, routes: RouteSet, customers: IntArray, memory: DayMemory) -> bool:
    """`recreate`, with no bias and no ceiling."""
    return recreate(data, routes, customers, no_bias(), math.inf, memory.generator)
