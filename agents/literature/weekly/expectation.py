"""The exact expected cost of deliveries that are fixed in advance, under exponential demand, and its minimum.

Lay a customer's supply out along a line, the opening stock first. Exponential demands cut the line at the points of
a Poisson process, so a delivery of w covers a Poisson(w / mean) number of days. The number of days in hand is then a
small Markov chain: it gains that draw and loses one each day, and the customer runs out when there is none to lose.
By memorylessness, a stock-out loses one mean demand on average, and the expected stock follows by conservation.
"""

import numpy as np
from numpy.typing import ArrayLike

from irp_env import InputError, Network, State
from irp_env.demand import ExponentialDemand
from irp_env.utils import FloatArray, amounts

from ..plans import refuse
from ..terms import inventory_costs

_NO_DEMAND = 1e-12


def exponential_means(state: State) -> FloatArray:
    model = state.distribution
    refuse(
        "weekly",
        {"demand that is not stated as exponential": not isinstance(model, ExponentialDemand)},
    )
    assert isinstance(model, ExponentialDemand)
    return model.mean


def expected_daily_costs(state: State, quantities: ArrayLike) -> FloatArray:
    """(periods left, customers) The expected holding and shortage cost, less any margin, of planned `quantities`.

    It is exact as long as no delivery is cut for lack of storage.
    """
    planned = amounts("The quantity", quantities)
    if planned.shape != (shape := (state.periods_left, state.network.customers)):
        raise InputError(
            f"The quantities have shape {planned.shape}. Give a row for each period left: shape {shape}."
        )
    holding, shortage, margin = expected_inventory_costs(state, planned)
    return holding + shortage - margin


def expected_inventory_costs(
    state: State, quantities: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    mean, supply = exponential_means(state), _supply(state, quantities)
    stockouts = _days_covered(_gains(supply, mean))[:, :, 0]
    sold = mean * (1 - stockouts)
    left = (supply - sold).cumsum(axis=0)
    return inventory_costs(state.network, sold, left, mean * stockouts, stockouts * (mean > 0))


def best_quantities(
    state: State, least: FloatArray, most: FloatArray, start: FloatArray
) -> FloatArray:
    """The (periods left, customers) quantities of least expected cost, within limits."""
    from scipy.optimize import Bounds, minimize

    mean = exponential_means(state)
    unit_cost, stockout_cost = _marginal_costs(state.network, mean, state.periods_left)
    # In days of demand and in stock-outs, all customers' problems look alike, and one search solves them together.
    unit, worth = np.where(mean > 0, mean, 1.0), np.maximum(stockout_cost[0], _NO_DEMAND)
    unit_cost, stockout_cost = (
        np.where(mean > 0, unit_cost * unit / worth, 1.0),
        stockout_cost / worth * (mean > 0),
    )

    def cost_and_gradient(days: FloatArray) -> tuple[float, FloatArray]:
        days = days.reshape(least.shape)
        risk, slope = _stockout_risk(_gains(_supply(state, days * unit), mean), stockout_cost)
        return float(risk + (unit_cost * days).sum()), (slope + unit_cost).ravel()

    limits = Bounds((least / unit).ravel(), (most / unit).ravel())
    first = (start.clip(least, most) / unit).ravel()
    best = minimize(
        cost_and_gradient,
        first,
        jac=True,
        method="L-BFGS-B",
        bounds=limits,
        options={"ftol": 1e-12, "gtol": 1e-6},
    )
    return (best.x.reshape(least.shape) * unit).clip(least, most)


def _marginal_costs(
    network: Network, mean: FloatArray, periods: int
) -> tuple[FloatArray, FloatArray]:
    """The cost is linear in the quantities and the chances of a stock-out. These are its (periods, customers) rates."""
    held_for, none = np.arange(periods, 0.0, -1)[:, None], np.zeros_like(mean)
    holding, shortage, margin = inventory_costs(network, -mean, held_for * mean, mean, none + 1)
    return network.holding_cost * held_for, holding + shortage - margin


def _supply(state: State, quantities: FloatArray) -> FloatArray:
    return np.vstack([state.stock + quantities[0], quantities[1:]])


def _gains(supply: FloatArray, mean: FloatArray) -> FloatArray:
    """(periods, customers, before, after) The chance of so many days in hand after each delivery.

    More days than the horizon has are left out, for they never run out.
    """
    from scipy.special import gammaln, xlogy

    days, rate = np.arange(len(supply) + 1), (supply / np.maximum(mean, _NO_DEMAND))[:, :, None]
    poisson = np.exp(xlogy(days, rate) - rate - gammaln(days + 1))
    gain = days - days[:, None]
    return poisson[:, :, gain] * (gain >= 0)


def _days_covered(gains: FloatArray) -> FloatArray:
    """(periods, customers, days) The distribution of the days in hand after each delivery. 0 is a stock-out."""
    covered = np.empty(gains.shape[:3])
    in_hand = np.zeros(gains.shape[1:3])
    in_hand[:, 0] = 1.0
    for period, gain in enumerate(gains):
        covered[period] = np.einsum("cb,cba->ca", in_hand, gain)
        in_hand[:, :-1] = covered[period, :, 1:]
        in_hand[:, 0] += covered[period, :, 0]
    return covered


def _stockout_risk(gains: FloatArray, costs: FloatArray) -> tuple[float, FloatArray]:
    """The expected cost of stock-outs, and its derivative by each delivery, counted in mean demands.

    The derivative of an expectation over a Poisson draw by its mean is the expected effect of one more.
    """
    covered, slope = _days_covered(gains), np.empty_like(costs)
    ahead = np.zeros(gains.shape[1:3])
    for period in reversed(range(len(gains))):
        after_delivery = np.column_stack([ahead[:, 0] + costs[period], ahead[:, :-1]])
        slope[period] = (covered[period] * np.diff(after_delivery, append=0.0)).sum(axis=1)
        ahead = np.einsum("cba,ca->cb", gains[period], after_delivery)
    return float(ahead[:, 0].sum()), slope
