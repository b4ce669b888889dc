"""The two moves of ruin and recreate, after Christiaens and Vanden Berghe (2020).

Each takes some customers who lie near each other, and puts them back one at a time.

- `replan_customers` takes them off all days, and chooses their days and quantities anew.
- `reroute_customers` takes them off one day's routes, and keeps their quantities.

Most moves fail, and a move is given up as soon as those who are back have cost too much.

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
from .journal import add_undoably, begin_move, remove_undoably
from .replanning import MoveBuffers, insert_best_visits, remove_from_all_days
from .schedule import Schedule, is_visited, objective

MOST_REMOVED = 40
"""The most customers in a move."""

_USUALLY_REPLANNED = 10  # at most
_USUALLY_REROUTED = 20
_LARGE_MOVE_CHANCE = 0.02
_STRING_CHANCE = 0.5  # that a replanning takes strings from a day's routes, and not just neighbours
_STRING_LENGTH = 1.3  # at most, as a multiple of the number of customers wanted
_NEIGHBOURS_SEEN = 80
_SORTED_CHANCE = 0.2  # of each order but the random one
_REROUTING_WORK = 0.5  # for each customer, where weighing it for one day is 1
_REMOVAL_WORK = 0.25  # of a customer's work, if it is taken off and the move is then given up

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
        day_bias: The share of replannings that keep customers off one day. As many draw them to it.
        cost_to_come: When a move is judged half done, what a customer who is still out is taken to
            cost, as a share of the mean that the move can afford. More gives up sooner.
    """

    reroute: float
    small_loads_first: float
    fleet: float = 0.35
    day_bias: float = 0.15
    cost_to_come: float = 0.0


class _VisitBias(NamedTuple):
    """What makes customers choose other visits than those that are best for each alone.

    Attributes:
        day: The day whose detours they see multiplied by `detour_factor`.
        detour_factor: See `_random_detour_factor`.
        carry_over_price: See `choose_visit_days`.
    """

    day: int
    detour_factor: float
    carry_over_price: float


class _Limit(NamedTuple):
    """The highest objective at which a move is accepted, and `MoveMix.cost_to_come`."""

    threshold: float
    cost_to_come: float


class MoveResult(NamedTuple):
    """Whether a move is `accepted`, and the `work` that it took."""

    accepted: bool
    work: float


@inlined
def random_move(
    data: SearchData,
    gaps: GapCosts,
    schedule: Schedule,
    buffers: MoveBuffers,
    mix: MoveMix,
    threshold: float,
) -> MoveResult:
    """Make a move, which is accepted if it ends with an objective of at most `threshold`.

    Any other must be taken back by `undo_move`, for it may have been given up half done.
    """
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

    limit = _Limit(threshold, mix.cost_to_come)
    if rerouting:
        placed = reroute_customers(data, schedule, buffers, customers, day, limit)
        work += _REROUTING_WORK * _with_removals(placed, count)
    else:
        carry_over_price = 0.0
        if random_fraction(generator) < mix.small_loads_first:
            carry_over_price = schedule.penalty[0].linear * random_fraction(generator)
            work += days * count
        bias = _VisitBias(day, _random_detour_factor(generator, mix.day_bias), carry_over_price)
        placed = replan_customers(data, gaps, schedule, buffers, customers, bias, limit)
        work += days * _with_removals(placed, count)
    return MoveResult(placed == count and objective(data, schedule) <= threshold, work)


@inlined
def _with_removals(placed: int, removed: int) -> float:
    """The customers that a move counts as, if it put only some of them back."""
    return placed + _REMOVAL_WORK * (removed - placed)


