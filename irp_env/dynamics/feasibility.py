"""The audit of finished plans and of routers' answers, in plain Python.

It states the rules once more, apart from the compiled searches, so that it can catch their
mistakes. Each message names who breaks which rule.
"""

from collections.abc import Sequence

import numpy as np

from ..decision import Routes, as_routes
from ..errors import InfeasiblePlanError, InputError
from ..features import ROUTING_FEATURES, check_support
from ..network import Network
from ..routing.measures import arrival_times
from ..routing.protocol import Router
from ..state import State
from ..utils import TOLERANCE, FloatArray

_MOST_NAMED = 5  # customers in one message


def check_plan(state: State, quantities: FloatArray, loads: FloatArray, routes: Routes) -> None:
    """Audit a finished plan for one period.

    Args:
        state: The state at the start of the period.
        quantities: (customers,) What enters each customer's stock.
        loads: (customers,) The same, with the obligations.
        routes: The routes.

    Raises:
        InfeasiblePlanError: The plan breaks a rule.
    """
    _check_quantities(state, quantities)
    check_routes(state.network, loads, routes)
    supply = state.depot_supply[0]
    if loads.sum() > supply + TOLERANCE:
        raise InfeasiblePlanError(
            f"The plan ships {loads.sum():.10g}, but the depot's stock can spare {supply:.10g}."
        )


def check_routes(network: Network, loads: FloatArray, routes: Routes) -> None:
    """Audit one period's routes.

    Args:
        network: The network.
        loads: (customers,) What each customer is to receive. A positive load needs a visit.
        routes: The routes.

    Raises:
        InfeasiblePlanError: The routes miss a load, or break a rule.
    """
    if network.vehicles is not None and len(routes) > network.vehicles:
        raise InfeasiblePlanError(
            f"The plan has {len(routes)} routes, but the fleet has {network.vehicles} vehicles."
        )
    visited: set[int] = set()
    for vehicle, route in enumerate(routes, start=1):
        who = f"Vehicle {vehicle}"
        _check_stops(network, who, route, visited)
        _check_load(network, who, route, loads)
        _check_times(network, who, route)

    for index in np.flatnonzero(loads > 0).tolist():
        if index + 1 not in visited:
            raise InfeasiblePlanError(
                f"No route visits {network.describe(index + 1)}, who is to receive "
                f"{loads[index]:g} (a fixed order or a required visit counts too)."
            )


def check_router(router: Router, network: Network) -> None:
    """Refuse, before an episode begins, a network that a router cannot serve.

    Args:
        router: The router.
        network: The network.

    Raises:
        UnsupportedError: The router does not support a feature of the network.
        InputError: It cannot deliver some period's fixed orders, even with nothing else on board.
    """
    if hasattr(router, "check"):
        router.check(network)
    check_support(router, network, among=ROUTING_FEATURES)

    # Elsewhere, a direct trip to each customer is sure to do.
    doubtful = np.count_nonzero(network.fixed_orders, axis=1) > network.fleet_size
    doubtful |= network.fixed_orders[:, ~network.directly_reachable].any(axis=1)
    for period in np.flatnonzero(doubtful):
        orders = network.fixed_orders[period]
        visited = set().union(*checked_routes(router, network, orders, orders))
        missed = [stop for stop in (np.flatnonzero(orders) + 1).tolist() if stop not in visited]
        if missed:
            raise InputError(
                f"The fleet cannot carry the fixed orders of period {period + 1}: "
                f"{orders.sum():g} units, on {network.vehicles} vehicles of "
                f"{network.vehicle_capacity:g}. No room or time is left for "
                f"{_listing(network, missed)}. Add vehicles or capacity, or allow more time."
            )


def checked_routes(
    router: Router, network: Network, loads: FloatArray, priorities: FloatArray
) -> Routes:
    """A router's routes, once they are found to keep the rules and to account for every load."""
    if not loads.any():
        return ()
    answer = router.route(network, loads.copy(), priorities.copy())
    try:
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise InputError("It must return Routing(routes, unserved).")
        routes = as_routes(answer[0])
        unserved = set(answer[1]).difference(*routes)
        is_unserved = np.isin(np.arange(1, len(loads) + 1), list(unserved))
        check_routes(network, np.where(is_unserved, 0.0, loads), routes)
    except (InputError, TypeError) as error:
        message = f"The router {type(router).__name__} gave a wrong answer. {error}"
        raise InfeasiblePlanError(message) from None
    return routes


def _check_quantities(state: State, quantities: FloatArray) -> None:
    network = state.network
    room = np.maximum(network.capacity - state.stock, 0.0)
    overfull = quantities > room + TOLERANCE
    if overfull.any():
        index = int(overfull.argmax())
        raise InfeasiblePlanError(
            f"The plan brings {quantities[index]:.10g} to {network.describe(index + 1)}, "
            f"whose storage capacity leaves room for {room[index]:.10g}."
        )
    fractional = np.abs(quantities - np.rint(quantities)) > TOLERANCE
    if fractional.any() and not network.divisible:
        index = int(fractional.argmax())
        raise InfeasiblePlanError(
            f"The plan brings {quantities[index]:.10g} to {network.describe(index + 1)}, "
            "but goods come in whole units."
        )


def _check_stops(network: Network, who: str, route: Sequence[int], visited: set[int]) -> None:
    """Check that each stop is a customer who has no other visit, and add it to `visited`."""
    for stop in route:
        if not 1 <= stop <= network.customers:
            raise InfeasiblePlanError(
                f"{who} calls at {stop}, which is no customer. "
                f"Number them from 1 to {network.customers}, and leave out the depot."
            )
        if stop in visited:
            raise InfeasiblePlanError(
                f"The plan visits {network.describe(stop)} twice; a delivery is never split."
            )
        visited.add(stop)


def _check_load(network: Network, who: str, route: Sequence[int], loads: FloatArray) -> None:
    load = loads[np.array(route) - 1].sum()
    if load > network.vehicle_capacity + TOLERANCE:
        raise InfeasiblePlanError(
            f"{who} carries {load:.10g}, above its capacity of {network.vehicle_capacity:.10g}."
        )


def _check_times(network: Network, who: str, route: Sequence[int]) -> None:
    if not network.has_due_times:
        return
    for stop, arrival in zip(route, arrival_times(network, route), strict=True):
        due = network.due_time[stop - 1]
        if arrival > due + TOLERANCE:
            raise InfeasiblePlanError(
                f"{who} reaches {network.describe(stop)} at {arrival:g}, "
                f"after its due time of {due:g}."
            )


def _listing(network: Network, customers: Sequence[int]) -> str:
    named = ", ".join(map(network.describe, customers[:_MOST_NAMED]))
    return f"{named} and others" if len(customers) > _MOST_NAMED else named
