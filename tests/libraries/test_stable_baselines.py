"""Models of Stable-Baselines3 and sb3-contrib train on the environment, and then run as agents."""

import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import PPO, SAC
from stable_baselines3.common.logger import configure
from stable_baselines3.common.vec_env import VecNormalize

from irp_agents import GymAgent, compare, run_episode
from irp_agents.learned import StableBaselinesVecEnv
from irp_env import InputError, InventoryRoutingEnv
from irp_env.wrappers import StopByStop, VectorVisitOrSkip, VisitOrSkip

SOURCES = ["dsirp:customers=4,periods=6", "dsirp:customers=5,periods=4"]
SOURCE = SOURCES[0]
BRIEFLY = {"n_steps": 8, "batch_size": 16, "n_epochs": 1, "seed": 0}
POLICIES = {"flat": "Mlp", "dict": "MultiInput"}
layouts = pytest.mark.parametrize("layout", POLICIES)


def vector_env(layout, **others):
    options = {"instance": SOURCES, "observation": layout, "router": "fast"}
    return gym.make_vec("irp_env/IRP-v0", 2, **options, **others)


def assert_agent_costs_the_same(model, layout, choose, wrap=None):
    """`choose(env, observation)` is how a user would ask the model, in a loop of their own."""
    options = {"observation": layout, "max_customers": 5}
    env = InventoryRoutingEnv(SOURCE, router="fast", **options)
    if wrap is not None:
        env = wrap(env)
    observation, _ = env.reset(seed=1)
    outcomes = []
    while env.unwrapped.state.periods_left:
        observation, *_ = env.step(choose(env, observation))
        if env.unwrapped.state.period > len(outcomes):
            outcomes.append(env.unwrapped.outcome)
    assert any(outcome.requested.any() for outcome in outcomes)

    agents = [GymAgent(model, wrap, **options)] * 2
    if layout == "dict" or wrap is not StopByStop:  # otherwise no shape shows the padding
        agents.append(GymAgent(model, wrap, observation=layout))
    for agent in agents:
        episode = run_episode(SOURCE, agent, seed=1, router="fast")
        for ours, theirs in zip(episode.outcomes, outcomes, strict=True):
            np.testing.assert_array_equal(ours.requested, theirs.requested)
            assert ours.cost == theirs.cost


def amplified(model):
    """An untrained model's actions are near zero, and would round to the same few units."""
    model.policy.action_net.weight.data *= 100
    return model


@layouts
def test_ppo_with_normalised_observations(layout):
    envs = VecNormalize(StableBaselinesVecEnv(vector_env(layout)))
    model = amplified(PPO(f"{POLICIES[layout]}Policy", envs, **BRIEFLY).learn(16))
    assert {episode["l"] for episode in model.ep_info_buffer} <= {4, 6}
    assert len(model.ep_info_buffer) >= 2

    def choose(env, observation):
        return model.predict(envs.normalize_obs(observation), deterministic=True)[0]

    assert_agent_costs_the_same(model, layout, choose)


def test_a_loaded_model_with_its_normalisation(tmp_path):
    envs = VecNormalize(StableBaselinesVecEnv(vector_env("flat")))
    model = amplified(PPO("MlpPolicy", envs, **BRIEFLY).learn(16))
    model.save(tmp_path / "model.zip")
    envs.save(tmp_path / "statistics.pkl")
    again = VecNormalize.load(
        tmp_path / "statistics.pkl", StableBaselinesVecEnv(vector_env("flat"))
    )

    def choose(env, observation):
        return model.predict(envs.normalize_obs(observation), deterministic=True)[0]

    assert_agent_costs_the_same(PPO.load(tmp_path / "model.zip", env=again), "flat", choose)


@layouts
def test_sac(layout):
    envs = StableBaselinesVecEnv(vector_env(layout))
    options = {"buffer_size": 50, "learning_starts": 10, "batch_size": 4, "seed": 0}
    model = SAC(f"{POLICIES[layout]}Policy", envs, **options).learn(16)
    assert_agent_costs_the_same(
        model, layout, lambda env, observation: model.predict(observation, deterministic=True)[0]
    )


@layouts
@pytest.mark.parametrize("wrapper", [VisitOrSkip, StopByStop])
def test_maskable_ppo(layout, wrapper):
    if wrapper is StopByStop:
        envs = vector_env(layout, vectorization_mode="sync", wrappers=[StopByStop])
    else:
        envs = VectorVisitOrSkip(vector_env(layout))
    envs = StableBaselinesVecEnv(envs)
    model = MaskablePPO(f"{POLICIES[layout]}Policy", envs, **BRIEFLY).learn(16)
    assert not model.rollout_buffer.action_masks.all()
    model.policy.action_net.bias.data[0] -= 1  # so that it does not stay at the depot

    def choose(env, observation):
        return model.predict(observation, deterministic=True, action_masks=env.action_masks())[0]

    assert_agent_costs_the_same(model, layout, choose, wrapper)


@layouts
def test_recurrent_ppo(layout):
    envs = StableBaselinesVecEnv(vector_env(layout))
    small = {"lstm_hidden_size": 8}
    model = RecurrentPPO(f"{POLICIES[layout]}LstmPolicy", envs, policy_kwargs=small, **BRIEFLY)
    model = amplified(model.learn(16))
    memory = None

    def choose(env, observation):
        nonlocal memory
        action, memory = model.predict(observation, state=memory, deterministic=True)
        return action

    assert_agent_costs_the_same(model, layout, choose)


def test_a_model_that_has_just_trained_goes_to_workers(tmp_path):
    envs = VecNormalize(StableBaselinesVecEnv(VectorVisitOrSkip(vector_env("dict"))))
    model = MaskablePPO("MultiInputPolicy", envs, **BRIEFLY)
    model.set_logger(configure(str(tmp_path), ["csv"]))  # it holds an open file
    agent = GymAgent(model.learn(16), VisitOrSkip, observation="dict", max_customers=5)
    costs = []
    for jobs in (1, 2):
        comparison = compare(SOURCES, {"mine": agent}, episodes=1, jobs=jobs, router="fast")
        costs.append([run.cost for run in comparison.require_complete().runs])
    assert costs[0] == costs[1]
    model.logger.close()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"wrap": VisitOrSkip, "max_customers": 5}, r"observation_space is Dict\(customers"),
        (
            {"wrap": VisitOrSkip, "observation": "dict", "max_customers": 4},
            r"\(5, 38\).*\(4, 38\).*max_customers",
        ),
        ({"observation": "dict", "max_customers": 5}, r"MultiBinary\(5\), but .* Box"),
    ],
)
def test_a_model_in_another_environment_is_refused(arguments, message):
    envs = StableBaselinesVecEnv(VectorVisitOrSkip(vector_env("dict")))
    agent = GymAgent(PPO("MultiInputPolicy", envs, **BRIEFLY), **arguments)
    with pytest.raises(InputError, match=message):
        run_episode(SOURCE, agent, router="fast")
