"""2-opt (Croes, 1958) and Or-opt (Or, 1976) on a path: a route's stops, with the depot at each end.

Both keep to times and to one-way distances. They try every move within a reach, which suits short
routes. A move that shortens the path is made, and undone if the path is then late.
"""

from ...utils import IntArray, subroutine
from .data import RoutingData
from .segments import is_improvement
from .timing import RestOfDay, path_is_on_time

_REACH = 50  # positions; keeps a pass linear in the length of the path


@subroutine
def two_opt(data: RoutingData, path: IntArray, rest: RestOfDay) -> bool:
    """Reverse each stretch whose reversal shortens the path, in one pass. Says whether any did."""
    distances = data.distances
    improved = False
    for first in range(1, len(path) - 2):
        before = path[first - 1]
        head = path[first]
        # With one-way distances, the stretch itself changes in length.
        forwards = distances[before, head]
        backwards = 0.0
        for last in range(first + 1, min(first + _REACH, len(path) - 1)):
            tail = path[last]
            after = path[last + 1]
            if not data.symmetric:
                forwards += distances[path[last - 1], tail]
                backwards += distances[tail, path[last - 1]]
            added = distances[before, tail] + backwards + distances[head, after]
            if is_improvement(added, forwards + distances[tail, after]):
                reverse(path, first, last)
                if not data.timed or path_is_on_time(data, path, rest):
                    improved = True
                    break
                reverse(path, first, last)
    return improved


@subroutine
def or_opt(data: RoutingData, path: IntArray, size: int, rest: RestOfDay) -> bool:
    """Move stretches of `size` stops to shorten the path, in one pass. Says whether any moved."""
    distances = data.distances
    improved = False
    for first in range(1, len(path) - size):
        end = first + size
        head = path[first]
        tail = path[end - 1]
        old_links = distances[path[first - 1], head] + distances[tail, path[end]]
        shortcut = distances[path[first - 1], path[end]]
        for gap in range(max(first - _REACH, 1), min(end + _REACH, len(path))):
            left = path[gap - 1]
            right = path[gap]
            added = shortcut + distances[left, head] + distances[tail, right]
            shorter = is_improvement(added, old_links + distances[left, right])
            # `&` and `|` make this one branch, which is rarely taken and so well predicted.
            if shorter & ((gap < first) | (gap > end)):
                start, middle, stop = (gap, first, end) if gap < first else (first, end, gap)
                _rotate(path, start, middle, stop)
                if not data.timed or path_is_on_time(data, path, rest):
                    improved = True
                    break
                _rotate(path, start, start + stop - middle, stop)
    return improved


@subroutine
def reverse(path: IntArray, first: int, last: int) -> None:
    """Reverse the entries from `first` to `last`, both included."""
    while first < last:
        path[first], path[last] = path[last], path[first]
        first += 1
        last -= 1


@subroutine
def _rotate(path: IntArray, start: int, middle: int, stop: int) -> None:
    """Exchange `path[start:middle]` and `path[middle:stop]`."""
    reverse(path, start, middle - 1)
    reverse(path, middle, stop - 1)
    reverse(path, start, stop - 1)
