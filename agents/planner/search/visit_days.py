"""One customer's best visit days, routes and quantities, given everyone else's.

This is lot sizing as a shortest path, after Wagner and Whitin (1958). A node is the morning of a
day. An arc is a visit, and the gap until the next one. It costs the insertion into a route, any
overload of that route, and the stock during the gap.

A gap may leave stock, so the ways to reach a morning cannot be compared by their cost alone. Each
way is a label, and each morning keeps the best label at each of a few values for a unit of stock.
That is exact where no vehicle is full and no demand is worth losing, and otherwise a heuristic.

Where a visit would overload its vehicle, some of its units can be brought earlier, by the visit
before. So a label also notes how many more its own visit has room for, and what they cost to hold.

1. `_start_labels` reaches each morning with no visit at all.
2. `_shortest_paths` goes through the gaps in order of their first day.
3. `_extend` tries each insertion position and each promising quantity for one gap.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from irp_env.utils import (
    TOLERANCE,
    FloatArray,
    Records,
    inlined,
    lean_kernel,
    no_negative_indices,
    record_type,
)

from ..inventory.gaps import GapCosts
from .insertion import VisitOptions, cheapest_position
from .schedule import overload_cost, overload_slope

NO_VISIT = -1
"""The `day` of a label that has had no visit."""

_PRUNING_FACTOR = 1.5  # a gap is not lengthened by a day that costs this many visits
_ALL_LEFT_OVER = 0.999  # the slope at which a unit more is still in stock when the gap ends

_LABEL = record_type(
    [
        # The way so far.
        ("cost", "f8"),
        ("stock_cost", "f8"),  # the part of `cost` that is not routing or overload
        ("stock", "f8"),  # on this morning
        ("score", "f8"),  # `cost`, less the value of `stock`; infinite if there is no way
        ("shipped", "f8"),  # in all its visits
        # Its last visit.
        ("day", "i8"),
        ("parent", "i8"),  # which of that day's labels it extends
        ("position", "i8"),  # which of that day's insertion positions it takes
        ("quantity", "f8"),
        ("brought_earlier", "f8"),  # further units, which the visit before brings for this one
        ("room_for_next", "f8"),  # the units that this visit could bring for the next
        ("early_unit_cost", "f8"),  # of each of those
    ]
)


class Labels(NamedTuple):
    """The labels of one customer's shortest path.

    Attributes:
        table: (days + 1, kept) The best ways to reach each morning, and the end of the plan.
        stock_values: (kept,) The value of a unit of stock at which each column is the best. The
            first is zero.
    """

    table: Records
    stock_values: FloatArray


class _Curve(NamedTuple):
    """A gap's breakpoints, whether its cost is convex, and whether a delivery fills the store."""

    points: Records
    convex: bool
    fills: bool


class _Visit(NamedTuple):
    """A visit that extends a label. Its fields are those of `_LABEL`."""

    day: int
    parent: int
    position: int
    quantity: float
    brought_earlier: float
    room_for_next: float
    early_unit_cost: float


def make_labels(days: int, kept: int) -> Labels:
    """Room for `kept` labels on each morning."""
    return Labels(np.zeros((days + 1, kept), _LABEL), np.zeros(kept))


@lean_kernel
@no_negative_indices
def choose_visit_days(
    gaps: GapCosts,
    customer: int,
    options: VisitOptions,
    penalty: Any,
    carry_over_price: float,
    no_visit_cost: float,
    labels: Labels,
) -> None:
    """Fill in the labels. Follow `labels.table[-1, 0]` back through its parents for the visits.

    Args:
        gaps: The cost of stock between visits.
        customer: Who is on no route.
        options: Where it could join each day's routes.
        penalty: The schedule's overload penalty.
        carry_over_price: An extra price on stock that is left when the next visit comes. It makes
            loads small, which leaves room in the vehicles for others.
        no_visit_cost: The cost of having no visit on any day.
        labels: Where to write.
    """
    days = len(options.days)
    index = customer - 1
    full_store = gaps.breakpoints[index, 0, 0, gaps.curves[index, 0, 0].breakpoints - 1].level
    # Pruning cuts a long gap short for the sake of a visit. That is a dead end if the visit can
    # bring nothing, and then the search is made again without it.
    for pruning in (True, False):
        for day in range(days):
            refill_cost = math.inf
            if pruning:
                _, refill_cost = cheapest_position(options, day, penalty, full_store)
            options.days[day].pruning_cost = _PRUNING_FACTOR * max(refill_cost, 0.0)
        _start_labels(gaps.unvisited[index], options.days, no_visit_cost, labels)
        _shortest_paths(gaps, index, options, penalty, carry_over_price, labels)
        if labels.table[days, 0].score < math.inf:
            return


