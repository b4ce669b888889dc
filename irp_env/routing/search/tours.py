"""Or-3opt with neighbour lists on one closed tour, and the kicks that chain it. Due times are not looked at.

A move is built as Lin and Kernighan build theirs: t1-t2, t3-t4 and t5-t6 leave the tour, t2-t3, t4-t5 and t6-t1 enter,
and every partial sum must gain. With one-way distances only the move that reverses nothing is made.
"""

from typing import NamedTuple

import numpy as np

from ...utils import IntArray, lean_kernel
from .chance import advance
from .roads import DEPOT, Roads

TOUR_ROWS = 5
"""Rows of scratch, each of `customers + 2` integers, that a tour takes. The first holds its order."""

_ABSENT = -1
_BREADTH = 8  # neighbours tried for t3
_INNER_BREADTH = 5  # and for t5
_LONGEST_KICK = 30  # stops in each of a kick's three stretches


class Tour(NamedTuple):
    order: IntArray
    """(stops + 1,) The depot and the stops, as a cycle."""
    position: IntArray
    """(nodes,) Where a node stands in `order`."""
    pending: IntArray
    """(nodes + 1,) A stack of the nodes to search from. Its height is the last entry."""
    is_pending: IntArray
    best: IntArray
    """The order to go back to after a kick that failed."""


def tour_scratch(customers: int) -> IntArray:
    return np.zeros((TOUR_ROWS, customers + 2), np.int64)


@lean_kernel
def open_tour(scratch: IntArray, size: int) -> Tour:
    """The tour of the first `size` nodes in the first row of `scratch`, with every node still to be searched from."""
    tour = Tour(scratch[0, :size], scratch[1], scratch[2], scratch[3], scratch[4])
    for node in range(len(tour.position)):
        tour.position[node], tour.is_pending[node] = _ABSENT, 0
    for index in range(size):
        node = tour.order[index]
        tour.position[node], tour.is_pending[node], tour.pending[index] = index, 1, node
    tour.pending[-1] = size
    return tour


@lean_kernel
def close_tour(tour: Tour, scratch: IntArray) -> None:
    """Leave the tour in the first row of `scratch` as a path from the depot to the depot."""
    size = len(tour.order)
    for index in range(size):
        tour.best[index] = tour.order[_wrap(tour.position[0] + index, size)]
    for index in range(size):
        scratch[0, index] = tour.best[index]
    scratch[0, size] = 0


@lean_kernel
def or_three_opt(roads: Roads, tour: Tour) -> float:
    """Make improving moves until no pending node has one. Returns the distance saved."""
    saved = 0.0
    while tour.pending[-1]:
        tour.pending[-1] -= 1
        node = tour.pending[tour.pending[-1]]
        tour.is_pending[node] = 0
        for step in range(-1, 2 if roads.symmetric else 0, 2):
            saved += _improve_from(roads, tour, node, step)
    return saved


@lean_kernel
def shortest_tour(roads: Roads, scratch: IntArray, size: int, kicks: int, state: int) -> None:
    """Order the depot and the stops after it, `size` nodes in the first row of `scratch`, into a short path.

    Starts from the nearest-neighbour tour.
    """
    _nearest_neighbour(roads, scratch[0, :size])
    improve_tour(roads, scratch, size, kicks, state)


@lean_kernel
def improve_tour(roads: Roads, scratch: IntArray, size: int, kicks: int, state: int) -> None:
    """The same from the order as it is. Each kick is a double bridge and Or-3opt, undone if the tour got longer."""
    tour = open_tour(scratch, size)
    or_three_opt(roads, tour)
    for index in range(size):
        tour.best[index] = tour.order[index]
    for _ in range(kicks if size >= 4 else 0):
        state, added = _double_bridge(roads, tour, state)
        if or_three_opt(roads, tour) >= added - roads.noise:
            for index in range(size):
                tour.best[index] = tour.order[index]
        else:
            for index in range(size):
                tour.order[index] = tour.best[index]
                tour.position[tour.best[index]] = index
    close_tour(tour, scratch)


@lean_kernel
def _nearest_neighbour(roads: Roads, order: IntArray) -> None:
    for index in range(1, len(order)):
        onward, nearest = roads.distances[order[index - 1]], index
        for other in range(index + 1, len(order)):
            if onward[order[other]] < onward[order[nearest]]:
                nearest = other
        order[index], order[nearest] = order[nearest], order[index]


