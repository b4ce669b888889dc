"""The exact expected cost of deliveries that are fixed in advance, under exponential demand.

All follows from the chance of a stock-out on each day. Exponential demand has no memory, so a
stock-out loses one mean demand on average. The expected stock is what was supplied and not sold.
"""

import numpy as np
from numpy.typing import ArrayLike

from irp_env import InputError, State
from irp_env.demand import ExponentialDemand
from irp_env.dynamics import StockCost, StockFlow, expected_flow, stock_cost, stock_prices
from irp_env.utils import FloatArray, amounts

from ..pricing import net_cost
from ..refusals import refuse
from .days_in_hand import delivery_transitions, stockout_chances


def expected_daily_costs(state: State, quantities: ArrayLike) -> FloatArray:
    """The expected inventory cost of each day and customer, if deliveries are fixed in advance.

    It is exact as long as no delivery is cut for lack of storage.

    Args:
        state: The state at the start of the first day.
        quantities: (periods left, customers) The deliveries, apart from fixed orders.

    Returns:
        (periods left, customers) The holding and shortage cost, less any margin.

    Raises:
        InputError: If a quantity is negative or falls on a closed day, or they have another
            shape.
        UnsupportedError: If demand is not stated as exponential.
    """
    planned = amounts("The quantity", quantities)
    shape = (state.periods_left, state.network.customers)
    if planned.shape != shape:
        raise InputError(
            f"The quantities have shape {planned.shape}. "
            f"Give a row for each period left: shape {shape}."
        )
    undeliverable = (planned > 0) & ~state.network.open_days[state.period :]
    if undeliverable.any():
        day, index = np.argwhere(undeliverable)[0]
        raise InputError(
            f"The delivery to {state.network.describe(index + 1)} in period "
            f"{state.period + day + 1} falls on a closed day. Move it to an open one."
        )
    return net_cost(expected_stock_cost(state, planned))


def expected_stock_cost(state: State, quantities: FloatArray) -> StockCost:
    """The parts of `expected_daily_costs`, each of shape (periods left, customers)."""
    mean_demand = exponential_means(state)
    supply = daily_supply(state, quantities)
    stockout = stockout_chances(delivery_transitions(supply, mean_demand))
    stockout[:, mean_demand == 0] = 0.0
    lost = mean_demand * stockout

    flows = []
    opening = np.zeros_like(mean_demand)
    for day in range(len(supply)):
        flow = expected_flow(opening + supply[day], mean_demand, lost[day], stockout[day])
        flows.append(flow)
        opening = flow.closing
    week = StockFlow(*np.stack(flows, axis=1))
    return stock_cost(stock_prices(state.network), week)


def daily_supply(state: State, quantities: FloatArray) -> FloatArray:
    """(periods left, customers) The deliveries, with the opening stock counted into the first."""
    return np.vstack([state.stock + quantities[0], quantities[1:]])


def exponential_means(state: State) -> FloatArray:
    """Each customer's mean demand. Any demand that is not stated as exponential is refused."""
    if not isinstance(state.distribution, ExponentialDemand):
        refuse("weekly", "demand that is not stated as exponential")
    return state.distribution.mean
