"""Episodes that end before the horizon that agents are told."""

import dataclasses
import pickle

import numpy as np
import pytest
from gymnasium.error import ResetNeeded

from irp_env import Instance, InventoryRoutingEnv, InventoryRoutingVectorEnv, read_instance
from irp_env.demand import KnownDemand
from irp_env.envs import observe
from irp_env.stated_horizon import LOOK_AHEAD, horizon_beyond
from irp_env.wrappers import StopByStop

STATED = 20
DEMAND = np.random.default_rng(0).integers(3, 12, (STATED, 2))
OPEN_DAYS = np.arange(2 * STATED).reshape(STATED, 2) % 5 > 0
PRODUCTION = np.arange(STATED) + 10.0


def ending_after(periods, **changes):
    fields = {
        "coordinates": [(0, 0), (3, 4), (6, 0)],
        "capacity": [40, 60],
        "vehicle_capacity": 80,
        "shortage_cost": 10,
        "depot_stock": 50,
        "production": PRODUCTION,
        "open_days": OPEN_DAYS,
        "demand": DEMAND,
        "stated_periods": STATED,
    }
    return Instance(periods=periods, **fields | changes)


def test_an_episode_is_the_start_of_one_that_goes_on_to_the_stated_horizon():
    short = InventoryRoutingEnv(ending_after(4), router="fast", observation="working-day")
    whole = InventoryRoutingEnv(ending_after(STATED), router="fast", observation="working-day")
    assert np.array_equal(short.reset(seed=0)[0], whole.reset(seed=0)[0])
    for period in range(1, 5):
        observation, reward, terminated, truncated, _ = short.step([0.3, 0.2])
        expected, expected_reward, *_ = whole.step([0.3, 0.2])
        assert (reward, terminated, truncated) == (expected_reward, period == 4, False)
        assert np.array_equal(observation, expected)
        assert np.array_equal(observe(short.state, "working-day"), expected)
        assert np.array_equal(short.can_receive(), whole.can_receive())
        assert short.state.periods_left == STATED - period
    with pytest.raises(ResetNeeded):
        short.step([0.3, 0.2])


def test_each_lane_ends_with_its_own_episode():
    envs = InventoryRoutingVectorEnv(2, [ending_after(2), ending_after(3)], router="fast")
    observations, _ = envs.reset(seed=0, options={"instance": [0, 1]})
    assert np.array_equal(*observations)
    ends = [envs.step(np.zeros((2, 2), np.float32))[2].tolist() for _ in range(3)]
    assert ends == [[False, False], [True, False], [False, True]]


def test_stop_by_stop_ends_with_the_episode():
    env = StopByStop(InventoryRoutingEnv(ending_after(1), router="fast"))
    env.reset(seed=0)
    assert env.step(0)[2]
    with pytest.raises(ResetNeeded):
        env.step(1)


def test_the_instance_has_the_episodes_periods_and_its_network_the_stated_ones():
    instance = ending_after(4)
    assert (instance.periods, instance.network.periods) == (4, STATED)
    assert instance.production.tolist() == PRODUCTION[:4].tolist()
    assert instance.network.production.tolist() == PRODUCTION.tolist()
    assert type(instance.network) is not Instance


def test_copies_and_files_keep_the_calendar(tmp_path):
    instance = ending_after(4)
    instance.save(tmp_path / "saved.json")
    copies = [
        read_instance(tmp_path / "saved.json"),
        pickle.loads(pickle.dumps(instance)),
        instance.replace(vehicle_cost=1),
        instance.replace(periods=6).replace(periods=4),
        Instance.of_network(instance, instance.demand),
    ]
    for copy in copies:
        assert copy.periods == 4
        assert np.array_equal(copy.network.open_days, OPEN_DAYS)
        assert np.array_equal(copy.network.production, PRODUCTION)


def test_fields_may_be_given_for_the_episode_alone():
    orders = [[0, 1], [0, 0]]
    network = ending_after(2).replace(production=[1, 2], fixed_orders=orders).network
    assert network.production.tolist() == [1] + [2] * (STATED - 1)
    assert network.fixed_orders.sum() == 1
    assert dataclasses.replace(ending_after(2), name="other").network.open_days[2:].all()


@pytest.mark.parametrize(
    "change",
    [
        lambda instance: instance.replace(demand=KnownDemand(DEMAND)),
        lambda instance: instance.replace(must_visit=1),
        lambda instance: instance.replace(stated_periods=None),
        Instance.with_fresh_demand,
    ],
)
def test_some_instances_state_the_true_horizon(change):
    changed = change(ending_after(4))
    assert (changed.stated_periods, changed.network.periods) == (None, 4)
    assert np.array_equal(changed.network.open_days, OPEN_DAYS[:4])


def test_the_stated_horizon_is_far_off_and_the_same_for_many_lengths():
    assert len({horizon_beyond(periods) for periods in range(1, 101)}) == 1
    assert all(horizon_beyond(periods) >= periods + LOOK_AHEAD for periods in range(1, 4_000))
