"""A stochastic dynamic program for each customer, over evenly spaced stock levels.

A value function is an array of `LEVELS` expected costs, one for each level of stock.

1. `stock_grid` chooses the levels and tabulates each day's demand on them.
2. `step_back` is the Bellman recursion. It moves a value function one day earlier, by way of
   `value_after_delivery` and `expect_over_demand`.
3. `interpolate` reads a value function between its levels.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.dynamics import StockPrices, expected_flow, stock_cost
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, inlined, kernel, lean_kernel, subroutine

from ...forecasting import PROBABILITIES, Forecast
from .economics import MarginalCosts, day_prices
from .limits import open_days
from .transport import transport_rates

LEVELS = 64
_SAFETY_DEVIATIONS = 5  # stock beyond the mean demand and this many deviations is never sold


class StockGrid(NamedTuple):
    """Each customer's stock levels, and what each day's demand does to them.

    Attributes:
        step: (customers,) The units between two levels. Level 0 is an empty store.
        holding: (customers,) The marginal cost of a unit of closing stock.
        demand_chance: (days, customers, LEVELS) The chance that demand is so many steps.
        shortage_cost: (days, customers, LEVELS) Its expectation, by the level after delivery.
        closing_stock: (days, customers, LEVELS) Its expectation, by the level after delivery.
        terminal_value: (customers, LEVELS) The cost of all later days, by the stock left for them.
        order_up_to: Whether every delivery must reach the highest level, which is a full store.
    """

    step: FloatArray
    holding: FloatArray
    demand_chance: FloatArray
    shortage_cost: FloatArray
    closing_stock: FloatArray
    terminal_value: FloatArray
    order_up_to: bool


def stock_grid(state: State, demand: Forecast, costs: MarginalCosts, days: int) -> StockGrid:
    """Tabulate the first `days` of a forecast. The rest of it gives their terminal value."""
    highest = _highest_level(state, demand, costs, days)
    step = np.maximum(highest, TOLERANCE**2) / (LEVELS - 1)
    levels = step[:, None] * np.arange(LEVELS)
    shape = (len(demand.mean), *levels.shape)
    grid = StockGrid(
        step=step,
        holding=costs.holding,
        demand_chance=np.zeros(shape),
        shortage_cost=np.zeros(shape),
        closing_stock=np.zeros(shape),
        terminal_value=costs.leftover[:, None] * levels,
        order_up_to=state.network.order_up_to,
    )
    _tabulate(
        np.array(demand.quantiles, order="C"), np.array(demand.weights, order="C"), costs, grid
    )

    # The days that will not be routed buy their deliveries at rough prices.
    rates = transport_rates(state.network)
    delivery_costs = rates.visit[:, None] + rates.unit[:, None] * levels
    delivery_costs[levels > state.network.largest_delivery[:, None]] = np.inf
    is_open = open_days(state, len(demand.mean))
    _fold_into_terminal_value(grid, days, is_open, delivery_costs, np.full(LEVELS, np.inf))
    return grid._replace(
        demand_chance=grid.demand_chance[:days],
        shortage_cost=grid.shortage_cost[:days],
        closing_stock=grid.closing_stock[:days],
        terminal_value=grid.terminal_value - grid.terminal_value.min(axis=1, keepdims=True),
    )


def _highest_level(state: State, demand: Forecast, costs: MarginalCosts, days: int) -> FloatArray:
    """(customers,) The most stock worth having. A huge store would make the steps too coarse."""
    if state.network.order_up_to:
        return state.network.capacity
    total_deviation = np.sqrt((demand.deviation**2).sum(axis=0))
    saleable = demand.mean.sum(axis=0) + _SAFETY_DEVIATIONS * total_deviation
    saleable = np.ceil(np.maximum(saleable, demand.quantiles[0, :, -1]))
    useful = np.maximum(saleable, state.stock)

    # Where the depot is the dearer place to keep stock, even what will never sell is worth moving.
    pays_to_hold = costs.holding < 0
    if len(demand.mean) == state.periods_left:
        pays_to_hold |= costs.holding + costs.leftover < 0
    useful[pays_to_hold] += days * state.network.largest_delivery[pays_to_hold]
    return np.minimum(state.network.capacity, useful)


@lean_kernel
def _tabulate(
    quantiles: FloatArray, weights: FloatArray, costs: MarginalCosts, grid: StockGrid
) -> None:
    """Fill in the grid's tables from a forecast's quantiles and their weights."""
    for day in range(len(quantiles)):
        for index in range(len(grid.step)):
            demand = quantiles[day, index]
            _discretise(demand, weights[index], grid.step[index], grid.demand_chance[day, index])
            _tabulate_flows(
                demand,
                weights[index],
                grid.step[index],
                day_prices(costs, day, index),
                grid.shortage_cost[day, index],
                grid.closing_stock[day, index],
            )


@subroutine
def _moments(quantiles: FloatArray, weights: FloatArray) -> tuple[float, float]:
    """The mean and the variance of a day's demand."""
    mean = 0.0
    mean_square = 0.0
    for point in range(len(weights)):
        mean += weights[point] * quantiles[point]
        mean_square += weights[point] * quantiles[point] ** 2
    return mean, mean_square - mean**2


