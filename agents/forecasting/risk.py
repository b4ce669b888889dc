"""The chance of a stock-out under anyone's deliveries, by Latin hypercube simulation."""

import numpy as np
from numpy.typing import ArrayLike

from irp_env import InputError, State
from irp_env.dynamics import meet_demand, stock_after_delivery
from irp_env.utils import FloatArray, amounts

from .from_states import Forecast, forecast
from .quantiles import PROBABILITIES

_SCENARIOS = 1_000


def stockout_risk(state: State, quantities: ArrayLike, *, cumulative: bool = False) -> FloatArray:
    """The chance that each customer loses any demand in each period, by `forecast`.

    Later deliveries are taken as fixed, apart from being cut to the free room. A decider who plans
    again each period runs less risk. Nothing is delivered on a customer's closed days. Under the
    order-up-to rule, any delivery above zero fills the store.

    Args:
        state: The state at the start of the period to decide.
        quantities: The deliveries, without fixed orders: (customers,) for that period, or
            (days, customers) from that period on.
        cumulative: Whether each chance is that of losing demand in that period or an earlier one.

    Returns:
        The chances, in the shape of `quantities`.

    Raises:
        InputError: If the quantities have another shape, or one is negative or not finite.
    """
    given = amounts("The quantity", quantities)
    customers = state.network.customers
    if given.ndim not in (1, 2) or given.shape[-1] != customers or not given.size:
        raise InputError(
            f"The quantities have shape {given.shape}. "
            f"Give {customers} in a row, or such a row for each day."
        )
    deliveries = np.atleast_2d(given)
    risk = simulate_stockouts(
        state, forecast(state, len(deliveries)), deliveries, cumulative=cumulative
    )
    return risk.reshape(given.shape)


def simulate_stockouts(
    state: State, demand: Forecast, deliveries: FloatArray, *, cumulative: bool = False
) -> FloatArray:
    """The same chances as `stockout_risk`, for a caller who has a forecast already.

    Args:
        state: The state at the start of the period to decide.
        demand: A forecast for at least as many days as there are deliveries.
        deliveries: (days, customers) The deliveries, without fixed orders.
        cumulative: Whether a stock-out counts on all later days too.

    Returns:
        (days, customers) The share of the scenarios in which any demand is lost.
    """
    rng = np.random.default_rng(0)
    # Each day meets every stratum of its distribution once, in a new order.
    strata = (np.arange(_SCENARIOS) + 0.5) / _SCENARIOS
    ranks = np.interp(strata, PROBABILITIES, np.arange(len(PROBABILITIES)))
    capacity = state.network.capacity[:, None]
    stock = state.stock[:, None]
    if state.network.order_up_to:
        deliveries = np.where(deliveries > 0, state.network.capacity, 0.0)
    risk = np.empty(deliveries.shape)
    ran_out = np.zeros((state.network.customers, _SCENARIOS), dtype=bool)
    for day, delivered in enumerate(_on_open_days(state, deliveries)):
        available = stock_after_delivery(stock, delivered[:, None], capacity)
        scenarios = _demand_at(demand.quantiles[day], rng.permutation(ranks))
        flow = meet_demand(available, scenarios)
        ran_out = np.logical_or(ran_out, flow.stockout) if cumulative else flow.stockout
        risk[day] = ran_out.mean(axis=1)
        stock = flow.closing
    return risk


def _on_open_days(state: State, deliveries: FloatArray) -> FloatArray:
    """The deliveries without those on closed days. Past the horizon, everyone counts as open."""
    is_open = np.ones(deliveries.shape, dtype=bool)
    known = state.network.open_days[state.period :][: len(deliveries)]
    is_open[: len(known)] = known
    return np.where(is_open, deliveries, 0.0)


def _demand_at(quantiles: FloatArray, ranks: FloatArray) -> FloatArray:
    """(customers, ranks) Demand between a day's quantiles: rank 2.5 is midway from 2 to 3."""
    share, whole = np.modf(ranks)
    below = whole.astype(np.int64)
    lower = quantiles[:, below]
    upper = quantiles[:, below + 1]
    # Between no sale and the smallest one there is nothing to interpolate, so take the nearer.
    share = np.where(lower > 0, share, np.round(share))
    return lower + share * (upper - lower)
