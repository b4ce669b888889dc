"""Chained local search on one tour (Martin, Otto and Felten, 1991). It ignores times.

1. `_nearest_neighbour` gives a first tour, and `or_three_opt` takes it to a local optimum.
2. `_double_bridge` kicks the tour out of it, and `or_three_opt` finds another.
3. `improve_tour` keeps that one unless it is longer, and kicks again.
"""

from ...utils import IntArray, inlined, lean_kernel, no_negative_indices, subroutine
from .data import RoutingData
from .or_three_opt import or_three_opt, or_three_opt_until
from .random_numbers import next_state
from .segments import is_improvement
from .tours import (
    PATH,
    Tour,
    activate,
    close_tour,
    deactivate_all,
    node_at,
    open_tour,
    reverse_stretch,
)

_LONGEST_STRETCH = 30  # stops in each of a kick's three stretches
_SMALLEST_KICKED = 4  # nodes: one for each stretch, and one that stays


@lean_kernel
def shortest_tour(data: RoutingData, scratch: IntArray, size: int, kicks: int, state: int) -> None:
    """Make a short path of the first `size` nodes in the row `PATH`, of which the depot is first.

    `state` is that of the random numbers.
    """
    _nearest_neighbour(data, scratch[PATH, :size])
    improve_tour(data, scratch, size, kicks, state)


@subroutine
def improve_tour(data: RoutingData, scratch: IntArray, size: int, kicks: int, state: int) -> None:
    """The same as `shortest_tour`, but starting from the nodes in the order that they have."""
    tour = open_tour(scratch, size)
    or_three_opt(data, tour)
    _save(tour)
    for _ in range(kicks if size >= _SMALLEST_KICKED else 0):
        state, added, removed = _double_bridge(data, tour, state)
        removed += or_three_opt_until(data, tour, added - removed)
        # Most kicks are simply undone, and that tour has been searched already.
        if _is_as_saved(tour):
            deactivate_all(tour)
        else:
            removed += or_three_opt(data, tour)
        if is_improvement(removed, added):  # going back would shorten the tour
            _restore(tour)
        else:
            _save(tour)
    close_tour(tour, scratch)


@inlined
@no_negative_indices
def _save(tour: Tour) -> None:
    """Remember the tour's order."""
    for index in range(len(tour.order)):
        tour.saved[index] = tour.order[index]


@inlined
@no_negative_indices
def _is_as_saved(tour: Tour) -> bool:
    """Whether the tour has the edges of the order that was last saved."""
    size = len(tour.order)
    for index in range(1, size):
        apart = abs(tour.position[tour.saved[index]] - tour.position[tour.saved[index - 1]])
        if (apart != 1) & (apart != size - 1):
            return False
    return True


@inlined
@no_negative_indices
def _restore(tour: Tour) -> None:
    """Go back to the order that was last saved."""
    for index in range(len(tour.order)):
        tour.order[index] = tour.saved[index]
        tour.position[tour.saved[index]] = index


@inlined
@no_negative_indices
def _nearest_neighbour(data: RoutingData, order: IntArray) -> None:
    """Reorder the nodes after the first, so that each is the nearest of those left to the last."""
    for index in range(1, len(order)):
        onward = data.distances[order[index - 1]]
        nearest = index
        for other in range(index + 1, len(order)):
            if onward[order[other]] < onward[order[nearest]]:
                nearest = other
        order[index], order[nearest] = order[nearest], order[index]


@inlined
@no_negative_indices
def _double_bridge(data: RoutingData, tour: Tour, state: int) -> tuple[int, float, float]:
    """Put three consecutive stretches in the opposite order, each in its own direction.

    Returns the random state, and the lengths of the edges added and of those removed.
    """
    distances = data.distances
    size = len(tour.order)
    state = next_state(state)
    start = state % size
    before = node_at(tour, start - 1)
    added = 0.0
    removed = 0.0
    end = start
    head = tail = before
    for stretch in range(3):
        state = next_state(state)
        count = 1 + state % min(_LONGEST_STRETCH, (size - 1) // 3)
        earlier_head = head
        head = node_at(tour, end)
        removed += distances[tail, head]
        tail = node_at(tour, end + count - 1)
        if stretch > 0:
            added += distances[tail, earlier_head]
        # Each is reversed here, and all together below, which leaves it in its own direction.
        reverse_stretch(tour, end, count)
        activate(tour, head)
        activate(tour, tail)
        end += count
    after = node_at(tour, end)
    reverse_stretch(tour, start, end - start)
    activate(tour, before)
    activate(tour, after)
    added += distances[before, head] + distances[node_at(tour, end - 1), after]
    removed += distances[tail, after]
    return state, added, removed
