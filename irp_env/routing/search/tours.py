"""One closed tour, held as an array, and the changes to it that moves are made of."""

from typing import NamedTuple

import numpy as np

from ...utils import IntArray, inlined, no_negative_indices, subroutine
from .data import DEPOT

TOUR_ROWS = 5
"""The rows of scratch that a tour takes, each of `customers + 2` integers."""

PATH = 0
"""The row in which a tour is handed over, and handed back as a path from depot to depot."""

ABSENT = -1
"""The position of a node that is not on the tour."""


class Tour(NamedTuple):
    """A cycle through the depot and some stops, with the state of a search on it.

    Attributes:
        order: (stops + 1,) The nodes, starting anywhere.
        position: (nodes,) Where a node stands in `order`, or `ABSENT`.
        active: A stack of the nodes to search from. Its height is its last entry.
        is_active: (nodes,) Whether a node is on that stack: the opposite of a don't-look bit.
        saved: A copy of an order.
    """

    order: IntArray
    position: IntArray
    active: IntArray
    is_active: IntArray
    saved: IntArray


def tour_scratch(customers: int) -> IntArray:
    """Set aside the memory for reordering one route at a time.

    Args:
        customers: How many the network has.

    Returns:
        Scratch space for `improve_route`. What it holds makes no difference.
    """
    return np.zeros((TOUR_ROWS, customers + 2), np.int64)


@subroutine
@no_negative_indices
def open_tour(scratch: IntArray, size: int) -> Tour:
    """The tour of the first `size` nodes in the row `PATH`, with every node active."""
    tour = Tour(scratch[PATH, :size], scratch[1], scratch[2], scratch[3], scratch[4])
    for node in range(len(tour.position)):
        tour.position[node] = ABSENT
        tour.is_active[node] = False
    tour.active[-1] = 0
    for index in range(size):
        tour.position[tour.order[index]] = index
        activate(tour, tour.order[index])
    return tour


@subroutine
@no_negative_indices
def close_tour(tour: Tour, scratch: IntArray) -> None:
    """Leave the tour in the row `PATH`, as a path from the depot to the depot."""
    size = len(tour.order)
    for index in range(size):
        tour.saved[index] = node_at(tour, tour.position[DEPOT] + index)
    for index in range(size):
        scratch[PATH, index] = tour.saved[index]
    scratch[PATH, size] = DEPOT


@inlined
def wrap(index: int, size: int) -> int:
    """`index % size`, without a division, for an index that is less than one lap out."""
    if index < 0:
        return index + size
    if index >= size:
        return index - size
    return index


@inlined
@no_negative_indices
def node_at(tour: Tour, index: int) -> int:
    """The node at a position that is less than one lap out."""
    return tour.order[wrap(index, len(tour.order))]


@inlined
@no_negative_indices
def activate(tour: Tour, node: int) -> None:
    """Note that a node is to be searched from."""
    if not tour.is_active[node]:
        tour.is_active[node] = True
        tour.active[tour.active[-1]] = node
        tour.active[-1] += 1


@inlined
@no_negative_indices
def pop_active(tour: Tour) -> int:
    """Take the next node to search from, or `ABSENT` if there is none."""
    if tour.active[-1] == 0:
        return ABSENT
    tour.active[-1] -= 1
    node = tour.active[tour.active[-1]]
    tour.is_active[node] = False
    return node


@inlined
def deactivate_all(tour: Tour) -> None:
    """Leave no node to search from."""
    while tour.active[-1] > 0:
        pop_active(tour)


@subroutine
@no_negative_indices
def reverse_stretch(tour: Tour, first: int, count: int) -> None:
    """Reverse the `count` nodes from the position `first` on, round the end if need be."""
    size = len(tour.order)
    left = wrap(first, size)
    right = wrap(left + count - 1, size)
    for _ in range(count // 2):
        tour.order[left], tour.order[right] = tour.order[right], tour.order[left]
        tour.position[tour.order[left]] = left
        tour.position[tour.order[right]] = right
        left = wrap(left + 1, size)
        right = wrap(right - 1, size)


@subroutine
@no_negative_indices
def exchange_edges(tour: Tour, t1: int, t2: int, t3: int, t4: int) -> None:
    """The 2-opt move from t1-t2 and t3-t4 to t2-t3 and t4-t1. It reverses the shorter side."""
    size = len(tour.order)
    first = tour.position[t2]
    last = tour.position[t4]
    if wrap(tour.position[t1] + 1, size) != first:
        first, last = last, first
    count = wrap(last - first, size) + 1
    if 2 * count > size:
        first = last + 1
        count = size - count
    reverse_stretch(tour, first, count)
    for node in (t1, t2, t3, t4):
        activate(tour, node)


@subroutine
def swap_stretches(tour: Tour, first: int, second: int, third: int) -> None:
    """Cut the cycle before three positions, and exchange two of the stretches.

    Any two give the same tour, so the longest stays where it is.
    """
    size = len(tour.order)
    while wrap(first - third, size) < max(wrap(second - first, size), wrap(third - second, size)):
        first, second, third = second, third, first
    reverse_stretch(tour, first, wrap(second - first, size))
    reverse_stretch(tour, second, wrap(third - second, size))
    reverse_stretch(tour, first, wrap(third - first, size))
