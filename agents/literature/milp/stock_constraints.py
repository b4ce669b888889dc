"""The constraints on the customers' stocks and sales."""

import numpy as np

from irp_env.dynamics import StockFlow, meet_demand, stock_cost, stock_prices
from irp_env.utils import IntArray

from ..pricing import net_cost
from .horizon import KnownHorizon
from .variables import InventoryModel


def balance_stock(model: InventoryModel, horizon: KnownHorizon) -> IntArray:
    """Add the stock rule and its costs. Returns the variables of the lost sales."""
    network = horizon.network
    demand = horizon.demand
    program = model.program
    prices = stock_prices(network)

    # What is sold is demand less what is lost, so sales need no variables of their own.
    unit_sold = StockFlow(sold=1.0, closing=0.0, lost=0.0, stockout=0.0)
    cost_of_sale = net_cost(stock_cost(prices, unit_sold))
    program.constant += float((demand * cost_of_sale).sum())
    most_closing = meet_demand(network.capacity, demand).closing
    closing = program.variables(most_closing, cost=prices.holding)
    lost = program.variables(horizon.net_demand, cost=prices.shortage - cost_of_sale)

    # opening + quantity + lost - closing = demand, and opening + quantity <= capacity.
    # The first period's opening stock is a constant, and each later one's is a variable.
    constant_opening = np.zeros_like(demand)
    constant_opening[0] = horizon.state.stock
    balance = program.equal_to(demand - constant_opening)
    storage = program.at_most(network.capacity - constant_opening)
    for rows in (balance, storage):
        program.add(rows, model.quantities)
        program.add(rows[1:], closing[:-1])
    program.add(balance, lost)
    program.add(balance, closing, -1.0)

    if prices.stockout.any():
        stockouts = program.variables(np.ones_like(demand), cost=prices.stockout, integer=True)
        program.link(lost, stockouts, demand)
        # A stock-out ends with no stock, or else goods could be held back to avoid a later one.
        nothing_withheld = program.at_most(most_closing)
        program.add(nothing_withheld, closing)
        program.add(nothing_withheld, stockouts, most_closing)
    return lost


def assign_sales(model: InventoryModel, horizon: KnownHorizon, lost: IntArray) -> None:
    """Allow deliveries only at visits, by splitting each by the period that sells it.

    This is the facility-location form of lot sizing (Krarup and Bilde, 1977), with goods sold first
    in, first out. Its relaxation pays for most of a visit, where that of a single big-M constraint
    pays for little.
    """
    program = model.program
    demand = horizon.demand
    # A period's net demand is lost or met by parts of deliveries, and a delivery is its parts.
    sales = program.equal_to(horizon.net_demand)
    deliveries = program.equal_to(np.zeros_like(demand))
    program.add(sales, lost)
    program.add(deliveries, model.quantities, -1.0)

    # By period of delivery: the storage that is left for goods which are kept for `age` periods.
    room = np.tile(horizon.network.capacity, (horizon.periods, 1))
    for age in range(horizon.periods):
        early_enough = slice(horizon.periods - age)
        largest_part = np.minimum(horizon.net_demand[age:], room[early_enough])
        period, customer = np.nonzero(largest_part > 0)
        parts = program.variables(largest_part[period, customer])
        program.link(parts, model.visits[period, customer], largest_part[period, customer])
        program.add(deliveries[period, customer], parts)
        program.add(sales[period + age, customer], parts)
        room[early_enough] -= demand[age:]

    # Goods that are never sold can pay, where they cost less to hold here than at the depot.
    has_room = room > 0
    never_sold = program.variables(room[has_room])
    program.link(never_sold, model.visits[has_room], room[has_room])
    program.add(deliveries[has_room], never_sold)