@subroutine
def _discretise(
    quantiles: FloatArray, weights: FloatArray, step: float, chance: FloatArray
) -> None:
    """Share each quantile's weight between the two levels around it, adding to `chance`."""
    mean, variance = _moments(quantiles, weights)
    # Sharing adds a sixth of a squared step to the variance, so take that off first.
    narrowing = math.sqrt(max(1 - step**2 / 6 / max(variance, 1e-300), 0.0))
    for point in range(len(weights)):
        demand = mean + narrowing * (quantiles[point] - mean)
        below, share_above = _locate(demand, step)
        chance[below] += weights[point] * (1 - share_above)
        chance[below + 1] += weights[point] * share_above


@subroutine
def _tabulate_flows(
    quantiles: FloatArray,
    weights: FloatArray,
    step: float,
    prices: StockPrices,
    shortage_cost: FloatArray,
    closing_stock: FloatArray,
) -> None:
    """Fill in one customer's expected shortage cost and closing stock for a day, at each level."""
    mean, _ = _moments(quantiles, weights)
    covered = 0  # how many of the quantiles the level can meet
    uncovered_weight = 1.0
    uncovered_demand = mean
    for level in range(LEVELS):
        stock = level * step
        while covered < len(weights) and quantiles[covered] <= stock + TOLERANCE:
            uncovered_weight -= weights[covered]
            uncovered_demand -= weights[covered] * quantiles[covered]
            covered += 1
        expected_lost = 0.0
        if covered < len(weights):
            expected_lost = uncovered_demand - stock * uncovered_weight
        flow = expected_flow(stock, mean, expected_lost, _chance_above(quantiles, covered, stock))
        shortage_cost[level] = stock_cost(prices, flow).shortage
        closing_stock[level] = max(flow.closing, 0.0)  # rounding may leave it just below


@subroutine
def _chance_above(quantiles: FloatArray, covered: int, stock: float) -> float:
    """The chance that demand exceeds `stock`, which meets the first `covered` quantiles."""
    if covered == 0:
        return 1.0
    if covered == len(quantiles):
        return 0.0
    lower = covered - 1
    share = max(stock - quantiles[lower], 0.0) / (quantiles[covered] - quantiles[lower])
    return 1 - PROBABILITIES[lower] - share * (PROBABILITIES[covered] - PROBABILITIES[lower])


@kernel
def _fold_into_terminal_value(
    grid: StockGrid,
    first_day: int,
    is_open: BoolArray,
    delivery_costs: FloatArray,
    no_delivery: FloatArray,
) -> None:
    """Move the terminal value back from the end of the tables to the morning of `first_day`."""
    scratch = np.empty(LEVELS)
    for index in range(len(grid.step)):
        for day in range(len(grid.demand_chance) - 1, first_day - 1, -1):
            delivery_cost = delivery_costs[index] if is_open[day, index] else no_delivery
            step_back(grid, day, index, delivery_cost, grid.terminal_value[index], scratch)


@lean_kernel
def step_back(
    grid: StockGrid,
    day: int,
    index: int,
    delivery_cost: FloatArray,
    value: FloatArray,
    scratch: FloatArray,
) -> None:
    """Move `value`, in place, from the end of `day` to its morning.

    Having seen its stock, the customer may have any number of steps delivered, at the
    `delivery_cost` of that number. Under the order-up-to rule, it has none or all that fit.
    """
    after_delivery = scratch
    value_after_delivery(grid, day, index, value, after_delivery)
    for level in range(LEVELS):
        value[level] = after_delivery[level]
    if grid.order_up_to:
        full = LEVELS - 1
        for level in range(full):
            value[level] = min(value[level], delivery_cost[full - level] + after_delivery[full])
        return
    for steps in range(1, LEVELS):
        cost = delivery_cost[steps]
        if cost < math.inf:
            raised = after_delivery[steps:]
            for level in range(len(raised)):
                value[level] = min(value[level], cost + raised[level])


@subroutine
def value_after_delivery(
    grid: StockGrid, day: int, index: int, closing_value: FloatArray, out: FloatArray
) -> None:
    """Set `out` to the cost of `day` and all later days, by the level after its delivery."""
    expect_over_demand(grid.demand_chance[day, index], closing_value, out)
    shortage_cost = grid.shortage_cost[day, index]
    closing_stock = grid.closing_stock[day, index]
    holding = grid.holding[index]
    for level in range(LEVELS):
        out[level] += shortage_cost[level] + holding * closing_stock[level]


@lean_kernel
def expect_over_demand(chance: FloatArray, by_closing_level: FloatArray, out: FloatArray) -> None:
    """Set `out` to the mean of a function of the closing level, by the level before demand."""
    chance_of_more = 0.0  # that demand exceeds the level, and so ends at level 0
    for level in range(LEVELS - 1, -1, -1):
        out[level] = chance_of_more * by_closing_level[0]
        chance_of_more += chance[level]
    for steps in range(LEVELS):
        weight = chance[steps]
        if weight > 0:
            sufficient = out[steps:]
            for closing in range(len(sufficient)):
                sufficient[closing] += weight * by_closing_level[closing]


@inlined
def interpolate(value: FloatArray, step: float, stock: float) -> float:
    """A value function at any stock. It is flat beyond the ends of the grid."""
    below, share_above = _locate(stock, step)
    return value[below] + share_above * (value[below + 1] - value[below])


@inlined
def _locate(amount: float, step: float) -> tuple[int, float]:
    """The level just below an amount, and the share of the way from it to the next."""
    level = min(max(amount / step, 0.0), LEVELS - 1.0)
    below = min(int(level), LEVELS - 2)
    return below, level - below
