import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.vec_env import DummyVecEnv, VecMonitor

from irp_agents.learned import StableBaselinesVecEnv
from irp_env import InputError, UnsupportedError
from irp_env.envs.registration import ENVIRONMENT_IDS

SMALL = {"customers": 4, "periods": 3, "router": "fast"}


def adapter(**options):
    return StableBaselinesVecEnv(gym.make_vec("irp_env/IRP-v0", 3, **SMALL | options))


@pytest.mark.parametrize("name", ENVIRONMENT_IDS)
def test_the_checker_passes_with_no_warning(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gym.make(name))


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("resample", [False, True])
def test_it_equals_dummy_vec_env(mode, resample):
    native = adapter(autoreset_mode=mode, resample=resample)
    dummy = DummyVecEnv([lambda: gym.make("irp_env/IRP-v0", **SMALL, resample=resample)] * 3)
    actions = np.random.default_rng(0).uniform(-1, 1, (7, 3, 4)).astype(np.float32)
    records = []
    for env in (native, dummy):
        env.seed(5)
        # Compared only at the end, so that an array that was written over would show.
        records.append([env.reset(), *map(env.step, actions), env.reset(), env.step(actions[0])])
    np.testing.assert_equal(*records)
    assert "terminal_observation" in records[0][3][3][0]
    assert [part.dtype for part in records[0][1][:3]] == [part.dtype for part in records[1][1][:3]]


def test_a_monitor_sees_whole_episodes():
    env = VecMonitor(adapter())
    env.reset()
    steps = [env.step(np.ones((3, 4))) for _ in range(3)]
    episode = steps[-1][3][1]["episode"]
    assert episode["l"] == 3
    assert episode["r"] == pytest.approx(-sum(step[3][1]["cost"]["total"] for step in steps))


def test_attributes_are_those_of_a_lane():
    env = adapter(resample=True)
    env.reset()
    assert env.get_attr("instance", [2]) == [env.env.instances[2]]
    assert env.get_attr("action_space", 0)[0].shape == (4,)
    assert [state.period for state in env.get_attr("state")] == [0, 0, 0]
    assert not env.has_attr("compute_reward")
    with pytest.raises(UnsupportedError, match="DummyVecEnv"):
        env.set_attr("router", "lk")


def test_a_single_environment_is_refused():
    with pytest.raises(InputError, match="make_vec"):
        StableBaselinesVecEnv(gym.make("irp_env/IRP-v0", **SMALL))
