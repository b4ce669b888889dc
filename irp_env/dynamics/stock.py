"""The stock rule: what a period's demand does to a customer's stock, and what that costs.

The environment and the agents all use these functions. They take numbers or arrays that
broadcast, and kernels may call those marked `also_compiled`.

    available = stock_after_delivery(stock, quantity, capacity)
    flow = meet_demand(available, demand)  # or expected_flow(...), if demand is uncertain
    cost = stock_cost(prices, flow)

`depot_cost` is the rule for the depot's own stock.
"""

from typing import Any, NamedTuple

import numpy as np

from ..network import Network
from ..utils import TOLERANCE, also_compiled

Amount = Any
"""A number, or an array of them."""


class StockFlow(NamedTuple):
    """What one period brings, or is expected to.

    Attributes:
        sold: The demand that was met.
        closing: The stock at the end of the period.
        lost: The demand that was not met.
        stockout: 1 if any demand was lost and otherwise 0; or the chance of it.
    """

    sold: Amount
    closing: Amount
    lost: Amount
    stockout: Amount


class StockPrices(NamedTuple):
    """What the parts of a `StockFlow` cost.

    Attributes:
        holding: For a unit held for a period.
        shortage: For a unit of demand lost.
        stockout: For a period in which any is lost.
        margin: Earned on a unit sold.
        average_holding: Whether a unit sold counts as held for half the period.
    """

    holding: Amount
    shortage: Amount
    stockout: Amount
    margin: Amount
    average_holding: bool


class StockCost(NamedTuple):
    """The cost of a `StockFlow`. Its total is `holding + shortage - margin`.

    Attributes:
        holding: The cost of holding stock.
        shortage: The cost of units lost and of the stock-out, together.
        margin: What the sales earn.
    """

    holding: Amount
    shortage: Amount
    margin: Amount


def stock_prices(network: Network) -> StockPrices:
    """The prices of a network's customers.

    Args:
        network: The network.

    Returns:
        Prices of shape (customers,).
    """
    return StockPrices(
        holding=network.holding_cost,
        shortage=network.shortage_cost,
        stockout=network.stockout_cost,
        margin=network.margin,
        average_holding=network.holding_basis == "average",
    )


@also_compiled
def deliverable(amount: Amount, divisible: bool) -> Amount:
    """The most that can be delivered within a limit, such as the free room.

    Args:
        amount: The limit.
        divisible: Whether a delivery may be a fraction of a unit.

    Returns:
        `amount`, but never below zero, and rounded down where goods come in whole units.
    """
    most = np.maximum(amount, 0.0)
    return most if divisible else np.floor(most + TOLERANCE)


@also_compiled
def stock_after_delivery(stock: Amount, quantity: Amount, capacity: Amount) -> Amount:
    """The stock that meets the period's demand.

    Args:
        stock: The opening stock.
        quantity: The delivery, without any fixed order.
        capacity: The storage capacity.

    Returns:
        Their sum, as far as it fits.
    """
    return np.minimum(stock + quantity, capacity)


@also_compiled
def meet_demand(available: Amount, demand: Amount) -> StockFlow:
    """Meet a period's actual demand from stock. What stock cannot serve is lost.

    Args:
        available: The stock after delivery.
        demand: The period's demand.

    Returns:
        What is sold, left and lost.
    """
    sold = np.minimum(demand, available)
    lost = demand - sold
    return StockFlow(sold, available - sold, lost, 1.0 * (lost > TOLERANCE))


@also_compiled
def expected_flow(
    available: Amount, mean_demand: Amount, expected_lost: Amount, stockout_chance: Amount
) -> StockFlow:
    """The expectation of `meet_demand`, from the two figures that depend on the distribution.

    Args:
        available: The stock after delivery, or its expectation.
        mean_demand: The expected demand.
        expected_lost: The expected demand beyond `available`: the first-order loss function.
        stockout_chance: The chance that demand exceeds `available`.

    Returns:
        What is expected to be sold, left and lost.
    """
    sold = mean_demand - expected_lost
    return StockFlow(sold, available - sold, expected_lost, stockout_chance)


@also_compiled
def stock_cost(prices: StockPrices, flow: StockFlow) -> StockCost:
    """Price a period's flow. The cost is linear, so an expected flow gives the expected cost.

    Args:
        prices: The customer's prices, or all customers'.
        flow: From `meet_demand` or `expected_flow`.

    Returns:
        The holding cost, the shortage cost and the margin earned.
    """
    held = flow.closing + 0.5 * flow.sold * prices.average_holding
    shortage = prices.shortage * flow.lost + prices.stockout * flow.stockout
    return StockCost(prices.holding * held, shortage, prices.margin * flow.sold)


@also_compiled
def depot_cost(holding_cost: Amount, closing: Amount, growth: Amount, roldan: Amount) -> Amount:
    """What the depot's stock costs in one period.

    The cost is linear, so changes of the stock give the change of the cost, and sums over periods
    give its sum.

    Args:
        holding_cost: For a unit at the depot for a period.
        closing: The depot's stock at the end of the period, which must be finite.
        growth: The period's production less what is shipped.
        roldan: Whether the accounting is `"roldan"`, and not `"ledger"`.

    Returns:
        The cost of holding `closing` in the ledger, or twice `growth` in Roldán's accounting.
    """
    return holding_cost * (roldan * 2 * growth + (1 - roldan) * closing)
