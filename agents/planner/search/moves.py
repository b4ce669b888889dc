"""The two moves of ruin and recreate, after Christiaens and Vanden Berghe (2020).

Each takes some customers who lie near each other, and puts them back one at a time.

- `replan_customers` takes them off all days, and chooses their days and quantities anew.
- `reroute_customers` takes them off one day's routes, and keeps their quantities.

`random_move` picks a move and its customers. Choosing and ordering the customers is shared with the
routers, in `irp_env.routing.search`. With a mixed fleet, some moves begin as in `fleet_moves`.
"""

import math
from typing import NamedTuple

from irp_env.routing.search import (
    AT_RANDOM,
    FARTHEST_FIRST,
    LARGEST_FIRST,
    on_day,
    order_customers,
    random_fraction,
    random_index,
    select_neighbours,
    select_strings,
)
from irp_env.utils import IntArray, inlined, subroutine

from ..inventory.gaps import GapCosts
from .data import SearchData
from .fleet_moves import NO_ROUTE, drop_stops_of, move_trip, random_empty_route, select_trips
from .insertion import NO_POSITION, VisitOptions, cheapest_position, find_options, find_positions
from .journal import add_undoably, begin_move, remove_undoably, undo_move
from .replanning import MoveBuffers, insert_best_visits, remove_from_all_days, replan
from .schedule import Schedule, is_visited

MOST_REMOVED = 40
"""The most customers in a move."""

_USUALLY_REPLANNED = 10  # at most
_USUALLY_REROUTED = 20
_LARGE_MOVE_CHANCE = 0.02
_STRING_CHANCE = 0.5  # that a replanning takes strings from a day's routes, and not just neighbours
_STRING_LENGTH = 1.3  # at most, as a multiple of the number of customers wanted
_NEIGHBOURS_SEEN = 80
_SORTED_CHANCE = 0.2  # of each order but the random one
_BIAS_CHANCE = 0.15  # that customers are kept off one day; and the same that they are drawn to it
_REROUTING_WORK = 0.5  # for each customer, where weighing it for one day is 1

# With a mixed fleet.
_NEW_VEHICLE_CHANCE = 0.6  # that such a move gives a trip to another vehicle
_WHOLE_VEHICLE_CHANCE = 0.5  # that, failing this, it empties a vehicle and not just one trip


class MoveMix(NamedTuple):
    """How often each kind of move is made.

    Attributes:
        reroute: The share of moves that change only one day's routes.
        small_loads_first: The share of the other moves that put customers back with small loads,
            and then replan them. Where vehicles are full, the first would else take all the room.
        fleet: With a mixed fleet, the share of all moves that begin as in `fleet_moves`.
    """

    reroute: float
    small_loads_first: float
    fleet: float = 0.35


@inlined
def random_move(
    data: SearchData, gaps: GapCosts, schedule: Schedule, buffers: MoveBuffers, mix: MoveMix
) -> float:
    """Make a move that `undo_move` can take back, and return the work that it took."""
    generator = buffers.generator
    days = len(schedule.days)
    day = random_index(generator, days)
    rerouting = random_fraction(generator) < mix.reroute
    begin_move(buffers.journal)
    if data.routing.mixed_fleet and random_fraction(generator) < mix.fleet:
        count = _begin_fleet_move(data, schedule, buffers, day)
    else:
        count = _select_customers(data, schedule, buffers, day, rerouting)
    work = 1 + _REROUTING_WORK * buffers.journal.length[0]  # for any trip that has been moved
    customers = buffers.selected[:count]
    rule = _random_order(generator)
    order_customers(data.routing, customers, rule, data.storage, generator, buffers.sort_keys)

    if rerouting:
        reroute_customers(data, schedule, buffers, customers, day)
        return work + _REROUTING_WORK * len(customers)

    detour_factor = _random_detour_factor(generator)
    carry_over_price = 0.0
    if random_fraction(generator) < mix.small_loads_first:
        carry_over_price = schedule.penalty[0].linear * random_fraction(generator)
    replan_customers(data, gaps, schedule, buffers, customers, day, detour_factor, carry_over_price)
    passes = 2 if carry_over_price > 0 else 1
    return work + passes * days * len(customers)


@inlined
def _select_customers(
    data: SearchData, schedule: Schedule, buffers: MoveBuffers, day: int, rerouting: bool
) -> int:
    """Write some customers near a random one into `buffers.selected`, and return how many.

    For rerouting, they are all on the routes of `day`.
    """
    generator = buffers.generator
    centre = 1 + random_index(generator, len(data.storage) - 1)
    most = _USUALLY_REROUTED if rerouting else _USUALLY_REPLANNED
    if random_fraction(generator) < _LARGE_MOVE_CHANCE:
        most = MOST_REMOVED
    selected = buffers.selected[: 1 + random_index(generator, most)]

    has_routes = schedule.days[day].stops > 0
    if rerouting or (has_routes and random_fraction(generator) < _STRING_CHANCE):
        routes = on_day(schedule.routes, day)
        longest = _STRING_LENGTH * len(selected)
        return select_strings(
            data.routing, routes, centre, _NEIGHBOURS_SEEN, longest, generator, selected
        )
    return select_neighbours(data.routing, centre, _NEIGHBOURS_SEEN, generator, selected)