@inlined
def _select_customers(
    data: SearchData, schedule: Schedule, buffers: MoveBuffers, day: int, rerouting: bool
) -> int:
    """Write some customers near a random one into `buffers.selected`, and return how many.

    For rerouting, they are all on the routes of `day`.
    """
    generator = buffers.generator
    centre = buffers.centres[random_index(generator, len(buffers.centres))]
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
    centre = buffers.centres[random_index(generator, len(buffers.centres))]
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
def _random_detour_factor(generator: IntArray, chance: float) -> float:
    """Mostly 1; or infinity, to keep customers off a day; or less than 1, to draw them to it.

    Without this bias, the first customer back would never open a day's route or abandon it.
    """
    draw = random_fraction(generator)
    if draw < chance:
        return math.inf
    if draw < 2 * chance:
        return random_fraction(generator) ** 2
    return 1.0


@inlined
def reroute_customers(
    data: SearchData,
    schedule: Schedule,
    buffers: MoveBuffers,
    customers: IntArray,
    day: int,
    limit: _Limit,
) -> int:
    """Move some of a day's stops to their cheapest positions. Returns how many were put back."""
    options = buffers.options
    journal = buffers.journal
    for customer in customers:
        if is_visited(schedule, day, customer):  # `move_trip` may have taken it off already
            remove_undoably(data, schedule, journal, day, customer)
    each = _cost_of_each(data, schedule, limit, len(customers))
    for placed, customer in enumerate(customers):
        if _is_hopeless(data, schedule, limit, each * (len(customers) - placed)):
            return placed
        quantity = schedule.quantities[day, customer]
        find_positions(data, schedule, day, customer, options)
        option, _ = cheapest_position(options, day, schedule.penalty[0], quantity)
        if option == NO_POSITION:
            return placed
        where = options.positions[day, option]
        add_undoably(data, schedule, journal, day, customer, where.route, where.before, quantity)
    return len(customers)


@inlined
def replan_customers(
    data: SearchData,
    gaps: GapCosts,
    schedule: Schedule,
    buffers: MoveBuffers,
    customers: IntArray,
    bias: _VisitBias,
    limit: _Limit,
) -> int:
    """Take customers off every day, and give each in turn its best visits.

    If the bias makes their loads small, each is afterwards replanned without it, to use what room
    is left. Returns how many were put back.
    """
    count = len(customers)
    for customer in customers:
        remove_from_all_days(data, schedule, buffers.journal, customer)
    each = _cost_of_each(data, schedule, limit, count)
    passes = 2 if bias.carry_over_price > 0 else 1
    # One loop makes both passes, so that its body is compiled once.
    for turn in range(passes * count):
        if passes == 1 and _is_hopeless(data, schedule, limit, each * (count - turn)):
            return turn
        if turn < count:
            customer = customers[turn]
        else:
            customer = customers[turn - count]
            remove_from_all_days(data, schedule, buffers.journal, customer)
            bias = _VisitBias(bias.day, 1.0, 0.0)
        find_options(data, schedule, customer, buffers.rest_days[customer], buffers.options)
        _scale_detours(buffers.options, bias.day, bias.detour_factor)
        insert_best_visits(data, gaps, schedule, buffers, customer, bias.carry_over_price)
    return count


@inlined
def _cost_of_each(data: SearchData, schedule: Schedule, limit: _Limit, removed: int) -> float:
    """The least that each of the customers who have just been `removed` is likely to add."""
    if limit.threshold == math.inf:
        return 0.0
    return limit.cost_to_come * (limit.threshold - objective(data, schedule)) / max(removed, 1)


@inlined
def _is_hopeless(data: SearchData, schedule: Schedule, limit: _Limit, to_come: float) -> bool:
    """Whether a move that is half done would be rejected, with the cost still `to_come`."""
    if schedule.totals[0].infeasible > 0:
        return False  # a customer who comes back may put a vehicle on time again
    return objective(data, schedule) + to_come > limit.threshold


@inlined
def _scale_detours(options: VisitOptions, day: int, factor: float) -> None:
    """Multiply the cost of a day's positions. Infinity takes them away, unless one is required."""
    limits = options.days[day]
    if factor < math.inf:
        for option in range(limits.positions):
            options.positions[day, option].cost *= factor
    elif not limits.required:
        limits.positions = 0
