"""What each delivery gains, at the network's prices for all that comes later.

A stock that must last a span of days costs its expected shortage and holding. Then comes the next
visit, at a price. The days covered, and the units left over, are worth a price too. A stock's cost
is that of its best span, and a delivery gains the fall in that cost.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env.utils import FloatArray, IntArray, inlined, lean_kernel, no_negative_indices

from .outlook import LEVELS, SPANS, Outlook
from .situation import Situation, Supplies


class Prices(NamedTuple):
    """What a policy's network decides, in money. All but the last are (lanes, customers).

    Attributes:
        prize: For a visit today, beyond what its delivery gains.
        visit_tomorrow: The cost of a visit tomorrow.
        visit_in_two_days: That of one on the day after.
        cover: The worth of a unit of demand that is met before the next visit.
        leftover: The worth of a unit that the next visit need not bring.
        exposure: The share of the shortage after today that no earlier visit will prevent.
        home: (lanes,) The worth of leaving all vehicles at home.
    """

    prize: FloatArray
    visit_tomorrow: FloatArray
    visit_in_two_days: FloatArray
    cover: FloatArray
    leftover: FloatArray
    exposure: FloatArray
    home: FloatArray


def delivery_gains(situation: Situation, outlook: Outlook, prices: Prices) -> FloatArray:
    """(lanes, customers, LEVELS) The gain of bringing a stock to each level, less its haulage."""
    gains = np.empty_like(outlook.levels)
    _fill_gains(situation.supplies, situation.periods_left, outlook, prices, gains)
    return gains


@lean_kernel
@no_negative_indices
def _fill_gains(
    supplies: Supplies, periods_left: IntArray, outlook: Outlook, prices: Prices, out: FloatArray
) -> None:
    """Write every customer's gains."""
    lanes, customers, _ = out.shape
    for lane in range(lanes):
        days_left = periods_left[lane]
        for index in range(customers):
            levels = outlook.levels[lane, index]
            gains = out[lane, index]
            for level in range(LEVELS):
                cost = _stock_cost(supplies, outlook, prices, days_left, lane, index, level)
                gains[level] = -cost - supplies.haulage[lane, index] * levels[level]
            for level in range(LEVELS - 1, -1, -1):
                gains[level] -= gains[0]


@inlined
@no_negative_indices
def _stock_cost(
    supplies: Supplies,
    outlook: Outlook,
    prices: Prices,
    periods_left: int,
    lane: int,
    index: int,
    level: int,
) -> float:
    """The cost of one level of stock, over its best span."""
    stock = outlook.levels[lane, index, level]
    leftover = prices.leftover[lane, index] + supplies.haulage[lane, index]
    least = math.inf
    shortage_today = 0.0
    held = 0.0
    days = 0
    for span in range(len(SPANS)):
        demand = outlook.total_demand[lane, index, span]
        lost = outlook.lost[lane, index, span, level]
        closing = stock - demand + lost
        shortage = supplies.shortage[lane, index] * lost
        shortage += supplies.stockout[lane, index] * outlook.chance[lane, index, span, level]
        if span == 0:
            shortage_today = shortage
            opening = closing
        # Stock is taken to fall evenly over the days that a span adds.
        added = min(SPANS[span], periods_left) - days
        held += closing + (added - 1) * (opening + closing) / 2
        opening = closing
        days += added

        cost = shortage_today + prices.exposure[lane, index] * (shortage - shortage_today)
        cost += supplies.holding[lane, index] * held
        cost -= (prices.cover[lane, index] + leftover) * demand
        if days == periods_left:  # no visit follows, and what is left is worth nothing
            return min(least, cost)
        if outlook.may_visit[lane, index, span]:
            cost += _next_visit_cost(outlook, prices, lane, index, span)
            least = min(least, cost - leftover * closing)
    return least


@inlined
@no_negative_indices
def _next_visit_cost(outlook: Outlook, prices: Prices, lane: int, index: int, span: int) -> float:
    """The price of the visit that ends a span."""
    if outlook.has_order[lane, index, span]:
        return 0.0
    if span == 0:
        return prices.visit_tomorrow[lane, index]
    if span == 1:
        return prices.visit_in_two_days[lane, index]
    return outlook.visit_cost[lane, index]
