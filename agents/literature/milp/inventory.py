"""The exact model without its routes. A formulation of the routes completes it."""

import numpy as np

from . import load_constraints, stock_constraints
from .horizon import KnownHorizon
from .variables import InventoryModel, new_model


def inventory_model(horizon: KnownHorizon, *, whole: bool = False) -> InventoryModel:
    """Build the model of the stocks, sales, loads and visits.

    Given the routes, the rest is a network flow, so with whole data it has a whole optimum. So the
    quantities are declared integer only if some data are fractions, or on request.

    Args:
        horizon: The data.
        whole: Whether to declare the quantities integer in any case, unless goods are divisible.

    Returns:
        The program and its main variables.
    """
    integer = not horizon.network.divisible and (whole or _has_fractions(horizon))
    model = new_model(horizon, integer_quantities=integer)
    lost = stock_constraints.balance_stock(model, horizon)
    stock_constraints.assign_sales(model, horizon, lost)
    load_constraints.define_loads(model, horizon)
    load_constraints.limit_loads_to_fleet(model, horizon)
    load_constraints.limit_loads_to_depot(model, horizon)
    load_constraints.round_up_vehicles(model, horizon, lost)
    return model


def _has_fractions(horizon: KnownHorizon) -> bool:
    """Whether any amount of goods in the data is not a whole number."""
    network = horizon.network
    supply = horizon.state.depot_supply
    amounts = (
        horizon.demand,
        horizon.state.stock,
        network.capacity,
        network.fixed_orders,
        network.vehicle_capacity,
        supply[np.isfinite(supply)],
    )
    return any(np.any(np.mod(values, 1)) for values in amounts)
