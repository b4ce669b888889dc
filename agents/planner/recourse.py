"""Today's visits decided again, knowing that later ones will be chosen after their days' stock has been seen."""

import math

from irp_env.routing.search import DEPOT as TODAY
from irp_env.routing.search import UNROUTED
from irp_env.utils import FloatArray, IntArray, lean_kernel

from .gaps import GapCosts
from .grid import LEVELS, StockGrid, cost_after_delivery, read_off, step_back
from .insertion import Openings, cheapest_place
from .problem import Problem
from .schedule import Schedule
from .search import Workspace, look, restore, withdraw


@lean_kernel
def reconsider_today(
    problem: Problem,
    gaps: GapCosts,
    grid: StockGrid,
    schedule: Schedule,
    work: Workspace,
    customers: IntArray,
    values: FloatArray,
    rows: FloatArray,
) -> None:
    """Give each customer in turn its best delivery today, and replan its later ones to suit.

    Sets `values`, (customers, LEVELS), to the expected cost of each stock level after today's delivery.
    """
    for customer in customers:
        index, today = customer - 1, work.openings.terms[TODAY]
        # The dynamic program does not know that a visit is owed, so it must not put one off.
        owed = gaps.waits[index, -1].cost >= problem.breach / 2
        keep = owed and schedule.routes.visits[TODAY, customer].route != UNROUTED
        work.counts[0] = 0
        withdraw(problem, schedule, work, customer)
        look(problem, schedule, work, customer)
        _value_stock(grid, index, schedule, work.openings, values[index], rows)
        stock = gaps.waits[index, TODAY].level
        quantity, cost = _best_delivery(
            values[index], grid.step[index], stock, schedule, work.openings
        )
        if today.places and (
            keep or today.forced or cost < read_off(values[index], grid.step[index], stock)
        ):
            today.least, today.most, today.forced = quantity, quantity, 1
        else:
            today.places = 0
        restore(problem, gaps, schedule, work, customer, 0.0)


@lean_kernel
def _value_stock(
    grid: StockGrid,
    index: int,
    schedule: Schedule,
    openings: Openings,
    stocked: FloatArray,
    rows: FloatArray,
) -> None:
    """On each later day, a delivery costs what adding it to that day's planned routes would."""
    value, charge = rows[0], rows[1]
    for level in range(LEVELS):
        value[level] = grid.final[index, level]
    for day in range(len(schedule.days) - 1, 0, -1):
        terms = openings.terms[day]
        paid = cheapest_place(schedule.totals[0], openings, day, 0.0)[1] if terms.forced else 0.0
        for steps in range(LEVELS):
            quantity = steps * grid.step[index]
            cost = cheapest_place(schedule.totals[0], openings, day, quantity)[1]
            charge[steps] = cost - paid if quantity <= min(terms.most, terms.supply) else math.inf
        step_back(grid.tables[index, day], grid.holding[index], charge, value, stocked)
    cost_after_delivery(grid.tables[index, TODAY], grid.holding[index], value, stocked)


@lean_kernel
def _best_delivery(
    stocked: FloatArray, step: float, stock: float, schedule: Schedule, openings: Openings
) -> tuple[float, float]:
    terms = openings.terms[TODAY]
    most = max(min(terms.most, terms.supply), 0.0)
    best, least = 0.0, math.inf
    for level in range(int(stock / step), LEVELS):
        quantity = min(max(level * step - stock, 0.0), most)
        cost = cheapest_place(schedule.totals[0], openings, TODAY, quantity)[1]
        cost += read_off(stocked, step, stock + quantity)
        if cost < least:
            best, least = quantity, cost
    return best, least
