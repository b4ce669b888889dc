"""A period of a working day: finished plans, rationing, closed days and the observation."""

import gymnasium as gym
import numpy as np
import pytest

from irp_env import Decision, InfeasiblePlanError, InputError, UnsupportedError, VehicleType
from irp_env import envs as layout
from irp_env.dynamics import obligatory_loads
from irp_env.routing import Routing
from support import started, tiny
from working_days import audit_outcome, lorry_and_vans


class Listener:
    """A router that serves no one, and keeps the loads that it was given."""

    def route(self, network, quantities, priorities):
        self.loads = quantities.tolist()
        return Routing((), tuple(range(1, network.customers + 1)))


def rationed(instance, requests, rule):
    router = Listener()
    started(instance, router).step(Decision(requests, rule))
    return router.loads


def test_a_plan_is_timed_and_priced_by_its_vehicles():
    instance = lorry_and_vans(earliest_time=[12, 0, 0], unloading_time=1)
    env = started(instance, Listener())
    env.step(Decision([10, 20, 15], routes=[[1], [2], [], [3]], vehicles=[3, 1, 2, 3]))
    outcome = env.outcome
    assert outcome.vehicles == (3, 1, 3)
    assert outcome.arrivals == ((12,), (20,), (12 + 1 + 10 + 5 + 30,))
    assert (outcome.cost.routing, outcome.cost.vehicles) == (20 + 2 * 40 + 60, 40 + 90)
    audit_outcome(instance, 0, outcome)


def test_routes_that_are_all_alike_need_no_vehicles_but_may_have_them():
    for vehicles, expected in [(None, (1, 2)), ([3, 1], (3, 1))]:
        env = started(tiny(vehicles=3, vehicle_cost=5, speed=2))
        env.step(Decision([1, 1, 1], routes=[[1], [2, 3]], vehicles=vehicles))
        assert (env.outcome.vehicles, env.outcome.arrivals) == (expected, ((5,), (10, 15)))
        assert (env.outcome.cost.routing, env.outcome.cost.vehicles) == (80, 10)


@pytest.mark.parametrize(
    ("changes", "routes", "vehicles", "message"),
    [
        ({}, [[1], [2], [3]], None, "each route needs its vehicle"),
        ({}, [[1, 2], [3]], [1, 4], "vehicle 4, which there is not"),
        (
            {},
            [[1], [2], [3]],
            [1, 1, 2],
            r"Vehicle 1 \(lorry\) makes 2 trips, above its limit of 1",
        ),
        ({}, [[1, 2, 3]], [1], r"1 \(lorry\), on trip 1, calls at customer 3, .* excluded"),
        ({}, [[1], [2, 3]], [2, 2], r"2 \(van\), on trip 2, carries 20, .* of 15.* customer 3"),
        (
            {},
            [[1], [2], [3]],
            [1, 3, 3],
            "3 .van., on trip 2, is back from customer 3 at 105.*shift",
        ),
        (
            {"due_time": [70, 99, 99]},
            [[2], [3], [1]],
            [1, 2, 2],
            "trip 2, reaches customer 1 at 75",
        ),
        (
            {"open_days": [1, 0, 1]},
            [[1, 2], [3]],
            [1, 2],
            "trip 1, calls at customer 2, who is closed",
        ),
        (
            {"earliest_time": [40, 0, 0], "due_time": [99, 49, 99]},
            [[1, 2], [3]],
            [1, 2],
            "trip 1, reaches customer 2 at 50, after its due time",
        ),
    ],
)
def test_an_infeasible_plan_is_refused_with_the_vehicle_trip_customer_and_rule(
    changes, routes, vehicles, message
):
    env = started(lorry_and_vans(**changes), Listener())
    with pytest.raises(InfeasiblePlanError, match=message):
        env.step(Decision([10, 10, 10], routes=routes, vehicles=vehicles))
    assert (env.state.period, env.state.stock.sum()) == (0, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vehicles": [1]}, "Give routes too"),
        ({"routes": [[1], [2]], "vehicles": [1]}, "1 vehicles for 2 routes"),
        ({"routes": [[1]], "vehicles": ["van"]}, "vehicle numbers"),
    ],
)
def test_vehicles_must_match_the_routes(arguments, message):
    with pytest.raises(InputError, match=message):
        Decision([1, 1], **arguments)


def test_a_request_is_cut_to_the_largest_vehicle_that_may_go_there():
    assert rationed(lorry_and_vans(), [30, 20, 40], "lsf") == [30, 20, 15]


@pytest.mark.parametrize(
    ("rule", "expected"), [("lsf", [30, 20, 5]), ("bof", [30, 0, 25]), ("eqd", [30, 10, 15])]
)
def test_those_whom_only_the_van_may_visit_share_the_van(rule, expected):
    fleet = [VehicleType(capacity=99, excluded=[2, 3]), VehicleType(capacity=25)]
    assert rationed(tiny().replace(fleet=fleet), [30, 20, 40], rule) == expected


def test_each_trip_counts_towards_the_fleets_capacity():
    instance = tiny().replace(fleet=[VehicleType(capacity=25, trips=2)])
    assert rationed(instance, [30, 20, 40], "lsf") == [25, 20, 5]


def test_a_closed_customer_gets_nothing_leaves_its_share_to_others_and_goes_on_selling():
    env = started(tiny(open_days=[1, 0, 1], vehicle_capacity=70))
    env.step(np.ones(3))
    assert env.outcome.delivered.tolist() == [30, 0, 40]
    assert env.outcome.lost.tolist() == [0, 5, 0]


def test_a_required_visit_is_made_on_the_last_open_day():
    env = started(tiny(must_visit=1, open_days=[[1, 1, 1], [1, 0, 1]]))
    for expected in ([0, 1, 0], [1, 0, 1]):
        assert obligatory_loads(env.state).tolist() == expected
        env.step(-np.ones(3))
        assert env.outcome.delivered.tolist() == expected


def test_a_router_for_one_tour_refuses_a_working_day():
    with pytest.raises(UnsupportedError):
        gym.make("irp_env/WorkingDay-v0", router="lk")


def test_the_working_days_layout_extends_the_flat_one_as_documented():
    instance = lorry_and_vans(earliest_time=[60, 0, 0], open_days=[[1, 1, 1], [0, 1, 1]])
    env = started(instance, Listener(), observation="working-day")
    observation, _ = env.reset(seed=0)
    assert observation in env.observation_space
    assert np.array_equal(observation, layout.observe(env.state, "working-day"))
    rows, overall = layout.split_observation(observation, "working-day")
    flat_rows, flat_overall = layout.split_observation(layout.observe(env.state))
    assert np.array_equal(rows[:, :27], flat_rows)
    assert np.array_equal(overall[:9], flat_overall)
    assert rows[0, 27:] == pytest.approx([0.75, 0.5, 1, 1, 1, 0, 0, 0, 0, 0, 0])
    assert rows[2, 27:] == pytest.approx([0, 1.5, 0.3, 60 / 110, 1, 1, 0, 0, 0, 0, 0])
    assert overall[9:] == pytest.approx([15 / 105, 1 / 3, 3 / 5, 1 / 9, 1 / 6])
    with pytest.raises(InputError, match="Give its layout"):
        layout.split_observation(observation)
