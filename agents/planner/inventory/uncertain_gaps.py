"""The expected cost of each gap between visits when demand is uncertain.

The costs are worked out at every level of the stock grid. A curve keeps only the levels that are
best at some price of space in a vehicle, since the search would choose no others.

A gap's cost is the sum over its days of holding and shortage, less the value of information. The
plan will be made again each morning, when a visit can still take the place of a shortage. With
`shortage` the day's expected shortage cost once that morning's stock is seen, choosing then and not
now saves

    information_value = min(E[shortage], visit) - E[min(shortage, visit)]
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.routing.search import is_working_day
from irp_env.utils import BoolArray, FloatArray, lean_kernel, subroutine

from .gaps import GapCosts, add_breakpoint, empty_gaps
from .grid import LEVELS, StockGrid, expect_over_demand, interpolate
from .limits import open_days
from .transport import transport_rates

_SPACE_PRICES = np.array([0.0, 1.0, 3.0, 8.0, 25.0])  # as multiples of the haulage cost
# On a working day, the nearest route seldom has both the time and the room for an unplanned visit.
_EARLY_VISIT_FACTOR = 3.0
# A long tour passes nearer to a customer than its neighbours lie.
_LONG_TOUR_FACTOR = 0.7
_LONG_TOUR = 25  # customers


class _LastDay(NamedTuple):
    """What is expected of a gap's last day, by the level on its first. Each is (LEVELS,).

    Attributes:
        closing_stock: The stock that it leaves.
        shortage_cost: The cost of its shortage.
        capped_shortage: The same, if an early visit is made whenever that looks cheaper. That is
            decided on the gap's last open day.
        terminal_value: The value of the closing stock, if the plan ends with this day.
        scratch: Room to work in.
    """

    closing_stock: FloatArray
    shortage_cost: FloatArray
    capped_shortage: FloatArray
    terminal_value: FloatArray
    scratch: FloatArray


def uncertain_gaps(state: State, grid: StockGrid) -> GapCosts:
    """The curves for the days of the grid."""
    days = len(grid.demand_chance)
    rates = transport_rates(state.network)
    early_visit_cost = rates.visit
    if is_working_day(state.network):
        early_visit_cost = _EARLY_VISIT_FACTOR * rates.visit
    elif state.network.single_tour and state.network.customers >= _LONG_TOUR:
        early_visit_cost = _LONG_TOUR_FACTOR * rates.visit
    # A plan of one day can afford to keep every level.
    gaps = empty_gaps(state, days, LEVELS if days == 1 else len(_SPACE_PRICES) + 2)
    _price_gaps(
        grid,
        open_days(state, days),
        early_visit_cost,
        rates.haulage_cost * _SPACE_PRICES,
        gaps,
        np.empty((days, LEVELS)),
        _LastDay(*np.empty((len(_LastDay._fields), LEVELS))),
        np.ones(LEVELS, dtype=bool),
    )
    return gaps


@lean_kernel
def _price_gaps(
    grid: StockGrid,
    is_open: BoolArray,
    visit_cost: FloatArray,
    space_prices: FloatArray,
    gaps: GapCosts,
    costs: FloatArray,
    last_day: _LastDay,
    kept: BoolArray,
) -> None:
    """Fill in the curves of all customers, by lengthening their gaps a day at a time.

    The last three arguments are room to work in: the (days, LEVELS) `costs` so far of the gaps that
    begin on each day, and the levels to be `kept`, which are at first all.

    `first` runs backwards from `last`. What is expected of the last day by the level on `first` is
    the mean, over that day's demand, of the same by the level on the day after.
    """
    days = len(costs)
    for index in range(len(grid.step)):
        step = grid.step[index]
        for last in range(days):
            ends_plan = last == days - 1
            costs[last, :] = 0.0
            _begin_last_day(grid, index, last, last_day)
            early_visit_cost = math.inf  # until the gap has an open day
            for first in range(last, -1, -1):
                if first < last:
                    _look_from_earlier(grid.demand_chance[first, index], last_day, ends_plan)
                if is_open[first, index] and early_visit_cost == math.inf:
                    early_visit_cost = visit_cost[index]
                    _allow_early_visit(last_day, early_visit_cost)
                _add_cost(last_day, grid.holding[index], early_visit_cost, ends_plan, costs[first])
                if days > 1:
                    _choose_levels(costs[first], step, space_prices, kept)
                for level in range(LEVELS):
                    if kept[level]:
                        cost = costs[first, level]
                        left = last_day.closing_stock[level]
                        add_breakpoint(gaps, index, first, last, level * step, cost, left)
            start = gaps.unvisited[index, last + 1]
            start.cost = interpolate(costs[0], step, start.level)
            start.left = interpolate(last_day.closing_stock, step, start.level)


@subroutine
def _begin_last_day(grid: StockGrid, index: int, day: int, last_day: _LastDay) -> None:
    """Set the expectations for the gap of `day` alone."""
    for level in range(LEVELS):
        shortage_cost = grid.shortage_cost[day, index, level]
        last_day.closing_stock[level] = grid.closing_stock[day, index, level]
        last_day.shortage_cost[level] = shortage_cost
        last_day.capped_shortage[level] = shortage_cost
    chance = grid.demand_chance[day, index]
    expect_over_demand(chance, grid.terminal_value[index], last_day.terminal_value)


@subroutine
def _allow_early_visit(last_day: _LastDay, visit_cost: float) -> None:
    """Let a visit on the gap's first day take the place of a shortage that would cost more."""
    for level in range(LEVELS):
        last_day.capped_shortage[level] = min(last_day.capped_shortage[level], visit_cost)


@subroutine
def _look_from_earlier(chance: FloatArray, last_day: _LastDay, ends_plan: bool) -> None:
    """Let the gap begin a day earlier, on a day whose demand has this `chance` of each size."""
    _expect_in_place(chance, last_day.closing_stock, last_day.scratch)
    _expect_in_place(chance, last_day.shortage_cost, last_day.scratch)
    _expect_in_place(chance, last_day.capped_shortage, last_day.scratch)
    if ends_plan:
        _expect_in_place(chance, last_day.terminal_value, last_day.scratch)


@subroutine
def _expect_in_place(chance: FloatArray, values: FloatArray, scratch: FloatArray) -> None:
    """Replace a function of the closing level with its expectation over a day's demand."""
    expect_over_demand(chance, values, scratch)
    for level in range(LEVELS):
        values[level] = scratch[level]


@subroutine
def _add_cost(
    last_day: _LastDay, holding: float, visit_cost: float, ends_plan: bool, costs: FloatArray
) -> None:
    """Add the last day's expected cost to the `costs` of a gap."""
    for level in range(LEVELS):
        shortage_cost = last_day.shortage_cost[level]
        # The planner will choose between the shortage and an early visit after seeing the stock.
        # This is what that saves over choosing now.
        information_value = min(shortage_cost, visit_cost) - last_day.capped_shortage[level]
        cost = holding * last_day.closing_stock[level] + shortage_cost - information_value
        if ends_plan:
            cost += last_day.terminal_value[level]
        costs[level] += cost


@subroutine
def _choose_levels(
    costs: FloatArray, step: float, space_prices: FloatArray, kept: BoolArray
) -> None:
    """Keep the two ends of the grid, and the best level at each price for a unit of space."""
    kept[:] = False
    kept[0] = True
    kept[LEVELS - 1] = True
    for price in space_prices:
        best_level = 0
        least = math.inf
        for level in range(LEVELS):
            cost = costs[level] + price * step * level
            if cost < least:
                best_level = level
                least = cost
        kept[best_level] = True
