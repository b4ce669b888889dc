"""The planner's search kernels, against obvious versions and brute force."""

import itertools
from collections import defaultdict

import numpy as np
import pytest

from irp_agents.planner.inventory.economics import marginal_costs
from irp_agents.planner.inventory.flows import total_stock_cost
from irp_agents.planner.inventory.known_gaps import known_gaps
from irp_agents.planner.inventory.limits import delivery_limits
from irp_agents.planner.search.annealing import Annealer, Cooling
from irp_agents.planner.search.insertion import find_options
from irp_agents.planner.search.journal import undo_move
from irp_agents.planner.search.moves import MoveMix, random_move
from irp_agents.planner.search.multi_start import Finished, best_of_runs
from irp_agents.planner.search.record import recorded_schedule, start_record
from irp_agents.planner.search.replanning import insert_best_visits
from irp_agents.planner.search.schedule import (
    PlainSchedule,
    add_visit,
    make_schedule,
    remove_visit,
    reorder_routes,
)
from irp_agents.planner.search.scouting import scout_patterns
from irp_env import InfeasiblePlanError
from irp_env.demand import KnownDemand
from irp_env.dynamics import check_routes
from irp_env.routing import transport_cost
from irp_env.routing.search import tour_scratch
from irp_env.scenarios import dsirp, profit
from irp_env.utils import TOLERANCE, lean_kernel
from support import mixed_instance, started, tiny, with_known_demand
from working_days import mixed_working_day

MIX = MoveMix(reroute=0.4, small_loads_first=0.3, cost_to_come=0.4)
compiled_move = lean_kernel(random_move)  # called from Python, a subroutine is plain Python


def annealer_for(instance, labels=2):
    state = started(with_known_demand(instance)).state
    gaps = known_gaps(state, state.schedule, marginal_costs(state, state.schedule))
    limits = delivery_limits(state, instance.periods)
    return Annealer(state, limits, gaps, MIX, labels, np.random.default_rng(0))


def rough_instance(seed):
    """A mixed instance. For odd seeds, some direct roads are far longer than a way round.

    From seed 40 on, it is a working day.
    """
    if seed >= 40:
        return mixed_working_day(seed)
    instance = mixed_instance(seed)
    if seed % 2 == 0:
        return instance
    stretch = np.random.default_rng(seed).choice([0.2, 1, 4], instance.distances.shape)
    stretch[0] = 1
    return instance.replace(distance_matrix=instance.distances * stretch)


def move(annealer, schedule, threshold=np.inf):
    """A move that is left half done if a customer has no position is taken back."""
    result = compiled_move(annealer.data, annealer.gaps, schedule, annealer.buffers, MIX, threshold)
    if not result.accepted:
        undo_move(annealer.data, schedule, annealer.buffers.journal)
    return result.accepted


def stock_cost_by_curves(annealer, index, visit_days, quantities):
    """One customer's cost, read off the curve of each of its gaps in turn."""
    gaps = annealer.gaps
    mornings = [*visit_days, annealer.days]
    cost = gaps.unvisited[index, mornings[0]]["cost"]
    stock = gaps.unvisited[index, mornings[0]]["left"]
    for day, end in itertools.pairwise(mornings):
        count = gaps.curves[index, day, end - 1]["breakpoints"]
        points = gaps.breakpoints[index, day, end - 1, :count]
        level = stock + quantities[day]
        cost += np.interp(level, points["level"], points["cost"])
        stock = np.interp(level, points["level"], points["left"])
    return cost


def cost_afresh(annealer, schedule):
    """The search's objective, from the plain routes and quantities alone."""
    network = annealer.state.network
    obligatory = annealer.data.deliveries["obligatory"][:, 1:]
    plain = annealer.plain(schedule)
    linear, quadratic = schedule.penalty[0].tolist()
    visited = np.zeros(obligatory.shape, dtype=bool)
    cost = 0.0
    violations = 0
    for day, routes in enumerate(plain.routes):
        vehicles = plain.vehicles[day]
        cost += transport_cost(network, routes, vehicles)
        trips = defaultdict(list)
        for route, vehicle in zip(routes, vehicles, strict=True):
            trips[vehicle].append(route)
            stops = np.array(route) - 1
            visited[day, stops] = True
            load = (plain.quantities + obligatory)[day, stops].sum()
            overload = max(load - network.fleet.type_of(vehicle).capacity, 0)
            cost += linear * (overload + quadratic * overload**2)
        for vehicle, own in trips.items():
            try:
                check_routes(network, np.zeros(network.customers), own, [vehicle] * len(own))
            except InfeasiblePlanError:
                violations += 1
    assert not (visited & ~network.open_days).any()
    for index in range(network.customers):
        visit_days = np.flatnonzero(visited[:, index])
        cost += stock_cost_by_curves(annealer, index, visit_days, plain.quantities[:, index])
    violations += ((obligatory > 0) & ~visited).sum()
    violations += (annealer.state.owed_visits & ~visited.any(axis=0)).sum()
    return cost + violations * annealer.data.infeasibility_penalty


