"""Who is served when not everyone fits."""

from ...utils import FloatArray, IntArray, lean_kernel
from .roads import SLACK


@lean_kernel
def rank_stops(loads: FloatArray, priorities: FloatArray, capacity: float, ranked: IntArray) -> int:
    """List the customers whose load one vehicle can carry, the highest priority first. Returns their count.

    Ties keep the customers' order.
    """
    count = 0
    for index in range(len(loads)):
        if 0 < loads[index] <= capacity + SLACK:
            ranked[count] = index + 1
            count += 1
    gap = count
    while gap > 1:  # Shell's sort, which needs no memory
        gap = max(gap * 5 // 11, 1)
        for index in range(gap, count):
            customer, slot = ranked[index], index
            while slot >= gap:
                other = ranked[slot - gap]
                if (priorities[other - 1], customer) > (priorities[customer - 1], other):
                    break
                ranked[slot], slot = other, slot - gap
            ranked[slot] = customer
    return count


@lean_kernel
def admit(loads: FloatArray, ranked: IntArray, room: float, admitted: IntArray) -> None:
    """Set `admitted`, over nodes, to 1 for each of the ranked customers in turn who still fits in `room`."""
    for node in range(len(admitted)):
        admitted[node] = 0
    for customer in ranked:
        if loads[customer - 1] <= room + SLACK:
            room -= loads[customer - 1]
            admitted[customer] = 1
