"""A model of each customer's demand, fitted to its history.

The mean is level × trend × season: a classical multiplicative decomposition, with a damped trend.
Demand may be intermittent: a period has either no demand or a sale of a skewed size. Each part is
taken to be the plainest that the evidence allows.

1. `detect_cycle` finds the length of the season, which all customers share.
2. `seasonal_factors`, `trend_factors` and `fit_level` give the mean (see `mean.py`).
3. `error_scale`, `error_variance`, `chance_of_sale` and `sale_skewness` give the distribution
   around it (see `spread.py`).
4. `departs_from_gamma` finds the customers whose sales have a shape of their own (see `shape.py`).
"""

from typing import NamedTuple

import numpy as np

from irp_env.demand import detect_cycle
from irp_env.utils import BoolArray, FloatArray

from .mean import fit_level, seasonal_factors, trend_factors
from .shape import Sample, departs_from_gamma, sorted_scores
from .spread import chance_of_sale, error_scale, error_variance, periods_with_sales, sale_skewness

_LONGEST_HISTORY = 364


class HistoryFit(NamedTuple):
    """What a history says of the coming days.

    Attributes:
        mean: (days, customers) The expected demand.
        deviation: (days, customers) Its standard deviation.
        chance_of_sale: (customers,) The chance that a period has any demand.
        skewness: (customers,) The skewness of the size of a sale.
        sales: The past sales, relative to what the fit expected.
        has_own_shape: (customers,) Whose `sales` rule out a gamma distribution of that skewness.
        cycle: The length of the season, or 1 if there is none.
    """

    mean: FloatArray
    deviation: FloatArray
    chance_of_sale: FloatArray
    skewness: FloatArray
    sales: Sample
    has_own_shape: BoolArray
    cycle: int


def fit_history(history: FloatArray, days: int) -> HistoryFit:
    """Extend a (periods, customers) history of at least one period by `days`."""
    history = history[-_LONGEST_HISTORY:]
    past = len(history)
    cycle = detect_cycle(history)

    # These factors have a row for each past period, and then one for each coming day.
    phases = np.arange(past + days) % cycle
    season = seasonal_factors(history, cycle)[phases]
    profile = season * trend_factors(history, season[:past], days)
    level, errors = fit_level(history, profile[:past])
    mean = level * profile[past:]

    scale = error_scale(errors, season)
    errors = errors / scale[:past]
    variance = error_variance(errors, history.mean(axis=0), cycle)
    skewness = sale_skewness(history, profile[:past])
    sales = sorted_scores(errors, periods_with_sales(history, profile[:past]))
    whole = (history == np.rint(history)).all(axis=0)
    return HistoryFit(
        mean=mean,
        deviation=np.where(mean > 0, np.sqrt(variance) * scale[past:], 0.0),
        chance_of_sale=chance_of_sale(history, season[:past]),
        skewness=skewness,
        sales=sales,
        has_own_shape=departs_from_gamma(sales, skewness, whole),
        cycle=cycle,
    )
