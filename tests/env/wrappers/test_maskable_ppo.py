"""sb3-contrib's `MaskablePPO` on the wrappers that have masks."""

import gymnasium as gym
import pytest
from sb3_contrib import MaskablePPO

import irp_agents
from irp_env import InventoryRoutingEnv
from irp_env.wrappers import StopByStop, VisitOrSkip
from support import tiny
from working_days import lorry_and_vans


def briefly_trained(policy, env):
    return MaskablePPO(policy, env, n_steps=64, batch_size=64, n_epochs=1, seed=0).learn(64)


def test_it_visits_nobody_whom_visit_or_skip_masks():
    requests = []

    class Recorder(gym.ActionWrapper):
        def action(self, action):
            requests.append(action)
            return action

    inner = InventoryRoutingEnv(tiny(open_days=[1, 0, 1]), router="fast", max_customers=4)
    briefly_trained("MlpPolicy", VisitOrSkip(Recorder(inner)))
    assert [max(column) for column in zip(*requests, strict=True)] == [1, -1, 1, -1]


@pytest.mark.parametrize(
    ("policy", "layout"), [("MlpPolicy", "flat"), ("MultiInputPolicy", "dict")]
)
def test_a_model_trained_stop_by_stop_is_saved_and_run_as_an_agent(policy, layout, tmp_path):
    instance = lorry_and_vans(fixed_orders=[0, 0, 4])
    env = StopByStop(InventoryRoutingEnv(instance, router="fast", observation=layout))
    briefly_trained(policy, env).save(tmp_path / "model")
    model = MaskablePPO.load(tmp_path / "model", env)

    observation, _ = env.reset(seed=0)
    earned = 0.0
    terminated = False
    while not terminated:
        action, _ = model.predict(observation, action_masks=env.action_masks(), deterministic=True)
        observation, reward, terminated, _, _ = env.step(action)
        earned += reward
    agent = irp_agents.GymAgent(model, StopByStop, observation=layout)
    assert irp_agents.run_episode(instance, agent, router="fast").cost.total == pytest.approx(
        -earned
    )
    assert earned < 0
