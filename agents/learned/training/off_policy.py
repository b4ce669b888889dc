"""SAC's and TD3's policies, for a design to put its own actor and critic in."""

from typing import Any

import torch
from stable_baselines3.sac.policies import SACPolicy
from stable_baselines3.td3.policies import TD3Policy
from torch import Tensor


class _OwnModules:
    """Makes actors and critics of a subclass's classes, in place of the library's."""

    actor_class: Any
    critic_class: Any
    observation_space: Any
    action_space: Any

    def make_actor(self, features_extractor: Any = None) -> Any:
        """A new actor."""
        return self.actor_class(self.observation_space, self.action_space)

    def make_critic(self, features_extractor: Any = None) -> Any:
        """A new critic."""
        return self.critic_class(self.observation_space, self.action_space)


class NodeSACPolicy(_OwnModules, SACPolicy):
    """SAC's policy."""

    def _predict(self, observation: Any, deterministic: bool = False) -> Tensor:
        """Each row's action."""
        if deterministic:
            return self.actor(observation)
        actions, _ = self.actor.action_log_prob(observation)
        return actions


class NodeTD3Policy(_OwnModules, TD3Policy):
    """TD3's policy.

    Attributes:
        noise: The standard deviation of its exploration.
    """

    noise: float

    def _predict(self, observation: Any, deterministic: bool = False) -> Tensor:
        """Each row's action. The library's own action noise would loop over the rows in Python."""
        actions = self.actor(observation)
        if deterministic:
            return actions
        return (actions + self.noise * torch.randn_like(actions)).clip(-1, 1)
