"""The routers on working days, against brute force and the audit that is written from the rules."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain, combinations_with_replacement, permutations, product

import numpy as np
import pytest

from irp_env import InputError, InventoryRoutingVectorEnv, VehicleType
from irp_env.routing import ORToolsRouter, PyVRPRouter, Routing, make_router
from irp_env.routing import py_vrp as py_vrp_router
from irp_env.routing.fast import road_maps, set_road_map, with_room_for, workspace_for
from irp_env.scenarios import working_day
from support import mixed_instance, started, tiny, with_known_demand
from working_days import audit, audit_outcome, lorry_and_vans, mixed_working_day

DAY_ROUTERS = ["fast", "ils:iterations=10", "ortools", "pyvrp:iterations=20"]


@cache
def random_instances():
    """Working days, with ordinary instances among them. Each repeats its demand."""
    instances = chain(map(mixed_working_day, range(60)), map(mixed_instance, range(4)))
    return [with_known_demand(instance) for instance in instances]


def audited_cost(instance, loads, routing):
    """Assert that routes keep each rule and account for each load, and return their cost."""
    assert sorted(chain(*routing.routes, routing.unserved)) == list(np.flatnonzero(loads) + 1)
    is_unserved = np.isin(np.arange(1, len(loads) + 1), routing.unserved)
    vehicles = routing.vehicles or range(1, len(routing.routes) + 1)
    driving, fixed, _ = audit(instance, 0, loads * ~is_unserved, routing.routes, vehicles)
    return driving + fixed


@pytest.mark.parametrize("spec", DAY_ROUTERS)
def test_every_period_keeps_every_rule_in_the_single_and_the_vector_environment(spec):
    instances = random_instances()
    lanes = len(instances)
    envs = InventoryRoutingVectorEnv(lanes, instances, router=spec)
    envs.reset(seed=0, options={"instance": list(range(lanes))})
    actions = np.random.default_rng(0).uniform(-0.5, 1, (3, *envs.action_space.shape))
    infos = [envs.step(action)[-1] for action in actions]
    for lane, instance in enumerate(instances):
        env = started(instance, spec)
        own = np.s_[lane, : instance.customers]
        for period, info in enumerate(infos[: instance.periods]):
            env.step(actions[period][own])
            audit_outcome(instance, period, env.outcome)
            assert np.array_equal(info["delivered"][own], env.outcome.delivered)
            assert info["cost"]["routing"][lane] == env.outcome.cost.routing
            assert info["cost"]["vehicles"][lane] == env.outcome.cost.vehicles


@pytest.mark.parametrize("spec", DAY_ROUTERS)
@pytest.mark.parametrize("largest_load", [50, 220])
def test_long_days_on_erratic_roads_keep_every_rule_and_serve_the_first(spec, largest_load):
    for seed in range(2):
        rng = np.random.default_rng(seed)
        instance = working_day(customers=30, periods=1, network_seed=seed)
        erratic = instance.travel_times * rng.uniform(0.2, 1.8, instance.travel_times.shape)
        instance = instance.replace(travel_times=erratic)
        loads = rng.uniform(1, largest_load, 30)
        priorities = rng.permutation(30)
        routing = make_router(spec).route(instance.network, loads, priorities)
        audited_cost(instance, loads, routing)
        assert bool(routing.unserved) == (largest_load > 50)
        assert all(priorities[stop - 1] < 25 for stop in routing.unserved)


def cheapest_day(instance, loads):
    """Brute force over each order of the stops, and each way to part it into vehicles' trips."""
    vehicles = range(1, instance.fleet.vehicles + 1)
    best = math.inf
    for order in permutations(range(1, instance.customers + 1)):
        for cuts in product((False, True), repeat=len(order) - 1):
            routes = [part.tolist() for part in np.split(np.array(order), np.flatnonzero(cuts) + 1)]
            for drivers in combinations_with_replacement(vehicles, len(routes)):
                with suppress(AssertionError):
                    best = min(best, sum(audit(instance, 0, loads, routes, drivers)[:2]))
    return best


@pytest.mark.parametrize("seed", range(4))
def test_the_searches_find_the_cheapest_day(seed):
    instance = working_day(customers=4, periods=1, network_seed=seed)
    loads = np.random.default_rng(seed).integers(40, 220, 4)
    cheapest = cheapest_day(instance, loads)
    for spec in ("ils", "ortools", "pyvrp:iterations=20"):
        routing = make_router(spec).route(instance.network, loads)
        assert not routing.unserved
        assert audited_cost(instance, loads, routing) == pytest.approx(cheapest)


@pytest.mark.parametrize("customers", [17, 20, 40])
def test_fast_stays_near_a_long_search(customers):
    ratios = []
    for seed in range(10):
        instance = working_day(customers=customers, periods=1, network_seed=seed)
        loads = np.random.default_rng(seed).integers(10, 60, customers)
        fast, ils = (make_router(spec).route(instance.network, loads) for spec in DAY_ROUTERS[:2])
        if fast.unserved == ils.unserved:
            ratios.append(audited_cost(instance, loads, fast) / audited_cost(instance, loads, ils))
    assert len(ratios) >= 9
    assert np.mean(ratios) <= 1.15, ratios


