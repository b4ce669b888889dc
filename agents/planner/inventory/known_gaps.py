"""The cost of each gap between visits when demand is known.

A curve is exact at its breakpoints: an empty store, enough for as many of the gap's days as fit,
and a full store.
"""

import numpy as np

from irp_env import State
from irp_env.dynamics import meet_demand
from irp_env.utils import TOLERANCE, FloatArray, lean_kernel, subroutine

from .economics import MarginalCosts, day_cost
from .gaps import GapCosts, add_breakpoint, empty_gaps

_BREAKPOINTS = 4


def known_gaps(state: State, demand: FloatArray, costs: MarginalCosts) -> GapCosts:
    """The curves for (days, customers) demand."""
    gaps = empty_gaps(state, len(demand), _BREAKPOINTS)
    # Writable copies, for numba would compile again for read-only arrays.
    _price_gaps(np.array(demand), np.array(state.network.capacity), costs, gaps)
    return gaps


@lean_kernel
def _price_gaps(
    demand: FloatArray, capacity: FloatArray, costs: MarginalCosts, gaps: GapCosts
) -> None:
    """Fill in the curves of all customers."""
    days = len(demand)
    for index in range(len(capacity)):
        for last in range(days):
            start = gaps.unvisited[index, last + 1]
            start.cost, start.left = _run_down(demand, costs, index, 0, last, start.level)
        for first in range(days):
            needed = 0.0
            enough = 0.0
            for last in range(first, days):
                needed += demand[last, index]
                if needed <= capacity[index] + TOLERANCE:
                    enough = min(needed, capacity[index])
                # A stock-out's fixed cost is a step, which needs a breakpoint on each side.
                just_short = enough - 10 * TOLERANCE if costs.stockout[index] > 0 else 0.0
                for level in (0.0, just_short, enough, capacity[index]):
                    cost, left = _run_down(demand, costs, index, first, last, level)
                    add_breakpoint(gaps, index, first, last, level, cost, left)


@subroutine
def _run_down(
    demand: FloatArray, costs: MarginalCosts, index: int, first: int, last: int, stock: float
) -> tuple[float, float]:
    """The cost of meeting the demand of a gap from `stock` alone, and what is left."""
    cost = 0.0
    for day in range(first, last + 1):
        flow = meet_demand(stock, demand[day, index])
        cost += day_cost(costs, day, index, flow)
        stock = flow.closing
    if last == len(demand) - 1:
        cost += costs.leftover[index] * stock
    return cost, stock
