"""2-opt and Or-opt for the commonest case in training: a short path, symmetric and with no times.

The moves, and their order, are those of `paths`. But each leg's length is kept in an array, and
each inner loop reads one or two rows of the distances, so that a trial takes a few instructions.
"""

import math

from ...utils import FloatArray, IntArray, inlined, no_negative_indices, subroutine
from .paths import reverse
from .segments import is_improvement


@subroutine
def shorten_path(distances: FloatArray, path: IntArray, legs: FloatArray) -> None:
    """Make a pass of 2-opt and one of Or-opt, and if a stop has moved another of 2-opt.

    Args:
        distances: (nodes, nodes) Symmetric distances.
        path: The stops, with the depot at each end. It is changed in place.
        legs: Memory for the length of the leg that arrives at each position.
    """
    _measure_legs(distances, path, legs, 1, len(path) - 1)
    _two_opt(distances, path, legs)
    if _move_stops(distances, path, legs):
        _two_opt(distances, path, legs)


@inlined
@no_negative_indices
def _measure_legs(
    distances: FloatArray, path: IntArray, legs: FloatArray, first: int, last: int
) -> None:
    for position in range(first, last + 1):
        legs[position] = distances[path[position - 1], path[position]]


@inlined
@no_negative_indices
def _two_opt(distances: FloatArray, path: IntArray, legs: FloatArray) -> None:
    """Reverse each stretch whose reversal shortens the path."""
    for first in range(1, len(path) - 2):
        from_before = distances[path[first - 1]]
        from_head = distances[path[first]]
        for after in range(first + 2, len(path)):
            added = from_before[path[after - 1]] + from_head[path[after]]
            if is_improvement(added, legs[first] + legs[after]):
                reverse(path, first, after - 1)
                _measure_legs(distances, path, legs, first, after)
                break


@inlined
@no_negative_indices
def _move_stops(distances: FloatArray, path: IntArray, legs: FloatArray) -> bool:
    """Move each stop to the first gap in which it shortens the path. Says whether any moved."""
    improved = False
    for position in range(1, len(path) - 1):
        from_stop = distances[path[position]]
        old_links = legs[position] + legs[position + 1]
        shortcut = distances[path[position - 1], path[position + 1]]
        # Ruling out the stop's own two gaps in this way keeps a branch out of the inner loop.
        arriving = legs[position]
        leaving = legs[position + 1]
        legs[position] = legs[position + 1] = -math.inf
        gap = _first_gap(from_stop, path, legs, shortcut, old_links)
        legs[position] = arriving
        legs[position + 1] = leaving
        if gap:
            target = gap if gap < position else gap - 1
            _move(path, position, target)
            _measure_legs(distances, path, legs, min(position, target), max(position, target) + 1)
            improved = True
    return improved


@inlined
@no_negative_indices
def _first_gap(
    from_stop: FloatArray, path: IntArray, legs: FloatArray, shortcut: float, old_links: float
) -> int:
    """The position before which a stop first shortens the path, or 0 if there is none."""
    to_left = from_stop[path[0]]
    for gap in range(1, len(path)):
        to_right = from_stop[path[gap]]
        if is_improvement(shortcut + to_left + to_right, old_links + legs[gap]):
            return gap
        to_left = to_right
    return 0


@inlined
@no_negative_indices
def _move(path: IntArray, position: int, target: int) -> None:
    """Move a stop to another position, and shift those in between."""
    stop = path[position]
    step = 1 if target > position else -1
    while position != target:
        path[position] = path[position + step]
        position += step
    path[target] = stop
