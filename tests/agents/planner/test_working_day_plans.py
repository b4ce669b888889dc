"""The planner with mixed fleets, trips, shifts, time windows and closed days."""

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.planner import Planner
from irp_agents.planner.inventory.economics import marginal_costs
from irp_agents.planner.inventory.known_gaps import known_gaps
from irp_agents.planner.inventory.limits import delivery_limits
from irp_agents.planner.search.data import search_data
from irp_agents.planner.search.insertion import find_positions, make_options
from irp_agents.planner.search.schedule import PlainSchedule, make_schedule, objective, remove_visit
from irp_agents.planner.search.shortlist import count_listed
from irp_env import VehicleType
from irp_env.demand import KnownDemand, NormalDemand
from irp_env.scenarios import working_day
from support import by_way_of_another, started, tiny, with_known_demand
from working_days import audit, audit_outcome, lorry_and_vans, mixed_working_day

both_demands = pytest.mark.parametrize("known", [False, True])


def steady(mean, periods, known):
    """Demand that is known to be `mean` in every period, or is very likely to be."""
    if known:
        return KnownDemand(np.tile(mean, (periods, 1)))
    return NormalDemand(mean, np.full(len(mean), 0.01))


def play(instance, effort=0.1):
    episode = run_episode(instance, Planner(effort), router="fast")
    assert episode.notes == {"fallbacks": 0}
    return episode


def one_shop(periods, closed, known, **changes):
    """A shop that sells 10 a day. Holding is dear, so it would rather have a visit every day."""
    open_days = np.ones((periods, 1), dtype=bool)
    open_days[closed] = False
    fields = {
        "periods": periods,
        "coordinates": [(0, 0), (0.1, 0)],
        "capacity": 400,
        "vehicle_capacity": 400,
        "holding_cost": 0.1,
        "shortage_cost": 100,
        "open_days": open_days,
        "demand": steady([10], periods, known),
    }
    return tiny(**fields | changes)


@both_demands
def test_its_plans_pass_an_independent_audit_whatever_the_features(known):
    periods = 0
    fallbacks = []
    for seed in range(120):
        instance = mixed_working_day(seed)
        if known:
            instance = with_known_demand(instance)
        elif isinstance(instance.demand, KnownDemand):
            instance = instance.replace(demand=instance.draw_demand(np.random.default_rng(0)))
        env = started(instance)
        planner = Planner(effort=0.01)
        unrouted = 0
        for period in range(instance.periods):
            plan = planner.plan(env.state)
            unrouted += plan.decision.routes is None
            if plan.infeasibility is None:
                loads = plan.quantities[0] + instance.fixed_orders[period]
                audit(instance, period, loads, plan.routes[0], plan.vehicles[0])
            env.step(plan.decision)
            audit_outcome(instance, period, env.outcome)
        assert env.state.visited[instance.must_visit > 0].all(), seed
        assert planner.notes["fallbacks"] == unrouted
        periods += instance.periods
        fallbacks += planner.notes.get("fallback_reasons", [])
    assert len(fallbacks) <= periods / 200, fallbacks


@both_demands
def test_every_day_of_a_plan_for_the_scenario_can_be_driven(known):
    instance = working_day(customers=40, periods=9)
    if known:
        instance = with_known_demand(instance)
    plan = Planner(effort=0.05).plan(started(instance).state)
    assert plan.decision.vehicles == plan.vehicles[0]
    assert plan.routes[6] == ()
    assert any(len(set(vehicles)) < len(vehicles) for vehicles in plan.vehicles)
    for day, routes in enumerate(plan.routes):
        # Under uncertain demand the later quantities are expectations, which need not fit.
        loads = plan.quantities[day] if known or day == 0 else np.zeros(40)
        audit(instance, day, loads, routes, plan.vehicles[day])


@both_demands
@pytest.mark.parametrize("closed_days", [1, 9, 35])
def test_it_stocks_up_for_closed_days_even_beyond_those_that_it_routes(known, closed_days):
    instance = one_shop(40, slice(2, 2 + closed_days), known)
    episode = play(instance, effort=0.01)
    assert episode.cost.shortage == 0
    assert episode.outcomes[0].delivered[0] < 25
    assert episode.outcomes[1].delivered[0] == pytest.approx(10 * (1 + closed_days), abs=12)


