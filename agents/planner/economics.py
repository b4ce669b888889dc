"""Every model's cost terms, restated as what stock and its lack cost at each customer."""

from typing import NamedTuple

import numpy as np

from irp_env import Network, State
from irp_env.routing.search import per_network, roads_of
from irp_env.utils import TOLERANCE, FloatArray


class StockCosts(NamedTuple):
    """These differ from the environment's costs by a constant that no plan can change."""

    holding: FloatArray
    """(customers,) For a unit of closing stock, less what it would have cost at the depot. May be negative."""
    lost: FloatArray
    """(days, customers) For a unit of demand lost."""
    stockout: FloatArray
    """(customers,) For a day on which any is lost."""
    leftover: FloatArray
    """(customers,) For a unit left after the last day. Negative where it saves a later delivery."""


class DeliveryRates(NamedTuple):
    """(customers,) each: rough prices for deliveries that lie too far ahead to be routed."""

    visit: FloatArray
    unit: FloatArray


@per_network
def delivery_rates(network: Network) -> DeliveryRates:
    """A visit costs a detour from the nearest sites, and a unit costs its share of a full vehicle's round trip."""
    distances, customers = network.distances, np.arange(1, network.customers + 1)[:, None]
    nearest = roads_of(network).neighbours[1:, :3]
    gaps = (distances[customers, nearest] + distances[nearest, customers]) / 2
    visit = network.distance_cost * gaps.mean(axis=1)
    return DeliveryRates(visit, round_trips(network) / network.vehicle_capacity)


def round_trips(network: Network) -> FloatArray:
    """(customers,) The cost of sending a vehicle to each alone."""
    return network.vehicle_cost + network.distance_cost * (
        network.distances[0, 1:] + network.distances[1:, 0]
    )


def stock_costs(state: State, demand: FloatArray, rates: DeliveryRates) -> StockCosts:
    """The costs over the days of `demand`, a (days, customers) forecast."""
    network, days = state.network, len(demand)
    holding = network.holding_cost.copy()
    lost = np.tile(network.shortage_cost + network.margin, (days, 1))
    leftover = np.zeros(network.customers)
    if network.holding_basis == "average":
        lost -= network.holding_cost / 2  # a unit sold is held for half a period
    if network.accounting == "ledger":
        holding -= network.depot_holding_cost
        lost += network.depot_holding_cost * (state.periods_left - np.arange(days))[:, None]
    else:
        lost += 2 * network.depot_holding_cost
        leftover -= 2 * network.depot_holding_cost
    if days < state.periods_left:
        rate = demand.mean(axis=0)
        economic = np.sqrt(2 * rate * rates.visit / np.maximum(holding, 1e-12))
        batch = np.minimum(
            np.maximum(economic, rate), np.minimum(network.capacity, network.vehicle_capacity)
        )
        worth = np.minimum(
            rates.unit + rates.visit / np.maximum(batch, TOLERANCE),
            lost[-1] + network.stockout_cost,
        )
        leftover -= np.where(rate > 0, np.maximum(worth, 0.0), 0.0)
    return StockCosts(holding, lost, network.stockout_cost.copy(), leftover)
