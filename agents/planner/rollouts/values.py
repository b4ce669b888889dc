"""What each customer's stock is worth to the quick policy.

Each customer solves a dynamic program alone, as in can-order policies for joint replenishment. On
some days a vehicle passes anyway, and a visit costs only a detour. On the others it costs a round
trip. The customer learns which in the morning.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.utils import (
    TOLERANCE,
    BoolArray,
    FloatArray,
    IntArray,
    Records,
    lean_kernel,
    record_type,
    subroutine,
)

from ..inventory.grid import LEVELS, StockGrid, value_after_delivery
from ..inventory.limits import open_days
from ..inventory.transport import transport_rates

_PASSING_CHANCES = (0.2, 0.8)  # if the search drives on none of its days, and on all
_SPACE_PRICES = np.array([0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0])  # times the haulage cost

_DELIVERY = record_type(
    [
        ("level", "i8"),  # the best to deliver up to
        ("gain", "f8"),  # over no delivery, less the price of its space
    ]
)


class StockValues(NamedTuple):
    """Each customer's expected cost to the end of the forecast, by its level of stock.

    Attributes:
        morning: (days + 1, customers, LEVELS) Before the day's delivery.
        after_delivery: (days, customers, LEVELS) After it.
        deliveries: (days, customers, LEVELS, prices) The best delivery at each of some rising
            prices of space in the vehicle. The first price is zero, and at the last nothing pays.
    """

    morning: FloatArray
    after_delivery: FloatArray
    deliveries: Records


def stock_values(state: State, grid: StockGrid, driven_share: float) -> StockValues:
    """The values on the days of the grid, of which the search drives on a `driven_share`."""
    days, customers, _ = grid.demand_chance.shape
    rates = transport_rates(state.network)
    values = StockValues(
        morning=np.empty((days + 1, customers, LEVELS)),
        after_delivery=np.empty((days, customers, LEVELS)),
        deliveries=np.zeros((days, customers, LEVELS, len(_SPACE_PRICES) + 1), _DELIVERY),
    )
    values.morning[days] = grid.terminal_value
    values.deliveries["level"] = np.arange(LEVELS)[:, None]
    most_steps = np.minimum((state.network.largest_delivery + TOLERANCE) / grid.step, LEVELS)
    _solve(
        grid,
        open_days(state, days),
        most_steps.astype(np.int64),
        rates.haulage_cost * _SPACE_PRICES,
        np.column_stack([np.minimum(rates.visit, rates.round_trip), rates.round_trip]),
        float(np.interp(driven_share, (0, 1), _PASSING_CHANCES)),
        values,
    )
    return values


@lean_kernel
def _solve(
    grid: StockGrid,
    is_open: BoolArray,
    most_steps: IntArray,
    space_prices: FloatArray,
    visit_costs: FloatArray,
    passing_chance: float,
    values: StockValues,
) -> None:
    """Go back from the last day. `visit_costs` has each customer's detour and its round trip."""
    for index in range(len(grid.step)):
        detour, round_trip = visit_costs[index]
        for day in range(len(is_open) - 1, -1, -1):
            after_delivery = values.after_delivery[day, index]
            deliveries = values.deliveries[day, index]
            value_after_delivery(grid, day, index, values.morning[day + 1, index], after_delivery)
            if is_open[day, index]:
                for column, price in enumerate(space_prices):
                    _find_deliveries(
                        after_delivery,
                        price * grid.step[index],
                        most_steps[index],
                        grid.order_up_to,
                        deliveries[:, column],
                    )
            for level in range(LEVELS):
                gain = deliveries[level, 0].gain
                saving = passing_chance * max(gain - detour, 0.0)
                saving += (1 - passing_chance) * max(gain - round_trip, 0.0)
                values.morning[day, index, level] = after_delivery[level] - saving


@subroutine
def _find_deliveries(
    after_delivery: FloatArray, step_price: float, most_steps: int, fills: bool, out: Records
) -> None:
    """Write the best delivery from each level from which one pays."""
    best_level = LEVELS - 1
    least = math.inf
    for level in range(LEVELS - 1, -1, -1):
        cost = after_delivery[level] + step_price * level
        if cost <= least and not fills:
            best_level = level
            least = cost
        reached = min(best_level, level + most_steps)
        gain = cost - after_delivery[reached] - step_price * reached
        if gain > 0 and (reached == best_level or not fills):
            out[level].level = reached
            out[level].gain = gain
