import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector as wrappers
from sb3_contrib.common.maskable.utils import get_action_masks, is_masking_supported
from stable_baselines3 import PPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecMonitor

from irp_agents.learned import StableBaselinesVecEnv
from irp_env import InputError, UnsupportedError
from irp_env.wrappers import VectorVisitOrSkip, VisitOrSkip
from support import ENV_IDS

GYMNASIUM_VERSION = tuple(int(part) for part in gym.__version__.split(".")[:2])
SMALL = {"customers": 4, "periods": 3, "router": "fast"}
MIXED = {
    "instance": ["dsirp:customers=2,periods=2", "dsirp:customers=4,periods=3"],
    "observation": "dict",
    "router": "fast",
}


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


def without_clock(steps):
    for *_, infos in steps:
        for info in infos:
            if "episode" in info:
                info["episode"] = (round(info["episode"]["r"], 3), info["episode"]["l"])
    return steps


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("options", [SMALL, SMALL | {"resample": True}, MIXED])
def test_it_equals_dummy_vec_env(mode, options):
    vector = gym.make_vec("irp_env/IRP-v0", 3, autoreset_mode=mode, **options)
    dummy = DummyVecEnv([lambda: Monitor(gym.make("irp_env/IRP-v0", **options))] * 3)
    actions = np.random.default_rng(0).uniform(-1, 1, (7, 3, 4)).astype(np.float32)
    records = []
    for env in (StableBaselinesVecEnv(vector), dummy):
        env.seed(5)
        # Compared only at the end, so that an array that was written over would show.
        first = env.reset()
        steps = list(map(env.step, actions))
        again = env.reset()
        steps += map(env.step, actions[:3])
        records.append([without_clock(steps), first, again])
    np.testing.assert_equal(*records)
    ours, theirs = (record[0] for record in records)
    assert any({"terminal_observation", "episode"} <= step[3][0].keys() for step in ours)
    assert [part.dtype for part in ours[0][1:3]] == [part.dtype for part in theirs[0][1:3]]


@pytest.mark.parametrize("vectorization", ["vector_entry_point", "sync"])
def test_masks_are_those_of_the_wrapper(vectorization):
    def made(**arguments):
        return gym.make_vec("irp_env/IRP-v0", 3, vectorization, **MIXED, **arguments)

    vector = made(wrappers=[VisitOrSkip]) if vectorization == "sync" else VectorVisitOrSkip(made())
    ours = VecMonitor(StableBaselinesVecEnv(wrappers.NormalizeReward(vector)))
    dummy = DummyVecEnv([lambda: VisitOrSkip(gym.make("irp_env/IRP-v0", **MIXED))] * 3)
    masks = []
    for env in (ours, dummy):
        env.seed(5)
        env.reset()
        masks.append([get_action_masks(env) for _ in map(env.step, np.ones((7, 3, 4)))])
    np.testing.assert_equal(*masks)
    assert not np.all(masks)
    np.testing.assert_equal(ours.get_attr("action_masks", 2)[0](), masks[0][-1][2])
    assert is_masking_supported(ours)
    assert not is_masking_supported(StableBaselinesVecEnv(made()))


def test_the_options_of_reset_are_passed_on():
    env = StableBaselinesVecEnv(gym.make_vec("irp_env/IRP-v0", 3, **MIXED))
    env.set_options({"instance": 1})
    assert env.reset()["mask"].sum(axis=1).tolist() == [4, 4, 4]
    env.set_options([{"instance": choice} for choice in (0, 1, 0)])
    assert env.reset()["mask"].sum(axis=1).tolist() == [2, 4, 2]
    env.set_options([{"instance": 0}, {}, {}])
    with pytest.raises(InputError, match="same options"):
        env.reset()
    env.set_options({"level": 0})
    with pytest.raises(InputError, match="level"):
        env.reset()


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
