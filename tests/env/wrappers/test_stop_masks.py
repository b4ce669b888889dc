"""`StopByStop` on random instances: its costs, its dead ends, and its masks against brute force."""

from collections import Counter
from functools import cache
from itertools import count

import numpy as np
import pytest

from irp_env import Cost, Feature, InputError, Instance, InventoryRoutingEnv, VehicleType
from irp_env.dynamics import obligatory_loads
from irp_env.wrappers import StopByStop
from irp_env.wrappers.stops.builder import DayBuilder
from support import mixed_instance, started, tiny
from working_days import audit, audit_outcome, mixed_working_day

LEVELS = 2
SEEDS = range(80)


def crowded(seed, customers, periods=3):
    """An instance with many obligations, a small fleet, and times that reward detours."""
    for attempt in count():
        rng = np.random.default_rng([seed, attempt])
        try:
            instance = _crowded(rng, customers, periods)
            started(instance)
        except InputError:  # a customer or a fixed order is beyond the fleet
            continue
        return instance


def _crowded(rng, customers, periods):
    def maybe(value, otherwise):
        return value if rng.random() < 0.5 else otherwise

    def vehicle_type():
        return VehicleType(
            capacity=int(rng.integers(8, 25)),
            count=int(rng.integers(1, 2 + customers // 4)),
            trips=maybe(2, 1),
            reload_time=maybe(10, 0),
            shift=maybe(rng.uniform(50, 110), np.inf),
            excluded=maybe([int(rng.integers(customers)) + 1], ()),
        )

    nodes = customers + 1
    open_days = maybe(rng.random((periods, customers)) < 0.75, True)
    has_order = (rng.random((periods, customers)) < 0.6) & (rng.random(customers) < 0.6)
    earliest = maybe(rng.uniform(0, 30, customers), 0.0)
    return Instance(
        periods=periods,
        coordinates=rng.uniform(0, 30, (nodes, 2)),
        travel_times=maybe(rng.choice([4, 15, 45], (nodes, nodes)), ()),
        capacity=rng.integers(0, 20, customers),
        demand=rng.integers(0, 8, (periods, customers)),
        fleet=[vehicle_type() for _ in range(maybe(1, 2))],
        earliest_time=earliest,
        due_time=maybe(earliest + rng.uniform(10, 50, customers), np.inf),
        unloading_time=maybe(4, 0),
        open_days=open_days,
        fixed_orders=rng.integers(2, 10, (periods, customers)) * has_order * open_days,
        must_visit=maybe(1, 0),
    )


def short_of_time(seed, customers, periods=3):
    """An instance whose required visits must be spread over the days."""
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, 2 * np.pi, customers)
    open_days = rng.random((periods, customers)) < 0.7
    open_days[rng.integers(periods, size=customers), np.arange(customers)] = True
    return Instance(
        periods=periods,
        coordinates=[(0, 0), *(10 * np.column_stack([np.cos(angles), np.sin(angles)]))],
        capacity=6,
        demand=np.ones((periods, customers)),
        fleet=[VehicleType(capacity=9, count=1 + customers // 8, shift=rng.uniform(24, 42))],
        unloading_time=3,
        open_days=open_days,
        must_visit=1,
    )


def play(instance, seed, **options):
    """Play at random beside a plain environment. Returns how many days had no routes."""
    rng = np.random.default_rng(seed)
    env = StopByStop(InventoryRoutingEnv(instance, router="fast", **options), levels=LEVELS)
    plain = InventoryRoutingEnv(instance, router="fast", **options)
    observation, first_info = env.reset(seed=seed)
    plain.reset(seed=seed)
    haste = rng.random()
    charged = np.zeros(len(Cost._fields))
    expected = np.zeros(len(Cost._fields))
    unplanned = 0
    terminated = False
    while not terminated:
        assert observation in env.observation_space
        mask = env.action_masks()
        assert mask.any()
        action = 0 if mask[0] and rng.random() < haste else rng.choice(np.flatnonzero(mask))
        observation, reward, terminated, _, info = env.step(action)
        assert info.keys() == first_info.keys()
        assert reward == pytest.approx(-info["cost"]["total"])
        charged += list(info["cost"].values())
        if info["day_ended"]:
            period = plain.state.period
            plain.step(env.last_decision)
            expected += plain.outcome.cost
            assert charged == pytest.approx(expected, abs=1e-8)
            audit_outcome(plain.instance, period, plain.outcome)
            if env.last_decision.routes is None:
                assert plain.instance.must_visit.any()
                unplanned += 1
    assert observation in env.observation_space
    return unplanned


def random_instance(seed):
    return mixed_working_day(seed) if seed % 4 else mixed_instance(seed)


def test_the_random_instances_have_every_feature():
    counts = Counter(feature for seed in SEEDS for feature in random_instance(seed).features)
    assert [feature for feature in Feature if counts[feature] < 5] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_random_play_costs_what_its_decisions_do(seed):
    layout = ["flat", "working-day", "dict"][seed % 3]
    play(random_instance(seed), seed, observation=layout)


@pytest.mark.parametrize("seed", range(15))
def test_so_it_does_with_padding_and_several_instances(seed):
    instances = [random_instance(seed), random_instance(seed + 1)]
    play(instances, seed, observation="dict", max_customers=9)


@pytest.mark.parametrize("generate", [crowded, short_of_time])
def test_many_obligations_lead_to_no_dead_end(generate):
    seeds = range(12)
    planned = 0
    for seed in seeds:
        instance = generate(seed, customers=14, periods=4)
        state = started(instance).state
        # Some instances ask for more visits than any plan makes.
        if not instance.must_visit.any() or DayBuilder(state, LEVELS, {}).has_agenda:
            assert [play(instance, attempt) for attempt in range(3)] == [0, 0, 0]
            planned += 1
    assert planned > len(seeds) / 2


class BruteForce:
    """Every way to go on with a day, judged by the audit alone.

    A partial plan is a tuple of trips, each a vehicle and its stops, which are pairs of a customer
    and a load. `out` says whether the last trip is still under way.
    """

    def __init__(self, instance):
        self.instance = instance
        self.can_finish = cache(self.can_finish)

    def keeps_rules(self, period, trips):
        loads = np.zeros(self.instance.customers)
        for _, stops in trips:
            for customer, load in stops:
                loads[customer - 1] = load
        routes = [[customer for customer, _ in stops] for _, stops in trips]
        try:
            audit(self.instance, period, loads, routes, [vehicle for vehicle, _ in trips])
        except AssertionError:
            return False
        return True

    def owed(self, period, unvisited, customer):
        is_due = customer in unvisited and self.instance.last_open_period[customer - 1] == period
        return self.instance.fixed_orders[period, customer - 1] + is_due

    def fresh(self, trips, kind):
        used = {vehicle for vehicle, _ in trips}
        return next((each for each in self.instance.fleet.numbers[kind] if each not in used), None)

    def can_end(self, period, unvisited, trips):
        visited = {customer for _, stops in trips for customer, _ in stops}
        others = set(range(1, self.instance.customers + 1)) - visited
        if any(self.owed(period, unvisited, customer) for customer in others):
            return False
        is_last = period + 1 == self.instance.periods
        return is_last or self.can_finish(period + 1, unvisited - visited, (), False)

    def can_finish(self, period, unvisited, trips, out):
        if out:
            if self.keeps_rules(period, trips) and self.can_finish(period, unvisited, trips, False):
                return True
            vehicles = [trips[-1][0]]
        else:
            if self.can_end(period, unvisited, trips):
                return True
            vehicles = [self.fresh(trips, kind) for kind in range(len(self.instance.fleet))]
            vehicles += [vehicle for vehicle, _ in trips[-1:]]
        return any(
            self.can_stop(period, unvisited, trips, out, vehicle, customer, 0)
            for vehicle in vehicles
            for customer in range(1, self.instance.customers + 1)
        )

    def after_stop(self, period, unvisited, trips, out, vehicle, customer, quantity):
        load = self.owed(period, unvisited, customer)
        if quantity:
            load = quantity + self.instance.fixed_orders[period, customer - 1]
        if out:
            return (*trips[:-1], (vehicle, (*trips[-1][1], (customer, load))))
        return (*trips, (vehicle, ((customer, load),)))

    def can_stop(self, period, unvisited, trips, out, vehicle, customer, quantity):
        if vehicle is None or any(customer == stop for _, stops in trips for stop, _ in stops):
            return False
        longer = self.after_stop(period, unvisited, trips, out, vehicle, customer, quantity)
        return self.can_finish(period, unvisited, longer, True)


def compare_a_day(env, brute, rng):
    """Play one day at random, and hold each mask to brute force. Returns how many there were."""
    instance = brute.instance
    fleet = instance.fleet
    state = env.unwrapped.state
    today = (state.period, frozenset((np.flatnonzero(state.owed_visits) + 1).tolist()))
    customers = range(1, instance.customers + 1)
    assert [brute.owed(*today, each) for each in customers] == obligatory_loads(state).tolist()
    trips = ()
    out = False
    chosen = None
    for masks in count(1):
        vehicle = chosen
        if chosen is None and trips:
            vehicle = trips[-1][0]
            made = sum(driver == vehicle for driver, _ in trips)
            if not out and made == fleet.type_of(vehicle).trips:
                vehicle = None
        is_automatic = vehicle is None and len(fleet) == 1
        if is_automatic:
            vehicle = brute.fresh(trips, 0)

        stops = {}
        for customer in customers if vehicle else ():
            room = fleet.type_of(vehicle).capacity - instance.fixed_orders[today[0], customer - 1]
            room -= sum(load for _, load in trips[-1][1]) if out else 0
            for level in range(LEVELS + 1):
                target = instance.capacity[customer - 1] * level / LEVELS
                quantity = max(np.floor(min(target - state.stock[customer - 1], room)), 0)
                stop = (trips, out, vehicle, customer, quantity)
                if (quantity or not level) and brute.can_stop(*today, *stop):
                    stops[env.stop_action(customer, level)] = stop
        takes = {}
        if not (out or chosen or is_automatic):
            for kind in range(len(fleet)):
                fresh = brute.fresh(trips, kind)
                if any(brute.can_stop(*today, trips, out, fresh, each, 0) for each in customers):
                    takes[env.vehicle_action(kind)] = fresh
        if out:
            depot = brute.keeps_rules(today[0], trips) and brute.can_finish(*today, trips, False)
        else:
            depot = chosen is None and brute.can_end(*today, trips)

        expected = sorted([*stops, *takes, 0] if depot else [*stops, *takes])
        assert np.flatnonzero(env.action_masks()).tolist() == expected
        action = 0 if depot and rng.random() < 0.4 else rng.choice(expected)
        if env.step(action)[4]["day_ended"]:
            return masks
        chosen = takes.get(action)
        out = action in stops
        if out:
            trips = brute.after_stop(*today, *stops[action])


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("generate", [crowded, short_of_time])
def test_masks_equal_brute_force(generate, seed):
    instance = generate(seed, customers=3 + seed % 2)
    brute = BruteForce(instance)
    env = StopByStop(InventoryRoutingEnv(instance, router="fast"), levels=LEVELS)
    env.reset(seed=0)
    owed = frozenset((np.flatnonzero(env.unwrapped.state.owed_visits) + 1).tolist())
    if not brute.can_finish(0, owed, (), False):
        assert play(instance, seed) > 0
        return
    rng = np.random.default_rng(seed)
    for _ in range(3):
        env.reset(seed=0)
        for _ in range(instance.periods):
            assert compare_a_day(env, brute, rng) >= 1


def test_a_packing_that_first_fit_misses_is_taken_from_a_router():
    # Only 4 + 3 + 3 fills a vehicle, and largest first would put two fours together.
    orders = [4, 3, 3] * 4
    instance = tiny(
        periods=1,
        coordinates=[(node, 0) for node in range(13)],
        capacity=0,
        demand=np.zeros((1, 12)),
        fixed_orders=orders,
        vehicles=4,
        vehicle_capacity=10,
    )
    assert [play(instance, seed) for seed in range(5)] == [0] * 5
