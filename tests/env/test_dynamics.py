import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irp_env import Cost, Decision, InfeasiblePlanError, InputError, read_instance
from irp_env.dynamics.feasibility import check_routes
from irp_env.routing import Routing
from irp_env.routing.measures import route_length
from support import first_period, mixed_instance, started, tiny


def obvious_cost(state, outcome, fixed):
    """One period's cost and closing stocks, straight from the rules."""
    network = state.network
    available = state.stock + outcome.delivered - fixed
    sold = np.minimum(available, outcome.demand)
    closing, lost = available - sold, outcome.demand - sold
    held = (available + closing) / 2 if network.holding_basis == "average" else closing
    change = network.production[state.period] - outcome.delivered.sum()
    depot = state.depot_stock + change
    charged = 2 * change if network.accounting == "roldan" else depot
    terms = (
        network.distance_cost * sum(route_length(network, route) for route in outcome.routes),
        network.vehicle_cost * len(outcome.routes),
        network.holding_cost @ held,
        network.shortage_cost @ lost + network.stockout_cost @ (lost > 1e-6),
        network.depot_holding_cost * charged if np.isfinite(depot) else 0,
        network.space_cost @ network.capacity,
    )
    margin = network.margin @ sold
    return Cost(sum(terms) - margin, *terms, margin), available, closing, depot


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.sampled_from(["lsf", "bof", "eqd"]))
def test_goods_are_conserved_limits_hold_and_costs_add_up(seed, rule):
    instance = mixed_instance(seed)
    env, rng = started(instance, rationing=rule), np.random.default_rng(seed)
    for period in range(instance.periods):
        before = env.state
        observation, reward, *_ = env.step(rng.uniform(-1, 1.3, instance.customers))
        after, outcome = env.state, env.outcome
        fixed = instance.fixed_orders[period].copy()
        assert (outcome.delivered >= fixed - 1e-9).all()
        if period == instance.periods - 1:
            asked = np.minimum(outcome.requested, before.room) > 1e-6
            if instance.order_up_to:
                asked &= outcome.delivered > before.room - 1e-6
            owed = (instance.must_visit > 0) & ~before.visited & (fixed == 0) & ~asked
            fixed[owed] = outcome.delivered[owed]
            assert (fixed[owed] <= 1).all()
        cost, available, closing, depot = obvious_cost(before, outcome, fixed)
        check_routes(instance, outcome.delivered, outcome.routes)
        assert (outcome.delivered - fixed <= outcome.requested + 1e-9).all()
        assert (available <= instance.capacity + 1e-6).all()
        if instance.order_up_to:
            added = outcome.delivered - fixed
            assert added[added > 1e-6] == pytest.approx(before.room[added > 1e-6])
        assert (after.stock >= 0).all()
        assert after.stock == pytest.approx(closing)
        assert after.depot_stock == pytest.approx(depot, abs=1e-6)
        assert depot >= -1e-6
        assert instance.divisible or not (outcome.delivered % 1).any()
        assert outcome.cost == pytest.approx(cost)
        assert reward == -outcome.cost.total
        assert observation in env.observation_space


@given(st.integers(0, 10**6))
def test_the_compiled_step_a_decision_and_a_finished_plan_agree(seed):
    from irp_env.envs.actions import to_decision
    from irp_env.envs.observation import observe

    instance = mixed_instance(seed).replace(must_visit=0)
    by_action, by_decision, by_plan = (started(instance) for _ in range(3))
    for period, action in enumerate(
        np.random.default_rng(seed).uniform(-1, 1, (instance.periods, instance.customers))
    ):
        observation, reward, *_ = by_action.step(action)
        outcome = by_action.outcome
        plan = Decision(
            np.maximum(outcome.delivered - instance.fixed_orders[period], 0), routes=outcome.routes
        )
        assert by_decision.step(to_decision(action, instance))[1] == reward
        assert by_plan.step(plan)[1] == pytest.approx(reward)
        assert observe(by_action.state) == pytest.approx(observation, abs=1e-6)


