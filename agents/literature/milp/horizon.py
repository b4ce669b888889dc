"""The data of the exact model, worked out once from a state."""

from dataclasses import dataclass

import numpy as np

from irp_env import Network, State
from irp_env.dynamics import meet_demand
from irp_env.utils import BoolArray, FloatArray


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
        missed_penalty: The cost of leaving out an obligation.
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

    @property
    def network(self) -> Network:
        """The state's network."""
        return self.state.network

    @property
    def periods(self) -> int:
        """The number of periods."""
        return len(self.demand)


def known_horizon(state: State) -> KnownHorizon:
    """The data of the periods from a state on. Its demand must be known."""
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
    return KnownHorizon(
        state=state,
        demand=demand,
        net_demand=meet_demand(least_opening, demand).lost,
        orders=orders,
        obligations=obligations,
        largest_quantities=largest_quantities,
        largest_loads=np.maximum(largest_quantities + orders, visit_unit * network.must_visit),
        visit_unit=visit_unit,
        missed_penalty=_missed_penalty(network, demand),
    )


def _missed_penalty(network: Network, demand: FloatArray) -> float:
    """More than all that a plan could gain by leaving out a stop."""
    dearest_trip = network.vehicle_cost + 2 * network.distance_cost * network.distances.max()
    sales = (demand * (network.margin + network.shortage_cost)).sum()
    stocks = network.holding_cost @ network.capacity + network.stockout_cost.sum()
    return float(1 + sales + len(demand) * (network.customers * dearest_trip + stocks))
