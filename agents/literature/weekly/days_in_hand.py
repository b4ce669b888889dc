"""The exact chance of a stock-out on each day, when demand is exponential and deliveries are fixed.

Lay a customer's supply out along a line, the opening stock first. Exponential demands cut the line
at the points of a Poisson process, so a delivery of w covers a Poisson(w / mean) number of days.
The number of days in hand is then a small Markov chain. Each day it gains that draw and then loses
one, and the customer runs out when there is none to lose.

More days in hand than the horizon has are left out of the chain, for they never run out.
"""

import numpy as np

from irp_env.utils import FloatArray

NEGLIGIBLE = 1e-12
"""Stands in for a divisor of zero."""


def delivery_transitions(supply: FloatArray, mean_demand: FloatArray) -> FloatArray:
    """The chain's transition at each delivery.

    Args:
        supply: (periods, customers) The deliveries, with the opening stock added to the first.
        mean_demand: (customers,) The mean demand of a day.

    Returns:
        (periods, customers, before, after) The chance of `after` days in hand, given `before`.
    """
    from scipy.special import gammaln, xlogy  # slow to import

    days = np.arange(len(supply) + 1)
    rate = (supply / np.maximum(mean_demand, NEGLIGIBLE))[:, :, None]
    poisson = np.exp(xlogy(days, rate) - rate - gammaln(days + 1))
    gained = days - days[:, None]
    return np.where(gained >= 0, poisson[:, :, gained], 0.0)


def stockout_chances(transitions: FloatArray) -> FloatArray:
    """(periods, customers) The chance that a customer runs out on each day."""
    return _days_after_delivery(transitions)[:, :, 0]


def stockout_cost_and_gradient(
    transitions: FloatArray, stockout_cost: FloatArray
) -> tuple[float, FloatArray]:
    """The expected cost of stock-outs, by a backward recursion, and its gradient.

    The derivative of an expectation over a Poisson draw, by the draw's mean, is the expected effect
    of drawing one more.

    Args:
        transitions: From `delivery_transitions`.
        stockout_cost: (periods, customers) The cost of running out on each day.

    Returns:
        The cost over all customers, and its (periods, customers) derivative by each delivery,
        counted in days of mean demand.
    """
    distribution = _days_after_delivery(transitions)
    gradient = np.empty_like(stockout_cost)
    # Both costs to go are by (customer, days in hand).
    cost_before_delivery = np.zeros(transitions.shape[1:3])
    for period in reversed(range(len(transitions))):
        running_out = cost_before_delivery[:, 0] + stockout_cost[period]
        cost_after_delivery = np.column_stack([running_out, cost_before_delivery[:, :-1]])
        effect_of_one_more = np.diff(cost_after_delivery, append=0.0)
        gradient[period] = (distribution[period] * effect_of_one_more).sum(axis=1)
        cost_before_delivery = np.einsum("cba,ca->cb", transitions[period], cost_after_delivery)
    return float(cost_before_delivery[:, 0].sum()), gradient


def _days_after_delivery(transitions: FloatArray) -> FloatArray:
    """(periods, customers, days) The distribution of the days in hand after each delivery."""
    after_delivery = np.empty(transitions.shape[:3])
    before_delivery = np.zeros(transitions.shape[1:3])
    before_delivery[:, 0] = 1.0
    for period, transition in enumerate(transitions):
        after_delivery[period] = np.einsum("cb,cba->ca", before_delivery, transition)
        # The day's demand takes one day away. A customer who has none stays at none.
        before_delivery[:, :-1] = after_delivery[period, :, 1:]
        before_delivery[:, 0] += after_delivery[period, :, 0]
    return after_delivery
