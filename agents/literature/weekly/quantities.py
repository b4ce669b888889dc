"""The quantities of least expected inventory cost, by a quasi-Newton search on the exact cost."""

import numpy as np

from irp_env import Network, State
from irp_env.dynamics import StockFlow, stock_cost, stock_prices
from irp_env.utils import FloatArray

from ..pricing import net_cost
from .days_in_hand import NEGLIGIBLE, delivery_transitions, stockout_cost_and_gradient
from .expectation import daily_supply, exponential_means

_STOPPING_RULE = {"ftol": 1e-12, "gtol": 1e-6}


def best_quantities(
    state: State, least: FloatArray, most: FloatArray, start: FloatArray
) -> FloatArray:
    """Minimise the expected inventory cost. Every array has shape (periods left, customers).

    Args:
        state: The state at the start of the first day.
        least: The lower limit of each delivery.
        most: The upper limit of each delivery.
        start: The quantities that the search starts from.

    Returns:
        The best quantities within the limits.
    """
    from scipy.optimize import Bounds, minimize  # slow to import

    mean_demand = exponential_means(state)
    unit_cost, stockout_cost = _cost_rates(state.network, mean_demand, state.periods_left)

    # Count goods in days of demand, and money in first-day stock-outs. Then all customers' problems
    # have the same scale, and one search solves them together.
    has_demand = mean_demand > 0
    day_of_goods = np.where(has_demand, mean_demand, 1.0)
    money = np.maximum(stockout_cost[0], NEGLIGIBLE)
    scaled_unit_cost = np.where(has_demand, unit_cost * day_of_goods / money, 1.0)
    scaled_stockout_cost = np.where(has_demand, stockout_cost / money, 0.0)

    def scaled(quantities: FloatArray) -> FloatArray:
        """Quantities as the search's variables."""
        return (quantities / day_of_goods).ravel()

    def cost_and_gradient(variables: FloatArray) -> tuple[float, FloatArray]:
        """The scaled cost, apart from a constant."""
        days = variables.reshape(least.shape)
        transitions = delivery_transitions(daily_supply(state, days * day_of_goods), mean_demand)
        cost, gradient = stockout_cost_and_gradient(transitions, scaled_stockout_cost)
        return float(cost + (scaled_unit_cost * days).sum()), (gradient + scaled_unit_cost).ravel()

    result = minimize(
        cost_and_gradient,
        scaled(start.clip(least, most)),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(scaled(least), scaled(most)),
        options=_STOPPING_RULE,
    )
    return (result.x.reshape(least.shape) * day_of_goods).clip(least, most)


def _cost_rates(
    network: Network, mean_demand: FloatArray, periods: int
) -> tuple[FloatArray, FloatArray]:
    """(periods, customers) The cost of a unit delivered on each day, and of a stock-out on it.

    The expected cost is linear in the quantities and the chances of a stock-out, at these rates.
    """
    prices = stock_prices(network)
    days_left = np.arange(periods, 0.0, -1)[:, None]
    # If no more is sold, a further unit stays in stock until the end.
    one_more_unit = StockFlow(sold=0.0, closing=days_left, lost=0.0, stockout=0.0)
    # A stock-out loses a mean demand, and what it fails to sell stays in stock until the end.
    one_more_stockout = StockFlow(
        sold=-mean_demand, closing=days_left * mean_demand, lost=mean_demand, stockout=1.0
    )
    unit_cost = net_cost(stock_cost(prices, one_more_unit))
    stockout_cost = net_cost(stock_cost(prices, one_more_stockout))
    return unit_cost, stockout_cost
