"""Every router on roads where the direct way is slow, or closed."""

from itertools import permutations

import numpy as np
import pytest

from irp_env import Network
from irp_env.dynamics.feasibility import checked_routes
from irp_env.routing import make_router, transport_cost
from irp_env.routing.whole_numbers import whole_problem

FLEET_ROUTERS = ["ortools", "fast", "savings", "ils", "pyvrp:iterations=30"]
FAR = 50.0


def with_roads(customers, roads, **changes):
    """A network in which the `roads` are 5 long, and every other way is `FAR`."""
    distances = np.full((customers + 1, customers + 1), FAR)
    for one, other in roads:
        distances[one, other] = distances[other, one] = 5
    fields = {"periods": 1, "capacity": 10, "vehicle_capacity": 10, "distance_matrix": distances}
    return Network(**fields | changes)


def routes_of(spec, network, loads, priorities):
    loads = np.array(loads, float)
    return checked_routes(make_router(spec), network, loads, np.array(priorities, float))[0]


@pytest.mark.parametrize("spec", FLEET_ROUTERS)
@pytest.mark.parametrize("vehicles", [1, None])
def test_a_customer_is_served_by_way_of_another_or_not_at_all(spec, vehicles):
    network = with_roads(2, [(0, 1), (1, 2)], due_time=[np.inf, 20], vehicles=vehicles)
    assert routes_of(spec, network, [3, 3], [1, 2]) == ((1, 2),)
    assert routes_of(spec, network, [3, 3], [2, 1]) == ((1, 2),)
    assert routes_of(spec, network, [0, 3], [1, 2]) == ()
    assert routes_of(spec, network, [8, 3], [1, 2]) == ((1,),)


@pytest.mark.parametrize("spec", FLEET_ROUTERS)
def test_a_way_through_several_customers_is_found_whatever_the_priorities(spec):
    roads = [(0, 3), (3, 1), (1, 2), (3, 4), (0, 4)]
    network = with_roads(4, roads, due_time=[np.inf, 16, np.inf, np.inf], vehicles=2)
    for priorities in permutations(range(4)):
        assert sorted(routes_of(spec, network, [3, 3, 3, 7], priorities)) == [(3, 1, 2), (4,)]


@pytest.mark.parametrize("spec", FLEET_ROUTERS)
def test_one_vehicle_takes_the_way_round_only_for_the_higher_priority(spec):
    network = with_roads(3, [(0, 1), (1, 2), (0, 3)], due_time=[np.inf, 20, np.inf])
    assert routes_of(spec, network, [4, 4, 9], [1, 3, 2]) == ((1, 2),)
    assert routes_of(spec, network, [4, 4, 9], [1, 2, 3]) == ((3,),)


@pytest.mark.parametrize("spec", FLEET_ROUTERS)
def test_no_route_is_late_on_random_roads(spec):
    served_indirectly = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        roads = [(rng.integers(node), node) for node in range(1, 9)]
        due_time = np.where(rng.random(8) < 0.5, 45, np.inf)
        network = with_roads(8, roads, due_time=due_time, vehicles=int(rng.integers(1, 4)))
        routes = routes_of(spec, network, rng.integers(5, size=8), rng.random(8))
        stops = [stop for route in routes for stop in route]
        served_indirectly += sum(not network.directly_reachable[stop - 1] for stop in stops)
    assert served_indirectly > 20


@pytest.mark.parametrize("spec", FLEET_ROUTERS)
@pytest.mark.parametrize("vehicles", [1, 4])
def test_the_length_of_a_closed_road_changes_nothing(spec, vehicles):
    coordinates = 1e-3 * np.random.default_rng(0).random((31, 2))
    fleet = {"vehicles": vehicles, "vehicle_capacity": 36 / vehicles}
    network = Network(periods=1, coordinates=coordinates, capacity=1, **fleet)
    costs = []
    for length in (1.0, 1e9):
        distances = network.distances.copy()
        distances[1, 2] = distances[2, 1] = length
        closed = network.replace(distance_matrix=distances)
        costs.append(transport_cost(closed, routes_of(spec, closed, np.ones(30), np.ones(30))))
    assert costs[1] == pytest.approx(costs[0], rel=0.005)


def test_boltzmann_selection_is_not_blinded_by_a_closed_road():
    coordinates = 100 * np.random.default_rng(0).random((21, 2))
    network = Network(periods=1, coordinates=coordinates, capacity=1, vehicle_capacity=99)
    distances = network.distances.copy()
    distances[1, 2] = distances[2, 1] = 1e9
    closed = network.replace(distance_matrix=distances)

    def mean_length(roads):
        specs = [f"genetic:selection=boltzmann,generations=30,seed={seed}" for seed in range(12)]
        tours = [routes_of(spec, roads, np.ones(20), np.ones(20)) for spec in specs]
        return np.mean([transport_cost(roads, routes) for routes in tours])

    assert mean_length(closed) < 1.05 * mean_length(network)


def test_whole_numbers_keep_their_precision_when_the_start_takes_a_closed_road():
    network = with_roads(3, [(0, 1), (1, 3), (3, 2), (2, 0)], due_time=[7.5, 1e9, 1e9])
    distances = network.distances.copy()
    distances[1, 2] = distances[2, 1] = 1e9
    closed = network.replace(distance_matrix=distances)
    problem = whole_problem(closed, ((1, 2, 3),), np.ones(3), digits=7)
    assert problem.costs[0, 3] == 10 * problem.costs[0, 1] > 0
    assert problem.costs[1, 2] > 4 * problem.costs[0, 1]
    assert problem.due[1] / problem.durations[0, 1] == pytest.approx(1.5)