@subroutine
def _begin_fleet_move(data: SearchData, schedule: Schedule, buffers: MoveBuffers, day: int) -> int:
    """Move or pick one of a day's trips. Returns how many customers are in `buffers.selected`."""
    routing = data.routing
    generator = buffers.generator
    routes = on_day(schedule.routes, day)
    centre = 1 + random_index(generator, len(data.storage) - 1)
    nearest = buffers.selected[:1]
    if select_strings(routing, routes, centre, _NEIGHBOURS_SEEN, 1.0, generator, nearest) == 0:
        return 0
    route = routes.visits[nearest[0]].route

    target = NO_ROUTE
    if random_fraction(generator) < _NEW_VEHICLE_CHANCE:
        target = random_empty_route(data, schedule, day, generator)
    if target == NO_ROUTE:
        if random_fraction(generator) < _WHOLE_VEHICLE_CHANCE:
            vehicle = routing.vehicles[route]
            return select_trips(routes, vehicle.first_trip, vehicle.last_trip, buffers.selected)
        return select_trips(routes, route, route, buffers.selected)

    # Stops nearby are chosen too. They may fill a larger vehicle, or have to leave a smaller one.
    left_out = move_trip(data, schedule, buffers, day, route, target)
    is_larger = routing.vehicles[target].capacity > routing.vehicles[route].capacity
    wanted = random_index(generator, 1 + (_USUALLY_REROUTED if is_larger else _USUALLY_REPLANNED))
    others = buffers.selected[left_out : left_out + wanted]
    longest = _STRING_LENGTH * len(others)
    count = select_strings(routing, routes, centre, _NEIGHBOURS_SEEN, longest, generator, others)
    if is_larger:  # its own stops stay, or the first to come back would not pay for it again
        count = drop_stops_of(routes, target, others[:count])
    return left_out + count


@inlined
def _random_order(generator: IntArray) -> int:
    """A rule for the order in which customers are put back."""
    draw = random_fraction(generator)
    if draw < _SORTED_CHANCE:
        return FARTHEST_FIRST
    if draw < 2 * _SORTED_CHANCE:
        return LARGEST_FIRST
    return AT_RANDOM


@inlined
def _random_detour_factor(generator: IntArray) -> float:
    """Mostly 1; or infinity, to keep customers off a day; or less than 1, to draw them to it.

    Without this bias, the first customer back would never open a day's route or abandon it.
    """
    draw = random_fraction(generator)
    if draw < _BIAS_CHANCE:
        return math.inf
    if draw < 2 * _BIAS_CHANCE:
        return random_fraction(generator) ** 2
    return 1.0


@inlined
def reroute_customers(
    data: SearchData, schedule: Schedule, buffers: MoveBuffers, customers: IntArray, day: int
) -> None:
    """Move some of a day's stops to their cheapest positions. If one has none, nothing changes."""
    options = buffers.options
    journal = buffers.journal
    for customer in customers:
        if is_visited(schedule, day, customer):  # `move_trip` may have taken it off already
            remove_undoably(data, schedule, journal, day, customer)
    for customer in customers:
        quantity = schedule.quantities[day, customer]
        find_positions(data, schedule, day, customer, options)
        option, _ = cheapest_position(options, day, schedule.penalty[0], quantity)
        if option == NO_POSITION:
            undo_move(data, schedule, journal)
            return
        where = options.positions[day, option]
        add_undoably(data, schedule, journal, day, customer, where.route, where.before, quantity)


@inlined
def replan_customers(
    data: SearchData,
    gaps: GapCosts,
    schedule: Schedule,
    buffers: MoveBuffers,
    customers: IntArray,
    biased_day: int,
    detour_factor: float,
    carry_over_price: float,
) -> None:
    """Take customers off every day, and give each in turn its best visits.

    They see the detours of `biased_day` multiplied by `detour_factor`. If a `carry_over_price`
    makes their loads small, each is afterwards replanned without it, to use what room is left.
    """
    for customer in customers:
        remove_from_all_days(data, schedule, buffers.journal, customer)
    for customer in customers:
        find_options(data, schedule, customer, buffers.rest_days[customer], buffers.options)
        _scale_detours(buffers.options, biased_day, detour_factor)
        insert_best_visits(data, gaps, schedule, buffers, customer, carry_over_price)
    if carry_over_price > 0:
        for customer in customers:
            replan(data, gaps, schedule, buffers, customer)


@inlined
def _scale_detours(options: VisitOptions, day: int, factor: float) -> None:
    """Multiply the cost of a day's positions. Infinity takes them away, unless one is required."""
    limits = options.days[day]
    if factor < math.inf:
        for option in range(limits.positions):
            options.positions[day, option].cost *= factor
    elif not limits.required:
        limits.positions = 0
