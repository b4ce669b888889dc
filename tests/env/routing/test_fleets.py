"""The routers for fleets, against the audit, brute force and known optima."""

import subprocess
import sys
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irp_env import InfeasiblePlanError, Network
from irp_env.dynamics.feasibility import check_routes, checked_routes
from irp_env.formats.layouts import read_layout
from irp_env.routing import make_router, transport_cost
from support import mixed_instance, tiny

FLEET_ROUTERS = ["ortools", "fast", "savings", "ils", "pyvrp:iterations=30"]


def brute_force(network, loads):
    """The cheapest feasible routes, over every order of the customers and every way to cut it."""
    best = np.inf
    for order in permutations(range(1, network.customers + 1)):
        for cuts in product((False, True), repeat=network.customers - 1):
            routes = [part.tolist() for part in np.split(np.array(order), np.flatnonzero(cuts) + 1)]
            if (cost := transport_cost(network, routes)) < best:
                try:
                    check_routes(network, loads, routes)
                except InfeasiblePlanError:
                    continue
                best = cost
    return best


def plain_savings(network, loads):
    """Clarke and Wright's parallel algorithm, as it is taught."""
    d = network.distances
    routes = [[stop] for stop in range(1, network.customers + 1)]
    pairs = [(i, j) for i in range(1, network.customers + 1) for j in range(1, i)]
    for i, j in sorted(pairs, key=lambda pair: d[pair] - d[0, pair[0]] - d[0, pair[1]]):
        one, other = (next(route for route in routes if stop in route) for stop in (i, j))
        fits = loads[np.array(one + other) - 1].sum() <= network.vehicle_capacity
        if one is not other and fits and i in (one[0], one[-1]) and j in (other[0], other[-1]):
            routes = [route for route in routes if route not in (one, other)]
            routes.append(
                (one if one[-1] == i else one[::-1]) + (other if other[0] == j else other[::-1])
            )
    return routes


@pytest.mark.parametrize("spec", FLEET_ROUTERS)
@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), asymmetric=st.booleans())
def test_routes_keep_every_rule_and_account_for_every_load(spec, seed, asymmetric):
    network = mixed_instance(seed).network
    rng = np.random.default_rng(seed)
    if asymmetric:
        network = network.replace(
            distance_matrix=network.distances * rng.uniform(0.3, 1, network.distances.shape)
        )
    loads = rng.uniform(0, 1.1 * network.vehicle_capacity, network.customers) * (
        rng.random(network.customers) < 0.8
    )
    priorities = rng.permutation(network.customers).astype(float)
    served = {
        stop
        for route in checked_routes(make_router(spec), network, loads, priorities)[0]
        for stop in route
    }
    servable = np.flatnonzero((loads > 0) & (loads <= network.vehicle_capacity)) + 1
    assert served <= set(servable)
    if network.vehicles is None:
        assert served == set(servable)
    elif len(servable):
        assert max(servable, key=lambda stop: priorities[stop - 1]) in served


@pytest.mark.parametrize("spec", ["ortools", "ils", "pyvrp:iterations=100"])
@pytest.mark.parametrize("seed", range(3))
def test_the_searches_find_the_optimum_with_loads_and_due_times(spec, seed):
    rng = np.random.default_rng(seed)
    fleet = {"vehicles": None, "vehicle_capacity": 10, "vehicle_cost": 20, "unloading_time": 8}
    network = Network(
        periods=1,
        coordinates=50 * rng.random((6, 2)),
        capacity=9,
        due_time=rng.uniform(70, 90, 5),
        **fleet,
    )
    loads = rng.uniform(1, 6, 5)
    routes = make_router(spec).route(network, loads, loads).routes
    assert transport_cost(network, routes) == pytest.approx(brute_force(network, loads))


@pytest.mark.parametrize("seed", range(5))
def test_savings_is_clarke_and_wrights(seed):
    rng = np.random.default_rng(seed)
    network = Network(
        periods=1, coordinates=rng.random((26, 2)), capacity=9, vehicles=None, vehicle_capacity=25
    )
    loads = rng.uniform(1, 9, 25)
    ours = make_router("savings").route(network, loads, loads).routes
    assert transport_cost(network, ours) == pytest.approx(
        transport_cost(network, plain_savings(network, loads))
    )


@pytest.mark.parametrize("spec", FLEET_ROUTERS)
def test_vehicles_filled_exactly_with_fractions_are_feasible(spec):
    network = tiny(divisible=True, vehicles=2, vehicle_capacity=0.3).network
    routing = make_router(spec).route(network, np.array([0.1, 0.3, 0.2]), np.zeros(3))
    assert sorted(map(sorted, routing.routes)) == [[1, 3], [2]]


@pytest.mark.parametrize("spec", FLEET_ROUTERS)
def test_the_lowest_priority_goes_unserved(spec):
    network = tiny(vehicles=2, vehicle_capacity=30).network
    assert make_router(spec).route(
        network, np.full(3, 20.0), np.array([3.0, 1.0, 2.0])
    ).unserved == (2,)


@pytest.mark.parametrize(("spec", "tolerance"), [("ils", 0.01), ("ortools", 0.03), ("fast", 0.08)])
def test_a_known_optimum_of_set_a(data, spec, tolerance):
    layout = read_layout(data / "augerat" / "A-n32-k5.vrp")
    network = Network(
        periods=1,
        coordinates=layout.coordinates,
        rounding="nearest",
        capacity=1,
        vehicles=None,
        vehicle_capacity=100,
    )
    cost = transport_cost(
        network, make_router(spec).route(network, layout.demand, layout.demand).routes
    )
    assert 784 <= cost <= 784 * (1 + tolerance)


@pytest.mark.parametrize("order", ["torch, numba, {}", "{}, numba, torch"])
def test_or_tools_loads_beside_torch_and_numba(order):
    modules = order.format("ortools.constraint_solver.pywrapcp, ortools.math_opt.python.mathopt")
    code = f"import {modules}; print(torch.ones(3).sum().item())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "3.0"
