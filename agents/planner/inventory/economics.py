"""Every model's cost terms, restated as marginal costs at each customer.

A customer's sales are its demand less what is lost, and its deliveries are its sales plus what is
left at the end. So margins, and the depot's holding cost, can be charged to lost demand and closing
stock. Each customer's stock can then be priced alone, and the total differs from the environment's
by a constant that no plan can change.
"""

from typing import Any, NamedTuple

import numpy as np

from irp_env import State
from irp_env.dynamics import StockFlow, StockPrices, depot_cost, stock_cost, stock_prices
from irp_env.utils import TOLERANCE, FloatArray, also_compiled

from .transport import transport_rates

EVERYONE = slice(None)
"""Stands for a customer's index, to ask about all customers at once."""


class MarginalCosts(NamedTuple):
    """What stock, and the lack of it, costs at each customer.

    Attributes:
        holding: (customers,) For a unit of closing stock. It is negative where the unit would
            cost more at the depot.
        lost: (days, customers) For a unit of demand lost.
        stockout: (customers,) For a day on which any is lost.
        leftover: (customers,) For a unit left after the last day. It is negative where the unit
            saves a later delivery.
    """

    holding: FloatArray
    lost: FloatArray
    stockout: FloatArray
    leftover: FloatArray


def marginal_costs(state: State, demand: FloatArray) -> MarginalCosts:
    """The costs over the days of `demand`, which is a (days, customers) forecast."""
    network = state.network
    days = len(demand)
    prices = stock_prices(network)

    # The stock rule is linear, so the cost of a change of one unit is that unit's marginal cost.
    holding = _net_cost(prices, StockFlow(sold=0.0, closing=1.0, lost=0.0, stockout=0.0))
    lost_sale = _net_cost(prices, StockFlow(sold=-1.0, closing=0.0, lost=1.0, stockout=0.0))
    stockout = _net_cost(prices, StockFlow(sold=0.0, closing=0.0, lost=0.0, stockout=1.0))

    # The depot's rule is linear too. A unit held at a customer is missing from the depot's closing
    # stock. One that is never sold is never shipped, and stays there to the end. One that is left
    # over has been shipped, which counts under accounting="roldan", where growth is what costs.
    price = network.depot_holding_cost
    roldan = network.accounting == "roldan"
    periods_to_end = state.periods_left - np.arange(days)[:, None]
    holding += depot_cost(price, closing=-1.0, growth=0.0, roldan=roldan)
    lost = lost_sale + depot_cost(price, closing=periods_to_end, growth=1.0, roldan=roldan)
    leftover = np.zeros(network.customers)
    leftover += depot_cost(price, closing=0.0, growth=-1.0, roldan=roldan)

    if days < state.periods_left:
        leftover -= _salvage_value(state, demand.mean(axis=0), holding, lost[-1] + stockout)
    return MarginalCosts(holding, lost, stockout, leftover)


@also_compiled
def day_prices(costs: MarginalCosts, day: int, index: Any) -> StockPrices:
    """The prices with which `stock_cost` prices a day, for one customer or for `EVERYONE`."""
    margin = 0.0  # both of these are part of the cost of lost demand
    average_holding = False
    return StockPrices(
        costs.holding[index], costs.lost[day, index], costs.stockout[index], margin, average_holding
    )


@also_compiled
def day_cost(costs: MarginalCosts, day: int, index: Any, flow: StockFlow) -> Any:
    """What a day's flow of stock costs, for one customer or for `EVERYONE`."""
    return _net_cost(day_prices(costs, day, index), flow)


@also_compiled
def _net_cost(prices: StockPrices, flow: StockFlow) -> Any:
    """The parts of `stock_cost` as one sum."""
    cost = stock_cost(prices, flow)
    return cost.holding + cost.shortage - cost.margin


def _salvage_value(
    state: State, daily_demand: FloatArray, holding: FloatArray, shortage: FloatArray
) -> FloatArray:
    """(customers,) What a unit left after the last day saves.

    That is the cost of delivering it later, in a batch of the economic order quantity, or else the
    `shortage` cost of doing without it.
    """
    network = state.network
    rates = transport_rates(network)
    economic_quantity = np.sqrt(2 * daily_demand * rates.visit / np.maximum(holding, 1e-12))
    largest_batch = np.minimum(network.capacity, network.largest_delivery)
    batch = np.minimum(np.maximum(economic_quantity, daily_demand), largest_batch)
    delivery = rates.unit + rates.visit / np.maximum(batch, TOLERANCE)
    saving = np.maximum(np.minimum(delivery, shortage), 0.0)
    return np.where(daily_demand > 0, saving, 0.0)
