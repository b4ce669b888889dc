import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector as wrappers
from stable_baselines3 import PPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.vec_env import DummyVecEnv, VecMonitor

from irp_agents.learned import StableBaselinesVecEnv
from irp_env import InputError, UnsupportedError
from support import ENV_IDS

GYMNASIUM_VERSION = tuple(int(part) for part in gym.__version__.split(".")[:2])
SMALL = {"customers": 4, "periods": 3, "router": "fast"}


def vector_env(**options):
    return gym.make_vec("irp_env/IRP-v0", 3, **SMALL | options)


def adapter(**options):
    return StableBaselinesVecEnv(vector_env(**options))


def two_episodes(env):
    env.seed(5)
    env.reset()
    return [env.step(np.ones((3, 4), np.float32)) for _ in range(6)]


@pytest.mark.parametrize("name", ENV_IDS)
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


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("listed", [False, True])
def test_gymnasiums_episode_statistics_are_those_of_a_monitor(mode, listed):
    if mode == AutoresetMode.SAME_STEP and GYMNASIUM_VERSION < (1, 4):
        pytest.skip("this Gymnasium leaves a step out of its statistics in same-step mode")
    recorded = wrappers.RecordEpisodeStatistics(vector_env(autoreset_mode=mode))
    if listed:
        recorded = wrappers.DictInfoToList(recorded)
    ours = two_episodes(StableBaselinesVecEnv(recorded))
    monitored = two_episodes(VecMonitor(adapter()))

    episodes = 0
    for step, expected_step in zip(ours, monitored, strict=True):
        for info, expected in zip(step[3], expected_step[3], strict=True):
            assert info.keys() == expected.keys()
            assert info["cost"] == expected["cost"]
            if "episode" in info:
                episodes += 1
                assert info["episode"]["r"] == pytest.approx(expected["episode"]["r"])
                assert info["episode"]["l"] == 3
                assert [type(info["episode"][key]) for key in "rlt"] == [float, int, float]
    assert episodes == 6


def test_the_observations_of_a_wrapper_reach_the_terminal_observation():
    doubled = wrappers.TransformObservation(vector_env(), lambda observations: 2 * observations)
    ours = two_episodes(StableBaselinesVecEnv(doubled))[2]
    plain = two_episodes(adapter())[2]
    np.testing.assert_equal(ours[0], 2 * plain[0])
    np.testing.assert_equal(
        ours[3][1]["terminal_observation"], 2 * plain[3][1]["terminal_observation"]
    )


@pytest.mark.parametrize("vectorization", ["vector_entry_point", "sync"])
def test_ppo_trains_through_a_stack_of_wrappers(vectorization):
    env = wrappers.RecordEpisodeStatistics(vector_env(vectorization_mode=vectorization))
    env = wrappers.RescaleAction(env, np.float32(0), np.float32(1))
    env = wrappers.NormalizeReward(wrappers.NormalizeObservation(env))
    adapted = StableBaselinesVecEnv(env)
    model = PPO("MlpPolicy", adapted, n_steps=6, batch_size=18, n_epochs=1, seed=0).learn(18)
    assert [episode["l"] for episode in model.ep_info_buffer] == [3] * 6
    assert adapted.get_attr("action_space", 0)[0].low.tolist() == [0] * 4
    assert adapted.get_attr("instance", 1)[0].customers == 4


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
