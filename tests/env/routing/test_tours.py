"""The routers for a single tour, against brute force and proven optima."""

import logging
from itertools import permutations

import numpy as np
import pytest
import vrplib

from irp_env import InputError, Network, UnsupportedError
from irp_env.routing import ExactRouter, ORToolsRouter, chained_tour, make_router, route_length
from support import started, tiny

TOUR_ROUTERS = ["ortools", "fast", "lk", "exact", "genetic"]


def scattered(customers, seed=0, scale=100.0, **changes):
    points = scale * np.random.default_rng(seed).random((customers + 1, 2))
    return Network(
        **{"periods": 1, "coordinates": points, "capacity": 1, "vehicle_capacity": 1e6} | changes
    )


def length(spec, network):
    ones = np.ones(network.customers)
    (route,), unserved = make_router(spec).route(network, ones, ones)
    assert sorted(route) == list(range(1, network.customers + 1))
    assert not unserved
    return route_length(network, route)


def brute_force(network):
    return min(
        route_length(network, order) for order in permutations(range(1, network.customers + 1))
    )


@pytest.mark.parametrize("spec", TOUR_ROUTERS)
@pytest.mark.parametrize("asymmetric", [False, True])
def test_small_tours_are_near_brute_force(spec, asymmetric):
    gaps = []
    for customers in range(1, 8):
        network = scattered(customers, seed=customers)
        if asymmetric:
            slopes = np.random.default_rng(customers).uniform(1, 3, network.distances.shape)
            network = network.replace(distance_matrix=network.distances * slopes)
        gaps.append(length(spec, network) / brute_force(network) - 1)
    assert min(gaps) > -1e-9
    assert np.mean(gaps) < (0.03 if spec in ("fast", "genetic") else 1e-9)


@pytest.mark.parametrize(
    ("spec", "tolerance"), [("lk", 0.003), ("ortools", 0.01), ("fast", 0.04), ("genetic", 0.2)]
)
def test_larger_tours_are_near_the_proven_optimum(spec, tolerance):
    networks = [scattered(40, seed) for seed in range(3)]
    gaps = [length(spec, network) / length("exact", network) - 1 for network in networks]
    assert min(gaps) > -1e-9
    assert np.mean(gaps) < tolerance


@pytest.mark.parametrize("scale", [1e-4, 1e7])
def test_or_tools_improves_a_poor_tour_at_any_scale(scale):
    network = scattered(7, scale=scale)
    poor = tuple(range(1, 8))
    (route,) = ORToolsRouter().improve(network, np.ones(7), (poor,))
    assert route_length(network, route) == pytest.approx(brute_force(network))
    assert route_length(network, route) < route_length(network, poor)


@pytest.mark.parametrize("spec", TOUR_ROUTERS)
def test_customers_at_one_spot_and_at_the_depot(spec):
    points = [(0, 0), (0, 0), (3, 4), (3, 4), (0, 0), (3, 4)]
    assert length(spec, scattered(5, coordinates=points)) == pytest.approx(10)


@pytest.mark.parametrize("spec", TOUR_ROUTERS)
def test_an_answer_does_not_depend_on_earlier_calls(spec):
    network = scattered(15)
    router = make_router(spec)
    questions = np.random.default_rng(0).integers(2, size=(4, 15)).astype(float)
    answers = [router.route(network, loads, loads) for loads in questions]
    assert answers[::-1] == [
        make_router(spec).route(network, loads, loads) for loads in questions[::-1]
    ]


def test_the_cache_is_bounded_and_tells_networks_apart():
    router = ORToolsRouter(cache_size=3)
    ones = np.ones(6)
    networks = [scattered(6, seed) for seed in range(5)]
    lengths = [
        route_length(network, router.route(network, ones, ones).routes[0]) for network in networks
    ]
    assert lengths == pytest.approx([brute_force(network) for network in networks])
    assert len(router._cache) == 3


def test_exact_reports_its_bound_when_it_stops_early(caplog):
    network = scattered(90, seed=3)
    ones = np.ones(90)
    proof = ExactRouter(rounds=0).prove(network)
    assert not proof.optimal
    assert 0.98 * proof.length < proof.bound < proof.length
    with caplog.at_level(logging.WARNING, "irp_env"):
        logging.getLogger("irp_env").addHandler(caplog.handler)
        ExactRouter(rounds=0).route(network, ones, ones)
        logging.getLogger("irp_env").removeHandler(caplog.handler)
    assert f"{proof.bound:,.2f}" in caplog.text


@pytest.mark.parametrize(
    ("name", "optimum"), [("berlin52", 7542), ("eil51", 426), ("kroA100", 21282)]
)
def test_tsplib_optima(data, name, optimum):
    points = vrplib.read_instance(data / "tsplib" / f"{name}.tsp", compute_edge_weights=False)[
        "node_coord"
    ]
    network = scattered(1, coordinates=points, rounding="nearest")
    proof = ExactRouter().prove(network)
    assert (proof.length, proof.optimal) == (optimum, True)
    assert length("lk", network) <= 1.005 * optimum


@pytest.mark.parametrize("spec", ["lk", "exact", "genetic"])
@pytest.mark.parametrize(
    ("change", "feature"), [({"vehicles": 2}, "several vehicles"), ({"due_time": 99}, "due times")]
)
def test_a_single_tour_router_refuses_a_fleet_when_the_environment_is_made(spec, change, feature):
    with pytest.raises(UnsupportedError, match=f"{feature}.*ortools, fast, savings, ils, pyvrp"):
        started(tiny(**change), router=spec)


@pytest.mark.parametrize("stops", [[1, 1], [0, 2], [3, 99], [1.5, 2]])
def test_a_tour_of_stops_that_are_no_customers_is_refused(stops):
    with pytest.raises(InputError, match="from 1 to 5"):
        chained_tour(scattered(5), np.array(stops), kicks=1)
    with pytest.raises(InputError, match="from 1 to 5"):
        ExactRouter().prove(scattered(5), stops)


def test_an_unknown_router_or_parameter_lists_the_choices():
    with pytest.raises(InputError, match="ortools, fast, lk"):
        make_router("concorde")
    with pytest.raises(InputError, match="roulette"):
        make_router("genetic:selection=best")
