"""A witness for the next move, made from the witness before it. It is quick, but may miss one.

1. `_copy_vehicles` keeps each vehicle's moves, and drops its last stops until they are feasible.
2. `_insert` gives each stop that was dropped a fresh vehicle, or else the first place that fits.
3. `_tidy` removes the moves that are left with nothing to do.

If the move is the witness's own first, step 1 keeps all the rest. So one move is always allowed.
"""

from ...routing.search.data import DEPOT
from ...utils import IntArray, inlined, subroutine
from .moves import (
    SAME_VEHICLE,
    RoutingDay,
    VehicleProgress,
    drive_back,
    drive_to,
    fresh_vehicle,
    taking,
)

GAVE_UP = -1
"""In place of a witness's length: none was found, but there may be one."""


@subroutine
def repair(
    day: RoutingDay,
    start: VehicleProgress,
    fresh: int,
    needed: IntArray,
    witness: IntArray,
    moves: IntArray,
) -> int:
    """Write a witness for the customers who are waiting into `moves`, and return its length.

    `start` is the progress after the move, which took a vehicle of the type `fresh`.
    """
    length = _copy_vehicles(day, start, fresh, witness, moves)
    if length == GAVE_UP:
        return GAVE_UP
    for move in moves[:length]:
        if move > 0:
            day.nodes[move].waiting = False
    for customer in needed:
        if day.nodes[customer].waiting:
            length = _insert(day, start, customer, moves, length)
            if length == GAVE_UP:
                return GAVE_UP
    return _tidy(start, moves[:length])


@inlined
def _end_of_vehicle(moves: IntArray, first: int) -> int:
    """The position after the last move of the vehicle whose moves begin at `first`."""
    end = first
    while end < len(moves) and moves[end] >= 0:
        end += 1
    return end


@subroutine
def _can_drive(day: RoutingDay, start: VehicleProgress, moves: IntArray) -> bool:
    """Whether one vehicle can make some moves, and then get back to the depot."""
    progress = start
    for node in moves:
        progress = drive_to(day, progress, node, day.nodes[node].owed)
        if not progress.feasible:
            return False
    return drive_back(day, progress).feasible


@inlined
def _copy_vehicles(
    day: RoutingDay, start: VehicleProgress, fresh: int, witness: IntArray, moves: IntArray
) -> int:
    """Copy what is still feasible of each vehicle's moves, and return the length of the copy."""
    own = _own_moves(fresh, start.node, witness)
    length = _copy_vehicle(day, start, witness[own : _end_of_vehicle(witness, own)], moves)
    if length == GAVE_UP:
        return GAVE_UP
    for first in range(1, len(witness)):
        kind = taking(witness[first - 1])
        if kind < 0 or first == own or day.types[kind].spare == 0:
            continue
        old = witness[first : _end_of_vehicle(witness, first)]
        copied = _copy_vehicle(day, fresh_vehicle(kind), old, moves[length + 1 :])
        if copied > 0:
            moves[length] = taking(kind)
            length += 1 + copied
            day.types[kind].spare -= 1
    return length


@inlined
def _own_moves(fresh: int, node: int, witness: IntArray) -> int:
    """Where the moves begin that the vehicle which has just driven to a node takes over.

    A fresh one takes those of the vehicle that was to call there, if that is of its type.
    """
    if fresh == SAME_VEHICLE:
        return 0
    first = len(witness)
    for position in range(len(witness)):
        if witness[position] == node:
            return first
        if witness[position] < 0:
            first = position + 1 if witness[position] == taking(fresh) else len(witness)
    return len(witness)


@subroutine
def _copy_vehicle(day: RoutingDay, start: VehicleProgress, old: IntArray, new: IntArray) -> int:
    """Copy the longest beginning of one vehicle's moves that is feasible, and return its length."""
    length = 0
    for node in old:
        if node == DEPOT or day.nodes[node].available:
            new[length] = node
            length += 1
    while length >= 0 and not _can_drive(day, start, new[:length]):
        length -= 1
    return length if length >= 0 else GAVE_UP


@inlined
def _insert(
    day: RoutingDay, start: VehicleProgress, customer: int, moves: IntArray, length: int
) -> int:
    """Add a stop to the first `length` moves, and return their new length."""
    for kind in range(len(day.types)):
        moves[length] = taking(kind)
        moves[length + 1] = customer
        alone = moves[length + 1 : length + 2]
        if day.types[kind].spare > 0 and _can_drive(day, fresh_vehicle(kind), alone):
            day.types[kind].spare -= 1
            return length + 2

    moves[length] = customer
    if _slide_forward(day, start, moves[: length + 1], 1):
        return length + 1
    # With a way back before it, the stop begins a further trip.
    for position in range(length):
        moves[position] = moves[position + 1]
    moves[length] = DEPOT
    moves[length + 1] = customer
    if _slide_forward(day, start, moves[: length + 2], 2):
        return length + 2
    return GAVE_UP


@subroutine
def _slide_forward(day: RoutingDay, start: VehicleProgress, moves: IntArray, count: int) -> bool:
    """Slide the last `count` moves towards the front until they fit. Returns whether they do."""
    for position in range(len(moves) - count, -1, -1):
        first = position
        while first > 0 and moves[first - 1] >= 0:
            first -= 1
        vehicle = start if first == 0 else fresh_vehicle(taking(moves[first - 1]))
        if _can_drive(day, vehicle, moves[first : _end_of_vehicle(moves, position)]):
            return True
        if position > 0:
            passed = moves[position - 1]
            for index in range(position, position + count):
                moves[index - 1] = moves[index]
            moves[position + count - 1] = passed
    return False


@inlined
def _tidy(start: VehicleProgress, moves: IntArray) -> int:
    """Drop vehicles with no stop, and ways back from the depot itself. Returns the new length."""
    length = 0
    for position in range(len(moves)):
        move = moves[position]
        previous = moves[length - 1] if length > 0 else start.node
        if move == DEPOT and previous <= 0:
            continue
        if move < 0 and previous < 0:
            length -= 1
        moves[length] = move
        length += 1
    if length > 0 and moves[length - 1] < 0:
        length -= 1
    return length
