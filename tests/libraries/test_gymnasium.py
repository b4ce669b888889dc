"""The checkers pass on every space, and Gymnasium's vector wrappers take both observations."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from gymnasium.utils.env_checker import check_env as gymnasium_check
from stable_baselines3.common.env_checker import check_env as stable_baselines_check

from irp_env import InventoryRoutingEnv
from irp_env.wrappers import StopByStop, VisitOrSkip
from support import mixed_instance, started

SOURCES = ["dsirp:customers=4,periods=5", "working-day:customers=6,periods=3"]
every_layout = pytest.mark.parametrize("layout", ["flat", "working-day", "dict"])


def made(layout):
    return gym.make("irp_env/IRP-v0", instance=SOURCES, observation=layout, router="fast")


def warnings_of(check, env, **arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        check(env, **arguments)
    return [str(warning.message) for warning in caught]


@every_layout
def test_gymnasiums_checker_has_no_warning(layout):
    resumed = InventoryRoutingEnv.from_state(started(mixed_instance(0)).state, observation=layout)
    resumed.spec = made(layout).unwrapped.spec  # without one, the checker says that it skips a part
    for env in (made(layout).unwrapped, resumed):
        assert warnings_of(gymnasium_check, env, skip_render_check=True) == []


@every_layout
@pytest.mark.parametrize("wrapper", [VisitOrSkip, StopByStop])
def test_gymnasiums_checker_only_notes_that_a_wrapper_is_one(layout, wrapper):
    (message,) = warnings_of(gymnasium_check, wrapper(made(layout)), skip_render_check=True)
    assert "is different from the unwrapped version" in message


@every_layout
@pytest.mark.parametrize("wrapper", [gym.Wrapper, VisitOrSkip, StopByStop])
def test_stable_baselines_checker_only_warns_of_two_dimensions(layout, wrapper):
    env = wrapper(made(layout))
    messages = warnings_of(stable_baselines_check, env)
    tables = []
    if layout == "dict":
        tables = ["customers", "distances"]
        if wrapper is StopByStop:
            tables.append("visits")
    assert len(messages) == len(tables)
    for key, message in zip(tables, messages, strict=True):
        assert f"observation {key} has an unconventional shape" in message
    assert warnings_of(stable_baselines_check, wrappers.FlattenObservation(env)) == []


@pytest.mark.parametrize("layout", ["flat", "dict"])
def test_vector_wrappers_give_the_same_as_around_single_environments(layout):
    actions = np.random.default_rng(0).uniform(-1, 2, (12, 3, 6)).astype(np.float32)
    options = {"instance": SOURCES, "observation": layout, "router": "fast"}
    records = []
    for vectorization in ("vector_entry_point", "sync"):
        envs = gym.make_vec("irp_env/IRP-v0", 3, vectorization, **options)
        envs = wrappers.vector.RecordEpisodeStatistics(envs)
        if layout == "dict":
            envs = wrappers.vector.FilterObservation(envs, ["customers", "globals"])
        envs = wrappers.vector.NormalizeObservation(wrappers.vector.FlattenObservation(envs))
        envs = wrappers.vector.NormalizeReward(wrappers.vector.ClipAction(envs))
        envs = wrappers.vector.DictInfoToList(envs)
        first, _ = envs.reset(seed=0)
        steps = [envs.step(action) for action in actions]
        infos = [info for step in steps for info in step[-1]]
        returns = [info["episode"]["r"] for info in infos if "episode" in info]
        assert len(returns) >= 6
        records.append([first, [step[:-1] for step in steps], returns])
    np.testing.assert_equal(*records)
