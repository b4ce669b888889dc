"""The best deliveries: their value from every stock at once, and the decision from one."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from irp_env import Decision
from irp_env.utils import FloatArray

from .tours import FleetPlan, Route


def best_values(
    after_delivery: FloatArray, plans: Sequence[FleetPlan], load: int, order_up_to: bool
) -> FloatArray:
    """The least cost from each opening stock.

    Args:
        after_delivery: The cost from each stock after delivery, with an axis for each customer.
        plans: The period's plans, in the order of `fleet_plans`.
        load: The most units on a route.
        order_up_to: Whether a delivery must fill the store.
    """
    load_route = _best_fills if order_up_to else _best_loads
    best = after_delivery.copy()
    # The values with the first k routes of the current plan loaded, which its extensions reuse.
    loaded = [after_delivery]
    for plan in plans[1:]:
        del loaded[len(plan.routes) :]
        loaded.append(load_route(loaded[-1], plan.routes[-1], load))
        np.minimum(best, loaded[-1] + plan.cost, out=best)
    return best


def best_decision(
    after_delivery: FloatArray,
    plans: Sequence[FleetPlan],
    load: int,
    order_up_to: bool,
    stock: Sequence[int],
) -> Decision:
    """The finished plan that attains `best_values` at one opening stock."""
    by_quantities = after_delivery[tuple(slice(level, None) for level in stock)]
    if order_up_to:
        nothing_or_all = np.ix_(*([0, -1] for _ in stock))
        allowed = np.full(by_quantities.shape, math.inf)
        allowed[nothing_or_all] = by_quantities[nothing_or_all]
        by_quantities = allowed
    least = math.inf
    best = Decision(np.zeros(len(stock)), routes=())
    for plan in plans:
        visited = {stop - 1 for route in plan.routes for stop in route}
        choices = [slice(None) if axis in visited else slice(1) for axis in range(len(stock))]
        costs = by_quantities[tuple(choices)] + plan.cost
        quantities = np.indices(costs.shape, sparse=True)
        for route in plan.routes:
            on_board = sum(quantities[stop - 1] for stop in route)
            costs = np.where(on_board <= load, costs, math.inf)
        if costs.min() < least:
            least = costs.min()
            best = Decision(np.unravel_index(costs.argmin(), costs.shape), routes=plan.routes)
    return best


def _best_fills(values: FloatArray, route: Route, load: int) -> FloatArray:
    """For each stock, the least of `values` that filling some of a route's stops reaches."""
    levels = np.indices(values.shape, sparse=True)
    best = values.copy()
    for size in range(1, len(route) + 1):
        for axes in combinations([stop - 1 for stop in route], size):
            full = [slice(-1, None) if axis in axes else slice(None) for axis in range(values.ndim)]
            on_board = sum(values.shape[axis] - 1 - levels[axis] for axis in axes)
            np.minimum(best, values[tuple(full)], out=best, where=on_board <= load)
    return best


def _best_loads(values: FloatArray, route: Route, load: int) -> FloatArray:
    """For each stock, the least of `values` that up to `load` units for a route's stops reach.

    Each round allows one more unit, for any of the stops. The arrays are flat, so that a unit more
    is a shift, which is several times quicker than a slice along an inner axis.
    """
    shape = values.shape
    shifts = []
    for stop in route:
        stride = math.prod(shape[stop:])
        level = np.arange(values.size - stride) // stride % shape[stop - 1]
        barred_if_full = np.where(level == shape[stop - 1] - 1, math.inf, 0.0)
        shifts.append((stride, barred_if_full))

    room = sum(shape[stop - 1] - 1 for stop in route)
    best = values.flatten()
    for _ in range(min(load, room)):
        before = best.copy()
        for stride, barred_if_full in shifts:
            np.minimum(best[:-stride], before[stride:] + barred_if_full, out=best[:-stride])
    return best.reshape(shape)
