"""What follows from a plan for each customer: its risk of running out, and its next visit."""

import numpy as np

from irp_env import State
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, IntArray

from ..forecasting import stockout_risk
from ..protocol import Agent
from .deliveries import HIGH_RISK

_OUTLOOK_PERIODS = 8  # how far ahead a next visit is looked for, if the agent has no plan
_LONGEST_CLOSURE = 31  # periods; the risk over a longer one counts only these


def risk_until_next_open(state: State, restocking: FloatArray) -> FloatArray:
    """(customers,) The chance of running out before a later delivery could come."""
    open_later = state.network.open_days[state.period + 1 :][:_LONGEST_CLOSURE]
    closed_periods = np.logical_and.accumulate(~open_later).sum(axis=0)
    deliveries = _then_nothing(restocking, periods=1 + closed_periods.max())
    risks = stockout_risk(state, deliveries, cumulative=True)
    return risks[closed_periods, np.arange(len(restocking))]


def next_visits(state: State, agent: Agent, restocking: FloatArray) -> IntArray:
    """(customers,) The periods until each next visit, or 0 if none is in sight.

    A visit is due by the agent's own plan if it has one, and otherwise when the risk becomes high.
    """
    planned = getattr(getattr(agent, "last_plan", None), "quantities", None)
    if planned is None:
        deliveries = _then_nothing(restocking, min(_OUTLOOK_PERIODS, state.periods_left))
        due = stockout_risk(state, deliveries) >= HIGH_RISK
    else:
        due = planned > TOLERANCE
    due |= state.network.fixed_orders[state.period :][: len(due)] > 0
    due[0] = False
    return _moved_to_open_days(due.argmax(axis=0), state.network.open_days[state.period :])


def _moved_to_open_days(visits: IntArray, open_days: BoolArray) -> IntArray:
    """Bring each visit on a closed day forward to an open one, or failing that put it off."""
    moved = visits.copy()
    for index in np.flatnonzero(visits):
        chances = np.flatnonzero(open_days[1:, index]) + 1
        in_time = chances[chances <= visits[index]]
        if len(in_time):
            moved[index] = in_time[-1]
        else:
            moved[index] = chances[0] if len(chances) else 0
    return moved


def _then_nothing(restocking: FloatArray, periods: int) -> FloatArray:
    """(periods, customers) This period's deliveries, and none after them."""
    deliveries = np.zeros((periods, len(restocking)))
    deliveries[0] = restocking
    return deliveries
