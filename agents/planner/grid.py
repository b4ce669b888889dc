"""A stochastic dynamic program for each customer, over evenly spaced stock levels."""

import math
from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.utils import TOLERANCE, FloatArray, lean_kernel

from ..forecasting import PROBABILITIES, WEIGHTS, Forecast
from .economics import DeliveryRates, StockCosts

LEVELS = 64
CHANCE, SHORTAGE, CLOSING = range(3)
"""The rows of a day's table: the chance that demand is so many steps, and by opening level the expected cost of
shortage and the expected closing stock."""


class StockGrid(NamedTuple):
    step: FloatArray
    """(customers,) The units between two levels. Level 0 is an empty store."""
    holding: FloatArray
    """(customers,)"""
    tables: FloatArray
    """(customers, days, 3, LEVELS)"""
    final: FloatArray
    """(customers, LEVELS) The cost of everything after the last of those days, by the stock that it leaves."""


def stock_grid(
    state: State, outlook: Forecast, costs: StockCosts, rates: DeliveryRates, days: int
) -> StockGrid:
    """Tabulate the first `days` of the forecast. The rest of it gives a value to the stock that they leave."""
    network = state.network
    useful = outlook.mean.sum(axis=0) + 5 * np.sqrt((outlook.deviation**2).sum(axis=0))
    useful = np.maximum(np.ceil(np.maximum(useful, outlook.quantiles[0, :, -1])), state.stock)
    hoarding = (costs.holding < 0) | (costs.holding + costs.leftover < 0) & (
        len(outlook.mean) == state.periods_left
    )
    top = np.minimum(
        network.capacity, np.where(hoarding, useful + days * network.vehicle_capacity, useful)
    )
    step = np.maximum(top, TOLERANCE**2) / (LEVELS - 1)
    levels = step[:, None] * np.arange(LEVELS)

    def tabulate(day: int) -> FloatArray:
        table = np.zeros((network.customers, 3, LEVELS))
        _tabulate(
            np.array(outlook.quantiles[day], order="C"),
            step,
            costs.lost[day],
            costs.stockout,
            table,
        )
        return table

    charges = np.where(
        levels <= network.vehicle_capacity,
        rates.visit[:, None] + rates.unit[:, None] * levels,
        np.inf,
    )
    final = costs.leftover[:, None] * levels
    for day in reversed(range(days, len(outlook.mean))):
        _step_all_back(tabulate(day), costs.holding, charges, final, np.empty(LEVELS))
    final -= final.min(axis=1, keepdims=True)
    return StockGrid(
        step, costs.holding, np.stack([tabulate(day) for day in range(days)], axis=1), final
    )


@lean_kernel
def _tabulate(
    quantiles: FloatArray,
    step: FloatArray,
    lost: FloatArray,
    stockout: FloatArray,
    tables: FloatArray,
) -> None:
    for index in range(len(step)):
        demand, table = quantiles[index], tables[index]
        mean = square = 0.0
        for point in range(len(WEIGHTS)):
            mean += WEIGHTS[point] * demand[point]
            square += WEIGHTS[point] * demand[point] ** 2
        # Sharing a point between two levels adds a sixth of a squared step to the variance, so take that off first.
        narrowing = math.sqrt(max(1 - step[index] ** 2 / 6 / max(square - mean**2, 1e-300), 0.0))
        for point in range(len(WEIGHTS)):
            place = min((mean + narrowing * (demand[point] - mean)) / step[index], LEVELS - 1.0)
            below = min(int(place), LEVELS - 2)
            table[CHANCE, below] += WEIGHTS[point] * (1 - place + below)
            table[CHANCE, below + 1] += WEIGHTS[point] * (place - below)
        met, met_weight, met_demand = 0, 0.0, 0.0
        for level in range(LEVELS):
            stock = level * step[index]
            while met < len(WEIGHTS) and demand[met] <= stock + TOLERANCE:
                met_weight += WEIGHTS[met]
                met_demand += WEIGHTS[met] * demand[met]
                met += 1
            risk = 1.0 if met == 0 else 0.0
            if 0 < met < len(WEIGHTS):
                share = max(stock - demand[met - 1], 0.0) / (demand[met] - demand[met - 1])
                risk = (
                    1
                    - PROBABILITIES[met - 1]
                    - share * (PROBABILITIES[met] - PROBABILITIES[met - 1])
                )
            closing = stock * met_weight - met_demand
            table[CLOSING, level] = closing
            table[SHORTAGE, level] = lost[index] * (mean - stock + closing) + stockout[index] * risk


@lean_kernel
def expect(chance: FloatArray, later: FloatArray, earlier: FloatArray) -> None:
    """Set `earlier` to the expectation of `later` after a day's demand, for each opening level."""
    emptied = 0.0
    for level in range(LEVELS - 1, -1, -1):
        earlier[level] = emptied * later[0]
        emptied += chance[level]
    for steps in range(LEVELS):
        weight = chance[steps]
        if weight > 0:
            shifted = earlier[steps:]
            for level in range(len(shifted)):
                shifted[level] += weight * later[level]


@lean_kernel
def cost_after_delivery(
    table: FloatArray, holding: float, value: FloatArray, stocked: FloatArray
) -> None:
    """Set `stocked` to the cost of a day and all after it, given the `value` of the next day's opening levels."""
    expect(table[CHANCE], value, stocked)
    for level in range(LEVELS):
        stocked[level] += table[SHORTAGE, level] + holding * table[CLOSING, level]


@lean_kernel
def step_back(
    table: FloatArray, holding: float, charge: FloatArray, value: FloatArray, stocked: FloatArray
) -> None:
    """Move `value` one day earlier. Having seen its stock, the customer may buy so many steps at their `charge`."""
    cost_after_delivery(table, holding, value, stocked)
    for level in range(LEVELS):
        value[level] = stocked[level]
    for steps in range(1, LEVELS):
        price = charge[steps]
        if price < math.inf:
            shifted = stocked[steps:]
            for level in range(len(shifted)):
                value[level] = min(value[level], price + shifted[level])


@lean_kernel
def _step_all_back(
    tables: FloatArray,
    holding: FloatArray,
    charges: FloatArray,
    values: FloatArray,
    stocked: FloatArray,
) -> None:
    for index in range(len(holding)):
        step_back(tables[index], holding[index], charges[index], values[index], stocked)


@lean_kernel
def read_off(row: FloatArray, step: float, stock: float) -> float:
    """A function on the grid, at any stock."""
    place = min(max(stock / step, 0.0), LEVELS - 1.0)
    below = min(int(place), LEVELS - 2)
    return row[below] + (place - below) * (row[below + 1] - row[below])