@inlined
@no_negative_indices
def _start_labels(unvisited: Records, days: Records, no_visit_cost: float, labels: Labels) -> None:
    """Reach each morning with no visit at all, up to the first day that requires one."""
    reachable = True
    for morning in range(len(days) + 1):
        cost = unvisited[morning].cost
        if morning == len(days):
            cost += no_visit_cost
        for column in range(len(labels.stock_values)):
            label = labels.table[morning, column]
            label.cost = cost
            label.stock_cost = cost
            label.stock = unvisited[morning].left
            label.score = math.inf
            if reachable:
                label.score = cost - labels.stock_values[column] * label.stock
            label.shipped = 0.0
            label.day = NO_VISIT
            label.room_for_next = 0.0
            label.early_unit_cost = 0.0
        if morning < len(days) and days[morning].required:
            reachable = False


@inlined
@no_negative_indices
def _shortest_paths(
    gaps: GapCosts,
    index: int,
    options: VisitOptions,
    penalty: Any,
    carry_over_price: float,
    labels: Labels,
) -> None:
    """Extend each morning's labels over every gap that begins on that day."""
    days = len(options.days)
    for day in range(days):
        if options.days[day].positions == 0:
            continue
        curves = gaps.curves[index, day]
        _, least_insertion = cheapest_position(options, day, penalty, 0.0)
        for last in range(day, days):
            end = last + 1
            points = gaps.breakpoints[index, day, last, : curves[last].breakpoints]
            curve = _Curve(points, curves[last].convex, gaps.order_up_to)
            for parent in range(len(labels.stock_values)):
                if not _is_distinct(labels.table[day], parent):
                    continue
                bound = labels.table[day, parent].cost + least_insertion + curves[last].least_cost
                if _may_improve(labels, end, bound, points[-1].left):
                    _extend(curve, options, penalty, carry_over_price, labels, day, parent, end)
            if end < days and options.days[end].required:
                break
            if end < days - 1:  # the last day's curves also hold the value of what is left
                one_more_day = curves[end].least_cost - curves[last].least_cost
                if one_more_day > options.days[end].pruning_cost:
                    break


@inlined
@no_negative_indices
def _is_distinct(morning: Records, column: int) -> bool:
    """Whether a label is a way to its morning, and another than the one before it."""
    if morning[column].score == math.inf:
        return False
    return column == 0 or morning[column].stock != morning[column - 1].stock


@inlined
@no_negative_indices
def _may_improve(labels: Labels, morning: int, least_cost: float, most_stock: float) -> bool:
    """Whether a way within these bounds could beat any of a morning's labels."""
    hopeful = False
    for column in range(len(labels.stock_values)):
        least_score = least_cost - labels.stock_values[column] * most_stock
        hopeful |= least_score < labels.table[morning, column].score
    return hopeful