@pytest.mark.parametrize("seed", range(100))
def test_after_each_move_the_running_cost_is_the_cost_worked_out_afresh(seed):
    annealer = annealer_for(rough_instance(seed))
    schedule = annealer.new_schedule(None, annealer.haulage_cost, 10.0)
    for _ in range(25):
        move(annealer, schedule)
        assert annealer.cost(schedule) == pytest.approx(cost_afresh(annealer, schedule), abs=1e-6)


def test_where_nothing_runs_short_the_running_cost_is_the_true_cost():
    demand = np.random.default_rng(0).integers(1, 15, (5, 3))
    instance = tiny(periods=5, demand=demand, holding_cost=[1, 2, 4], shortage_cost=1_000)
    annealer = annealer_for(instance)
    state = annealer.state
    costs = marginal_costs(state, state.schedule)
    schedule = annealer.new_schedule(None, 1.0, 0.0)
    seen = set()
    for _ in range(100):
        move(annealer, schedule)
        plain = annealer.plain(schedule)
        if plain.routes[0]:  # a move may keep everyone off the first day, and so lose its demand
            seen.add(plain.routes)
            cost = total_stock_cost(state, state.schedule, costs, plain.quantities)
            cost += sum(transport_cost(state.network, routes) for routes in plain.routes)
            assert annealer.cost(schedule) == pytest.approx(cost)
    assert len(seen) > 10


def test_undoing_a_move_restores_the_plan():
    changes = 0
    for seed in range(80):
        annealer = annealer_for(rough_instance(seed))
        schedule = annealer.new_schedule(None, annealer.haulage_cost, 10.0)
        for _ in range(15):
            before = schedule.copy()
            move(annealer, schedule)
            changes += annealer.plain(schedule).routes != annealer.plain(before).routes
            undo_move(annealer.data, schedule, annealer.buffers.journal)
            assert annealer.plain(schedule).routes == annealer.plain(before).routes
            assert annealer.plain(schedule).vehicles == annealer.plain(before).vehicles
            assert np.array_equal(
                annealer.plain(schedule).quantities, annealer.plain(before).quantities
            )
            assert np.array_equal(schedule.stock_costs, before.stock_costs)
            assert schedule.days["shipped"] == pytest.approx(before.days["shipped"], abs=1e-9)
            assert annealer.cost(schedule) == pytest.approx(annealer.cost(before), abs=1e-6)
            move(annealer, schedule)
    assert changes > 100


def test_a_move_is_within_its_threshold_or_leaves_no_trace():
    outcomes = set()
    for seed in range(0, 80, 2):
        annealer = annealer_for(rough_instance(seed))
        schedule = annealer.new_schedule(None, annealer.haulage_cost, 10.0)
        for _ in range(10):
            before = annealer.plain(schedule)
            threshold = annealer.cost(schedule) + 1e-3
            accepted = move(annealer, schedule, threshold)
            outcomes.add(accepted)
            assert accepted or annealer.plain(schedule).routes == before.routes
            assert cost_afresh(annealer, schedule) <= threshold + 1e-4
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(5))
def test_the_record_is_a_schedule_with_no_overload_at_its_own_cost(seed):
    annealer = annealer_for(dsirp(customers=8, periods=4, vehicles=2, network_seed=seed))
    schedule = annealer.new_schedule(None, 20 * annealer.haulage_cost, 0.0)
    start_record(annealer.record)
    annealer.anneal(schedule, 5_000, 5.0, 5.0)
    best = recorded_schedule(annealer.data, annealer.record)
    assert best.route_totals["overload"].max() < TOLERANCE
    assert cost_afresh(annealer, best) == pytest.approx(annealer.record.cost[0])


def test_scouts_come_cheapest_first_and_find_the_days_that_need_no_visit():
    instance = dsirp(customers=12, periods=4, vehicle_capacity=10_000)
    demand = np.tile(instance.capacity / 2, (4, 1))
    annealer = annealer_for(instance.replace(demand=demand, initial_stock=instance.capacity))
    scouted = scout_patterns(annealer, 50_000, Cooling(6, 1.0, 0.05, 0.0), 0.0)
    costs = [annealer.comparable_cost(schedule) for schedule in scouted]
    assert costs == sorted(costs)
    assert scouted[0].days["stops"].tolist() == [0, 0, 12, 0]


def test_a_position_costs_what_taking_it_adds():
    positions = 0
    for seed in range(80):
        annealer = annealer_for(rough_instance(seed).replace(fixed_orders=0, must_visit=0))
        data = annealer.data
        options = annealer.buffers.options
        schedule = annealer.new_schedule(None, annealer.haulage_cost, 0.0)
        for day, routes in enumerate(annealer.plain(schedule).routes):
            if any(1 in route for route in routes):
                remove_visit(data, schedule, day, 1)
        find_options(data, schedule, 1, annealer.buffers.rest_days[1], options)
        for day in range(annealer.days):
            for position in options.positions[day, : options.days[day]["positions"]]:
                changed = schedule.copy()
                add_visit(data, changed, day, 1, position["route"], position["before"], 0.0)
                added = annealer.cost(changed) - annealer.cost(schedule)
                assert position["cost"] == pytest.approx(added, abs=1e-6)
                positions += 1
    assert positions > 100


