"""Lists of instances, padding, the dictionary observation and the options of reset."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode
from hypothesis import given, settings
from hypothesis import strategies as st

from irp_env import Decision, InputError, InventoryRoutingEnv, InventoryRoutingVectorEnv
from irp_env.envs import observe, split_observation
from irp_env.scenarios import dsirp, profit, weekly
from irp_env.wrappers import RawUnits, VectorRawUnits, VectorVisitOrSkip, VisitOrSkip
from support import assert_same_as_sync, mixed_instance, started, tiny

MIXED = [dsirp(customers=4, periods=3), weekly(customers=9), profit(customers=6, periods=2)]


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.sampled_from(["fast", "savings"]))
def test_padding_and_other_instances_change_nothing(seed, router):
    instance = mixed_instance(seed)
    real = instance.customers
    alone = started(instance, router, observation="dict")
    padded = InventoryRoutingEnv(
        [dsirp(customers=12, periods=7), instance], router=router, observation="dict"
    )
    padded.reset(seed=1, options={"instance": 0})
    padded.step(np.ones(12))
    padded.reset(seed=0, options={"instance": 1})
    for action in np.random.default_rng(seed).uniform(-1, 1, (instance.periods, 12)):
        expected, reward, terminated, _, info = alone.step(action[:real])
        action[real:] = np.nan
        observation, *returned, padded_info = padded.step(action)
        assert returned == [reward, terminated, False]
        assert observation in padded.observation_space
        assert np.array_equal(observation["customers"][:real], expected["customers"])
        assert np.array_equal(observation["globals"], expected["globals"])
        assert not observation["customers"][real:].any()
        assert observation["mask"].tolist() == [1] * real + [0] * (12 - real)
        assert padded_info["demand"].tolist() == [*info["demand"], *[0] * (12 - real)]
        assert padded.outcome.routes == alone.outcome.routes
        assert np.array_equal(padded.state.stock, alone.state.stock)
        assert data_equivalence(observe(padded.state, "dict", 12), observation, exact=True)


def test_the_dictionary_has_the_flat_rows_and_the_scaled_one_way_distances():
    matrix = np.array([[0, 10, 20, 30], [10, 0, 5, 7], [20, 6, 0, 99_999], [30, 8, 9, 0]])
    env = started(tiny(distance_matrix=matrix), observation="dict", max_customers=4)
    observation, _ = env.reset()
    rows, overall = split_observation(observe(env.state))
    assert np.array_equal(observation["customers"][:3, :27], rows)
    assert np.array_equal(observation["globals"][:9], overall)
    assert observation["distances"] == pytest.approx(np.pad(np.minimum(matrix / 20, 20), (0, 1)))


@pytest.mark.parametrize("layout", ["flat", "dict"])
@pytest.mark.parametrize("mode", AutoresetMode)
def test_lanes_of_mixed_sizes_equal_single_environments(mode, layout):
    assert_same_as_sync(
        "irp_env/IRP-v0", 4, mode, 20, instance=MIXED, router="fast", observation=layout
    )


def test_lanes_of_new_networks_in_mixed_sizes_equal_single_environments():
    options = {"instance": "dsirp:customers=3/8,periods=2/4", "resample": True, "router": "fast"}
    assert_same_as_sync("irp_env/IRP-v0", 4, AutoresetMode.SAME_STEP, 12, **options)


def test_each_reset_draws_one_of_a_folders_instances(tmp_path):
    for customers in (2, 3, 5):
        dsirp(customers=customers).save(tmp_path / f"{customers}.json")
    env = started(tmp_path)
    sizes = set()
    for _ in range(30):
        env.reset()
        sizes.add(env.state.network.customers)
    assert (sizes, env.action_space.shape) == ({2, 3, 5}, (5,))


def test_a_decision_is_for_the_real_customers():
    env = started(tiny(), max_customers=5)
    assert env.step(Decision([4, 0, 0], routes=[[1]]))[4]["delivered"].tolist() == [4, 0, 0, 0, 0]


def test_each_lane_can_be_given_its_instance():
    lanes = InventoryRoutingVectorEnv(3, MIXED, router="fast")
    lanes.reset(seed=0, options={"instance": [2, 0, 1]})
    assert [instance.customers for instance in lanes.instances] == [6, 4, 9]
    lanes.reset(options={"instance": 1, "reset_mask": np.array([True, False, False])})
    assert [instance.customers for instance in lanes.instances] == [9, 4, 9]


@pytest.mark.parametrize("vector", [False, True])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instanse": 1}, "Did you mean 'instance'"),
        ({"instance": 3}, "from 0 to 2"),
        ({"instance": -1}, "at least 0"),
        ({"instance": "first"}, "whole number"),
        ([1], "must be a dictionary"),
    ],
)
def test_a_wrong_option_raises_and_leaves_the_state(options, message, vector):
    def make():
        kind = InventoryRoutingVectorEnv if vector else InventoryRoutingEnv
        env = kind(instance=MIXED, router="fast")
        env.reset(seed=0)
        return env

    env = make()
    with pytest.raises(InputError, match=message):
        env.reset(seed=5, options=options)
    action = np.ones(env.action_space.shape)
    assert data_equivalence(env.step(action), make().step(action), exact=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instance": MIXED, "max_customers": 8}, "weekly has 9 customers, above max_customers"),
        ({"instance": []}, "is empty"),
        ({"observation": "graph"}, "flat, working-day, dict"),
    ],
)
def test_wrong_arguments_are_named(options, message):
    with pytest.raises(InputError, match=message):
        InventoryRoutingEnv(router="fast", **options)


@pytest.mark.parametrize("instance", [None, tiny()])
def test_an_unknown_keyword_is_pythons_own_error_too(instance):
    with pytest.raises(TypeError, match="unexpected keyword argument 'frameskip'"):
        gym.make("irp_env/IRP-v0", instance=instance, frameskip=1)


def test_reset_and_step_give_the_same_info_keys():
    env = InventoryRoutingEnv(router="fast")
    _, first = env.reset(seed=0)
    later = env.step(np.ones(10))[4]
    assert (set(first), set(first["cost"])) == (set(later), set(later["cost"]))
    assert first["cost"]["total"] == first["demand"].sum() == 0


@pytest.mark.parametrize("layout", ["flat", "working-day", "dict"])
def test_gymnasiums_checker_passes_with_no_warning(layout):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        env = gym.make("irp_env/IRP-v0", instance=MIXED, router="fast", observation=layout)
        check_env(env.unwrapped, skip_render_check=True)


def test_masks_rule_out_the_closed_the_full_and_the_padding():
    instance = tiny(initial_stock=[29.5, 0, 0], open_days=[[1, 0, 1], [1, 1, 1]])
    env = VisitOrSkip(started(instance, max_customers=4))
    assert env.action_masks().reshape(4, 2).tolist() == [[1, 0], [1, 0], [1, 1], [1, 0]]
    env.step([0, 0, 0, 0])
    assert env.action_masks()[1::2].tolist() == [1, 1, 1, 0]


@pytest.mark.parametrize(
    ("single", "vector"), [(RawUnits, VectorRawUnits), (VisitOrSkip, VectorVisitOrSkip)]
)
def test_a_vector_wrapper_acts_as_the_single_one(single, vector):
    lanes = vector(InventoryRoutingVectorEnv(3, MIXED, router="fast"))
    sync = gym.vector.SyncVectorEnv([lambda: single(InventoryRoutingEnv(MIXED, router="fast"))] * 3)
    assert lanes.action_space == sync.action_space
    lanes.reset(seed=0)
    sync.reset(seed=0)
    lanes.action_space.seed(0)
    for _ in range(12):
        if single is VisitOrSkip:
            assert np.array_equal(lanes.action_masks(), sync.call("action_masks"))
        actions = lanes.action_space.sample()
        assert lanes.step(actions)[1] == pytest.approx(sync.step(actions)[1])
