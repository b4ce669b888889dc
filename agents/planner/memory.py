"""The plans of single-period instances, kept because each episode begins in the same state.

Such a plan depends only on what `_fingerprint` reads, so remembering it changes nothing but the
time. The memory belongs to the process, for a comparison gives each episode a new planner.
"""

import hashlib
import pickle
from collections.abc import Callable
from dataclasses import fields
from functools import lru_cache

from irp_env import Network, State

from ..forecasting import Forecast, forecast
from .plan import Plan, make_plan
from .search.schedule import PlainSchedule

_PLANS_KEPT = 64


def remembered_plan(state: State, effort: float, search: Callable[[], Plan]) -> Plan:
    """The plan that `search` makes for a single period, which is called only for a new state."""
    demand = forecast(state, 1)
    slot = _slot(_fingerprint(state, demand, effort))
    if not slot:
        plan = search()
        assert plan.vehicles is not None
        slot.append(PlainSchedule(plan.routes, plan.vehicles, plan.quantities))
    schedule = slot[0]
    # The caller may write to its plan's quantities.
    return make_plan(state, schedule._replace(quantities=schedule.quantities.copy()), demand)


@lru_cache(maxsize=_PLANS_KEPT)
def _slot(fingerprint: bytes) -> list[PlainSchedule]:
    """The place for a state's plan, which is empty at first."""
    return []


def _fingerprint(state: State, demand: Forecast, effort: float) -> bytes:
    """A hash of all that a plan depends on. A distribution counts by the forecast that it gives."""
    network = [getattr(state.network, field.name) for field in fields(Network)]
    stocks = (state.period, state.stock, state.depot_stock, state.visited)
    expected = (state.schedule, demand.mean, demand.deviation, demand.quantiles, demand.weights)
    return hashlib.sha256(pickle.dumps((network, stocks, expected, effort))).digest()
