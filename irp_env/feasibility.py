"""The rules that a finished plan must keep, each with a message that names who breaks it."""

import numpy as np

from .arrays import TOLERANCE, FloatArray
from .decision import Routes
from .errors import InfeasiblePlanError
from .network import Network
from .routing.measures import arrival_times


def check_routes(network: Network, loads: FloatArray, routes: Routes) -> None:
    """Raise `InfeasiblePlanError` unless the routes carry every positive load within the fleet and the due times."""
    if network.vehicles is not None and len(routes) > network.vehicles:
        raise InfeasiblePlanError(f"The plan has {len(routes)} routes, but the fleet has {network.vehicles} vehicles.")
    on_route = np.zeros(network.customers, dtype=bool)
    for vehicle, route in enumerate(routes, start=1):
        for stop in route:
            if not 1 <= stop <= network.customers:
                raise InfeasiblePlanError(
                    f"Vehicle {vehicle} calls at {stop}, which is no customer. "
                    f"Number them from 1 to {network.customers}, and leave out the depot."
                )
            if on_route[stop - 1]:
                raise InfeasiblePlanError(f"The plan visits {network.describe(stop)} twice; a delivery is never split.")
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
    if not network.divisible and (broken := np.abs(quantities - np.rint(quantities)) > TOLERANCE).any():
        index = int(broken.argmax())
        raise InfeasiblePlanError(
            f"The plan brings {quantities[index]:.10g} to {network.describe(index + 1)}, but goods come in whole units."
        )
