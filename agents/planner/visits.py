"""One customer's best visit days, routes and quantities, given everyone else's: a shortest path over gaps."""

import math
from typing import Any

import numpy as np

from irp_env.utils import TOLERANCE, FloatArray, Records, lean_kernel

from .gaps import GapCosts
from .insertion import Openings, cheapest_place
from .schedule import overload_price

_LABEL = np.dtype(
    [
        (name, "f8")
        for name in ("rank", "cost", "stock_cost", "stock", "shipped", "spare", "spare_rate")
    ]
    + [(name, "f8") for name in ("quantity", "borrowed")]
    + [(name, "i8") for name in ("day", "parent", "place")],
    align=True,
)
"""A way to reach the morning of a day with some `stock`. Its last visit was on `day`, from the label `parent`, and
could have brought `spare` units more at `spare_rate` each. That visit `borrowed` from the spare of the one before."""


def make_labels(days: int, kept: int) -> Records:
    """Each day keeps the best label at each of several worths of stock. The last row is a draft."""
    return np.zeros((days + 2, kept), _LABEL)


@lean_kernel
def choose_visits(
    gaps: GapCosts,
    index: int,
    openings: Openings,
    total: Any,
    worths: FloatArray,
    thrift: float,
    labels: Records,
) -> None:
    """Fill in the labels. The first of the day after the last is the answer.

    `thrift` is an extra price on stock left when the next visit comes, which leaves room in the vehicles for others.
    """
    days = len(openings.terms)
    top = gaps.knots[index, 0, 0, gaps.lines[index, 0, 0].knots - 1].level
    # Long gaps are cut short for the sake of a visit, which is a dead end if that visit could bring nothing.
    for pruning in (True, False):
        for day in range(days):
            openings.terms[day].top_up = (
                max(cheapest_place(total, openings, day, top)[1], 0.0) if pruning else math.inf
            )
        _shortest_paths(gaps, index, openings, total, worths, thrift, labels)
        if labels[days, 0].rank < math.inf:
            return


@lean_kernel
def _shortest_paths(
    gaps: GapCosts,
    index: int,
    openings: Openings,
    total: Any,
    worths: FloatArray,
    thrift: float,
    labels: Records,
) -> None:
    days = len(openings.terms)
    _start(gaps.waits[index], openings.terms, worths, labels)
    for day in range(days):
        if openings.terms[day].places == 0:
            continue
        lines, nearest = gaps.lines[index, day], cheapest_place(total, openings, day, 0.0)[1]
        for end in range(day + 1, days + 1):
            extra = end - day - 1
            for parent in range(len(worths)):
                label = labels[day, parent]
                if label.rank < math.inf and (
                    parent == 0 or label.stock != labels[day, parent - 1].stock
                ):
                    knots = gaps.knots[index, day, extra, : lines[extra].knots]
                    if _may_win(
                        label.cost + nearest + lines[extra].least,
                        knots[-1].left,
                        worths,
                        labels[end],
                    ):
                        _extend(knots, openings, total, worths, thrift, labels, day, parent, end)
            if end < days and openings.terms[end].forced:
                break
            if (
                end < days - 1
                and lines[extra + 1].least - lines[extra].least > 1.5 * openings.terms[end].top_up
            ):
                break  # one more day would cost far more than a visit


@lean_kernel
def _may_win(least_cost: float, most_left: float, worths: FloatArray, rivals: Records) -> bool:
    hopeful = False
    for slot in range(len(worths)):
        hopeful |= least_cost - worths[slot] * most_left < rivals[slot].rank
    return hopeful


@lean_kernel
def _start(waits: Records, terms: Records, worths: FloatArray, labels: Records) -> None:
    """Reach each day with no visit at all, as far as that is allowed."""
    allowed = True
    for day in range(len(waits)):
        for slot in range(len(worths)):
            label, wait = labels[day, slot], waits[day]
            label.rank = wait.cost - worths[slot] * wait.left if allowed else math.inf
            label.cost = label.stock_cost = wait.cost
            label.stock, label.shipped, label.spare, label.spare_rate, label.day = (
                wait.left,
                0.0,
                0.0,
                0.0,
                -1,
            )
        allowed = allowed and day < len(terms) and not terms[day].forced


@lean_kernel
def _extend(
    knots: Records,
    openings: Openings,
    total: Any,
    worths: FloatArray,
    thrift: float,
    labels: Records,
    day: int,
    parent: int,
    end: int,
) -> None:
    """Try a visit on `day` that lasts until `end`, at each knot and at each limit on the quantity."""
    label, terms = labels[day, parent], openings.terms[day]
    lowest = label.stock + terms.least
    highest = max(label.stock + min(terms.most, terms.supply - label.shipped), lowest)
    spare = label.spare if label.spare_rate < total.penalty else 0.0
    for option in range(terms.places):
        place = openings.places[day, option]
        full = label.stock - place.excess
        segment, level = 0, min(lowest, knots[-1].level)
        while True:
            while segment + 1 < len(knots) and knots[segment + 1].level <= level:
                segment += 1
            knot, following = knots[segment], knots[min(segment + 1, len(knots) - 1)]
            rate, kept = knot.cost_rate, knot.left_rate
            quantity = max(level - label.stock, 0.0)
            if quantity > 0 or terms.forced or label.day < 0:
                borrowed = min(max(level - full, 0.0), spare, quantity)
                stock_cost = knot.cost + rate * (level - knot.level) + borrowed * label.spare_rate
                left = knot.left + kept * (level - knot.level)
                cost = label.cost + stock_cost + place.detour + thrift * left
                cost += overload_price(total, place.excess, quantity - borrowed)
                for slot in range(len(worths)):
                    rank, rival = cost - worths[slot] * left, labels[end, slot]
                    if rank < rival.rank:
                        rival.rank, rival.cost, rival.stock_cost = (
                            rank,
                            cost,
                            label.stock_cost + stock_cost,
                        )
                        rival.stock, rival.shipped = left, label.shipped + quantity
                        rival.spare = (
                            max(min(following.level, full, highest) - level, 0.0)
                            if kept > 0.999
                            else 0.0
                        )
                        rival.spare_rate, rival.quantity, rival.borrowed = (
                            rate,
                            quantity - borrowed,
                            borrowed,
                        )
                        rival.day, rival.parent, rival.place = day, parent, option
            further = min(following.level, highest)
            if further <= level:
                break
            level = full + spare if level + TOLERANCE < full + spare < further else further
