"""The chance of running out, under anyone's deliveries."""

import numpy as np
from numpy.typing import ArrayLike

from irp_env import InputError, State
from irp_env.utils import TOLERANCE, FloatArray, amounts

from .from_states import PROBABILITIES, forecast

_SCENARIOS = 1_000


def stockout_risk(state: State, quantities: ArrayLike) -> FloatArray:
    """The chance that each customer loses any demand in each period, by the planner's forecast.

    `quantities` has shape (customers,) for the coming period, or (days, customers), and the answer has the same. Later
    deliveries are taken as fixed, apart from being cut to the free room: a decider who replans runs less risk.
    """
    given = amounts("The quantity", quantities)
    network = state.network
    if given.ndim not in (1, 2) or given.shape[-1] != network.customers or not given.size:
        raise InputError(
            f"The quantities have shape {given.shape}. Give {network.customers} in a row, or such a row for each day."
        )
    deliveries = np.atleast_2d(given)
    rng = np.random.default_rng(0)
    # Each day meets every thousandth of its distribution once, in a new order.
    places = np.interp(
        (np.arange(_SCENARIOS) + 0.5) / _SCENARIOS, PROBABILITIES, np.arange(len(PROBABILITIES))
    )
    stock = np.repeat(state.stock[:, None], _SCENARIOS, axis=1)
    risk = np.empty(deliveries.shape)
    for day, quantiles in enumerate(forecast(state, len(deliveries)).quantiles):
        share, below = np.modf(rng.permutation(places))
        lower, upper = (
            quantiles[:, below.astype(np.int64)],
            quantiles[:, below.astype(np.int64) + 1],
        )
        stock = np.minimum(stock + deliveries[day, :, None], network.capacity[:, None])
        # Between no sale and the smallest one there is nothing to interpolate.
        stock -= lower + np.where(lower > 0, share, share > 0.5) * (upper - lower)
        risk[day] = (stock < -TOLERANCE).mean(axis=1)
        np.maximum(stock, 0.0, out=stock)
    return risk.reshape(given.shape)
