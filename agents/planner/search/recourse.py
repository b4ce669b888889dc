"""Today's visits under uncertain demand, decided once more in the light of later recourse.

The search fixes every day's visits in advance. In truth each later visit will be chosen after that
day's stock has been seen. So for each customer in turn:

1. `_value_after_today` solves the dynamic program of `inventory.grid`, in which a later delivery
   costs what adding it to that day's planned routes would.
2. `_best_delivery` finds today's best quantity by those values, and whether it is worth the detour.
3. The customer's later visits are replanned around that choice.
"""

import math
from typing import Any

import numpy as np

from irp_env.utils import TOLERANCE, FloatArray, IntArray, compile_ahead, lean_kernel, subroutine

from ..inventory.gaps import GapCosts
from ..inventory.grid import LEVELS, StockGrid, interpolate, step_back, value_after_delivery
from .annealing import Annealer
from .data import TODAY, SearchData
from .insertion import VisitOptions, cheapest_position, find_options
from .journal import begin_move
from .replanning import MoveBuffers, insert_best_visits, remove_from_all_days
from .schedule import Schedule, is_visited, make_schedule

_PASSES = 2  # one customer's choice changes its neighbours' detours
_UNDECIDED = -1.0


def reconsider_today(annealer: Annealer, grid: StockGrid, schedule: Schedule) -> FloatArray:
    """Give each customer its best delivery today, changing `schedule` in place.

    Returns each customer's (customers, LEVELS) expected cost, by the level after that delivery.
    """
    undecided = np.full(annealer.customers, _UNDECIDED)
    for _ in range(_PASSES):
        values = replan_around(annealer, grid, schedule, undecided)
    return values


def replan_around(
    annealer: Annealer, grid: StockGrid, schedule: Schedule, decided: FloatArray
) -> FloatArray:
    """One pass of `reconsider_today`, which keeps to any (customers,) quantities `decided`."""
    values = np.zeros((annealer.customers, LEVELS))
    _reconsider_each(
        annealer.data,
        annealer.gaps,
        grid,
        schedule,
        annealer.buffers,
        annealer.shuffled_customers(),
        decided,
        values,
        np.empty((2, LEVELS)),
    )
    return values


def compile_recourse_ahead(annealer: Annealer, grid: StockGrid) -> None:
    """Compile for `reconsider_today` now, while another process may be compiling the search."""

    def arguments() -> tuple[Any, ...]:
        search = (annealer.data, annealer.gaps, grid, make_schedule(annealer.data))
        order = np.arange(0)
        decided = np.empty(0)
        table = np.empty((0, LEVELS))
        return (*search, annealer.buffers, order, decided, table, table)

    compile_ahead(_reconsider_each, arguments)


@lean_kernel
def _reconsider_each(
    data: SearchData,
    gaps: GapCosts,
    grid: StockGrid,
    schedule: Schedule,
    buffers: MoveBuffers,
    customers: IntArray,
    decided: FloatArray,
    values: FloatArray,
    scratch: FloatArray,
) -> None:
    """Take the module's three steps for each customer, and fill in its row of `values`."""
    options = buffers.options
    today = options.days[TODAY]
    penalty = schedule.penalty[0]
    for customer in customers:
        index = customer - 1
        # The dynamic program does not know that a visit is owed, so it must not put one off.
        keeps_visit = data.no_visit_cost[customer] > 0 and is_visited(schedule, TODAY, customer)
        begin_move(buffers.journal)
        remove_from_all_days(data, schedule, buffers.journal, customer)
        find_options(data, schedule, customer, buffers.rest_days[customer], options)

        value = values[index]
        step = grid.step[index]
        stock = gaps.unvisited[index, TODAY].level
        _value_after_today(grid, index, options, penalty, value, scratch)
        if grid.order_up_to:
            quantity, cost = _fill_or_nothing(value, step, stock, options, penalty)
        else:
            quantity, cost = _best_delivery(value, step, stock, options, penalty)
        pays = cost < interpolate(value, step, stock)
        if decided[index] != _UNDECIDED:
            quantity = decided[index]
            pays = quantity > 0

        if today.positions > 0 and (pays or keeps_visit or today.required):
            today.required = True
            today.least = quantity
            today.most = quantity
        else:
            today.positions = 0
        insert_best_visits(data, gaps, schedule, buffers, customer, 0.0)


@subroutine
def _value_after_today(
    grid: StockGrid,
    index: int,
    options: VisitOptions,
    penalty: Any,
    out: FloatArray,
    scratch: FloatArray,
) -> None:
    """Set `out` to a customer's expected cost, by the level after today's delivery."""
    value = scratch[0]
    delivery_cost = scratch[1]
    for level in range(LEVELS):
        value[level] = grid.terminal_value[index, level]
    for day in range(len(options.days) - 1, TODAY, -1):
        _price_deliveries(options, day, penalty, grid.step[index], delivery_cost)
        step_back(grid, day, index, delivery_cost, value, out)
    value_after_delivery(grid, TODAY, index, value, out)


@subroutine
def _price_deliveries(
    options: VisitOptions, day: int, penalty: Any, step: float, out: FloatArray
) -> None:
    """Set `out` to what a delivery of each number of steps would add to a day's routes."""
    limits = options.days[day]
    paid_anyway = 0.0
    if limits.required:
        _, paid_anyway = cheapest_position(options, day, penalty, 0.0)
    for steps in range(LEVELS):
        quantity = steps * step
        out[steps] = math.inf
        if quantity <= min(limits.most, limits.supply):
            _, cost = cheapest_position(options, day, penalty, quantity)
            out[steps] = cost - paid_anyway


@subroutine
def _fill_or_nothing(
    value: FloatArray, step: float, stock: float, options: VisitOptions, penalty: Any
) -> tuple[float, float]:
    """As `_best_delivery`, where a delivery must fill the store, and so overload no vehicle."""
    today = options.days[TODAY]
    _, empty_cost = cheapest_position(options, TODAY, penalty, 0.0)
    empty_cost += interpolate(value, step, stock)
    room = max(step * (LEVELS - 1) - stock, 0.0)
    option, cost = cheapest_position(options, TODAY, penalty, room)
    cost += value[LEVELS - 1]
    if cost < empty_cost:
        most = min(today.most, today.supply, -options.positions[TODAY, option].excess)
        if room <= most + TOLERANCE:
            return room, cost
    return 0.0, empty_cost


@subroutine
def _best_delivery(
    value: FloatArray, step: float, stock: float, options: VisitOptions, penalty: Any
) -> tuple[float, float]:
    """The best quantity for a visit today, and its cost with that of the stock that it leaves."""
    today = options.days[TODAY]
    most = max(min(today.most, today.supply), 0.0)
    best_quantity = 0.0
    least_cost = math.inf
    for level in range(int(stock / step), LEVELS):
        quantity = min(max(level * step - stock, 0.0), most)
        _, cost = cheapest_position(options, TODAY, penalty, quantity)
        cost += interpolate(value, step, stock + quantity)
        if cost < least_cost:
            best_quantity = quantity
            least_cost = cost
    return best_quantity, least_cost
