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

BASELINES: dict[str, Agent] = {
    "order-up-to": OrderUpTo(),
    "reorder:alpha=0.5": Reorder(alpha=0.5),
    "reorder-mean": ReorderMean(),
}
_MOST_EPISODES = 64


class Examination:
    def __init__(self, sources: TrainingSet, seed: int) -> None:
        self._envs = sources.environments(min(2 * lanes, _MOST_EPISODES) for lanes in sources.lanes)
        self._seed = seed

    def cost(self, policy: Policy) -> float:
        return self._mean_cost(lambda env, observations: policy(observations))

    def baselines(self) -> dict[str, float]:
        return {
            name: self._mean_cost(partial(_rule_actions, rule)) for name, rule in BASELINES.items()
        }

    def _mean_cost(
        self, act: Callable[[InventoryRoutingVectorEnv, Observation], ArrayLike]
    ) -> float:
        total = 0.0
        for index, env in enumerate(self._envs):
            observations, _ = env.reset(seed=self._seed + index * _MOST_EPISODES)
            for _ in range(env.instances[0].periods):
                observations, rewards, *_ = env.step(act(env, observations))
                total -= rewards.mean()
        return float(total / len(self._envs))


def as_actions(env: InventoryRoutingVectorEnv, quantities: ArrayLike) -> FloatArray:
    """The actions that request (lanes, customers) quantities."""
    capacity = np.array([instance.capacity for instance in env.instances])
    return np.asarray(quantities) / np.where(capacity > 0, capacity, np.inf)


def _rule_actions(
    rule: Agent, env: InventoryRoutingVectorEnv, observations: Observation
) -> FloatArray:
    return as_actions(env, [rule.act(env.state(lane)).quantities for lane in range(env.num_envs)])
