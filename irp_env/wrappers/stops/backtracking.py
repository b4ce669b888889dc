"""A witness by depth-first search over all moves. It is exact, unless its effort runs out.

`_option` lists the moves. Besides the customers who are waiting, these include the shortcuts:
without the triangle inequality, a call that brings nothing may be the only way to be on time.
`_is_redundant` skips moves that no witness needs, and `_is_hopeless` bounds what is left.
"""

from ...routing.search.data import DEPOT
from ...routing.search.segments import (
    fits,
    is_on_time,
    join_times,
    shift_end,
    stop_load,
    stop_time,
    within_capacity,
)
from ...utils import IntArray, inlined, subroutine
from .moves import (
    RoutingDay,
    VehicleProgress,
    drive_to,
    fresh_vehicle,
    read_progress,
    taking,
    write_progress,
)
from .repair import GAVE_UP

IMPOSSIBLE = -2
"""In place of a witness's length: there is none."""


@subroutine
def backtrack(
    day: RoutingDay, start: VehicleProgress, needed: IntArray, effort: int, moves: IntArray
) -> int:
    """Write a witness for the customers who are waiting into `moves`, and return its length.

    It makes at most `effort` moves in all.
    """
    if _is_hopeless(day, start, needed):
        return IMPOSSIBLE
    options = len(needed) + 1 + len(day.types)
    if day.data.timed:
        options += len(day.nodes) - 1
    stack = day.stack[1:]
    write_progress(stack[0], start)
    stack[0].tried = 0
    depth = 0
    while effort > 0 and not _is_finished(day, stack[depth].node, needed):
        if stack[depth].tried == options:
            if depth == 0:
                return IMPOSSIBLE
            depth -= 1
            _undo(day, moves[depth], needed)
            continue
        here = read_progress(stack[depth])
        option = stack[depth].tried
        stack[depth].tried += 1
        move = _option(day, needed, option)
        if not _is_open(day, here, move, option < len(needed)):
            continue
        if _is_redundant(day, moves[:depth], move, needed):
            continue
        if move < 0:
            there = fresh_vehicle(taking(move))
        else:
            there = drive_to(day, here, move, day.nodes[move].owed)
        if not there.feasible:
            continue

        effort -= 1
        _do(day, move)
        if _is_hopeless(day, there, needed):
            _undo(day, move, needed)
            continue
        moves[depth] = move
        depth += 1
        write_progress(stack[depth], there)
        stack[depth].tried = 0

    length = depth if _is_finished(day, stack[depth].node, needed) else GAVE_UP
    for move in moves[:depth]:
        _undo(day, move, needed)
    return length


@inlined
def _is_finished(day: RoutingDay, node: int, needed: IntArray) -> bool:
    """Whether the day can end with the vehicle at a node."""
    if node != DEPOT:
        return False
    for customer in needed:  # noqa: SIM110 (numba compiles no generators)
        if day.nodes[customer].waiting:
            return False
    return True


@inlined
def _option(day: RoutingDay, needed: IntArray, option: int) -> int:
    """The moves in the order in which they are tried: needed stops, depot, vehicles, shortcuts."""
    if option < len(needed):
        return needed[option]
    option -= len(needed)
    if option <= len(day.types):
        return -option
    return option - len(day.types)


@inlined
def _is_open(day: RoutingDay, here: VehicleProgress, move: int, is_needed: bool) -> bool:
    """Whether a move is there to be made. A stop is offered as needed, or else as a shortcut."""
    if move == DEPOT:
        return here.node != DEPOT
    if move < 0:
        return here.node == DEPOT and here.trips > 0 and day.types[taking(move)].spare > 0
    node = day.nodes[move]
    if is_needed:
        return node.waiting
    return node.available and not node.waiting and day.shortcuts[here.node, move]


@inlined
def _is_redundant(day: RoutingDay, made: IntArray, move: int, needed: IntArray) -> bool:
    """Whether, if any witness goes on from the moves `made` with this one, another does too."""
    if move > 0:
        # Where time does not count, neither does the order within a trip.
        return not day.data.timed and len(made) > 0 and move < made[-1]
    if move < 0:
        # Nor does the order of the vehicles.
        for earlier in made:  # noqa: SIM110 (numba compiles no generators)
            if earlier < move:
                return True
        return False
    # A whole trip of shortcuts leads nowhere.
    for position in range(len(made) - 1, -1, -1):
        if made[position] <= 0:
            return True
        if _is_among(needed, made[position]):
            return False
    return day.stack[1].node == DEPOT


@inlined
def _is_among(needed: IntArray, customer: int) -> bool:
    for other in needed:  # noqa: SIM110 (numba compiles no generators)
        if other == customer:
            return True
    return False


@inlined
def _do(day: RoutingDay, move: int) -> None:
    if move > 0:
        day.nodes[move].available = False
        day.nodes[move].waiting = False
    elif move < 0:
        day.types[taking(move)].spare -= 1


@subroutine
def _undo(day: RoutingDay, move: int, needed: IntArray) -> None:
    if move > 0:
        day.nodes[move].available = True
        day.nodes[move].waiting = _is_among(needed, move)
    elif move < 0:
        day.types[taking(move)].spare += 1


@subroutine
def _is_hopeless(day: RoutingDay, here: VehicleProgress, needed: IntArray) -> bool:
    """Whether the vehicle cannot get back, or the fleet lacks room or time for those who wait."""
    vehicle = day.vehicles[here.kind]
    trips = day.types[here.kind].trips - here.trips
    if here.node != DEPOT:
        trips += 1
        way_back = day.quickest[here.node, DEPOT]
        if not is_on_time(join_times(here.time, way_back, shift_end(vehicle))):
            return True
    has_trip = trips > 0
    capacity = trips * vehicle.capacity
    for kind in range(len(day.types)):
        spare_trips = day.types[kind].spare * day.types[kind].trips
        trips += spare_trips
        capacity += spare_trips * day.vehicles[kind].capacity

    load = here.load.load
    for customer in needed:
        if not day.nodes[customer].waiting:
            continue
        load += day.nodes[customer].owed
        in_reach = has_trip and _might_serve(day, here, customer)
        for kind in range(len(day.types)):
            if not in_reach and day.types[kind].spare > 0:
                in_reach = _might_serve(day, fresh_vehicle(kind), customer)
        if not in_reach:
            return True
    # By the trip, for each has its own slack.
    return trips > 0 and not within_capacity(load / trips, capacity / trips)


@subroutine
def _might_serve(day: RoutingDay, here: VehicleProgress, customer: int) -> bool:
    """Whether a vehicle could serve a customer if it were empty, and took the quickest ways."""
    vehicle = day.vehicles[here.kind]
    if not fits(vehicle, stop_load(day.data, customer, day.nodes[customer].owed)):
        return False
    there = join_times(here.time, day.quickest[here.node, customer], stop_time(day.data, customer))
    return is_on_time(join_times(there, day.quickest[customer, DEPOT], shift_end(vehicle)))
