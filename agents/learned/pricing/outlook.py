"""The part that is computed: what each delivery would save, if the next came after so many days.

A customer's *levels* are the stocks that today's delivery could leave, from its opening stock up.
A *span* is the days from today until its next visit.
"""

from typing import NamedTuple

import numpy as np

from irp_env.utils import TOLERANCE, BoolArray, FloatArray

from ...forecasting import expected_shortfall
from .situation import DAYS_AHEAD, Situation

LEVELS = 32
SPANS = np.array([1, 2, 3, 4, 5, 7, 10, 14, DAYS_AHEAD])

_SAFE_DEVIATIONS = 4  # demand further above its mean is not worth any stock
_WEEK = 7
_LEAST_DETOUR = 0.25  # as a share of the mean: a visit next door still binds the day
_TINY = 1e-9


class Outlook(NamedTuple):
    """Each customer's expectations, and the scales of its prices.

    Attributes:
        levels: (lanes, customers, LEVELS) Rising stocks. The last may be repeated.
        lost: (lanes, customers, spans, LEVELS) The units expected to be lost over each span.
        chance: The chance of losing any, of the same shape.
        total_demand: (lanes, customers, spans) The expected demand over each span.
        may_visit: (lanes, customers, spans) Whether the day after each span takes deliveries.
        has_order: (lanes, customers, spans) Whether a fixed order brings a vehicle on that day.
        daily_demand: (lanes, customers) The mean over the days ahead, and never zero.
        holding: (lanes, customers) The cost of holding a unit, and never zero.
        visit_cost: (lanes, customers) The scale of a visit's price.
        batch: (lanes, customers) A usual delivery: the economic quantity, as far as it fits.
        cost_scale: (lanes,) Roughly what a customer costs in a period.
    """

    levels: FloatArray
    lost: FloatArray
    chance: FloatArray
    total_demand: FloatArray
    may_visit: BoolArray
    has_order: BoolArray
    daily_demand: FloatArray
    holding: FloatArray
    visit_cost: FloatArray
    batch: FloatArray
    cost_scale: FloatArray

    @property
    def room(self) -> FloatArray:
        """(lanes, customers) The largest delivery that is of any use."""
        return self.levels[..., -1] - self.levels[..., 0]


def look_ahead(situation: Situation) -> Outlook:
    """Work out the outlook of a situation."""
    supplies = situation.supplies
    mean = situation.mean_demand
    days = len(mean)
    levels = _levels(situation)
    shortfall = expected_shortfall(situation.demand, levels.reshape(-1, LEVELS), SPANS)
    shape = (*situation.stock.shape, len(SPANS), LEVELS)

    daily_demand = mean.sum(axis=0) / np.minimum(situation.periods_left, days)[:, None]
    daily_demand += _TINY * (1 + daily_demand.mean(axis=1, keepdims=True))
    visit_cost = _visit_cost(situation, daily_demand)
    holding = np.maximum(supplies.holding, _TINY)
    economic_quantity = np.sqrt(2 * daily_demand * visit_cost / holding)
    largest = np.minimum(supplies.storage, supplies.largest_delivery)
    batch = np.maximum(np.minimum(economic_quantity, largest), daily_demand)

    deviation = situation.demand.deviation[0].reshape(daily_demand.shape)
    usual_cost = visit_cost * daily_demand / batch + holding * (batch / 2 + deviation)
    usual_cost += supplies.haulage * daily_demand

    day_after = np.minimum(SPANS, days - 1)
    # A long span stands for the days around it too, of which some will be open.
    may_visit = situation.is_open[day_after] | (SPANS >= _WEEK)[:, None, None]
    return Outlook(
        levels=levels,
        lost=shortfall.lost.reshape(shape),
        chance=shortfall.chance.reshape(shape),
        total_demand=_by_customer(mean.cumsum(axis=0)[np.minimum(SPANS, days) - 1]),
        may_visit=_by_customer(may_visit),
        has_order=_by_customer(situation.orders[day_after] > 0),
        daily_demand=daily_demand,
        holding=holding,
        visit_cost=visit_cost,
        batch=batch,
        cost_scale=usual_cost.mean(axis=1),
    )


def _levels(situation: Situation) -> FloatArray:
    """Evenly spaced stocks, up to what fits and might still be sold."""
    supplies = situation.supplies
    stock = situation.stock
    variance = (situation.demand.deviation[:DAYS_AHEAD] ** 2).sum(axis=0).reshape(stock.shape)
    saleable = situation.mean_demand.sum(axis=0) + _SAFE_DEVIATIONS * np.sqrt(variance)
    fills = supplies.order_up_to[:, None]
    wanted = np.where(fills | (supplies.holding < 0), np.inf, np.ceil(saleable) - stock)

    free = supplies.storage - stock
    on_vehicle = supplies.largest_delivery - situation.orders[0]
    on_vehicle = np.minimum(on_vehicle, situation.space[:, None])
    room = np.minimum(np.minimum(free, wanted), on_vehicle)
    can_receive = situation.is_open[0] & ~(fills & (free > on_vehicle + TOLERANCE))
    room = np.where(can_receive, np.maximum(room, 0.0), 0.0)[..., None]

    shares = np.linspace(0, 1, LEVELS)
    deliveries = room * np.where(fills[..., None], shares > 0, shares)
    whole = np.minimum(np.ceil(deliveries - TOLERANCE), np.floor(room + TOLERANCE))
    return stock[..., None] + np.where(supplies.divisible[:, None, None], deliveries, whole)


def _visit_cost(situation: Situation, daily_demand: FloatArray) -> FloatArray:
    """Each customer's usual detour, kept above zero even where driving is free."""
    supplies = situation.supplies
    detour = situation.sites.detour + supplies.departure_cost[:, None] / daily_demand.shape[1]
    stock_costs = (0.01 * np.abs(supplies.holding) + 1e-4 * supplies.shortage) * daily_demand
    least = (_LEAST_DETOUR * detour + stock_costs).mean(axis=1, keepdims=True)
    return np.maximum(detour, least + _TINY)


def _by_customer(by_span: np.ndarray) -> np.ndarray:
    """(lanes, customers, spans) of (spans, lanes, customers)."""
    return np.ascontiguousarray(by_span.transpose(1, 2, 0))