@pytest.mark.parametrize(
    ("rule", "requests", "capacity", "divisible", "expected"),
    [
        ("lsf", [25, 20, 30], 50, False, [25, 20, 5]),
        ("bof", [25, 20, 30], 50, False, [20, 0, 30]),
        ("bof", [20, 20, 20], 50, False, [20, 20, 10]),
        ("eqd", [25, 20, 30], 50, False, [16, 11, 21]),
        ("eqd", [25, 2, 30], 45, False, [20, 0, 25]),
        ("eqd", [25, 20, 30], 49.5, True, [16.5, 11.5, 21.5]),
        ("lsf", [25, 20, 30], 50.9, False, [25, 20, 5]),
    ],
)
def test_rationing(rule, requests, capacity, divisible, expected):
    outcome = first_period(tiny(vehicle_capacity=capacity, divisible=divisible), requests, rule)
    assert outcome.delivered.tolist() == expected
    assert outcome.requested.tolist() == requests


def test_rationing_many_customers_follows_a_stable_sort():
    from irp_env.scenarios import dsirp

    instance = dsirp(customers=300).replace(initial_stock=0)
    expected, left = np.zeros(300), instance.vehicle_capacity
    for index in np.argsort(instance.capacity, kind="stable"):
        expected[index] = min(instance.capacity[index], left)
        left -= expected[index]
    assert np.array_equal(first_period(instance, instance.capacity, "lsf").delivered, expected)


def test_a_users_rationing_rule_runs_and_is_checked():
    class Proportional:
        def __init__(self, excess=1):
            self.excess = excess

        def ration(self, network, requests, available):
            return requests * min(self.excess * available / requests.sum(), 1), requests

    instance = tiny(vehicle_capacity=30)
    assert first_period(instance, [30, 15, 15], Proportional()).delivered.tolist() == [15, 7, 7]
    with pytest.raises(InputError, match="Proportional gave out too much"):
        first_period(instance, [30, 15, 15], Proportional(2))


def test_a_users_router_runs_and_is_checked():
    class Listed:
        def __init__(self, *answer):
            self.answer = answer

        def route(self, network, quantities, priorities):
            return Routing(*self.answer)

    outcome = first_period(tiny(), [1, 1, 1], router=Listed([[3, 1]], [2]))
    assert (outcome.delivered.tolist(), outcome.routes) == ([1, 0, 1], ((3, 1),))
    with pytest.raises(InputError, match=r"Listed gave a wrong answer.*customer 2"):
        first_period(tiny(), [1, 1, 1], router=Listed([[3, 1]]))


def test_those_of_lowest_priority_go_unserved_when_loads_do_not_pack():
    outcome = first_period(tiny(vehicles=2, vehicle_capacity=30), [20, 20, 20], "lsf")
    assert outcome.delivered.tolist() == [20, 20, 0]


def test_fixed_orders_go_first_and_never_enter_stock():
    outcome = first_period(tiny(vehicle_capacity=50, fixed_orders=[0, 0, 45]), [30, 20, 0])
    assert outcome.delivered.tolist() == [0, 5, 45]
    assert outcome.lost.tolist() == [5, 0, 5]


def test_requests_give_way_to_fixed_orders_that_would_not_pack():
    outcome = first_period(
        tiny(vehicles=2, vehicle_capacity=30, fixed_orders=[10, 10, 10]), [10, 10, 10]
    )
    assert (outcome.delivered >= 10).all()


def test_the_depot_keeps_back_later_fixed_orders():
    instance = tiny(depot_stock=30, production=[10, 0], fixed_orders=[[0, 0, 0], [25, 0, 0]])
    assert first_period(instance, [30, 20, 40]).delivered.sum() == 15


def test_a_customer_never_visited_gets_one_unit_on_the_last_day():
    env = started(tiny(must_visit=1))
    env.step(Decision([5, 0, 0]))
    env.step(Decision([0, 0, 3]))
    assert env.outcome.delivered.tolist() == [0, 1, 3]
    assert env.outcome.lost.tolist() == [5, 5, 2]


