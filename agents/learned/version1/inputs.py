"""What the network reads: a row for the depot and for each customer, from the observation alone.

Amounts of goods are shares of the customer's storage. Costs are in trips, as in the observation,
and scaled by the root of the number of customers, as the length of a tour is. The other factors
and logarithms only bring each column to a size of about 1.

Saved weights depend on the order and the value of every column. So neither may change.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from irp_env.envs import AHEAD, Observation

from ...forecasting import ObservedForecast, forecast_observed
from ..backend import sigmoid
from ..observations import Columns, in_mean_stores, named_columns

INPUTS = 57
"""The number of columns."""

# The columns that other modules read come first.
CUSTOMERS = 0  # the number of customers, which marks a network's rows and is not read by a layer
X = 1
Y = 2
NEED = 3  # the delivery that covers this period's demand, with a deviation to spare
ROOM = 4  # the largest delivery that is of any use
LOAD = 5  # the share of what can be shipped that the customer's whole storage would take
HORIZON = 6  # the discounted share of an endless horizon that is left
_IS_DEPOT = INPUTS - 1

_INPUT_BOUND = 8.0
_HORIZON_DISCOUNT = 0.95
_LAST_PERIODS = 6  # each has a column that marks it
_LOGISTIC_SLOPE = 1.7  # a logistic curve of this slope is within 0.01 of the normal distribution
_SAFE_DEVIATIONS = 4  # demand further above its mean is not worth any stock
_COPIED = ("depot_distance", "urgency", "unloading_time", "visit_owed", "stock", "demand_mean")


class _Shortage(NamedTuple):
    """The chance of running out by the end of each span of periods, and its expected cost."""

    chance: Observation
    cost: Observation


class _StockOutlook(NamedTuple):
    """What the forecast means for each customer.

    The first axis of `needs` and `shortage` is the span: the next one, two and three periods, and
    then, for `shortage` only, the whole horizon. `shortage_if_filled` begins at two periods.
    """

    forecast: ObservedForecast
    usual_demand: Observation
    needs: Observation
    room: Observation
    load: Observation
    shortage: _Shortage
    shortage_if_filled: _Shortage


def node_inputs(observations: Observation) -> Observation:
    """Turn (envs, observation size) into (envs, 1 + customers, INPUTS), the depot's row first."""
    observed = named_columns(observations)
    envs, customers = observed["stock"].shape
    outlook = _stock_outlook(observed, customers)
    own = _customer_columns(observed, outlook, customers)
    shared = _shared_columns(observed, outlook, customers)

    columns = np.zeros((INPUTS, envs, customers + 1), np.float32)
    for index, column in enumerate(own, start=X):
        columns[index, :, 1:] = column
    for index, column in enumerate(shared, start=X + len(own)):
        columns[index] = column
    columns[CUSTOMERS] = customers
    columns[HORIZON] = 1 - _HORIZON_DISCOUNT ** observed["periods_left"]
    columns[_IS_DEPOT, :, 0] = 1.0
    # The columns before HORIZON are places and quantities, which must stay exact.
    np.clip(columns[HORIZON:], -_INPUT_BOUND, _INPUT_BOUND, out=columns[HORIZON:])
    return np.ascontiguousarray(columns.transpose(1, 2, 0))


def _customer_columns(observed: Columns, outlook: _StockOutlook, customers: int) -> list[Any]:
    """The columns in which each customer has a value of its own, from X on."""
    root = math.sqrt(customers)
    usual = outlook.usual_demand
    return [
        observed["x"],
        observed["y"],
        outlook.needs[0],
        outlook.room,
        outlook.load,
        0.0,  # HORIZON, which the depot has too
        *(observed[name] for name in _COPIED),
        # Its size, and the uncertainty of its demand.
        np.log1p(observed["capacity"]),
        np.log1p(outlook.load * customers),
        4 * outlook.forecast.deviation[0],
        # The periods that its stock will last, and that a full store would.
        np.minimum(observed["stock"] / usual, 6) / 2,
        np.minimum(1 / usual, 10) / 3,
        # Its prices.
        np.log1p(10 * root * np.expm1(observed["holding_cost"])),
        np.log1p(root * _lost_sale_cost(observed)) / 2,
        # How unusual the coming periods are, and how unusual the same days were a week ago.
        *(outlook.forecast.mean[:3] / usual - 1),
        observed["demand_past_6"] - usual,
        observed["demand_past_7"] - usual,
        *(_fixed_order_column(observed[f"fixed_order_{ahead}"]) for ahead in range(AHEAD)),
        # What it stands to lose with no delivery, and after being filled up.
        *outlook.shortage.chance,
        *(np.log1p(3 * root * outlook.shortage.cost[:3]) / 2),
        *(np.log1p(3 * root * outlook.shortage_if_filled.cost[:2]) / 2),
        outlook.shortage_if_filled.chance[-1],
    ]


