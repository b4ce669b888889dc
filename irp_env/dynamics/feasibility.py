"""The rules that plans and routes must keep, each with a message that names who breaks it."""

import numpy as np

from ..decision import Routes, as_routes
from ..errors import InfeasiblePlanError, InputError
from ..network import Network
from ..routing.measures import arrival_times
from ..routing.protocol import Router
from ..state import State
from ..utils import TOLERANCE, FloatArray


def check_plan(state: State, quantities: FloatArray, loads: FloatArray, routes: Routes) -> None:
    """Raise `InfeasiblePlanError` unless a finished plan keeps every rule. `loads` includes the fixed orders."""
    network = state.network
    check_quantities(network, quantities, np.maximum(network.capacity - state.stock, 0.0))
    check_routes(network, loads, routes)
    supply = state.depot_supply[0]
    if loads.sum() > supply + TOLERANCE:
        raise InfeasiblePlanError(
            f"The plan ships {loads.sum():.10g}, but the depot's stock can spare {supply:.10g}."
        )


def checked_routes(
    router: Router, network: Network, loads: FloatArray, priorities: FloatArray
) -> Routes:
    """A router's routes, once they have been found to keep the rules and to account for every load."""
    if not loads.any():
        return ()
    answer = router.route(network, loads.copy(), priorities.copy())
    try:
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise InputError("It must return Routing(routes, unserved).")
        routes = as_routes(answer[0])
        served = np.isin(
            np.arange(1, len(loads) + 1), list(set(answer[1]).difference(*routes)), invert=True
        )
        check_routes(network, loads * served, routes)
    except (InputError, TypeError) as error:
        raise InfeasiblePlanError(
            f"The router {type(router).__name__} gave a wrong answer. {error}"
        ) from None
    return routes


def check_router(router: Router, network: Network) -> None:
    """Raise `InputError` if the router refuses the network, or cannot deliver some period's fixed orders alone."""
    if hasattr(router, "check"):
        router.check(network)
    crowded = np.count_nonzero(network.fixed_orders, axis=1) > network.fleet_size
    crowded |= network.fixed_orders[:, ~network.directly_reachable].any(axis=1)
    for period in np.flatnonzero(crowded):
        orders = network.fixed_orders[period]
        visited = set().union(*checked_routes(router, network, orders, orders))
        if missed := [
            network.describe(stop)
            for stop in (np.flatnonzero(orders) + 1).tolist()
            if stop not in visited
        ]:
            raise InputError(
                f"The fleet cannot carry the fixed orders of period {period + 1}: {orders.sum():g} units, on "
                f"{network.vehicles} vehicles of {network.vehicle_capacity:g}. No room or time is left for "
                f"{', '.join(missed[:5])}{' and others' * (len(missed) > 5)}. Add vehicles or capacity."
            )


def check_routes(network: Network, loads: FloatArray, routes: Routes) -> None:
    """Raise `InfeasiblePlanError` unless the routes carry every positive load within the fleet and the due times."""
    if network.vehicles is not None and len(routes) > network.vehicles:
        raise InfeasiblePlanError(
            f"The plan has {len(routes)} routes, but the fleet has {network.vehicles} vehicles."
        )
    on_route = np.zeros(network.customers, dtype=bool)
    for vehicle, route in enumerate(routes, start=1):
        for stop in route:
            if not 1 <= stop <= network.customers:
                raise InfeasiblePlanError(
                    f"Vehicle {vehicle} calls at {stop}, which is no customer. "
                    f"Number them from 1 to {network.customers}, and leave out the depot."
                )
            if on_route[stop - 1]:
                raise InfeasiblePlanError(
                    f"The plan visits {network.describe(stop)} twice; a delivery is never split."
                )
            on_route[stop - 1] = True
        stops = np.array(route) - 1
        if (load := loads[stops].sum()) > network.vehicle_capacity + TOLERANCE:
            raise InfeasiblePlanError(
                f"Vehicle {vehicle} carries {load:.10g}, above its capacity of {network.vehicle_capacity:.10g}."
            )
        if network.has_due_times:
            arrivals = arrival_times(network, route)
            if (late := arrivals > network.due_time[stops] + TOLERANCE).any():
                first = int(late.argmax())
                raise InfeasiblePlanError(
                    f"Vehicle {vehicle} reaches {network.describe(route[first])} at {arrivals[first]:g}, "
                    f"after its due time of {network.due_time[stops[first]]:g}."
                )
    if (missed := (loads > 0) & ~on_route).any():
        index = int(missed.argmax())
        raise InfeasiblePlanError(
            f"No route visits {network.describe(index + 1)}, who is to receive {loads[index]:g} "
            "(a fixed order or a required visit counts too)."
        )


def check_quantities(network: Network, quantities: FloatArray, room: FloatArray) -> None:
    """Raise `InfeasiblePlanError` unless each quantity fits its customer's room, in whole units where it must."""
    if (overfull := quantities > room + TOLERANCE).any():
        index = int(overfull.argmax())
        raise InfeasiblePlanError(
            f"The plan brings {quantities[index]:.10g} to {network.describe(index + 1)}, "
            f"whose storage capacity leaves room for {room[index]:.10g}."
        )
    if (
        not network.divisible
        and (broken := np.abs(quantities - np.rint(quantities)) > TOLERANCE).any()
    ):
        index = int(broken.argmax())
        raise InfeasiblePlanError(
            f"The plan brings {quantities[index]:.10g} to {network.describe(index + 1)}, but goods come in whole units."
        )
