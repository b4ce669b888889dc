"""What a delivery of each size is expected to save, and the load that saves most in all."""

from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.dynamics import deliverable, expected_flow, stock_cost, stock_prices
from irp_env.utils import TOLERANCE, BoolArray, FloatArray

from ..forecasting import Forecast, expected_shortfall

_STEPS = 24  # from no delivery to the largest


class DeliverySavings(NamedTuple):
    """What deliveries of rising size would change on each coming day, if no other followed.

    Attributes:
        quantity: (sizes, customers) The deliveries, from none to the largest that is possible.
        sold: (sizes, days, customers) The further units that are expected to be sold.
        shortage: (sizes, days, customers) The shortage cost avoided, with the margin earned.
        holding: (sizes, days, customers) The holding cost added.
        baseline: (days, customers) The cost of the shortages that are expected with no delivery.
    """

    quantity: FloatArray
    sold: FloatArray
    shortage: FloatArray
    holding: FloatArray
    baseline: FloatArray

    @property
    def largest(self) -> FloatArray:
        """(customers,) The largest deliveries that are possible."""
        return np.asarray(self.quantity[-1])

    def shortage_after(self, loads: FloatArray) -> FloatArray:
        """(days, customers) The shortage cost that some deliveries leave, at the next size up."""
        sizes = (self.quantity >= loads - TOLERANCE).argmax(axis=0)
        return self.baseline - self.shortage[sizes, :, np.arange(len(loads))].T


def delivery_savings(state: State, demand: Forecast) -> DeliverySavings:
    """Tabulate what today's deliveries would change, over the days of a forecast."""
    network = state.network
    on_vehicle = network.largest_delivery - network.fixed_orders[state.period]
    largest = np.minimum(state.room, on_vehicle) * state.can_receive
    shares = np.linspace(0, 1, 2 if network.order_up_to else _STEPS + 1)
    quantity = deliverable(np.outer(shares, largest), network.divisible)

    stock = state.stock + quantity
    shortfall = expected_shortfall(demand, stock.T, spans=np.arange(len(demand.mean)) + 1)
    lost = np.diff(shortfall.lost.T, axis=1, prepend=0.0)
    sold = demand.mean - lost
    opening_stock = stock[:, None] - (sold.cumsum(axis=1) - sold)
    flow = expected_flow(opening_stock, demand.mean, lost, shortfall.chance.T)
    cost = stock_cost(stock_prices(network), flow)
    shortage = cost.shortage - cost.margin
    return DeliverySavings(
        quantity=quantity,
        sold=sold - sold[0],
        shortage=shortage[0] - shortage,
        holding=cost.holding - cost.holding[0],
        baseline=cost.shortage[0] + network.margin * lost[0],
    )


def load_by_marginal_value(
    quantity: FloatArray, value: FloatArray, visits: BoolArray, space: float
) -> FloatArray:
    """Give the next units to whoever gains most from them, until the space or the gains run out.

    Args:
        quantity: (sizes, customers) Deliveries of rising size, from none.
        value: (sizes, customers) What each is worth.
        visits: (customers,) Who may get one.
        space: The most units in all.

    Returns:
        (customers,) The deliveries. The last to be raised may lie between two of its sizes.
    """
    steps = np.diff(quantity, axis=0)
    gain = np.diff(value, axis=0) / np.maximum(steps, TOLERANCE)
    # A step is worth as much as any that it leads to, as when only the last averts a stock-out.
    gain = np.maximum.accumulate(gain[::-1], axis=0)[::-1]

    step, customer = np.nonzero(visits & (gain > 0))
    best_first = np.argsort(-gain[step, customer], kind="stable")
    wanted = steps[step, customer][best_first]
    space_left = space - (wanted.cumsum() - wanted)
    loads = np.zeros(len(visits))
    np.add.at(loads, customer[best_first], np.clip(space_left, 0.0, wanted))
    return loads
