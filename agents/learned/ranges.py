"""The kinds of instance that a policy met in training, and how far another lies outside them.

An instance is described by a few ratios that do not depend on its units. Each is held within
bounds beyond which a further change makes no difference to a good decision.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from irp_env.utils import FloatArray

from .pricing.deciding import Assessment

Ranges = Mapping[str, Sequence[float]]
"""The least and the greatest value of each ratio, under its name in a policy's file."""

_FAR = 3.0  # the factor by which a ratio may leave its range


class _Ratio(NamedTuple):
    """How a message words a ratio's value, and its bounds."""

    wording: str
    low: float
    high: float


_RATIOS = {
    "customers": _Ratio("it has {} customers", 3, np.inf),
    "storage": _Ratio("its stores hold {} days' demand", 0.1, 40),
    "fleet": _Ratio("its fleet carries {} days' demand", 0.05, 15),
    "shortage": _Ratio("losing a day's sales costs {} visits", 0.01, 3000),
    "holding": _Ratio("holding a day's sales for a day costs {} visits", 0.003, 30),
    "variation": _Ratio("its demand has a deviation of {} times its mean", 0.1, 20),
}


def ranges_of(assessments: Iterable[Assessment]) -> dict[str, list[float]]:
    """The ranges of the ratios over all lanes of some assessments."""
    parts = [_ratios(assessment) for assessment in assessments]
    values = {name: np.concatenate([part[name] for part in parts]) for name in _RATIOS}
    return {name: [float(each.min()), float(each.max())] for name, each in values.items()}


def far_outside(ranges: Ranges, assessment: Assessment) -> dict[str, str]:
    """A clause for each ratio of the first lane that is far outside its range, by name."""
    clauses = {}
    for name, (value, *_) in _ratios(assessment).items():
        low, high = ranges.get(name, (value, value))
        if not low / _FAR <= value <= high * _FAR:
            met = " to ".join(dict.fromkeys([_rounded(low), _rounded(high)]))
            ratio = _RATIOS[name]
            amount = _rounded(value)
            if value in (ratio.low, ratio.high):
                amount = f"{'under' if value == ratio.low else 'over'} {amount}"
            clauses[name] = f"{ratio.wording.format(amount)} (in training, {met})"
    return clauses


def _ratios(assessment: Assessment) -> dict[str, FloatArray]:
    """Each ratio's value in each lane."""
    situation, outlook, _ = assessment
    supplies = situation.supplies
    daily = outlook.daily_demand
    demand = daily.sum(axis=1)
    visits = outlook.visit_cost.sum(axis=1)
    days = len(situation.mean_demand)
    deviation = situation.demand.deviation[:days].reshape(days, *daily.shape).mean(axis=0)
    values = {
        "customers": np.full(len(daily), daily.shape[1]),
        "storage": supplies.storage.sum(axis=1) / demand,
        "fleet": supplies.fleet_capacity / demand,
        "shortage": (supplies.shortage * daily + supplies.stockout).sum(axis=1) / visits,
        "holding": (supplies.holding * daily).sum(axis=1) / visits,
        "variation": deviation.sum(axis=1) / demand,
    }
    return {name: values[name].clip(ratio.low, ratio.high) for name, ratio in _RATIOS.items()}


def _rounded(value: float) -> str:
    """A number in whole units if it is large, and else to two figures."""
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
