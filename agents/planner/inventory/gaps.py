"""The cost of a customer's stock from one visit to the next, which is called a gap.

A gap begins with a visit on its `first` day and includes its `last` day. The next visit, or the end
of the plan, comes the morning after. Its cost is a piecewise linear function of the stock level
that the visit leaves. A plan's stock cost is the sum over its gaps, so these curves are all that
the search needs to know about demand.
"""

from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.utils import Records, record_type, subroutine

_BREAKPOINT = record_type(
    [
        ("level", "f8"),  # the stock after the visit
        ("cost", "f8"),  # the expected cost of the gap
        ("left", "f8"),  # the expected stock at the end of the gap
        ("cost_slope", "f8"),  # what a unit more adds to `cost`, up to the next breakpoint
        ("left_slope", "f8"),  # and to `left`
    ]
)
_CURVE = record_type([("breakpoints", "i8"), ("least_cost", "f8"), ("convex", "?")])


class GapCosts(NamedTuple):
    """The curves of all gaps. One that includes the plan's last day also prices what is left.

    Attributes:
        breakpoints: (customers, first, last, some) By rising level, from empty to full.
        curves: (customers, first, last) The number of `breakpoints`, their `least_cost`, and
            whether the cost is `convex`.
        unvisited: (customers, days + 1) The `cost` of living on today's stock, which is `level`,
            until the morning of each day, and what is `left` by then.
        order_up_to: Whether a visit that brings anything must leave the highest level.
    """

    breakpoints: Records
    curves: Records
    unvisited: Records
    order_up_to: bool


def empty_gaps(state: State, days: int, most_breakpoints: int) -> GapCosts:
    """Curves with no breakpoints yet."""
    customers = state.network.customers
    unvisited = np.zeros((customers, days + 1), _BREAKPOINT)
    unvisited["level"] = state.stock[:, None]
    unvisited["left"] = state.stock[:, None]
    return GapCosts(
        breakpoints=np.zeros((customers, days, days, most_breakpoints), _BREAKPOINT),
        curves=np.zeros((customers, days, days), _CURVE),
        unvisited=unvisited,
        order_up_to=state.network.order_up_to,
    )


@subroutine
def add_breakpoint(
    gaps: GapCosts, index: int, first: int, last: int, level: float, cost: float, left: float
) -> None:
    """Extend a gap's curve up to `level`, unless it reaches that far already."""
    curve = gaps.curves[index, first, last]
    points = gaps.breakpoints[index, first, last]
    if curve.breakpoints == 0:
        curve.least_cost = cost
        curve.convex = True
    else:
        previous = points[curve.breakpoints - 1]
        if level <= previous.level:
            return
        previous.cost_slope = (cost - previous.cost) / (level - previous.level)
        previous.left_slope = (left - previous.left) / (level - previous.level)
        curve.least_cost = min(curve.least_cost, cost)
        if curve.breakpoints > 1:
            curve.convex &= previous.cost_slope >= points[curve.breakpoints - 2].cost_slope
    point = points[curve.breakpoints]
    point.level = level
    point.cost = cost
    point.left = left
    curve.breakpoints += 1
