"""A reward for each node of a network, in place of the environment's one reward.

One number for hundreds of choices is too noisy for a customer to learn from. So a customer answers
for its own stock, lost sales, detour and space, and the depot for all stocks and all transport.
Stock is charged its expected cost, which spares the learner the luck of today's demand.
"""

import math
from typing import Any

import numpy as np

from irp_env.utils import FloatArray

from ....forecasting import expected_shortfall
from ...pricing.deciding import Assessment
from ...pricing.decoding import Deliveries
from ...pricing.situation import Situation

_USABLE_SPACE = 0.9  # the share of a fleet's capacity that is filled, day in and day out


def reward_scale(opening: Assessment) -> FloatArray:
    """(lanes, 1) Roughly a customer's cost in a period, with the shortage that none can prevent."""
    situation, outlook, _ = opening
    supplies = situation.supplies
    daily = outlook.daily_demand
    carried = _USABLE_SPACE * supplies.fleet_capacity / daily.sum(axis=1)
    not_carried = daily * np.maximum(1 - carried, 0)[:, None] / 2  # the cheaper units go unsold
    full = np.minimum(supplies.storage, outlook.levels[..., 0] + supplies.largest_delivery)
    not_stored, _ = _todays_shortfall(situation, full)
    unavoidable = supplies.shortage * (not_carried + not_stored)
    return (outlook.cost_scale + unavoidable.mean(axis=1))[:, None]


def node_rewards(
    situation: Situation, deliveries: Deliveries, info: dict[str, Any], scale: FloatArray
) -> FloatArray:
    """The (lanes, nodes) rewards of a period, which are about 0 on average at any size.

    Args:
        situation: At the start of the period.
        deliveries: What was decided.
        info: What the vector environment says of the period.
        scale: From `reward_scale`.
    """
    supplies = situation.supplies
    delivered = np.maximum(info["delivered"] - situation.orders[0], 0.0)
    # The unit that makes a required visit does not enter the stock unless it was requested.
    restocked = np.where(info["requested"] > 0, delivered, 0.0)
    available = situation.stock + restocked
    lost, chance = _todays_shortfall(situation, available)
    closing = available - situation.mean_demand[0] + lost
    inventory = supplies.holding * closing + supplies.shortage * lost + supplies.stockout * chance

    space = (deliveries.space_price[:, None] + supplies.haulage) * restocked
    own = inventory + deliveries.detour + space
    transport = info["cost"]["routing"] + info["cost"]["vehicles"]
    customers = own.shape[1]
    whole = (inventory.sum(axis=1) + transport)[:, None] / customers
    # The root gives the depot's mean of many costs as much spread as one customer's has.
    return np.hstack([math.sqrt(customers) * (1 - whole / scale), 1 - own / scale])


def _todays_shortfall(situation: Situation, stock: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The units that (lanes, customers) stocks are expected to lose, and the chance of any."""
    shortfall = expected_shortfall(situation.demand, stock.reshape(-1, 1), spans=[1])
    return shortfall.lost.reshape(stock.shape), shortfall.chance.reshape(stock.shape)