@both_demands
def test_it_stocks_up_over_several_days_if_one_load_is_not_enough(known):
    instance = one_shop(12, slice(4, 12), known, vehicle_capacity=35)
    assert play(instance).cost.shortage == 0


@both_demands
def test_a_required_visit_is_made_by_the_last_open_day(known):
    instance = one_shop(12, slice(3, 12), known, initial_stock=200, must_visit=1)
    visits = [bool(outcome.routes) for outcome in play(instance).outcomes]
    assert sum(visits[:3]) == sum(visits) == 1


@both_demands
def test_nothing_is_planned_where_everyone_is_always_closed(known):
    assert play(one_shop(9, slice(None), known)).cost.transport == 0


@both_demands
def test_it_sends_a_lorry_that_no_one_customer_would_pay_for(known):
    customers = 12
    angles = np.linspace(0, 0.2, customers)
    instance = tiny(
        coordinates=[(0, 0), *zip(50 * np.cos(angles), 50 * np.sin(angles), strict=True)],
        capacity=10,
        shortage_cost=100,
        demand=steady([10] * customers, 2, known),
    ).replace(
        fleet=[
            VehicleType(name="van", count=None, capacity=20, cost=10),
            VehicleType(name="lorry", capacity=120, cost=250, distance_cost=2),
        ]
    )
    assert [outcome.vehicles for outcome in play(instance).outcomes] == [(13,), (13,)]


@both_demands
def test_one_van_makes_two_trips_in_the_order_of_their_windows(known):
    instance = lorry_and_vans(
        capacity=[15, 0, 15],
        shortage_cost=100,
        due_time=[np.inf, np.inf, 30],
        demand=steady([15, 0, 15], 2, known),
    )
    for outcome in play(instance).outcomes:
        assert outcome.routes == ((3,), (1,))
        assert outcome.vehicles in [(2, 2), (3, 3)]


@both_demands
def test_a_way_through_another_customer_keeps_to_its_closed_days_and_exclusions(known):
    instance = by_way_of_another(
        periods=3, open_days=[[0, 1], [1, 1], [1, 1]], demand=steady([0, 5], 3, known)
    ).replace(fleet=[VehicleType(capacity=99, excluded=[1]), VehicleType(capacity=50, cost=9)])
    first, second, _ = play(instance).outcomes
    assert first.routes == ()
    assert (second.routes, second.vehicles) == (((1, 2),), (2,))


def test_the_shortlist_has_each_trip_in_use_and_one_empty_trip_of_each_kind():
    fleet = [VehicleType(capacity=99, count=2), VehicleType(capacity=50, count=3, trips=3)]
    state = started(
        with_known_demand(working_day(customers=9, periods=1).replace(fleet=fleet))
    ).state
    data = search_data_for(state)
    schedule = make_schedule(data, PlainSchedule((((1,), (2,)),), ((1, 4),), np.ones((1, 9))))
    listed = schedule.shortlists[0, : count_listed(data.routing, schedule, 0)]
    vehicles = data.routing.vehicles["number"][listed].tolist()
    assert sorted(vehicles[: schedule.days["idle"][0]]) == [2, 3]
    assert sorted(vehicles) == [1, 2, 3, 4, 4, 4]


def test_a_stop_that_is_taken_off_a_working_day_can_always_come_back_for_no_more():
    instance = with_known_demand(working_day(customers=150, periods=6))
    earliest = 30.0 * np.random.default_rng(0).integers(0, 12, 150)
    state = started(instance.replace(earliest_time=earliest, due_time=earliest + 90)).state
    plan = Planner(effort=0.05).plan(state)
    data = search_data_for(state, days=6)
    schedule = make_schedule(data, PlainSchedule(plan.routes, plan.vehicles, plan.quantities))
    options = make_options(6, routes_tried=1)
    stops = [stop for route in plan.routes[2] for stop in route]
    assert len(plan.routes[2]) > data.routes_tried
    for stop in stops:
        without = schedule.copy()
        remove_visit(data, without, 2, stop)
        find_positions(data, without, 2, stop, options)
        costs = options.positions["cost"][2, : options.days["positions"][2]]
        assert costs.min() <= objective(data, schedule) - objective(data, without) + 1e-6


def search_data_for(state, days=1):
    gaps = known_gaps(state, state.schedule, marginal_costs(state, state.schedule))
    return search_data(state, delivery_limits(state, days), gaps)
