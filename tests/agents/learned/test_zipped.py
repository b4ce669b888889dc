"""A saved model must act as it does in the environment, with the wrappers, that trained it."""

import pickle

import gymnasium as gym
import numpy as np
import pytest
import torch
from gymnasium import wrappers
from sb3_contrib import ARS, TQC, MaskablePPO, RecurrentPPO
from stable_baselines3 import PPO, SAC, TD3
from stable_baselines3.common.vec_env import DummyVecEnv, VecFrameStack, VecNormalize

from irp_agents import make_agent, run_episode
from irp_agents.learned import Learned
from irp_env import InputError, UnsupportedError, load_instance
from irp_env.wrappers import RawUnits, VisitOrSkip
from support import irp, started

SOURCE = "dsirp:customers=4,periods=5"
SEED = 3


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def training_env(wrap=lambda env: env, source=SOURCE):
    return DummyVecEnv([lambda: wrap(gym.make("irp_env/IRP-v0", instance=source, router="fast"))])


def rescaled(low, high):
    return lambda env: wrappers.RescaleAction(env, np.float32(low), np.float32(high))


def saved(env, algorithm=PPO, policy="MlpPolicy", **options):
    """Save a briefly trained model, with weights so large that every input moves its actions."""
    if algorithm in (PPO, RecurrentPPO):
        options |= {"n_steps": 8, "batch_size": 8, "n_epochs": 1}
    elif algorithm is not ARS:
        options |= {"buffer_size": 8}
    model = algorithm(policy, env, seed=0, **options).learn(8)
    with torch.no_grad():
        for weights in model.policy.parameters():
            weights.normal_(std=1.5 / weights.shape[-1] ** 0.5)
    model.save("model.zip")
    return model


def requests_in_training(model, *, with_memory=True):
    env = model.get_env()
    env.seed(SEED)
    observations = env.reset()
    memory = None
    requests = []
    for _ in range(5):
        actions, memory = model.predict(observations, memory, deterministic=True)
        if not with_memory:
            memory = None
        observations, _, _, infos = env.step(actions)
        requests.append(infos[0]["requested"].tolist())
    assert np.any(requests)
    return requests


def requests_of(agent, source=SOURCE):
    episode = run_episode(source, agent, seed=SEED, router="fast")
    return [outcome.requested.tolist() for outcome in episode.outcomes]


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        (PPO, {}),
        (PPO, {"use_sde": True, "policy_kwargs": {"squash_output": True}}),
        (SAC, {"use_sde": True}),
        (TD3, {}),
        (TQC, {}),
        (ARS, {"n_delta": 2}),
    ],
)
def test_each_algorithm_acts_as_in_training(algorithm, options):
    model = saved(training_env(), algorithm, **options)
    assert requests_of(Learned("model.zip")) == requests_in_training(model)


def test_a_recurrent_model_remembers_within_an_episode_and_not_beyond():
    model = saved(training_env(), RecurrentPPO, "MlpLstmPolicy")
    expected = requests_in_training(model)
    assert expected != requests_in_training(model, with_memory=False)
    agent = Learned("model.zip")
    assert requests_of(agent) == expected
    assert requests_of(agent) == expected


def test_a_recurrent_model_may_be_asked_twice_but_may_not_miss_a_period():
    saved(training_env(), RecurrentPPO, "MlpLstmPolicy")
    agent = Learned("model.zip")
    env = started(load_instance(SOURCE))
    env.step(agent.act(env.state))
    assert agent.act(env.state).quantities.tolist() == agent.act(env.state).quantities.tolist()
    agent.reset(0)
    with pytest.raises(UnsupportedError, match="every state"):
        agent.act(env.state)


@pytest.mark.parametrize(
    ("wrap", "meaning"),
    [
        (lambda env: env, "shares"),
        (rescaled(0, 1), "shares"),
        (rescaled(-3, 5), "shares"),
        (RawUnits, "units"),
    ],
)
def test_the_likeliest_meaning_of_the_actions_is_assumed_aloud(caplog, wrap, meaning):
    model = saved(training_env(wrap), SAC)
    agent = Learned("model.zip")
    assert requests_of(agent) == requests_in_training(model)
    assert f"Assumed: actions={meaning}." in caplog.text
    assert f"Assumed: actions={meaning}." in agent.notes["assumed"]


@pytest.mark.parametrize(
    ("wrap", "parameters"),
    [
        (rescaled(0, 10), ",actions=shares"),
        (lambda env: rescaled(-1, 1)(RawUnits(env)), ",actions=rescaled-units"),
        (VisitOrSkip, ""),
    ],
)
def test_actions_of_a_known_meaning_need_no_assumption(caplog, wrap, parameters):
    model = saved(training_env(wrap), PPO if wrap is VisitOrSkip else SAC)
    agent = make_agent(f"learned:path=model.zip{parameters}")
    assert requests_of(agent) == requests_in_training(model)
    assert "Assumed" not in caplog.text