@pytest.mark.parametrize("labels", [1, 2])
@pytest.mark.parametrize("seed", range(30))
def test_the_choice_of_visit_days_equals_brute_force(seed, labels):
    rng = np.random.default_rng(seed)
    days = 5
    capacity = 6
    demand = rng.integers(0, 4, days)
    stock = rng.integers(0, 5)
    visit_costs = rng.uniform(1, 12, days)
    closed = (rng.random(days) < 0.3) & (np.arange(days) % 2 == 1)
    required = (rng.random(days) < 0.2) & ~closed
    instance = tiny(
        periods=days,
        coordinates=[(0, 0), (1, 0)],
        capacity=capacity,
        initial_stock=stock,
        demand=KnownDemand(demand[:, None]),
        holding_cost=1,
        shortage_cost=100,
    )

    plans = np.array(list(itertools.product(range(capacity + 1), repeat=days)))
    feasible = ~plans[:, closed].any(axis=1)
    costs = ((plans > 0) | required) @ visit_costs
    for day in range(days):
        available = stock + plans[:, day]
        feasible &= available <= capacity
        stock = np.maximum(available - demand[day], 0)
        costs += stock + 100 * np.maximum(demand[day] - available, 0)

    annealer = annealer_for(instance, labels)
    buffers = annealer.buffers
    buffers.labels.stock_values[1:] = 0.5
    schedule = make_schedule(annealer.data)
    find_options(annealer.data, schedule, 1, closed, buffers.options)
    buffers.options.positions["cost"][:, 0] = visit_costs
    buffers.options.days["required"] = required
    insert_best_visits(annealer.data, annealer.gaps, schedule, buffers, 1, 0.0)

    (chosen,) = np.flatnonzero((plans == annealer.plain(schedule).quantities[:, 0]).all(axis=1))
    assert feasible[chosen]
    assert costs[chosen] == pytest.approx(costs[feasible].min())
    assert buffers.labels.table[-1, 0]["cost"] == pytest.approx(costs[chosen])


def reordered(coordinates, due_time, route):
    """An annealer, and its schedule of one route, which local search has put in order."""
    instance = tiny(
        periods=1, coordinates=coordinates, capacity=9, demand=np.zeros((1, 4)), due_time=due_time
    )
    annealer = annealer_for(instance)
    schedule = make_schedule(annealer.data, PlainSchedule(((route,),), ((1,),), np.ones((1, 4))))
    reorder_routes(annealer.data, schedule, tour_scratch(4))
    return annealer, schedule


def test_a_late_route_that_reordering_mends_loses_its_penalty():
    coordinates = [(0, 0), (10, 0), (20, 0), (30, 0), (20, 5)]
    annealer, schedule = reordered(coordinates, [15, np.inf, np.inf, np.inf], (3, 1, 2, 4))
    (routes,) = annealer.plain(schedule).routes
    assert routes[0][0] == 1
    assert annealer.cost(schedule) == pytest.approx(transport_cost(annealer.state.network, routes))


@pytest.mark.parametrize("seed", range(12))
def test_no_penalty_comes_off_that_was_never_added(seed):
    # The best order reaches its last stop at the very limit. Adding up the times forwards may then
    # find it on time, and adding them up backwards late.
    coordinates = 50 * np.random.default_rng(seed).random((5, 2))
    annealer, schedule = reordered(coordinates, np.inf, (1, 2, 3, 4))
    ((best,),) = annealer.plain(schedule).routes
    arrival = sum(annealer.state.network.distances[leg] for leg in itertools.pairwise((0, *best)))
    due_time = np.full(4, np.inf)
    due_time[best[-1] - 1] = arrival - 0.9 * TOLERANCE

    annealer, schedule = reordered(coordinates, due_time, (1, 2, 3, 4))
    for customer in range(1, 5):
        remove_visit(annealer.data, schedule, 0, customer)
    assert annealer.cost(schedule) == 0


def test_a_run_finishes_each_rounds_schedule_at_most_once(monkeypatch):
    annealer = annealer_for(profit(customers=6, periods=3))
    events = []
    anneal = annealer.anneal

    def logged_anneal(*arguments):
        events.append("round")
        anneal(*arguments)

    def finish(schedule):
        events.append(id(schedule))
        return Finished(
            annealer.plain(schedule), 1e12
        )  # so dear that every schedule looks promising

    monkeypatch.setattr(annealer, "anneal", logged_anneal)
    best_of_runs(annealer, None, 2_000, finish)
    assert events[-1] != "round"
    assert len(events) - events.count("round") > 2
    assert all(event == "round" or event != after for event, after in itertools.pairwise(events))
