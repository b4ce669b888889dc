"""Evaluation during training: the same episodes every time, on seeds that training never uses."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from irp_env import InventoryRoutingVectorEnv
from irp_env.envs import Observation
from irp_env.utils import FloatArray

from ...protocol import Agent
from ...rules import OrderUpTo, Reorder, ReorderMean
from ..policy import Policy
from .sources import TrainingSet

_BASELINES: dict[str, Agent] = {
    "order-up-to": OrderUpTo(),
    "reorder:alpha=0.5": Reorder(alpha=0.5),
    "reorder-mean": ReorderMean(),
}
_MOST_EPISODES = 64  # of each source

_ActionSource = Callable[[InventoryRoutingVectorEnv, Observation], ArrayLike]


class Evaluator:
    """Measures the mean cost of an episode, with equal weight on each source."""

    def __init__(self, sources: TrainingSet, seed: int) -> None:
        episodes = [min(2 * envs, _MOST_EPISODES) for envs in sources.env_counts]
        self._envs = sources.environments(episodes)
        self._seed = seed

    def cost(self, policy: Policy) -> float:
        """The cost of a policy."""
        return self._mean_cost(lambda env, observations: policy(observations))

    def baselines(self) -> dict[str, float]:
        """The cost of each of a few rules, by its spec."""
        return {
            spec: self._mean_cost(partial(_rule_actions, rule)) for spec, rule in _BASELINES.items()
        }

    def _mean_cost(self, act: _ActionSource) -> float:
        """Play every episode with the actions that `act` gives."""
        total = 0.0
        for index, env in enumerate(self._envs):
            observations, _ = env.reset(seed=self._seed + index * _MOST_EPISODES)
            for _ in range(env.instances[0].periods):
                observations, rewards, *_ = env.step(act(env, observations))
                total -= rewards.mean()
        return float(total / len(self._envs))


def as_actions(env: InventoryRoutingVectorEnv, quantities: ArrayLike) -> FloatArray:
    """The actions that request (envs, customers) quantities."""
    capacity = np.array([instance.capacity for instance in env.instances])
    return np.asarray(quantities) / np.where(capacity > 0, capacity, np.inf)


def _rule_actions(
    rule: Agent, env: InventoryRoutingVectorEnv, observations: Observation
) -> FloatArray:
    """A rule's actions. It decides from the states, and has no use for the observations."""
    decisions = [rule.act(env.state(index)) for index in range(env.num_envs)]
    return as_actions(env, [decision.quantities for decision in decisions])
