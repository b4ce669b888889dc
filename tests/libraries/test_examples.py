"""Tiny runs of the examples that researchers copy. In full, each takes a minute or two."""

import copy
import runpy
from pathlib import Path

import gymnasium as gym
import numpy as np
import torch

from irp_agents import compare
from irp_env.envs import observe
from irp_env.wrappers import VectorVisitOrSkip
from support import started

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_rollout_beats_its_rule():
    example = runpy.run_path(str(EXAMPLES / "rollout_agent.py"))
    agents = {"rollout": example["Rollout"](futures=4), "rule": example["rule"]}
    study = compare("dsirp:customers=6,periods=10", agents, episodes=6, router="fast")
    low, _ = study.require_complete().summary[1].difference_ci95
    assert low > 0


def test_an_update_of_ppo_on_mixed_sizes_changes_every_layer():
    example = runpy.run_path(str(EXAMPLES / "ppo_from_scratch.py"))
    sources = ["dsirp:customers=3", "dsirp:customers=5"]
    options = {"observation": "dict", "router": "fast", "autoreset_mode": "SameStep"}
    envs = gym.make_vec("irp_env/IRP-v0", example["LANES"], instance=sources, **options)
    torch.manual_seed(0)
    model = example["ActorCritic"](envs.single_observation_space)
    untrained = copy.deepcopy(model)
    example["train"](model, VectorVisitOrSkip(envs), updates=1)
    for before, after in zip(untrained.parameters(), model.parameters(), strict=True):
        assert after.isfinite().all()
        assert not torch.equal(before, after)


def test_the_pointer_policy_trains_and_is_compared(capsys):
    example = runpy.run_path(str(EXAMPLES / "pointer_policy.py"))
    example["main"](steps=1, suite="suite:name=tiny,instance=0")
    assert {"pointer", "untrained"} <= set(capsys.readouterr().out.split())


def test_padding_does_not_change_the_networks_answer():
    example = runpy.run_path(str(EXAMPLES / "ppo_from_scratch.py"))
    env = started("dsirp:customers=4", observation="dict")
    torch.manual_seed(0)
    model = example["ActorCritic"](env.observation_space)
    answers = []
    for padded_to in (4, 9):
        observation = observe(env.state, "dict", padded_to)
        visits, value = model({key: torch.tensor(part[None]) for key, part in observation.items()})
        answers.append([*visits.probs[0, :4].tolist(), value.item()])
    np.testing.assert_allclose(*answers, atol=1e-6)
