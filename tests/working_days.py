"""Random working days, and an audit of routes that is written from the rules alone.

The audit shares no code with the package: it reads the instance's fields and nothing else.
"""

import numpy as np

from irp_env import InputError, VehicleType
from support import mixed_instance, tiny

SLACK = 1e-6


def lorry_and_vans(**changes):
    """Three customers on a line. Vehicle 1 is a lorry that may not visit the third."""
    fleet = [
        VehicleType(name="lorry", capacity=50, cost=90, distance_cost=2, excluded=[3]),
        VehicleType(name="van", count=2, capacity=15, cost=40, trips=2, reload_time=5, shift=100),
    ]
    return tiny().replace(**{"fleet": fleet} | changes)


def mixed_working_day(seed):
    """A random instance in which each feature, of the working day too, is on or off by chance."""
    rng = np.random.default_rng([seed, 1])
    base = mixed_instance(seed)
    while True:
        try:
            return base.replace(**_working_day_fields(base, rng))
        except InputError:  # some customer could never be served
            continue


def _working_day_fields(base, rng):
    customers = base.customers

    def maybe(value, otherwise):
        return value if rng.random() < 0.5 else otherwise

    def vehicle_type():
        return VehicleType(
            count=maybe(1, maybe(2, maybe(3, None))),
            capacity=rng.integers(10, 90) + base.divisible * rng.random(),
            cost=maybe(rng.uniform(0, 60), 0),
            distance_cost=maybe(rng.uniform(0.3, 3), 1),
            shift=maybe(rng.uniform(100, 300), np.inf),
            trips=maybe(int(rng.integers(2, 4)), 1),
            reload_time=maybe(rng.uniform(0, 25), 0),
            excluded=maybe(np.flatnonzero(rng.random(customers) < 0.3) + 1, ()),
        )

    earliest = maybe(rng.uniform(0, 120, customers) * (rng.random(customers) < 0.5), 0.0)
    windows = np.where(rng.random(customers) < 0.6, rng.uniform(20, 140, customers), np.inf)
    open_days = maybe(rng.random((base.periods, customers)) < 0.7, True)
    # One order in a period is sure to fit on its own, unless it needs another's visit on the way.
    orders = base.fixed_orders * open_days
    orders[np.cumsum(orders > 0, axis=1) > 1] = 0
    fields = {
        "fleet": [vehicle_type() for _ in range(maybe(1, int(rng.integers(2, 4))))],
        "travel_times": maybe(base.distances * rng.uniform(0.3, 2.5, base.distances.shape), ()),
        "speed": maybe(1.5, 1),
        "earliest_time": earliest,
        "due_time": maybe(earliest + windows, np.inf),
        "open_days": open_days,
        "fixed_orders": orders,
    }
    direct = base.replace(**fields).direct_access
    sizes = np.array([[kind.capacity] for kind in fields["fleet"]])
    fields["fixed_orders"] = orders * (orders <= (sizes * direct).max(axis=0))
    fields["must_visit"] = base.must_visit * direct.any(axis=0)
    return fields


def audit(instance, period, loads, routes, vehicles):
    """Assert each rule. Returns the cost of distance, the cost of vehicles, and the arrivals."""
    types = [kind for kind in instance.fleet for _ in range(kind.count or instance.customers)]
    times = instance.travel_times
    if not times.size:
        times = instance.distances / instance.speed
    stops = [stop for route in routes for stop in route]
    assert len(stops) == len(set(stops))
    assert set(np.flatnonzero(loads) + 1) <= set(stops)

    distance_cost = 0.0
    back = {}
    arrivals = []
    for route, vehicle in zip(routes, vehicles, strict=True):
        assert 1 <= vehicle <= len(types)
        kind = types[vehicle - 1]
        assert list(vehicles).count(vehicle) <= kind.trips
        assert sum(loads[stop - 1] for stop in route) <= kind.capacity + SLACK
        time = back[vehicle] + kind.reload_time if vehicle in back else 0.0
        here = 0
        starts = []
        for stop in route:
            assert instance.open_days[period, stop - 1]
            assert stop not in kind.excluded
            time = max(time + times[here, stop], instance.earliest_time[stop - 1])
            assert time <= instance.due_time[stop - 1] + SLACK
            starts.append(time)
            time += instance.unloading_time[stop - 1]
            distance_cost += kind.distance_cost * instance.distances[here, stop]
            here = stop
        distance_cost += kind.distance_cost * instance.distances[here, 0]
        back[vehicle] = time + times[here, 0]
        assert back[vehicle] <= kind.shift + SLACK
        arrivals.append(starts)
    return distance_cost, sum(types[vehicle - 1].cost for vehicle in back), arrivals


def audit_outcome(instance, period, outcome):
    """Assert that a finished period kept each rule, and was priced and timed by them."""
    routing, vehicles, arrivals = audit(
        instance, period, outcome.delivered, outcome.routes, outcome.vehicles
    )
    assert np.allclose([outcome.cost.routing, outcome.cost.vehicles], [routing, vehicles])
    for reported, expected in zip(outcome.arrivals, arrivals, strict=True):
        assert np.allclose(reported, expected)
    assert (outcome.delivered >= instance.fixed_orders[period] - SLACK).all()