@pytest.mark.parametrize("router", ["fast", "ortools"])
class TestSmallCases:
    def test_a_vehicle_filled_exactly_with_fractions(self, router):
        instance = tiny(divisible=True, vehicle_capacity=0.6)
        assert first_period(instance, [0.1, 0.2, 0.3], router=router).delivered == pytest.approx(
            [0.1, 0.2, 0.3]
        )
        assert (
            first_period(instance, [0.1, 0.2, 0.3], routes=[[1, 2, 3]], router=router).cost.routing
            == 60
        )

    @pytest.mark.parametrize(
        ("requests", "length"), [([0, 0, 0], 0), ([0, 1, 0], 40), ([1, 0, 1], 60)]
    )
    def test_few_stops(self, router, requests, length):
        assert first_period(tiny(), requests, router=router).cost.routing == length

    def test_one_customer_that_needs_more_than_a_vehicle_holds(self, router):
        instance = tiny(coordinates=[(0, 0), (3, 4)], capacity=500, demand=[[300], [0]], vehicles=3)
        outcome = first_period(instance, [500], router=router)
        assert (outcome.delivered[0], outcome.lost[0], outcome.cost.routing) == (100, 200, 10)

    def test_everyone_at_the_depot_with_no_demand(self, router):
        env = started(tiny(coordinates=np.zeros((4, 2)), demand=np.zeros((2, 3))), router)
        observation, reward, *_ = env.step(np.ones(3))
        assert observation in env.observation_space
        assert (reward, env.state.stock.tolist()) == (0, [30, 20, 40])


@pytest.mark.parametrize(
    ("changes", "quantities", "routes", "message"),
    [
        ({}, [1, 1, 0], [[1], [2]], "2 routes, but the fleet has 1"),
        ({}, [1, 1, 0], [[1]], "No route visits customer 2"),
        ({}, [1, 0, 0], [[1, 2, 1]], "customer 1 twice"),
        ({}, [1, 0, 0], [[0, 1]], "calls at 0, which is no customer"),
        ({}, [0, 21, 0], [[2]], "21 to customer 2, whose storage"),
        ({}, [0, 1.5, 0], [[2]], "whole units"),
        ({"vehicle_capacity": 40}, [30, 11, 0], [[1, 2]], "Vehicle 1 carries 41"),
        ({"due_time": 35}, [1, 0, 1], [[3, 1]], "reaches customer 1 at 50"),
        ({"due_time": 35, "unloading_time": 6}, [1, 0, 1], [[1, 3]], "reaches customer 3 at 36"),
        ({"depot_stock": 10}, [11, 0, 0], [[1]], "depot's stock can spare 10"),
        ({"fixed_orders": [0, 0, 2]}, [1, 0, 0], [[1]], "No route visits customer 3"),
        ({"must_visit": [0, 1, 0], "periods": 1}, [1, 0, 0], [[1]], "No route visits customer 2"),
    ],
)
def test_an_infeasible_plan_is_named_and_changes_nothing(changes, quantities, routes, message):
    env = started(tiny(**changes))
    with pytest.raises(InfeasiblePlanError, match=message):
        env.step(Decision(quantities, routes=routes))
    assert (env.state.period, env.state.stock.sum(), env.state.visited.any()) == (0, 0, False)


def test_the_published_hgs_dsirp_plans_replay_to_the_cent(data):
    plans = json.loads((data / "dsirp/hgs_dsirp_plans.json").read_text())
    assert len(plans) == 9
    for name, plan in plans.items():
        env = started(read_instance(data / f"dsirp/standard/{name}.dat"))
        rewards = [
            env.step(Decision(day["deliveries"], routes=[day["route"]]))[1]
            for day in plan["periods"]
        ]
        assert -sum(rewards) == pytest.approx(plan["total"], abs=0.005)
