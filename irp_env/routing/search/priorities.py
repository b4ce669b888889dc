"""Who is served when not everyone fits."""

from ...utils import FloatArray, IntArray, lean_kernel
from .segments import within_capacity


@lean_kernel
def rank_stops(loads: FloatArray, priorities: FloatArray, capacity: float, ranked: IntArray) -> int:
    """List the customers who have a load within `capacity`, the highest priority first.

    Ties keep the customers' order. Writes them to `ranked`, and returns their count.
    """
    count = 0
    for index in range(len(loads)):
        if loads[index] > 0 and within_capacity(loads[index], capacity):
            ranked[count] = index + 1
            count += 1
    # Shell's sort, which needs no memory.
    gap = count
    while gap > 1:
        gap = max(gap * 5 // 11, 1)
        for index in range(gap, count):
            customer = ranked[index]
            slot = index
            while slot >= gap:
                other = ranked[slot - gap]
                if (priorities[other - 1], -other) > (priorities[customer - 1], -customer):
                    break
                ranked[slot] = other
                slot -= gap
            ranked[slot] = customer
    return count


@lean_kernel
def admit(loads: FloatArray, ranked: IntArray, room: float, admitted: IntArray) -> None:
    """Mark in `admitted`, over nodes, each ranked customer in turn who still fits in `room`."""
    for node in range(len(admitted)):
        admitted[node] = False
    for customer in ranked:
        if within_capacity(loads[customer - 1], room):
            room -= loads[customer - 1]
            admitted[customer] = True
