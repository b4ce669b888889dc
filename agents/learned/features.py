"""What the network reads: a row for the depot and for each customer, worked out from the observation alone.

Amounts of goods are shares of the customer's storage. Costs are in trips, as in the observation, and scaled by the
root of the number of customers, as the length of a tour is.
"""

import math
from typing import Any

import numpy as np

from irp_env.envs import AHEAD, CUSTOMER_FEATURES, GLOBAL_FEATURES, Observation, split_observation

from ..forecasting.from_observations import Forecast, forecast

Columns = dict[str, Observation]

# The columns that other code reads come first.
CUSTOMERS, X, Y, NEED, ROOM, LOAD, HORIZON = range(7)
FEATURES = 57

_LIMIT = 8.0
_LOGISTIC = 1.7  # a logistic curve of this slope is within 0.01 of the normal distribution
_COPIED = ("depot_distance", "urgency", "unloading_time", "visit_owed", "stock", "demand_mean")


def node_features(observations: Observation) -> Observation:
    """(lanes, 1 + customers, FEATURES) of (lanes, observation size), with the depot's row first."""
    rows, whole = split_observation(np.asarray(observations, np.float32))
    lanes, customers = rows.shape[:2]
    seen = dict(zip(CUSTOMER_FEATURES, np.ascontiguousarray(rows.transpose(2, 0, 1)), strict=True))
    seen |= dict(zip(GLOBAL_FEATURES, whole.T[:, :, None], strict=True))
    seen["periods_left"] = np.rint(1 / seen["inverse_periods_left"])
    own, shared = _columns(seen, forecast(seen), customers)
    features = np.zeros((FEATURES, lanes, customers + 1), np.float32)
    for index, column in enumerate(own, start=X):
        features[index, :, 1:] = column
    for index, column in enumerate(shared, start=X + len(own)):
        features[index] = column
    features[-1, :, 0] = 1.0
    features[HORIZON] = 1 - 0.95 ** seen["periods_left"]
    np.clip(features[HORIZON:], -_LIMIT, _LIMIT, out=features[HORIZON:])
    features[CUSTOMERS] = customers
    return np.ascontiguousarray(features.transpose(1, 2, 0))


def sigmoid(values: Observation) -> Observation:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def _columns(
    seen: Columns, ahead: Forecast, customers: int
) -> tuple[list[Observation], list[Observation]]:
    """The columns of each customer, and those that all rows of a lane share."""
    stock, left, root = seen["stock"], seen["periods_left"], math.sqrt(customers)
    mean, deviation = _cumulative_demand(seen, ahead)
    chance, cost = _shortage(seen, mean, deviation, stock)
    chance_if_full, cost_if_full = _shortage(seen, mean[1:], deviation[1:], np.ones_like(stock))
    room = _useful_room(seen, mean[-1] + 4 * deviation[-1], customers)
    needs = np.clip(mean[:-1] + deviation[:-1] - stock, 0, room)
    load = seen["capacity"] / _stores(
        np.minimum(seen["fleet_capacity"], seen["depot_stock"]), customers
    )
    usual = seen["demand_mean"] + 1e-3
    own: list[Any] = [
        *(seen["x"], seen["y"], needs[0], room, load, np.zeros_like(load)),
        *(seen[name] for name in _COPIED),
        *(np.log1p(seen["capacity"]), np.log1p(load * customers), 4 * ahead.deviation[0]),
        *(np.minimum(stock / usual, 6) / 2, np.minimum(1 / usual, 10) / 3),
        *(
            np.log1p(10 * root * np.expm1(seen["holding_cost"])),
            np.log1p(root * _unit_loss(seen)) / 2,
        ),
        *(ahead.mean[:3] / usual - 1),
        *((seen[f"demand_past_{back}"] - usual) for back in (6, 7)),
        *(
            np.sqrt(seen[f"fixed_order_{day}"] + (seen[f"fixed_order_{day}"] > 0))
            for day in range(AHEAD)
        ),
        *chance,
        *np.log1p(3 * root * cost[:3]) / 2,
        *np.log1p(3 * root * cost_if_full[:2]) / 2,
        chance_if_full[-1],
    ]
    loads = (np.stack([*needs, room, usual]) * load).sum(axis=-1, keepdims=True)
    shared = [
        *np.log1p(2 * loads),
        *np.log1p(3 * cost[:2].sum(axis=-1, keepdims=True) / root) / 2,
        *((left == periods).astype(np.float32) for periods in range(1, 7)),
        *(np.full_like(left, math.log(customers) / 2 - 1.5), seen["inverse_customers"]),
        *(1 - seen["vehicle_capacity"] / seen["fleet_capacity"], seen["vehicle_cost"]),
        np.log1p(10 * root * np.expm1(seen["depot_holding_cost"])),
    ]
    return own, shared


def _cumulative_demand(seen: Columns, ahead: Forecast) -> tuple[Observation, Observation]:
    """(4, lanes, customers) Mean and deviation over 1, 2 and 3 periods within the horizon, and over all of it."""
    days = len(ahead.mean)
    inside = np.arange(days)[:, None, None] < seen["periods_left"]
    mean, variance = (
        np.cumsum(ahead.mean * inside, axis=0),
        np.cumsum(ahead.deviation**2 * inside, axis=0),
    )
    later = np.maximum(seen["periods_left"] - days, 0)
    mean[-1] += later * seen["demand_mean"]
    variance[-1] += later * seen["demand_deviation"] ** 2
    return mean, np.sqrt(variance)


def _shortage(
    seen: Columns, mean: Observation, deviation: Observation, stock: Observation
) -> tuple[Observation, Observation]:
    """The chance that demand exceeds the stock, and the expected cost of that."""
    width = deviation / _LOGISTIC + 1e-5
    excess: Any = (mean - stock - 1e-4) / width
    lost = width * (np.maximum(excess, 0) + np.log1p(np.exp(-np.minimum(np.abs(excess), 15))))
    chance = sigmoid(excess)
    return chance, lost * _unit_loss(seen) + chance * np.expm1(seen["stockout_cost"])


def _unit_loss(seen: Columns) -> Observation:
    return np.expm1(seen["shortage_cost"]) + np.expm1(seen["margin"])


def _useful_room(seen: Columns, most_sold: Observation, customers: int) -> Observation:
    """The free room, up to one vehicle's load and to what might still be sold."""
    vehicle = _stores(seen["vehicle_capacity"], customers) / (seen["capacity"] + 1e-9)
    nothing_known = (seen["demand_mean"] == 0) & (seen["demand_known"] == 0)
    top = np.where(nothing_known, 1, np.minimum(most_sold, 1))
    return np.clip(top - seen["stock"], 0, vehicle) * (seen["capacity"] > 0)


def _stores(share: Observation, customers: int) -> Observation:
    """An amount in mean stores, from the observation's q / (q + all storage)."""
    return customers * (share + 1e-7) / (1 - share + 1e-7)
