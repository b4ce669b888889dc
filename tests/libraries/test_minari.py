"""Minari records an agent, and makes the environment again from the data set."""

import gymnasium as gym
import numpy as np
import pytest

from irp_agents import make_agent
from irp_env import to_action
from irp_env.wrappers import VisitOrSkip

minari = pytest.importorskip("minari")

SOURCES = ["dsirp:customers=4,periods=5", "dsirp:customers=6,periods=3"]


@pytest.mark.filterwarnings("ignore:.*is set to None")  # an author, a link to the code and so on
@pytest.mark.parametrize("layout", ["flat", "dict"])
@pytest.mark.parametrize("visits_only", [False, True])
def test_a_data_set_replays_in_its_recovered_environment(
    layout, visits_only, tmp_path, monkeypatch
):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    env = gym.make("irp_env/IRP-v0", instance=SOURCES, observation=layout, router="fast")
    env = minari.DataCollector(VisitOrSkip(env) if visits_only else env, record_infos=True)
    rule = make_agent("reorder")
    for seed in range(4):
        env.reset(seed=seed)
        while (state := env.unwrapped.state).periods_left:
            action = np.zeros(6, np.float32)
            action[: state.network.customers] = to_action(rule.act(state), state.network)
            env.step((action > 0).astype(np.int8) if visits_only else action)
    env.create_dataset("irp/reorder-v0")

    dataset = minari.load_dataset("irp/reorder-v0")
    recovered = dataset.recover_environment()
    assert {len(episode) for episode in dataset} == {3, 5}
    for seed, episode in enumerate(dataset):
        recovered.reset(seed=seed)
        steps = [recovered.step(action) for action in episode.actions]
        np.testing.assert_array_equal(episode.rewards, [step[1] for step in steps])
        np.testing.assert_array_equal(episode.infos["cost"]["total"], [0, *-episode.rewards])
        np.testing.assert_array_equal(episode.infos["demand"][-1], steps[-1][-1]["demand"])
