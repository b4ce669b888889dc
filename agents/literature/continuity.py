"""Whether a state is the one that a decision was meant to lead to."""

from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from irp_env import Decision, Network, State
from irp_env.demand import moments
from irp_env.dynamics import meet_demand, stock_after_delivery
from irp_env.utils import TOLERANCE


def follows(before: State, decision: Decision, after: State) -> bool:
    """Whether `after` is what carrying out a decision with routes makes of `before`."""
    return (
        after.period == before.period + 1
        and _same_network(before.network, after.network)
        and _same_demand(before, after)
        and _was_carried_out(before, decision, after)
    )


def _same_network(one: Network, other: Network) -> bool:
    """Whether two networks are equal. A state that came from another process holds a copy."""
    if one is other:
        return True
    ours = one.arguments()
    theirs = other.arguments()
    if ours.keys() != theirs.keys():  # only one of them has a plain fleet
        return False
    return all(np.array_equal(ours[name], theirs[name]) for name in ours)


def _same_demand(one: State, other: State) -> bool:
    """Whether two states disclose the same about the demand to come."""
    if one.schedule is not None and other.schedule is not None:
        return np.array_equal(one.schedule, other.schedule)
    if one.distribution is None or type(one.distribution) is not type(other.distribution):
        return False
    if one.distribution is other.distribution:
        return True
    assert other.distribution is not None
    periods = one.network.periods
    return np.array_equal(moments(one.distribution, periods), moments(other.distribution, periods))


def _was_carried_out(before: State, decision: Decision, after: State) -> bool:
    """Whether the stocks and the record of visits are those that the decision leaves.

    None of the three implies another: a stop may bring nothing, and a delivery may be sold at once.
    """
    network = before.network
    available = stock_after_delivery(before.stock, decision.quantities, network.capacity)
    stock = meet_demand(available, after.seen[-1]).closing

    shipped = decision.quantities.sum() + network.fixed_orders[before.period].sum()
    depot_stock = before.depot_stock + network.production[before.period] - shipped

    visited = before.visited.copy()
    for stop in chain.from_iterable(decision.routes or ()):
        visited[stop - 1] = True

    return (
        _close(after.stock, stock)
        and _close(after.depot_stock, depot_stock)
        and np.array_equal(after.visited, visited)
    )


def _close(actual: ArrayLike, expected: ArrayLike) -> bool:
    """Whether amounts differ by rounding errors at most."""
    return np.allclose(actual, expected, rtol=1e-12, atol=10 * TOLERANCE)
