"""A working day in PyVRP's terms, and back.

Each vehicle type has a profile of its own for its costs, and a depot of its own to reload at, whose
service is its reloading time. The drive to a customer that it may not visit outlasts its shift.
"""

from typing import Any

import numpy as np

from ..network import Network
from ..utils import import_extra
from .whole_days import Days, Trips, WholeDay, as_customers, as_nodes, type_position


def day_data(network: Network, problem: WholeDay) -> Any:
    """A day as PyVRP's `ProblemData`."""
    pyvrp = import_extra("pyvrp", "pyvrp")
    nodes = len(problem.loads)
    clients = [
        pyvrp.Client(
            node,
            delivery=[int(problem.loads[node])],
            service_duration=int(problem.unloading[node]),
            tw_early=int(problem.earliest[node]),
            tw_late=int(problem.latest[node]),
        )
        for node in range(1, nodes)
    ]
    depots = [pyvrp.Depot(0)]
    vehicle_types = []
    durations = []
    for position, kind in enumerate(problem.types):
        depots.append(pyvrp.Depot(0, service_duration=kind.reload_time))
        vehicle_type = pyvrp.VehicleType(
            num_available=len(network.fleet.numbers[position][: len(clients)]),
            capacity=[kind.capacity],
            fixed_cost=kind.fixed_cost,
            tw_late=kind.shift,
            profile=position,
            reload_depots=[_reload_depot(position)] if kind.trips > 1 else [],
            max_reloads=kind.trips - 1,
        )
        vehicle_types.append(vehicle_type)
        driving = np.where(kind.allowed, problem.driving, problem.horizon + 1)
        np.fill_diagonal(driving, 0)
        durations.append(driving)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(nodes)],
        clients=clients,
        depots=depots,
        vehicle_types=vehicle_types,
        distance_matrices=[kind.costs for kind in problem.types],
        duration_matrices=durations,
    )


def as_solution(network: Network, problem: WholeDay, data: Any, days: Days) -> Any:
    """Vehicles' days as PyVRP's `Solution`. It numbers the stops from 0, and calls them clients."""
    pyvrp = import_extra("pyvrp", "pyvrp")
    routes = []
    for vehicle, trips in zip(days, as_nodes(problem, days.values()), strict=True):
        position = type_position(network, vehicle)
        steps: list[Any] = []
        for trip in trips:
            if steps:
                steps.append(pyvrp.Activity(pyvrp.ActivityType.DEPOT, _reload_depot(position)))
            steps += [pyvrp.Activity(pyvrp.ActivityType.CLIENT, node - 1) for node in trip]
        routes.append(pyvrp.Route(data, steps, position))
    return pyvrp.Solution(data, routes)


def as_days(network: Network, problem: WholeDay, solution: Any) -> Days:
    """The reverse of `as_solution`. Each type's vehicles go out in the order of their numbers."""
    idle = [iter(numbers) for numbers in network.fleet.numbers]
    days = {}
    for route in solution.routes():
        trips: Trips = []
        for step in route:
            if step.is_depot():
                trips.append([])
            else:
                trips[-1].append(step.idx + 1)
        days[next(idle[route.vehicle_type()])] = as_customers(problem, trips)
    return days


def _reload_depot(position: int) -> int:
    """The depot at which a type reloads. All start from depot 0, and end there."""
    return position + 1
