"""The order-up-to rule: a delivery fills its store, or is not made."""

import numpy as np
import pytest
from gymnasium.vector import AutoresetMode

from irp_env import (
    Decision,
    Feature,
    InfeasiblePlanError,
    InputError,
    InventoryRoutingEnv,
    VehicleType,
    read_instance,
    to_action,
)
from irp_env.wrappers import RawUnits, StopByStop, VisitOrSkip
from support import assert_same_as_sync, first_period, started, tiny


def filled(**changes):
    """Three customers with room for 25, 20 and 30."""
    return tiny(**{"delivery_rule": "order-up-to", "initial_stock": [5, 0, 10]} | changes)


def test_it_is_a_feature_and_a_checked_field():
    assert Feature.ORDER_UP_TO in filled().features - tiny().features
    with pytest.raises(InputError, match="order-up-to"):
        tiny(delivery_rule="order_up_to")


@pytest.mark.parametrize(("divisible", "room"), [(False, 25), (True, 25.5)])
def test_a_request_above_zero_asks_for_the_whole_room(divisible, room):
    outcome = first_period(filled(capacity=[30.5, 20, 40], divisible=divisible), [1, 0, 99])
    assert outcome.requested.tolist() == outcome.delivered.tolist() == [room, 0, 30]


@pytest.mark.parametrize(
    ("rule", "changes", "expected"),
    [
        ("lsf", {"vehicle_capacity": 75}, [25, 20, 30]),
        ("lsf", {"vehicle_capacity": 74}, [25, 20, 0]),
        ("bof", {"vehicle_capacity": 74}, [25, 0, 30]),
        ("eqd", {"vehicle_capacity": 74}, [25, 0, 30]),
        ("bof", {"vehicle_capacity": 50}, [0, 0, 30]),  # the lowest priority goes first
        ("bof", {"vehicle_capacity": 29}, [25, 0, 0]),
        ("bof", {"depot_stock": 29}, [25, 0, 0]),
        ("lsf", {"vehicle_capacity": 35, "fixed_orders": [0, 16, 0]}, [0, 16, 0]),
        ("lsf", {"vehicle_capacity": 40, "vehicles": 2}, [25, 20, 0]),
        ("lsf", {"open_days": [True, False, True]}, [25, 0, 30]),
    ],
)
def test_what_does_not_fit_is_dropped_whole(rule, changes, expected):
    assert first_period(filled(**changes), [1, 1, 1], rule).delivered.tolist() == expected
    env = started(filled(**changes), rationing=rule)
    assert env.step(np.full(3, 0.1))[4]["delivered"].tolist() == expected


def test_those_whom_only_some_vehicles_serve_are_dropped_whole_too():
    fleet = [VehicleType(capacity=100, excluded=[1, 2]), VehicleType(capacity=40)]
    assert first_period(filled().replace(fleet=fleet), [1, 1, 1]).delivered.tolist() == [0, 20, 30]


def test_a_users_rationing_rule_chooses_who_is_dropped():
    class Proportional:
        def ration(self, network, requests, available):
            return requests * min(available / requests.sum(), 1) * [1, 1, 0], [1, 2, 3]

    for capacity, expected in [(45, [25, 20, 0]), (44, [0, 20, 0])]:
        outcome = first_period(filled(vehicle_capacity=capacity), [1, 1, 1], Proportional())
        assert outcome.delivered.tolist() == expected


def test_a_required_visit_whose_request_is_dropped_adds_nothing_to_stock():
    instance = filled(periods=1, demand=[[0, 0, 0]], must_visit=1, vehicle_capacity=46)
    outcome = first_period(instance, [1, 1, 1])
    assert outcome.delivered.tolist() == [25, 20, 1]
    assert outcome.stock.tolist() == [30, 20, 10]


def test_a_finished_plan_must_fill_each_store_that_it_adds_to():
    env = started(filled(fixed_orders=[0, 4, 0]))
    with pytest.raises(InfeasiblePlanError, match=r"24 to customer 1.*Bring 25, or 0"):
        env.step(Decision([24, 0, 0], routes=[[1, 2]]))
    env.step(Decision([25, 0, 0], routes=[[1, 2]]))
    assert env.outcome.delivered.tolist() == [25, 4, 0]


def test_every_encoding_fills():
    instance = filled(initial_stock=[29.999, 0, 10], divisible=True)
    steps = [
        (lambda env: env, to_action(Decision([0.001, 0, 2]), instance)),
        (RawUnits, [5, 0, 2]),
        (VisitOrSkip, [1, 0, 1]),
    ]
    for wrap, action in steps:
        env = wrap(InventoryRoutingEnv(instance, router="fast"))
        env.reset(seed=0)
        assert env.step(action)[4]["delivered"] == pytest.approx([0.001, 0, 30])


def test_a_store_that_no_vehicle_can_fill_is_masked():
    env = VisitOrSkip(started(filled(vehicle_capacity=25)))
    assert env.action_masks()[1::2].tolist() == [True, True, False]


def test_stop_by_stop_offers_only_deliveries_that_fill():
    env = StopByStop(InventoryRoutingEnv(filled(vehicle_capacity=50), router="fast"), levels=2)
    env.reset(seed=0)
    assert env.action_masks()[1:].tolist() == [True, False, True] * 3
    env.step(env.stop_action(1))
    assert env.action_masks()[4:].tolist() == [True, False, True, True, False, False]
    with pytest.raises(InputError, match="must fill the store of customer 3"):
        env.step(env.stop_action(3))


@pytest.mark.parametrize("resample", [False, True])
def test_lanes_agree_with_single_environments(resample):
    options = {"router": "fast", "periods": 3, "demand": "bimodal", "resample": resample}
    assert_same_as_sync("irp_env/Greif-v0", 16, AutoresetMode.NEXT_STEP, 5, **options)


def test_only_its_files_need_the_third_version(request):
    assert "delivery_rule" not in tiny().to_dict()
    assert filled().to_dict()["format_version"] == 3
    stored = read_instance(request.path.parent / "formats" / "instance-v3.json")
    assert stored.to_dict() == filled().to_dict()
