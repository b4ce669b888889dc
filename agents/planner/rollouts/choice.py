"""The best of a few decisions for today, by their rollouts.

The decisions are the search's, staying at home, and the tours that look best by the quick policy's
values. Those are sought among the search's visits, the policy's own, and each with one customer
more or fewer. Going out or staying at home is what sets the pattern of the days that follow.
"""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from irp_env import Routes, State
from irp_env.routing import chained_tour, transport_cost
from irp_env.utils import BoolArray, FloatArray, IntArray, lean_kernel

from ...forecasting import Forecast
from ..inventory.filling import fill_today
from ..inventory.grid import LEVELS, StockGrid
from ..inventory.limits import DeliveryLimits
from ..inventory.loading import load_vehicles
from ..inventory.transport import transport_rates
from ..search.data import TODAY
from ..search.schedule import PlainSchedule
from .policy import QuickPolicy, decide, load_tour, quick_policy
from .simulation import expected_costs
from .values import stock_values

_LEAST_VARIATION = 0.3  # demand's deviation over its mean; below it, the search's days hold
_LONGEST_COVER = 6.0  # days of demand that the stores hold; a rollout does not see beyond it
_MOST_CUSTOMERS = 32  # at an effort of 1; a scenario's work grows with their square
_SCENARIOS = 128  # at an effort of 1
_FEWEST_SCENARIOS = 32
_MOST_SCENARIOS = 2_048
_OTHER_TOURS = 4


class Today(NamedTuple):
    """A decision for today: one route or none, and the (customers,) quantities."""

    routes: Routes
    quantities: FloatArray


def suits_rollouts(state: State, demand: Forecast, limits: DeliveryLimits, effort: float) -> bool:
    """Whether the quick policy can keep all rules, and its rollouts are likely to pay."""
    network = state.network
    if not network.single_tour or network.customers**2 > effort * _MOST_CUSTOMERS**2:
        return False
    if limits.obligatory.any() or limits.must_visit.any():
        return False
    full_loads = network.vehicle_capacity * np.arange(1, len(limits.supply) + 1)
    if (limits.supply < full_loads).any():
        return False
    if network.capacity.sum() > _LONGEST_COVER * demand.mean.mean(axis=0).sum():
        return False
    return varies_much(demand)


def varies_much(demand: Forecast) -> bool:
    """Whether demand is so uncertain that later days will seldom come as planned."""
    return bool(demand.deviation.sum() > _LEAST_VARIATION * demand.mean.sum())


def best_by_rollouts(
    state: State,
    grid: StockGrid,
    limits: DeliveryLimits,
    plan: PlainSchedule,
    effort: float,
    rng: np.random.Generator,
) -> Today:
    """The decision of least expected cost, which is the plan's own unless another does better."""
    network = state.network
    driven_share = fmean(bool(routes) for routes in plan.routes)
    policy = quick_policy(state, grid, stock_values(state, grid, driven_share))
    planned = Today(plan.routes[0], plan.quantities[0])
    decisions = [planned]
    if planned.routes:
        decisions.append(Today((), np.zeros(network.customers)))
    for rough in _promising_quantities(state, policy, planned.quantities > 0):
        decisions.append(_finished(state, policy, limits, planned, rough))

    scenarios = int(np.clip(effort * _SCENARIOS, _FEWEST_SCENARIOS, _MOST_SCENARIOS))
    stocks = state.stock + np.array([decision.quantities for decision in decisions])
    costs = expected_costs(policy, grid, stocks, scenarios, rng)
    costs += [transport_cost(network, decision.routes) for decision in decisions]
    return decisions[costs.argmin()]


def _promising_quantities(state: State, policy: QuickPolicy, planned: BoolArray) -> FloatArray:
    """(some, customers) Rough quantities for the tours that look best, with no rollout."""
    customers = state.network.customers
    levels = np.minimum(np.rint(state.stock / policy.step), LEVELS - 1).astype(np.int64)
    gains = policy.values.deliveries["gain"][0, np.arange(customers), levels, 0]
    own_levels = np.empty_like(levels)
    decide(policy, TODAY, levels, own_levels)
    own = own_levels > levels
    if not own.any():  # what it would do if it went out
        own = gains > transport_rates(state.network).visit

    changes = np.eye(customers + 1, customers, dtype=bool)  # the last row changes nothing
    visits = np.concatenate([planned ^ changes, own ^ changes]) & (gains > 0)
    after = np.empty(visits.shape, dtype=np.int64)
    costs = np.empty(len(visits))
    _load_each(policy, levels, visits, after, costs)

    tours: dict[bytes, FloatArray] = {}
    for row in after[costs.argsort(kind="stable")]:
        if (row > levels).any() and len(tours) < _OTHER_TOURS:
            quantities = np.where(row > levels, row * policy.step - state.stock, 0.0)
            tours.setdefault((row > levels).tobytes(), quantities)
    return np.array(list(tours.values()))


def _finished(
    state: State, policy: QuickPolicy, limits: DeliveryLimits, planned: Today, rough: FloatArray
) -> Today:
    """A decision that can be carried out, with exact quantities near the `rough` ones."""
    network = state.network
    load = fill_today if network.order_up_to else load_vehicles
    stops = policy.tour[rough[policy.tour - 1] > 0]
    space = np.array([network.vehicle_capacity])
    values = policy.values.after_delivery[0]
    quantities = load(state, limits, (tuple(stops),), space, rough, values, policy.step)

    stops = stops[quantities[stops - 1] > 0]
    if not len(stops):
        return Today((), quantities)
    orders: list[Routes] = [
        (tuple(order.tolist()),) for order in (stops, chained_tour(network, stops, 0))
    ]
    if np.array_equal(quantities > 0, planned.quantities > 0):
        orders.append(planned.routes)
    return Today(min(orders, key=lambda routes: transport_cost(network, routes)), quantities)


@lean_kernel
def _load_each(
    policy: QuickPolicy, levels: IntArray, visits: BoolArray, after: IntArray, costs: FloatArray
) -> None:
    """Write the levels `after` each row of today's `visits`, and what it `costs` by the values."""
    for row in range(len(visits)):
        for index in range(len(levels)):
            policy.visits[index] = visits[row, index]
        costs[row], _ = load_tour(policy, TODAY, levels, after[row])