def _fixed_order_column(order: Observation) -> Observation:
    """A column that jumps to 1 at the smallest order, as any order forces a visit."""
    return np.where(order > 0, np.sqrt(order + 1), 0)


def _shared_columns(observed: Columns, outlook: _StockOutlook, customers: int) -> list[Any]:
    """The columns that are the same in all rows of a network."""
    root = math.sqrt(customers)
    quantities = np.stack([*outlook.needs, outlook.room, outlook.usual_demand])
    total_loads = (quantities * outlook.load).sum(axis=-1, keepdims=True)
    total_shortage_costs = outlook.shortage.cost[:2].sum(axis=-1, keepdims=True)
    return [
        *np.log1p(2 * total_loads),
        *(np.log1p(3 * total_shortage_costs / root) / 2),
        *(observed["periods_left"] == periods for periods in range(1, _LAST_PERIODS + 1)),
        math.log(customers) / 2 - 1.5,
        observed["inverse_customers"],
        1 - observed["vehicle_capacity"] / observed["fleet_capacity"],  # 0 for a single vehicle
        observed["vehicle_cost"],
        np.log1p(10 * root * np.expm1(observed["depot_holding_cost"])),
    ]


def _stock_outlook(observed: Columns, customers: int) -> _StockOutlook:
    """Forecast demand, and work out each customer's needs, room and risk."""
    stock = observed["stock"]
    forecast = forecast_observed(observed)
    mean, deviation = _cumulative_demand(observed, forecast)
    most_sold = mean[-1] + _SAFE_DEVIATIONS * deviation[-1]
    room = _useful_room(observed, most_sold, customers)
    shippable = np.minimum(observed["fleet_capacity"], observed["depot_stock"])
    return _StockOutlook(
        forecast=forecast,
        usual_demand=observed["demand_mean"] + 1e-3,  # a divisor, so never zero
        needs=np.clip(mean[:-1] + deviation[:-1] - stock, 0, room),
        room=room,
        load=observed["capacity"] / in_mean_stores(shippable, customers),
        shortage=_shortage(observed, mean, deviation, stock),
        shortage_if_filled=_shortage(observed, mean[1:], deviation[1:], np.ones_like(stock)),
    )


def _cumulative_demand(
    observed: Columns, forecast: ObservedForecast
) -> tuple[Observation, Observation]:
    """The mean and deviation of the demand in each span, cut off at the end of the horizon."""
    periods = len(forecast.mean)
    in_horizon = np.arange(periods)[:, None, None] < observed["periods_left"]
    mean = np.cumsum(np.where(in_horizon, forecast.mean, 0), axis=0)
    variance = np.cumsum(np.where(in_horizon, forecast.deviation**2, 0), axis=0)

    beyond_forecast = np.maximum(observed["periods_left"] - periods, 0)
    mean[-1] += beyond_forecast * observed["demand_mean"]
    variance[-1] += beyond_forecast * observed["demand_deviation"] ** 2
    return mean, np.sqrt(variance)


def _shortage(
    observed: Columns, mean: Observation, deviation: Observation, stock: Observation
) -> _Shortage:
    """The risk that demand exceeds a stock, with a logistic distribution in place of the normal.

    The small constants make demand that is certain and just covered count as no shortage.
    """
    scale = deviation / _LOGISTIC_SLOPE + 1e-5
    excess: Any = (mean - stock - 1e-4) / scale
    chance = sigmoid(excess)
    lost = scale * _softplus(excess)  # the logistic distribution's loss function
    cost = lost * _lost_sale_cost(observed) + chance * np.expm1(observed["stockout_cost"])
    return _Shortage(chance, cost)


def _softplus(values: Observation) -> Observation:
    """log(1 + exp(values)), with no overflow and none of the denormal numbers that are so slow."""
    return np.maximum(values, 0) + np.log1p(np.exp(-np.minimum(np.abs(values), 15)))


def _lost_sale_cost(observed: Columns) -> Observation:
    """The cost of losing a full store's sales, margin included. The observation has logarithms."""
    return np.expm1(observed["shortage_cost"]) + np.expm1(observed["margin"])


def _useful_room(observed: Columns, most_sold: Observation, customers: int) -> Observation:
    """The free room, up to one vehicle's load and to what might still be sold."""
    capacity = observed["capacity"]
    vehicle_load = in_mean_stores(observed["vehicle_capacity"], customers) / (capacity + 1e-9)
    nothing_known = (observed["demand_mean"] == 0) & (observed["demand_known"] == 0)
    highest_useful_stock = np.where(nothing_known, 1, np.minimum(most_sold, 1))
    room = np.clip(highest_useful_stock - observed["stock"], 0, vehicle_load)
    return np.where(capacity > 0, room, 0)
