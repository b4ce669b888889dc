"""Or-3opt on one tour: 2-opt and 3-opt moves, found through neighbour lists. It ignores times.

A move is built as Lin and Kernighan (1973) build theirs. The edges t1-t2, t3-t4 and t5-t6 leave the
tour, t2-t3, t4-t5 and t6-t1 enter it, and every partial sum must gain.

1. `or_three_opt_until` takes each active node as t1.
2. `_improve_from` chooses t2, t3 and t4, and makes a 2-opt move if that gains already.
3. `_complete_move` chooses t5 and t6, and `_make_move` changes the tour.

With one-way distances, only the move that reverses nothing is made.
"""

import math

from ...utils import inlined, no_negative_indices, subroutine
from .data import DEPOT, RoutingData
from .segments import is_improvement, rounding_error
from .tours import (
    ABSENT,
    Tour,
    activate,
    exchange_edges,
    node_at,
    pop_active,
    swap_stretches,
    wrap,
)

_T3_TRIED = 8  # neighbours
_T5_TRIED = 5

# Where a node lies from its partner, when the tour is followed from t1 towards t2.
_BEHIND = -1
_AHEAD = 1


@inlined
def or_three_opt(data: RoutingData, tour: Tour) -> float:
    """Make improving moves until no active node has one. Returns the distance saved."""
    return or_three_opt_until(data, tour, math.inf)


@subroutine
def or_three_opt_until(data: RoutingData, tour: Tour, target: float) -> float:
    """The same, but it pauses if it has saved exactly `target`, with some nodes still active."""
    saved = 0.0
    node = pop_active(tour)
    while node != ABSENT:
        for step in (-1, 1):
            if step == -1 or data.symmetric:
                saved += _improve_from(data, tour, node, step)
        if abs(saved - target) < rounding_error(saved):
            break
        node = pop_active(tour)
    return saved


@inlined
@no_negative_indices
def _improve_from(data: RoutingData, tour: Tour, t1: int, step: int) -> float:
    """Make the first improving move that parts t1 from the node `step` on. Returns its gain."""
    distances = data.distances
    t2 = node_at(tour, tour.position[t1] + step)
    tried = 0
    for rank in range(data.neighbours.shape[1]):
        t3 = DEPOT + data.neighbours[t2, rank]  # the sum widens it to 64 bits
        added = distances[t2, t3]
        if not is_improvement(added, distances[t2, t1]) or tried == _T3_TRIED:
            break
        if tour.position[t3] == ABSENT:
            continue
        tried += 1
        span = _steps_between(tour, t2, t3, step)
        first_side = _BEHIND if data.symmetric and span > 1 else _AHEAD
        for side in range(first_side, _AHEAD + 1, 2):
            t4 = node_at(tour, tour.position[t3] + side * step)
            removed = distances[t2, t1] + distances[t4, t3]
            # Only with t4 behind t3 does joining it to t1 give a tour.
            if side == _BEHIND and is_improvement(added + distances[t4, t1], removed):
                exchange_edges(tour, t1, t2, t3, t4)
                return removed - added - distances[t4, t1]
            gain = _complete_move(data, tour, (t1, t2, t3, t4), step, side, span, added, removed)
            if gain > 0:
                return gain
    return 0.0


@inlined
@no_negative_indices
def _complete_move(
    data: RoutingData,
    tour: Tour,
    nodes: tuple[int, int, int, int],
    step: int,
    side: int,
    span: int,
    added: float,
    removed: float,
) -> float:
    """Make the first improving 3-opt move that starts with four nodes. Returns its gain, or 0.

    t4 lies on `side` of t3, which is `span` steps from t2. The move has so far `added` and
    `removed` some distance.
    """
    distances = data.distances
    t1, t2, t3, t4 = nodes
    tried = 0
    for rank in range(data.neighbours.shape[1]):
        t5 = DEPOT + data.neighbours[t4, rank]
        if not is_improvement(added + distances[t4, t5], removed) or tried == _T5_TRIED:
            break
        if tour.position[t5] == ABSENT or t5 == t3:
            continue
        tried += 1
        # Which neighbour of t5 may be t6 depends on whether t5 lies between t2 and t3.
        offset = _steps_between(tour, t2, t5, step)
        inside = offset < span
        may_be_behind = not inside
        if side == _AHEAD:
            may_be_behind = inside and offset > 0 and data.symmetric
        first_turn = _BEHIND if may_be_behind else _AHEAD
        last_turn = _AHEAD if inside else _BEHIND
        for turn in range(first_turn, last_turn + 1, 2):
            t6 = node_at(tour, tour.position[t5] + turn * step)
            all_added = added + distances[t4, t5] + distances[t6, t1]
            all_removed = removed + distances[t6, t5]
            if is_improvement(all_added, all_removed) and t6 != t4 and t5 != t1:
                _make_move(tour, (t1, t2, t3, t4, t5, t6), step, side, turn)
                return all_removed - all_added
    return 0.0


@inlined
@no_negative_indices
def _steps_between(tour: Tour, origin: int, destination: int, step: int) -> int:
    """How many steps in one direction lead from one node of the tour to another."""
    return wrap((tour.position[destination] - tour.position[origin]) * step, len(tour.order))


@subroutine
@no_negative_indices
def _make_move(
    tour: Tour, nodes: tuple[int, int, int, int, int, int], step: int, side: int, turn: int
) -> None:
    """Make the 3-opt move in which t4 lies on `side` of t3, and t6 on the side `turn` of t5."""
    t1, t2, t3, t4, t5, t6 = nodes
    if side == _BEHIND:
        exchange_edges(tour, t1, t2, t3, t4)
        exchange_edges(tour, t1, t4, t5, t6)
    elif turn == _BEHIND:
        exchange_edges(tour, t1, t2, t5, t6)
        exchange_edges(tour, t2, t5, t4, t3)
    else:
        first, second, third = (t2, t6, t4) if step > 0 else (t3, t5, t1)
        swap_stretches(tour, tour.position[first], tour.position[second], tour.position[third])
        for node in nodes:
            activate(tour, node)