@inlined
@no_negative_indices
def _extend(
    curve: _Curve,
    options: VisitOptions,
    penalty: Any,
    carry_over_price: float,
    labels: Labels,
    day: int,
    parent: int,
    end: int,
) -> None:
    """Extend a label by a visit on `day` that lasts until the morning `end`.

    The cost is piecewise linear in the stock level after the visit. So the levels worth trying are
    the breakpoints of the gap's curve, the two limits, and the level that fills the vehicle. If
    every delivery `fills` the store, they are only the lowest and a full store.

    Units that would overload the vehicle move to the label's own visit, as far as that has room.
    """
    points, convex, fills = curve
    label = labels.table[day, parent]
    limits = options.days[day]
    lowest = label.stock + limits.least
    highest = max(label.stock + min(limits.most, limits.supply - label.shipped), lowest)
    can_bring_earlier = 0.0
    if label.early_unit_cost < penalty.linear and not fills:
        can_bring_earlier = label.room_for_next
    # An empty visit would split a gap, and so hide the uncertainty of its demand. The first visit
    # splits none, and may be owed.
    may_be_empty = limits.required or label.day == NO_VISIT

    for option in range(limits.positions):
        position = options.positions[day, option]
        full_vehicle = label.stock - position.excess
        level = min(lowest, points[-1].level)
        piece = 0
        if not fills:
            piece = _skip_falling_pieces(points, penalty, carry_over_price, full_vehicle, highest)
            level = max(level, points[piece].level)
        while level < math.inf:
            piece = _piece_at(points, piece, level)
            point = points[piece]
            piece_end = min(points[min(piece + 1, len(points) - 1)].level, highest)
            added = max(level - label.stock, 0.0)

            if added > 0 or may_be_empty:
                earlier = min(max(level - full_vehicle, 0.0), can_bring_earlier, added)
                quantity = added - earlier
                left = point.left + point.left_slope * (level - point.level)
                stock_cost = point.cost + point.cost_slope * (level - point.level)
                stock_cost += earlier * label.early_unit_cost
                cost = label.cost + stock_cost + position.cost + carry_over_price * left
                cost += overload_cost(penalty, position.excess, quantity)
                room = _room_for_next(point, level, min(piece_end, full_vehicle))
                visit = _Visit(day, parent, option, quantity, earlier, room, point.cost_slope)
                _update_labels(labels, end, visit, cost, stock_cost, left)

                # Once a convex cost rises by more than any label values stock, it goes on rising.
                slope = point.cost_slope + overload_slope(penalty, position.excess + quantity)
                if convex and can_bring_earlier == 0 and slope >= labels.stock_values[-1]:
                    break

            if fills:
                level = _next_full_level(level, piece_end, points[-1].level, highest)
            else:
                level = _next_level(level, piece_end, full_vehicle + can_bring_earlier)


@inlined
@no_negative_indices
def _skip_falling_pieces(
    points: Records, penalty: Any, carry_over_price: float, full_vehicle: float, highest: float
) -> int:
    """The breakpoint up to which each unit lowers the cost, so that no lower level can be best."""
    piece = 0
    while piece + 1 < len(points) and points[piece + 1].level <= highest:
        slope = points[piece].cost_slope + carry_over_price * points[piece].left_slope
        if slope + overload_slope(penalty, points[piece + 1].level - full_vehicle) >= 0:
            break
        piece += 1
    return piece


@inlined
@no_negative_indices
def _piece_at(points: Records, piece: int, level: float) -> int:
    """The last breakpoint at or below a level, looking from `piece` on."""
    while piece + 1 < len(points) and points[piece + 1].level <= level:
        piece += 1
    return piece


@inlined
def _next_level(level: float, piece_end: float, overload_from: float) -> float:
    """The next level at which the cost changes its slope, or infinity if none can be reached."""
    if piece_end <= level:
        return math.inf
    if level + TOLERANCE < overload_from < piece_end:
        return overload_from
    return piece_end


@inlined
def _next_full_level(level: float, piece_end: float, full_store: float, highest: float) -> float:
    """As `_next_level`, where a delivery must fill the store."""
    if piece_end <= level or full_store > highest + TOLERANCE:
        return math.inf
    return full_store


@inlined
@no_negative_indices
def _update_labels(
    labels: Labels, morning: int, visit: _Visit, cost: float, gap_cost: float, left: float
) -> None:
    """Put a way in place of each of a morning's labels that it beats.

    The way ends with `visit`, whose gap has a stock cost of `gap_cost`. In all it costs `cost`.
    """
    parent = labels.table[visit.day, visit.parent]
    for column in range(len(labels.stock_values)):
        score = cost - labels.stock_values[column] * left
        best = labels.table[morning, column]
        if score < best.score:
            best.cost = cost
            best.stock_cost = parent.stock_cost + gap_cost
            best.stock = left
            best.score = score
            best.shipped = parent.shipped + visit.quantity + visit.brought_earlier
            best.day = visit.day
            best.parent = visit.parent
            best.position = visit.position
            best.quantity = visit.quantity
            best.brought_earlier = visit.brought_earlier
            best.room_for_next = visit.room_for_next
            best.early_unit_cost = visit.early_unit_cost


@inlined
def _room_for_next(point: Any, level: float, limit: float) -> float:
    """How far a visit could go above `level`, with all of the extra left for the next gap."""
    if point.left_slope > _ALL_LEFT_OVER:
        return max(limit - level, 0.0)
    return 0.0
