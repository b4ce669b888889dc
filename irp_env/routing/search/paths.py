"""2-opt and Or-opt on a path: an array of one route's stops, with the depot at both ends.

They keep to due times and to one-way distances. They try every move within a reach, which suits short routes.
"""

from ...utils import IntArray, lean_kernel
from .roads import Roads

_REACH = 50  # positions; keeps a pass linear in the length of the path


@lean_kernel
def is_on_time(roads: Roads, path: IntArray) -> bool:
    time = 0.0
    for index in range(1, len(path) - 1):
        time += roads.unloading[path[index - 1]] + roads.distances[path[index - 1], path[index]]
        if time > roads.due[path[index]]:
            return False
    return True


@lean_kernel
def reverse(path: IntArray, first: int, last: int) -> None:
    while first < last:
        path[first], path[last] = path[last], path[first]
        first, last = first + 1, last - 1


@lean_kernel
def two_opt(roads: Roads, path: IntArray) -> bool:
    """One pass that reverses each stretch whose reversal shortens the path. Returns whether any did."""
    distances, improved = roads.distances, False
    for first in range(1, len(path) - 2):
        before, head = path[first - 1], path[first]
        opening, tail = distances[before, head], head
        turning = 0.0  # what driving the stretch backwards adds
        for last in range(first + 1, min(first + _REACH, len(path) - 1)):
            if not roads.symmetric:
                turning += distances[path[last], tail] - distances[tail, path[last]]
            tail, after = path[last], path[last + 1]
            change = (
                distances[before, tail]
                + distances[head, after]
                + turning
                - opening
                - distances[tail, after]
            )
            if change < -roads.noise:
                reverse(path, first, last)
                if not roads.timed or is_on_time(roads, path):
                    improved = True
                    break
                reverse(path, first, last)
    return improved


@lean_kernel
def or_opt(roads: Roads, path: IntArray, size: int) -> bool:
    """One pass that moves stretches of `size` stops to where they shorten the path. Returns whether any moved."""
    distances, improved = roads.distances, False
    for first in range(1, len(path) - size):
        end = first + size
        before, head, tail, after = path[first - 1], path[first], path[end - 1], path[end]
        gain = (
            distances[before, head]
            + distances[tail, after]
            - distances[before, after]
            - roads.noise
        )
        for gap in range(max(first - _REACH, 1), min(end + _REACH, len(path))):
            left, right = path[gap - 1], path[gap]
            cost = distances[left, head] + distances[tail, right] - distances[left, right]
            if (cost < gain) & ((gap < first) | (gap > end)):  # one branch, which is rarely taken
                start, middle, stop = (gap, first, end) if gap < first else (first, end, gap)
                _rotate(path, start, middle, stop)
                if not roads.timed or is_on_time(roads, path):
                    improved = True
                    break
                _rotate(path, start, start + stop - middle, stop)
    return improved


@lean_kernel
def _rotate(path: IntArray, start: int, middle: int, stop: int) -> None:
    """Exchange `path[start:middle]` and `path[middle:stop]`."""
    reverse(path, start, middle - 1)
    reverse(path, middle, stop - 1)
    reverse(path, start, stop - 1)
