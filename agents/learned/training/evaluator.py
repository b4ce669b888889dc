"""Evaluation during training: the same episodes every time, on seeds that training never uses."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from irp_env import Feature, InventoryRoutingVectorEnv
from irp_env.envs import Observation
from irp_env.utils import FloatArray

from ...protocol import Agent
from ...rules import OrderUpTo, Reorder, ReorderMean
from ..observations import as_shares
from ..policy import Policy
from ..pricing.deciding import assess
from ..pricing.situation import situation_of
from ..ranges import ranges_of
from .design import Design
from .sources import TrainingSet

_BASELINES: dict[str, Agent] = {
    "order-up-to": OrderUpTo(),
    "reorder:alpha=0.5": Reorder(alpha=0.5),
    "reorder-mean": ReorderMean(),
}
_MOST_EPISODES = 64  # of each source

_ActionSource = Callable[[int, Observation], ArrayLike]  # of a period and its observations


class Evaluator:
    """Measures the mean cost of an episode, with equal weight on each source.

    Its episodes are a fair sample of those of training, so they also show what a policy has met.

    Attributes:
        features: The optional features of their instances.
        ranges: The ranges of their ratios.
    """

    def __init__(self, sources: TrainingSet, design: Design, seed: int) -> None:
        episodes = np.clip(2 * np.array(sources.env_counts), design.least_episodes, _MOST_EPISODES)
        self._envs = sources.environments(episodes.tolist())
        self._players = [design.player(env) for env in self._envs]
        self._seeds = [seed + index * _MOST_EPISODES for index in range(len(episodes))]

        self.features: set[Feature] = set()
        openings = []
        for env, its_seed, resampled in zip(
            self._envs, self._seeds, sources.resampled, strict=True
        ):
            env.reset(seed=its_seed)
            states = [env.state(lane) for lane in range(env.num_envs if resampled else 1)]
            self.features.update(*(state.features for state in states))
            openings.append(assess(situation_of(states)))
        self.ranges = ranges_of(openings)

    def cost(self, policy: Policy) -> float:
        """The cost of a policy."""
        return self._mean_cost(partial(player.actions, policy) for player in self._players)

    def baselines(self) -> dict[str, float]:
        """The cost of each of a few rules, by its spec."""
        return {
            spec: self._mean_cost(partial(_rule_actions, rule, env) for env in self._envs)
            for spec, rule in _BASELINES.items()
        }

    def _mean_cost(self, actors: Iterable[_ActionSource]) -> float:
        """Play every episode, with a source of actions for each environment."""
        total = 0.0
        for env, seed, act in zip(self._envs, self._seeds, actors, strict=True):
            observations, _ = env.reset(seed=seed)
            for period in count():
                observations, rewards, terminated, *_ = env.step(act(period, observations))
                total -= rewards.mean()
                if terminated[0]:
                    break
        return float(total / len(self._envs))


def _rule_actions(
    rule: Agent, env: InventoryRoutingVectorEnv, period: int, observations: Observation
) -> FloatArray:
    """A rule's actions. It decides from the states, and has no use for the observations."""
    decisions = [rule.act(env.state(index)) for index in range(env.num_envs)]
    return as_shares([decision.quantities for decision in decisions], env.storage())
