"""The instances that backward induction can solve."""

import math

import numpy as np

from irp_env import Feature, Network, UnsupportedError
from irp_env.dynamics import deliverable

MOST_CUSTOMERS = 5
LARGEST_STORE = 200
MOST_STOCK_COMBINATIONS = 100_000
MOST_STATES = 3_000_000  # combinations of stock, times periods

SUPPORTS = frozenset(
    {
        Feature.SEVERAL_VEHICLES,
        Feature.LIMITED_FLEET,
        Feature.SHIFTS,
        Feature.TRAVEL_TIMES,
        Feature.EARLIEST_TIMES,
        Feature.DUE_TIMES,
        Feature.CLOSED_DAYS,
        Feature.ORDER_UP_TO,
        Feature.STOCKOUT_COST,
        Feature.MARGIN,
        Feature.UNCERTAIN_DEMAND,
    }
)

_SIZES = (
    f"It takes up to {MOST_CUSTOMERS} customers, stores of up to {LARGEST_STORE} units, "
    f"{MOST_STOCK_COMBINATIONS:,} combinations of stock levels, and {MOST_STATES:,} over all "
    "periods: for example, 4 customers with stores of 16 units for 30 periods."
)

# A large instance may be refused for a feature first, so every such refusal gives the sizes.
REMEDY = f"{_SIZES} Use planner, or try suite:name=tiny."


def stock_levels(network: Network) -> tuple[int, ...]:
    """How many levels each customer's stock can have, counting zero."""
    return tuple(int(units) + 1 for units in deliverable(network.capacity, divisible=False))


def check_size(network: Network) -> None:
    """Raise `UnsupportedError` if a network is too large, with the size that would do."""
    excess = _excess(network)
    if excess:
        raise UnsupportedError(f"{network.name} is too large for optimal, with {excess}. {REMEDY}")


def check_stock(network: Network) -> None:
    """Raise `UnsupportedError` unless stock is always whole, and a shortage is only a cost."""
    if network.divisible or np.any(network.initial_stock % 1):
        raise UnsupportedError(
            f"optimal counts stock in whole units, and {network.name} has fractions. "
            "Give it divisible=False and a whole initial_stock."
        )
    if not network.lost_sales_allowed:
        raise UnsupportedError(
            f"optimal weighs lost sales by their cost, and {network.name} forbids them. "
            "Give it lost_sales_allowed=True and a high shortage_cost."
        )


def _excess(network: Network) -> str | None:
    """What there is too much of, if anything."""
    if network.customers > MOST_CUSTOMERS:
        return f"{network.customers} customers"
    levels = stock_levels(network)
    if max(levels) - 1 > LARGEST_STORE:
        return f"a store of {max(levels) - 1:,} units"
    combinations = math.prod(levels)
    if combinations > MOST_STOCK_COMBINATIONS:
        return f"{combinations:,} combinations of stock levels"
    if combinations * network.periods > MOST_STATES:
        return f"{combinations:,} combinations of stock levels in each of {network.periods} periods"
    return None