@pytest.mark.parametrize(
    ("wrap", "meaning", "cause"),
    [
        (lambda env: env, "units", "rescaled-units"),
        (lambda env: env, "litres", "Choose from"),
        (VisitOrSkip, "units", "chooses visits"),
    ],
)
def test_a_meaning_that_the_actions_cannot_have_is_refused(wrap, meaning, cause):
    saved(training_env(wrap))
    with pytest.raises(InputError, match=cause):
        Learned("model.zip", actions=meaning)


@pytest.mark.parametrize("algorithm", [PPO, SAC])
def test_normalised_observations_need_their_statistics(algorithm):
    env = VecNormalize(training_env(), clip_obs=1.5)
    model = saved(env, algorithm)
    env.save("statistics.pkl")
    env.training = False
    with pytest.raises(UnsupportedError, match="vec_normalize=FILE"):
        Learned("model.zip")
    agent = make_agent("learned:path=model.zip,vec_normalize=statistics.pkl")
    copy_in_a_worker = pickle.loads(pickle.dumps(agent))
    assert requests_of(copy_in_a_worker) == requests_in_training(model)


def test_normalised_rewards_need_no_statistics():
    env = VecNormalize(training_env(), norm_obs=False)
    expected = requests_in_training(saved(env))
    env.save("statistics.pkl")
    assert requests_of(Learned("model.zip")) == expected
    assert requests_of(Learned("model.zip", vec_normalize="statistics.pkl")) == expected


def test_the_wrong_statistics_are_refused(tmp_path):
    saved(training_env())
    VecNormalize(training_env()).save("unused.pkl")
    VecNormalize(training_env(source="dsirp:customers=5")).save("larger.pkl")
    (tmp_path / "list.pkl").write_bytes(pickle.dumps([]))
    causes = {
        "unused.pkl": "not normalised",
        "larger.pkl": "of 4 customers",
        "list.pkl": "holds a list",
        "model.zip": "Cannot load",
        "missing.pkl": "Cannot read",
    }
    for file, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            Learned("model.zip", vec_normalize=file)
    with pytest.raises(InputError, match="Leave them out"):
        Learned(vec_normalize="unused.pkl")


def test_a_zip_with_no_observation_says_what_was_assumed():
    saved(VecNormalize(training_env())).save("model.zip", exclude=["_last_obs"])
    assert "not normalised" in Learned("model.zip", actions="shares").notes["assumed"]


@pytest.mark.parametrize(
    ("make_env", "cause"),
    [
        (lambda: VecFrameStack(training_env(), 3), "stacks of 3"),
        (lambda: training_env(lambda env: wrappers.FrameStackObservation(env, 2)), "stacks of 2"),
        (lambda: training_env(wrappers.NormalizeObservation), "layout"),
        (
            lambda: training_env(lambda env: wrappers.TransformObservation(env, np.tanh, None)),
            "transformed",
        ),
        (lambda: training_env(rescaled([0, 0, 0, 0], [1, 2, 3, 4])), "actions=shares"),
    ],
)
def test_wrappers_that_cannot_be_undone_are_refused(make_env, cause):
    saved(make_env())
    with pytest.raises(UnsupportedError, match=cause):
        Learned("model.zip")


def test_a_model_with_action_masks_is_refused():
    MaskablePPO("MlpPolicy", training_env(VisitOrSkip)).save("model.zip")
    with pytest.raises(UnsupportedError, match="action masks"):
        Learned("model.zip")


def test_the_command_ends_with_one_message(capsys):
    saved(VecNormalize(training_env()))
    finished = irp(capsys, "compare", SOURCE, "--agent", "learned:path=model.zip")
    assert finished.status == 2
    assert "vec_normalize=FILE" in finished.err


def test_a_model_of_the_working_day_runs_on_its_own_layout():
    source = "working-day:customers=4,periods=7"
    env = DummyVecEnv([lambda: gym.make("irp_env/WorkingDay-v0", instance=source, router="fast")])
    model = saved(env)
    assert requests_of(Learned("model.zip"), source)[:5] == requests_in_training(model)


def test_a_model_that_cannot_see_closed_days_refuses_them():
    saved(training_env())
    with pytest.raises(UnsupportedError, match="cannot handle closed days, which"):
        requests_of(Learned("model.zip"), "working-day:customers=4,periods=7")
