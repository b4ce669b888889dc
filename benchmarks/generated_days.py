"""Generated working days, and PyVRP's own answer to them. `working_days` makes the tables.

The model here is written from the rules, and shares nothing with the router `pyvrp`.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from irp_env import Network, VehicleType
from irp_env.routing import Routing
from irp_env.scenarios import working_day
from irp_env.utils import FloatArray, import_extra

PEER_ITERATIONS = 3_000

_CENTS = 100  # PyVRP takes whole numbers; the days' times and loads are whole already
_FORBIDDEN = 10**6  # minutes, on a road to a customer that a type may not visit
_DAY = 10**4  # minutes; later than any shift ends

Day = tuple[Network, FloatArray]
Generator = np.random.Generator


def light_loads(network: Network, rng: Generator) -> Day:
    """The scenario, with a day's demand for everyone."""
    return network, _loads(network, rng, 10, 60)


def heavy_loads(network: Network, rng: Generator) -> Day:
    """The scenario, with loads that take most of the fleet."""
    return network, _loads(network, rng, 20, 130)


def tight_windows(network: Network, rng: Generator) -> Day:
    """Everyone has a window of an hour or an hour and a half."""
    earliest = rng.integers(30, 300, network.customers)
    due = earliest + rng.choice([60, 90], network.customers)
    fleet = [replace(kind, count=network.customers // 12 + 1) for kind in network.fleet]
    changed = network.replace(earliest_time=earliest, due_time=due, fleet=fleet)
    return changed, _loads(network, rng, 10, 80)


def three_types(network: Network, rng: Generator) -> Day:
    """Large vehicles that are cheap for their size, and small ones that go everywhere."""
    count = network.customers // 20
    narrow = np.flatnonzero(rng.random(network.customers) < 0.15) + 1
    far = np.flatnonzero(rng.random(network.customers) < 0.1) + 1
    fleet = [
        VehicleType(capacity=120, count=2 * count, cost=30, shift=420, trips=4, reload_time=10),
        VehicleType(
            capacity=350, count=count, cost=70, distance_cost=1.3, trips=2, excluded=far.tolist()
        ),
        VehicleType(
            capacity=900, count=count, cost=160, distance_cost=1.6, excluded=narrow.tolist()
        ),
    ]
    fleet[1:] = [replace(kind, shift=600, reload_time=30) for kind in fleet[1:]]
    return network.replace(fleet=fleet), _loads(network, rng, 10, 100)


def dear_vehicles(network: Network, rng: Generator) -> Day:
    """As many of each type as are needed, at a cost that outweighs the driving."""
    fleet = [replace(kind, count=None, cost=5 * kind.cost) for kind in network.fleet]
    return network.replace(fleet=fleet), _loads(network, rng, 20, 130)


def short_shifts(network: Network, rng: Generator) -> Day:
    """One type with one trip, and hardly more vehicles than the shifts need."""
    vans = VehicleType(capacity=500, count=network.customers // 10 + 1, cost=50, shift=400)
    return network.replace(fleet=[vans]), _loads(network, rng, 10, 80)


def random_mix(network: Network, rng: Generator) -> Day:
    """Up to three random types, windows for a random share, and sometimes one-way roads."""
    customers = network.customers
    has_window = rng.random(customers) < rng.choice([0, 0.3, 0.7, 1])
    earliest = has_window * rng.integers(0, 240, customers)
    due = np.where(has_window, earliest + rng.integers(90, 240, customers), np.inf)
    types = int(rng.integers(1, 4))
    fleet = [_random_type(rng, customers, types) for _ in range(types)]
    fleet[0] = replace(fleet[0], excluded=())
    distances = network.distances
    minutes = network.travel_times
    if rng.random() < 0.3:
        slopes = rng.uniform(1, 1.5, distances.shape)
        distances = distances * slopes
        minutes = np.ceil(minutes * slopes)
    changed = network.replace(
        fleet=fleet,
        earliest_time=earliest,
        due_time=np.maximum(due, minutes[0, 1:]),
        distance_matrix=distances,
        travel_times=minutes,
    )
    return changed, _loads(changed, rng, 10, rng.choice([60, 100, 140]))


def _random_type(rng: Generator, customers: int, types: int) -> VehicleType:
    """One of several types, with about enough vehicles for its share of the customers."""
    capacity = rng.choice([150, 250, 400, 700])
    trips = int(rng.integers(1, 4))
    stops_each = min(capacity * trips / 70, 8)
    return VehicleType(
        count=math.ceil(rng.uniform(1, 1.6) * customers / stops_each / types),
        capacity=capacity,
        cost=rng.choice([0, 0.2, 0.5]) * capacity,
        distance_cost=round(rng.uniform(0.7, 1.3) + capacity / 700, 1),
        shift=rng.choice([480, 600, np.inf]),
        trips=trips,
        reload_time=rng.choice([0, 15, 45]),
        excluded=(np.flatnonzero(rng.random(customers) < rng.choice([0, 0.25])) + 1).tolist(),
    )


KINDS: dict[str, Callable[[Network, Generator], Day]] = {
    "light loads": light_loads,
    "heavy loads": heavy_loads,
    "tight windows": tight_windows,
    "three types": three_types,
    "dear vehicles": dear_vehicles,
    "short shifts": short_shifts,
    "random mix": random_mix,
}


def generated_day(kind: str, customers: int, seed: int) -> Day:
    """A network, and a delivery for each of its customers."""
    network = working_day(customers=customers, periods=1, network_seed=seed).network
    return KINDS[kind](network, np.random.default_rng([seed, customers]))


def peer_routing(network: Network, loads: FloatArray) -> Routing | None:
    """PyVRP's routes, from no start of ours, or `None` if it finds none that serve everyone."""
    pyvrp = import_extra("pyvrp", "pyvrp")
    limit = pyvrp.stop.MaxIterations(PEER_ITERATIONS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
        best = pyvrp.solve(_peer_model(network, loads), limit, collect_stats=False).best
    if not best.is_feasible():
        return None
    idle = [iter(numbers) for numbers in network.fleet.numbers]
    routes: list[tuple[int, ...]] = []
    vehicles = []
    for day in best.routes():
        vehicle = next(idle[day.vehicle_type()])
        trips: dict[int, list[int]] = {}
        for step in day:
            if step.is_client():
                trips.setdefault(step.trip, []).append(step.idx + 1)
        routes += map(tuple, trips.values())
        vehicles += [vehicle] * len(trips)
    return Routing(tuple(routes), vehicles=tuple(vehicles))


def _peer_model(network: Network, loads: FloatArray) -> Any:
    """The day as PyVRP's `ProblemData`, with a profile and a depot to reload at for each type."""
    pyvrp = import_extra("pyvrp", "pyvrp")
    clients = [
        pyvrp.Client(
            index + 1,
            delivery=[int(loads[index])],
            service_duration=int(network.unloading_time[index]),
            tw_early=int(network.earliest_time[index]),
            tw_late=int(min(network.due_time[index], _DAY)),
        )
        for index in range(network.customers)
    ]
    depots = [pyvrp.Depot(0)]
    types = []
    costs = []
    durations = []
    for profile, kind in enumerate(network.fleet):
        depots.append(pyvrp.Depot(0, service_duration=int(kind.reload_time)))
        vehicle_type = pyvrp.VehicleType(
            num_available=kind.count or network.customers,
            capacity=[int(kind.capacity)],
            fixed_cost=round(_CENTS * kind.cost),
            tw_late=math.floor(min(kind.shift, _DAY)),
            profile=profile,
            reload_depots=[profile + 1] if kind.trips > 1 else [],
            max_reloads=kind.trips - 1,
        )
        types.append(vehicle_type)
        costs.append(np.rint(_CENTS * kind.distance_cost * network.distances).astype(np.int64))
        minutes = network.driving_times.astype(np.int64)
        minutes[:, list(kind.excluded)] = _FORBIDDEN
        np.fill_diagonal(minutes, 0)
        durations.append(minutes)
    locations = [pyvrp.Location(x, y) for x, y in network.coordinates]
    return pyvrp.ProblemData(locations, clients, depots, types, costs, durations)


def _loads(network: Network, rng: Generator, least: int, most: int) -> FloatArray:
    """Whole loads, none of which is too large for all the vehicles that may bring it."""
    loads = rng.integers(least, most + 1, network.customers)
    return np.minimum(loads, network.largest_delivery)
