"""Loading by marginal value: the space goes to the units that gain most."""

import math
from typing import NamedTuple

from irp_env.utils import (
    TOLERANCE,
    BoolArray,
    FloatArray,
    IntArray,
    inlined,
    no_negative_indices,
    subroutine,
)

_BISECTIONS = 12
_MOST_TOP_UPS = 6


class DeliveryOptions(NamedTuple):
    """One lane's possible deliveries.

    Attributes:
        levels: (customers, levels) The stock after each. The first is no delivery.
        gains: (customers, levels) What each gains.
        space: The most that can be delivered in all.
    """

    levels: FloatArray
    gains: FloatArray
    space: float


@inlined
@no_negative_indices
def best_level(options: DeliveryOptions, index: int, price: float) -> tuple[int, float]:
    """A customer's best level at a price for each unit of space, and its gain at that price."""
    levels = options.levels[index]
    gains = options.gains[index]
    best = 0
    most = 0.0
    for level in range(1, len(levels)):
        gain = gains[level] - price * (levels[level] - levels[0])
        if gain > most:
            best = level
            most = gain
    return best, most


@subroutine
def load(options: DeliveryOptions, visited: BoolArray, chosen: IntArray) -> float:
    """Write the `chosen` level of each customer, and return the price of space that fits them."""
    if _choose_levels(options, visited, 0.0, chosen) >= 0:
        return 0.0
    high = _highest_price(options, visited)
    low = 1e-4 * high
    for _ in range(_BISECTIONS):
        price = math.sqrt(low * high)
        if _choose_levels(options, visited, price, chosen) >= 0:
            high = price
        else:
            low = price

    # Many units can have the same marginal value, so the price may leave space unused.
    spare = _choose_levels(options, visited, high, chosen)
    for _ in range(_MOST_TOP_UPS):
        added = _top_up(options, visited, spare, chosen)
        if added == 0:
            break
        spare -= added
    return high


@subroutine
@no_negative_indices
def _choose_levels(
    options: DeliveryOptions, visited: BoolArray, price: float, chosen: IntArray
) -> float:
    """Write the best levels at a price, and return the space that they leave."""
    spare = options.space + TOLERANCE
    for index in range(len(chosen)):
        chosen[index] = best_level(options, index, price)[0] if visited[index] else 0
        spare -= options.levels[index, chosen[index]] - options.levels[index, 0]
    return spare


@inlined
@no_negative_indices
def _highest_price(options: DeliveryOptions, visited: BoolArray) -> float:
    """A price at which no delivery pays."""
    price = 0.0
    for index in range(len(visited)):
        if visited[index]:
            price = max(price, _best_step(options, index, 0, math.inf)[1])
    return 1.001 * price


@inlined
@no_negative_indices
def _top_up(options: DeliveryOptions, visited: BoolArray, spare: float, chosen: IntArray) -> float:
    """Take the step that fits and gains most for each unit. Returns its units."""
    best_index = 0
    best_level = chosen[0]
    best_rate = 0.0
    for index in range(len(chosen)):
        if visited[index]:
            level, rate = _best_step(options, index, chosen[index], spare)
            if rate > best_rate:
                best_index = index
                best_level = level
                best_rate = rate
    added = options.levels[best_index, best_level] - options.levels[best_index, chosen[best_index]]
    chosen[best_index] = best_level
    return added


@inlined
@no_negative_indices
def _best_step(options: DeliveryOptions, index: int, start: int, spare: float) -> tuple[int, float]:
    """The higher level within `spare` units that gains most for each, and that marginal value."""
    levels = options.levels[index]
    gains = options.gains[index]
    best = start
    best_rate = 0.0
    for level in range(start + 1, len(levels)):
        units = levels[level] - levels[start]
        if 0 < units <= spare:
            rate = (gains[level] - gains[start]) / units
            if rate >= 0.999 * best_rate and rate > 0:  # of equal steps, the longest
                best = level
                best_rate = max(rate, best_rate)
    return best, best_rate
