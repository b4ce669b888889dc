"""What a period's demand does to each customer's stock, in expectation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irp_env import Network, UnsupportedError
from irp_env.demand import DemandModel, Distribution
from irp_env.dynamics import expected_flow, meet_demand, stock_cost, stock_prices
from irp_env.utils import FloatArray

from .limits import stock_levels

_ALMOST_A_UNIT = 1 - 1e-6
_NEGLIGIBLE_CHANCE = 1e-9


class Store(NamedTuple):
    """One customer's period, for each level of stock after delivery.

    Attributes:
        cost: (levels,) The expected cost of holding, shortage and space, less the margin.
        transition: (levels, levels) The chance of closing at the column's level.
    """

    cost: FloatArray
    transition: FloatArray


def stores_of(network: Network, demand: DemandModel | None) -> list[Store]:
    """Each customer's `Store`.

    Raises:
        UnsupportedError: The demand is no distribution in whole units.
    """
    if not isinstance(demand, Distribution):
        raise _needs_distribution(network, "states none")
    counts = stock_levels(network)
    levels = np.arange(max(counts), dtype=np.float64)[:, None]
    at_most = demand.cdf(levels)
    if np.any(demand.cdf(levels + _ALMOST_A_UNIT) - at_most > _NEGLIGIBLE_CHANCE):
        raise _needs_distribution(network, "has demand in fractions")

    # The unit at each level is sold if demand exceeds the level below it. So the distribution
    # matters only as far as the store goes, and its tail needs no cutting off.
    exceeds = 1 - at_most
    expected_sold = exceeds.cumsum(axis=0) - exceeds
    mean, _ = demand.moments()
    flow = expected_flow(levels, mean, mean - expected_sold, exceeds)
    terms = stock_cost(stock_prices(network), flow)
    cost = terms.holding + terms.shortage - terms.margin + network.space_cost * network.capacity
    return [
        Store(cost[:count, index], _transition(at_most[:count, index]))
        for index, count in enumerate(counts)
    ]


def expected_value(stores: Sequence[Store], next_values: FloatArray) -> FloatArray:
    """The expected cost from each stock after delivery, given the next period's values.

    Both arrays have an axis for each customer. Demands are independent, so the expectation is
    taken along one axis at a time.
    """
    values = next_values
    for axis, store in enumerate(stores):
        along_last = np.moveaxis(values, axis, -1) @ store.transition.T + store.cost
        values = np.moveaxis(along_last, -1, axis)
    return np.ascontiguousarray(values)


def _transition(at_most: FloatArray) -> FloatArray:
    """The chances from each level to each, given those of a demand of at most each level."""
    levels = np.arange(len(at_most))
    # Any demand from the top level upwards empties the store.
    chances = np.diff(at_most[:-1], prepend=0.0, append=1.0)
    closing = meet_demand(levels[:, None], levels).closing
    transition = np.zeros((len(levels), len(levels)))
    np.add.at(transition, (levels[:, None], closing), chances)
    return transition


def _needs_distribution(network: Network, fault: str) -> UnsupportedError:
    """The refusal of a network whose demand will not do."""
    return UnsupportedError(
        "optimal needs a distribution in whole units that is the same in every period, and "
        f"{network.name} {fault}. Give it one such as PoissonDemand or DiscreteDemand, with "
        "demand_stated=True."
    )