def test_ils_serves_everyone_on_a_day_that_barely_fits_whatever_its_seed():
    instance = working_day(customers=40, periods=1, network_seed=606)
    rng = np.random.default_rng([606, 40])
    earliest = rng.integers(30, 300, 40)
    instance = instance.replace(
        earliest_time=earliest,
        due_time=earliest + rng.choice([60, 90], 40),
        fleet=[replace(kind, count=4) for kind in instance.fleet],
    )
    loads = np.minimum(np.rint(4.14 * rng.integers(10, 81, 40)), instance.largest_delivery)
    for seed in range(6):
        routing = make_router(f"ils:iterations=15,seed={seed}").route(instance.network, loads)
        audited_cost(instance, loads, routing)
        assert not routing.unserved


@pytest.mark.parametrize("spec", DAY_ROUTERS)
def test_the_lowest_priority_goes_unserved_when_the_shift_runs_out(spec):
    instance = tiny().replace(fleet=[VehicleType(capacity=10, trips=3, shift=105, reload_time=5)])
    for priorities, unserved in [([3, 2, 1], (3,)), ([1, 2, 3], (1,)), ([3, 1, 2], (2,))]:
        routing = make_router(spec).route(instance.network, [10, 10, 10], priorities)
        assert routing.unserved == unserved


@pytest.mark.parametrize("spec", DAY_ROUTERS)
@pytest.mark.parametrize(("slow_road", "route"), [((0, 3), (1, 3)), ((3, 0), (3, 1))])
def test_a_customer_is_reached_or_left_by_way_of_another(spec, slow_road, route):
    minutes = 10 * (1 - np.eye(4))
    minutes[slow_road] = 500
    instance = tiny().replace(fleet=[VehicleType(capacity=50, shift=35)], travel_times=minutes)
    router = make_router(spec)
    assert router.route(instance.network, [5, 0, 5]).routes == (route,)
    assert router.route(instance.network, [0, 0, 5]).unserved == (3,)


class Fixed:
    """Stands in for the search that gives a solver its start."""

    def __init__(self, routing):
        self.route = lambda *_: routing


def test_or_tools_and_pyvrp_improve_a_poor_start_within_the_rules(monkeypatch):
    """Their answers are dropped unless cheaper, so a good start would hide a broken model."""
    improved = {"ortools": 0, "pyvrp": 0}
    for instance in random_instances()[:60]:
        instance = instance.replace(open_days=True)
        network = instance.network
        rng = np.random.default_rng(instance.customers)
        loads = rng.uniform(0.1, 0.5, instance.customers) * instance.largest_delivery
        # With these distances the routes keep the same times, but are poor for the true ones.
        scrambled = network.replace(
            distance_matrix=rng.random(network.distances.shape) * (1 - np.eye(len(loads) + 1)),
            travel_times=network.driving_times,
        )
        start = make_router("ils:iterations=1").route(scrambled, loads)
        monkeypatch.setattr(
            py_vrp_router, "IteratedLocalSearchRouter", lambda start=start, **_: Fixed(start)
        )
        found = {
            "ortools": ORToolsRouter().improve_day(network, loads, start),
            "pyvrp": PyVRPRouter(iterations=20).route(network, loads),
        }
        before = audited_cost(instance, loads, start)
        for name, routing in found.items():
            after = audited_cost(instance, loads, routing)
            assert routing.unserved == start.unserved
            assert after <= before + 1e-9
            improved[name] += after < before - 1e-9
    assert min(improved.values()) >= 20, improved


def test_or_tools_moves_a_trip_to_a_cheaper_vehicle_but_must_be_told_the_vehicles():
    network = lorry_and_vans().network
    loads = np.array([10.0, 0, 15])
    start = Routing(((1,), (3,)), vehicles=(1, 2))
    assert set(ORToolsRouter().improve_day(network, loads, start).vehicles) <= {2, 3}
    with pytest.raises(InputError, match="improve_day"):
        ORToolsRouter().improve(network, loads, start.routes)


def test_maps_compile_the_code_for_fleets_only_once_they_have_met_one():
    fleet = tiny(vehicles=2).network
    maps = with_room_for(road_maps(1, 3, fleets=False), tiny().network)
    assert maps.fleets is None
    with pytest.raises(ValueError, match="with_room_for"):
        set_road_map(maps, 0, fleet)
    assert with_room_for(maps, fleet).fleets


def test_ordinary_networks_have_no_memory_for_a_working_day_and_so_compile_none_of_its_code():
    maps = with_room_for(road_maps(1, 3), tiny(vehicles=2, due_time=50).network)
    assert maps.days is None
    assert workspace_for(maps).day is None
