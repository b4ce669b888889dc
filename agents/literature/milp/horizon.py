"""The data of the exact model, worked out once from a state."""

from dataclasses import dataclass

import numpy as np

from irp_env import Network, State
from irp_env.dynamics import meet_demand
from irp_env.utils import BoolArray, FloatArray

from ..pricing import depot_costs

_LONGEST_ORDINARY_ROAD = 100  # times the typical distance from the depot


@dataclass(frozen=True, eq=False, kw_only=True)
class KnownHorizon:
    """The periods that are left, with their demand. Arrays have shape (periods, customers).

    Attributes:
        state: The state at the start of the first of them.
        demand: The known demand.
        net_demand: The part of it that today's stock does not cover.
        orders: The fixed orders.
        obligations: The stops that must be made: for fixed orders, and in the last period for the
            required visits that no order will make.
        largest_quantities: The most that a delivery to stock can be.
        largest_loads: The most that a stop can unload, obligations included.
        visit_unit: What the last period brings to a customer who is owed a visit, if nothing else.
        missed_penalty: The cost of leaving out an obligation. Whatever it is, the model's bounds
            hold for the plans that leave out none.
        prohibitive_cost: A plan with a route or an arc that costs more is worse than no routes at
            all. The model leaves those out, for huge costs defeat the solver's arithmetic.
    """

    state: State
    demand: FloatArray
    net_demand: FloatArray
    orders: FloatArray
    obligations: BoolArray
    largest_quantities: FloatArray
    largest_loads: FloatArray
    visit_unit: float
    missed_penalty: float
    prohibitive_cost: float

    @property
    def network(self) -> Network:
        """The state's network."""
        return self.state.network

    @property
    def periods(self) -> int:
        """The number of periods."""
        return len(self.demand)


def longest_ordinary_road(network: Network) -> float:
    """The longest distance, without closed roads that were entered as huge ones."""
    ordinary = network.distances <= _LONGEST_ORDINARY_ROAD * network.typical_distance
    return float(network.distances[ordinary].max())


def known_horizon(state: State, longest_road: float) -> KnownHorizon:
    """Work out the data of the periods from a state on.

    Args:
        state: A state whose demand is known.
        longest_road: The longest road that the model is sure to drive rather than leave out an
            obligation.

    Returns:
        The data.
    """
    assert state.schedule is not None
    network = state.network
    demand = state.schedule[state.period :]
    orders = network.fixed_orders[state.period :]
    obligations = orders > 0
    obligations[-1] |= state.owed_visits

    # Each period opens with at least what is left of today's stock.
    earlier_demand = demand.cumsum(axis=0) - demand
    least_opening = meet_demand(state.stock, earlier_demand).closing
    most_room = network.capacity - least_opening
    largest_quantities = np.minimum(most_room, network.vehicle_capacity - orders).clip(0.0)
    visit_unit = min(1.0, network.vehicle_capacity)
    largest_loads = np.maximum(largest_quantities + orders, visit_unit * network.must_visit)

    penalty = _missed_penalty(network, demand, longest_road)
    depot_gain = depot_costs(state, len(demand)).saving @ largest_loads.sum(axis=1)
    # One penalty is more than routes can gain at the customers, and each obligation gains another.
    most_gain = penalty * (1 + obligations.sum()) + depot_gain
    return KnownHorizon(
        state=state,
        demand=demand,
        net_demand=meet_demand(least_opening, demand).lost,
        orders=orders,
        obligations=obligations,
        largest_quantities=largest_quantities,
        largest_loads=largest_loads,
        visit_unit=visit_unit,
        missed_penalty=penalty,
        prohibitive_cost=float(most_gain),
    )


def _missed_penalty(network: Network, demand: FloatArray, longest_road: float) -> float:
    """More than all that a plan could gain by leaving out a stop."""
    dearest_trip = network.vehicle_cost + 2 * network.distance_cost * longest_road
    sales = (demand * (network.margin + network.shortage_cost)).sum()
    stocks = network.holding_cost @ network.capacity + network.stockout_cost.sum()
    return float(1 + sales + len(demand) * (network.customers * dearest_trip + stocks))
