"""The price of each gap between two visits, as a broken line in the stock that the first visit leaves."""

import math
from typing import Any, NamedTuple

import numpy as np

from irp_env import State
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, Records, lean_kernel

from .economics import StockCosts
from .grid import CHANCE, CLOSING, LEVELS, SHORTAGE, StockGrid, expect, read_off

_KNOT = np.dtype(
    [("level", "f8"), ("cost", "f8"), ("left", "f8"), ("cost_rate", "f8"), ("left_rate", "f8")]
)
_LINE = np.dtype([("knots", "i8"), ("least", "f8")])
_LEFT, _SHORT, _RESCUED, _FINAL = range(4)


class GapCosts(NamedTuple):
    """A gap runs from a visit on `day` to the morning of `day + 1 + extra`, which may lie just past the last day."""

    knots: Records
    """(customers, day, extra, knot) A stock level, in rising order, its expected cost, what is left of it, and the
    slopes of these two up to the next knot."""
    lines: Records
    """(customers, day, extra) The number of knots, and the least of their costs."""
    waits: Records
    """(customers, days + 1) The same as a knot, for living on today's stock until the morning of each day."""


def known_gaps(state: State, demand: FloatArray, costs: StockCosts) -> GapCosts:
    """Exact costs for (days, customers) demand that is known."""
    gaps = _empty(state, len(demand), 4)
    _price_known(np.array(demand), np.array(state.network.capacity), costs, gaps)
    return gaps


def uncertain_gaps(
    state: State, grid: StockGrid, rescue: FloatArray, load_prices: FloatArray
) -> GapCosts:
    """Expected costs, with knots at the levels that are best at each price of vehicle space.

    Inside a gap the planner will see the stock and may call early. `rescue` is what that costs each customer.
    """
    days = grid.tables.shape[1]
    gaps = _empty(state, days, LEVELS if days == 1 else len(load_prices) + 2)
    work = np.empty((days + 5, LEVELS))
    _price_uncertain(
        grid, rescue, load_prices, gaps, work[:days], work[days:], np.empty(LEVELS, dtype=bool)
    )
    return gaps


def _empty(state: State, days: int, knots: int) -> GapCosts:
    shape = (state.network.customers, days, days)
    waits = np.zeros((shape[0], days + 1), _KNOT)
    waits["level"] = waits["left"] = state.stock[:, None]
    return GapCosts(np.zeros((*shape, knots), _KNOT), np.zeros(shape, _LINE), waits)


@lean_kernel
def _add_knot(knots: Records, line: Any, level: float, cost: float, left: float) -> None:
    if line.knots == 0 or level > knots[line.knots - 1].level:
        knot = knots[line.knots]
        knot.level, knot.cost, knot.left = level, cost, left
        if line.knots:
            lower = knots[line.knots - 1]
            lower.cost_rate = (cost - lower.cost) / (level - lower.level)
            lower.left_rate = (left - lower.left) / (level - lower.level)
        line.least = min(line.least, cost) if line.knots else cost
        line.knots += 1


@lean_kernel
def _run_down(
    demand: FloatArray, costs: StockCosts, index: int, start: int, end: int, stock: float
) -> tuple[float, float]:
    """The cost of meeting known demand from `stock` alone, and what is left."""
    cost = 0.0
    for day in range(start, end):
        stock -= demand[day, index]
        if stock < -TOLERANCE:
            cost += costs.stockout[index] - stock * costs.lost[day, index]
        stock = max(stock, 0.0)
        cost += stock * costs.holding[index]
    return cost + (stock * costs.leftover[index] if end == len(demand) else 0.0), stock


@lean_kernel
def _price_known(
    demand: FloatArray, capacity: FloatArray, costs: StockCosts, gaps: GapCosts
) -> None:
    for index in range(len(capacity)):
        for day in range(len(demand)):
            wait = gaps.waits[index, day + 1]
            wait.cost, wait.left = _run_down(demand, costs, index, 0, day + 1, wait.level)
            needed = covered = 0.0
            for last in range(day, len(demand)):
                needed += demand[last, index]
                if needed <= capacity[index] + TOLERANCE:
                    covered = min(needed, capacity[index])
                # A stock-out's fixed cost is a step, which needs a knot on each side.
                just_short = covered - 10 * TOLERANCE if costs.stockout[index] > 0 else 0.0
                for level in (0.0, just_short, covered, capacity[index]):
                    cost, left = _run_down(demand, costs, index, day, last + 1, level)
                    _add_knot(
                        gaps.knots[index, day, last - day],
                        gaps.lines[index, day, last - day],
                        level,
                        cost,
                        left,
                    )


@lean_kernel
def _price_uncertain(
    grid: StockGrid,
    rescue: FloatArray,
    load_prices: FloatArray,
    gaps: GapCosts,
    totals: FloatArray,
    rows: FloatArray,
    chosen: BoolArray,
) -> None:
    """Lengthen all gaps a day at a time. `rows` holds the last day's expectations, as seen from the first."""
    days = len(totals)
    for index in range(len(rescue)):
        tables, step = grid.tables[index], grid.step[index]
        for last in range(days):
            closes = last == days - 1
            expect(tables[last, CHANCE], grid.final[index], rows[_FINAL])
            for level in range(LEVELS):
                rows[_LEFT, level], rows[_SHORT, level] = (
                    tables[last, CLOSING, level],
                    tables[last, SHORTAGE, level],
                )
                rows[_RESCUED, level] = min(rows[_SHORT, level], rescue[index])
                totals[last, level] = 0.0
            for day in range(last, -1, -1):
                for row in range(_FINAL + closes if day < last else 0):
                    expect(tables[day, CHANCE], rows[row], rows[-1])
                    for level in range(LEVELS):
                        rows[row, level] = rows[-1, level]
                for level in range(LEVELS):
                    # Choosing between shortage and rescue after seeing the stock, and not before, saves this much.
                    saving = min(rows[_SHORT, level], rescue[index]) - rows[_RESCUED, level]
                    cost = grid.holding[index] * rows[_LEFT, level] + rows[_SHORT, level] - saving
                    totals[day, level] += cost + rows[_FINAL, level] if closes else cost
                _choose_levels(totals[day], step, load_prices, days == 1, chosen)
                knots, line = gaps.knots[index, day, last - day], gaps.lines[index, day, last - day]
                for level in range(LEVELS):
                    if chosen[level]:
                        _add_knot(knots, line, level * step, totals[day, level], rows[_LEFT, level])
            wait = gaps.waits[index, last + 1]
            wait.cost = read_off(totals[0], step, wait.level)
            wait.left = read_off(rows[_LEFT], step, wait.level)


@lean_kernel
def _choose_levels(
    cost: FloatArray, step: float, load_prices: FloatArray, every: bool, chosen: BoolArray
) -> None:
    for level in range(LEVELS):
        chosen[level] = every or level == 0 or level == LEVELS - 1
    for price in load_prices:
        best, least = 0, math.inf
        for level in range(LEVELS):
            if cost[level] + price * step * level < least:
                best, least = level, cost[level] + price * step * level
        chosen[best] = True
