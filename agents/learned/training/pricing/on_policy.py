"""The policy and the rollout buffer with which PPO and A2C train the nodes."""

from typing import Any

import numpy as np
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor

from ..buffers import NodeRolloutBuffer
from ..rows import row_groups
from .modules import OUTPUT_BOUND, Exploration, PricingModule, state_value
from .optimiser import UnevenAdam

_DEPOT_WEIGHT = 0.35  # that of the depot's row, as a share of all its customers' rows
_FEW_CUSTOMERS = 10  # up to this many, each cares as much for the whole as for itself


class PricingActorCriticPolicy(BasePolicy):
    """Each node draws its outputs from a normal distribution, and has a value of its own."""

    def __init__(
        self,
        observation_space: Any,
        action_space: Any,
        lr_schedule: Schedule,
        use_sde: bool = False,
        actor_pace: float = 1.0,
    ) -> None:
        super().__init__(observation_space, action_space)
        self.actor_network = PricingModule()
        self.exploration = Exploration()
        self.critic = PricingModule(outputs=2)
        actor = [*self.actor_network.parameters(), *self.exploration.parameters()]
        groups = [(actor, actor_pace), (list(self.critic.parameters()), 1.0)]
        self.optimizer = UnevenAdam(groups, lr_schedule(1))

    def forward(self, rows: Tensor, deterministic: bool = False) -> tuple[Tensor, Tensor, Tensor]:
        """Each row's action, its value, and the log-probability of the action."""
        outputs = self.actor_network(rows)
        if deterministic:
            actions = outputs / OUTPUT_BOUND
        else:
            actions = self.exploration.sample(rows, outputs)
        log_probability = self.exploration.log_probability(rows, outputs, actions)
        return actions, self.predict_values(rows), log_probability

    def evaluate_actions(self, rows: Tensor, actions: Tensor) -> tuple[Tensor, Tensor, None]:
        """Each row's value and the log-probability of its action. There is no entropy bonus."""
        outputs = self.actor_network(rows)
        log_probability = self.exploration.log_probability(rows, outputs, actions)
        return self.predict_values(rows), log_probability, None

    def predict_values(self, rows: Tensor) -> Tensor:
        """(rows, 1) Each row's value."""
        return state_value(rows, self.critic(rows))

    def _predict(self, observation: Any, deterministic: bool = False) -> Tensor:
        """Each row's action."""
        return self(observation, deterministic)[0]


class PricingRolloutBuffer(NodeRolloutBuffer):
    """Standardises the advantages, and makes each customer care for the whole too."""

    def compute_returns_and_advantage(self, last_values: Tensor, dones: np.ndarray) -> None:
        """Estimate the advantages, and bring them to the scale on which they are learned from."""
        super().compute_returns_and_advantage(last_values, dones)
        for group in row_groups(self.observations[0]):
            advantages = self.advantages[:, group.rows].reshape(self.buffer_size, -1, group.nodes)
            whole = advantages[..., :1]
            own = advantages[..., 1:]
            customers = own.shape[2]
            whole = _standardised(whole - whole.mean())
            own = _standardised(own - own.mean(axis=2, keepdims=True))
            # A customer's own reward misses what it does to the others' tours. The whole's has
            # that, in noise that grows with their number.
            own += whole * min(np.sqrt(_FEW_CUSTOMERS / customers), 1.0)
            together = np.concatenate([_DEPOT_WEIGHT * customers * whole, own], axis=2)
            self.advantages[:, group.rows] = together.reshape(self.buffer_size, -1)


def _standardised(advantages: np.ndarray) -> np.ndarray:
    """(steps, lanes, rows) advantages of about size 1, where no wild lane drowns the others."""
    sizes = np.sqrt((advantages**2).mean(axis=(0, 2), keepdims=True))
    return advantages / (np.hypot(sizes, np.median(sizes)) / np.sqrt(2) + 1e-6)
