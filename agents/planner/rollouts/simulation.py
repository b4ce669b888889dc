"""The quick policy's expected cost after each of some decisions, on common scenarios.

The customers' own values account for most of that cost, and have exact expectations. So only the
rest is sampled: on each morning, the cost of the policy's decision less the sum of the customers'
values. That control variate lets a hundred scenarios tell close decisions apart.
"""

import numpy as np

from irp_env.utils import FloatArray, IntArray, lean_kernel

from ..inventory.grid import LEVELS, StockGrid, interpolate
from .policy import QuickPolicy, decide, total_value

_SIMULATED_DAYS = 4  # after today; by then, today's decision hardly bears on when a vehicle goes


def expected_costs(
    policy: QuickPolicy,
    grid: StockGrid,
    stocks: FloatArray,
    scenarios: int,
    rng: np.random.Generator,
) -> FloatArray:
    """(decisions,) All costs but today's tour, from (decisions, customers) `stocks` after it."""
    days = min(_SIMULATED_DAYS, len(grid.demand_chance) - 1)
    customers = len(grid.step)
    demand = _draw_demand(grid.demand_chance[:days], scenarios, rng)
    # Stock that lies between two levels starts from each, in a fair share of the scenarios.
    levels = stocks[:, None, :] / grid.step + rng.random((scenarios, customers))
    costs = np.zeros(len(stocks))
    _simulate(
        policy,
        demand,
        stocks,
        np.minimum(levels, LEVELS - 1).astype(np.int64),
        np.zeros(customers, dtype=np.int64),
        costs,
    )
    return costs


def _draw_demand(chance: FloatArray, scenarios: int, rng: np.random.Generator) -> IntArray:
    """(scenarios, days, customers) A Latin hypercube sample of demand, in steps."""
    at_most = chance.cumsum(axis=2)
    shift = rng.random((*chance.shape[:2], 1), dtype=np.float32)
    counts = np.diff(np.floor(at_most / at_most[..., -1:] * scenarios + shift), prepend=0)
    steps = np.broadcast_to(np.arange(LEVELS), chance.shape)
    in_order = np.repeat(steps.ravel(), counts.astype(np.int64).ravel())
    shuffled = rng.permuted(in_order.reshape(*chance.shape[:2], scenarios), axis=2)
    return np.ascontiguousarray(shuffled.transpose(2, 0, 1))


@lean_kernel
def _simulate(
    policy: QuickPolicy,
    demand: IntArray,
    stocks: FloatArray,
    after_delivery: IntArray,
    levels: IntArray,
    costs: FloatArray,
) -> None:
    """Add up the `costs`, moving each (decisions, scenarios, customers) level on day by day."""
    values = policy.values
    scenarios, days, customers = demand.shape
    for decision in range(len(costs)):
        for index in range(customers):
            value = values.after_delivery[0, index]
            costs[decision] += interpolate(value, policy.step[index], stocks[decision, index])
        for scenario in range(scenarios):
            after = after_delivery[decision, scenario]
            for day in range(1, days + 1):
                for index in range(customers):
                    levels[index] = max(after[index] - demand[scenario, day - 1, index], 0)
                cost = decide(policy, day, levels, after)
                costs[decision] += (cost - total_value(values.morning[day], levels)) / scenarios