@lean_kernel
def _improve_from(roads: Roads, tour: Tour, t1: int, step: int) -> float:
    """Make the first improving move that parts t1 from the node `step` further on. Returns its gain, or 0."""
    distances, neighbours, order, position = (
        roads.distances,
        roads.neighbours,
        tour.order,
        tour.position,
    )
    size, tried = len(order), 0
    t2 = order[_wrap(position[t1] + step, size)]
    for index in range(neighbours.shape[1]):
        t3 = DEPOT + neighbours[t2, index]
        opened = distances[t2, t1] - distances[t2, t3]
        if opened <= roads.noise or tried == _BREADTH:
            break
        if position[t3] == _ABSENT:
            continue
        tried += 1
        span = _wrap((position[t3] - position[t2]) * step, size)
        for side in range(-1 if roads.symmetric and span > 1 else 1, 2, 2):
            # With t4 behind t3, joining it to t1 gives a tour. With t4 ahead, t5 must open the loop from t2 to t3.
            t4 = order[_wrap(position[t3] + side * step, size)]
            gain = opened + distances[t4, t3]
            if side < 0 and gain - distances[t4, t1] > roads.noise:
                _exchange(tour, t1, t2, t3, t4)
                return gain - distances[t4, t1]
            inner = 0
            for second in range(neighbours.shape[1]):
                t5 = DEPOT + neighbours[t4, second]
                reopened = gain - distances[t4, t5]
                if reopened <= roads.noise or inner == _INNER_BREADTH:
                    break
                if position[t5] == _ABSENT or t5 == t3:
                    continue
                inner += 1
                offset = _wrap((position[t5] - position[t2]) * step, size)
                inside = offset < span
                ahead, behind = (
                    inside,
                    not inside if side < 0 else inside and offset > 0 and roads.symmetric,
                )
                for turn in range(-1 if behind else 1, 2 if ahead else 0, 2):
                    t6 = order[_wrap(position[t5] + turn * step, size)]
                    total = reopened + distances[t6, t5] - distances[t6, t1]
                    if total > roads.noise and t6 != t4 and t5 != t1:
                        _make_move(tour, (t1, t2, t3, t4, t5, t6), step, side, turn)
                        return total
    return 0.0


@lean_kernel
def _make_move(
    tour: Tour, nodes: tuple[int, int, int, int, int, int], step: int, side: int, turn: int
) -> None:
    t1, t2, t3, t4, t5, t6 = nodes
    if side < 0:
        _exchange(tour, t1, t2, t3, t4)
        _exchange(tour, t1, t4, t5, t6)
    elif turn < 0:
        _exchange(tour, t1, t2, t5, t6)
        _exchange(tour, t2, t5, t4, t3)
    else:
        first, second, third = (t2, t6, t4) if step > 0 else (t3, t5, t1)
        _swap_stretches(tour, tour.position[first], tour.position[second], tour.position[third])
        for node in nodes:
            _wake(tour, node)


@lean_kernel
def _exchange(tour: Tour, t1: int, t2: int, t3: int, t4: int) -> None:
    """The 2-opt move from t1-t2 and t3-t4 to t2-t3 and t4-t1. It reverses the shorter side of the cycle."""
    size = len(tour.order)
    first, last = tour.position[t2], tour.position[t4]
    if _wrap(tour.position[t1] + 1, size) != first:
        first, last = last, first
    count = _wrap(last - first, size) + 1
    if 2 * count > size:
        first, count = last + 1, size - count
    _reverse(tour, first, count)
    for node in (t1, t2, t3, t4):
        _wake(tour, node)


@lean_kernel
def _swap_stretches(tour: Tour, first: int, second: int, third: int) -> None:
    """Three positions cut the cycle into three stretches. Exchanging any two gives the same tour: take the shortest."""
    size = len(tour.order)
    while _wrap(first - third, size) < max(
        _wrap(second - first, size), _wrap(third - second, size)
    ):
        first, second, third = second, third, first
    _reverse(tour, first, _wrap(second - first, size))
    _reverse(tour, second, _wrap(third - second, size))
    _reverse(tour, first, _wrap(third - first, size))


@lean_kernel
def _double_bridge(roads: Roads, tour: Tour, state: int) -> tuple[int, float]:
    """Put three consecutive stretches in the opposite order. Returns the random state and the distance added."""
    order, size = tour.order, len(tour.order)
    state = advance(state)
    start, total = state % size, DEPOT
    before = tail = order[_wrap(start - 1, size)]
    added, earlier_head = 0.0, _ABSENT
    for _ in range(3):
        state = advance(state)
        count = 1 + state % min(_LONGEST_KICK, (size - 1) // 3)
        head = order[_wrap(start + total, size)]
        added -= roads.distances[tail, head]
        tail = order[_wrap(start + total + count - 1, size)]
        added += roads.distances[tail, earlier_head] if total else 0.0
        _reverse(tour, start + total, count)
        _wake(tour, head)
        _wake(tour, tail)
        total, earlier_head = total + count, head
    after = order[_wrap(start + total, size)]
    _reverse(tour, start, total)
    first_tail = order[_wrap(start + total - 1, size)]
    _wake(tour, before)
    _wake(tour, after)
    added += (
        roads.distances[before, earlier_head]
        + roads.distances[first_tail, after]
        - roads.distances[tail, after]
    )
    return state, added


@lean_kernel
def _reverse(tour: Tour, first: int, count: int) -> None:
    size = len(tour.order)
    left = _wrap(first, size)
    right = _wrap(left + count - 1, size)
    for _ in range(count // 2):
        one, other = tour.order[left], tour.order[right]
        tour.order[left], tour.order[right] = other, one
        tour.position[other], tour.position[one] = left, right
        left, right = _wrap(left + 1, size), _wrap(right - 1, size)


@lean_kernel
def _wake(tour: Tour, node: int) -> None:
    if not tour.is_pending[node]:
        tour.is_pending[node] = 1
        tour.pending[tour.pending[-1]] = node
        tour.pending[-1] += 1


@lean_kernel
def _wrap(index: int, size: int) -> int:
    """`index % size`, without a division, for an index that is less than one lap out."""
    return index + size if index < 0 else index - size if index >= size else index
