"""The policy and the rollout buffer with which PPO and A2C train the nodes."""

from typing import Any

import numpy as np
import torch
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, logsigmoid

from ...version1.inputs import HORIZON
from ..buffers import NodeRolloutBuffer
from ..rows import row_groups
from .modules import FILL_SCALE, ActorNetwork, CriticNetwork

_FILL_NOISE = 0.5  # its standard deviation
_FILL_PENALTY = 0.02
_LONG_TERM_SCALE = 5  # returns are about this many periods' rewards
_SHARED_ADVANTAGE = 2.0  # how many customers' worth of its network's advantage each customer takes


class GraphActorCriticPolicy(BasePolicy):
    """Each node draws its visit from a Bernoulli distribution, and its fill from a normal one."""

    def __init__(
        self,
        observation_space: Any,
        action_space: Any,
        lr_schedule: Schedule,
        use_sde: bool = False,
    ) -> None:
        super().__init__(observation_space, action_space)
        self.actor_network = ActorNetwork()
        self.critic = CriticNetwork(outputs=2)
        self.optimizer = torch.optim.Adam(self.parameters(), lr_schedule(1), eps=1e-6, fused=True)

    def forward(self, rows: Tensor, deterministic: bool = False) -> tuple[Tensor, Tensor, Tensor]:
        """Each row's action, its value, and the log-probability of the action."""
        outputs = self.actor_network(rows)
        actions = _sample(outputs, deterministic)
        return actions, self.predict_values(rows), _log_probability(rows, outputs, actions)

    def evaluate_actions(self, rows: Tensor, actions: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Each row's value, the log-probability of its action, and a bonus for exploration."""
        outputs = self.actor_network(rows)
        visits = outputs[:, 0]
        fills = outputs[:, 1]
        # A log barrier takes the entropy's place. The entropy's pull fades just when one choice
        # has become so sure that the other is never tried.
        bonus = logsigmoid(visits) + logsigmoid(-visits) - _FILL_PENALTY * fills**2
        return self.predict_values(rows), _log_probability(rows, outputs, actions), bonus

    def predict_values(self, rows: Tensor) -> Tensor:
        """(rows, 1) A short-term value, plus one that grows with the periods left."""
        short_term, long_term = self.critic(rows).unbind(dim=1)
        return (short_term + _LONG_TERM_SCALE * long_term * rows[:, HORIZON])[:, None]

    def _predict(self, observation: Any, deterministic: bool = False) -> Tensor:
        """Each row's action."""
        return _sample(self.actor_network(observation), deterministic)


def _sample(outputs: Tensor, deterministic: bool) -> Tensor:
    """(rows, 2) Actions drawn from the actor's outputs, or the likeliest ones."""
    visits, fills = outputs.unbind(dim=1)
    if not deterministic:
        visits = visits.sigmoid() - torch.rand_like(visits)  # above zero with the visit's chance
        fills = fills + _FILL_NOISE * torch.randn_like(fills)
    return torch.stack([visits.sign(), (fills / FILL_SCALE).tanh()], dim=1)


def _log_probability(rows: Tensor, outputs: Tensor, actions: Tensor) -> Tensor:
    """The log-probability, up to a constant, of those parts of an action that had an effect."""
    chose_visit = actions[:, 0] > 0
    of_visit = -binary_cross_entropy_with_logits(
        outputs[:, 0], chose_visit.float(), reduction="none"
    )
    drawn_fill = FILL_SCALE * actions[:, 1].atanh()
    of_fill = -0.5 * ((drawn_fill - outputs[:, 1]) / _FILL_NOISE) ** 2

    visit_mattered, fill_mattered = _effective_choices(rows, chose_visit)
    return torch.where(visit_mattered, of_visit, 0) + torch.where(fill_mattered, of_fill, 0)


def _effective_choices(rows: Tensor, chose_visit: Tensor) -> tuple[Tensor, Tensor]:
    """Whose visit had an effect, and whose fill: no customer's if the vehicles stayed at home."""
    visit_mattered = torch.ones_like(chose_visit)
    fill_mattered = torch.zeros_like(chose_visit)
    for group in row_groups(rows):
        chosen = group.by_network(chose_visit)
        vehicles_left = chosen[:, :1]
        group.by_network(visit_mattered)[:, 1:] = vehicles_left
        group.by_network(fill_mattered)[:, 1:] = vehicles_left & chosen[:, 1:]
    return visit_mattered, fill_mattered


class GraphRolloutBuffer(NodeRolloutBuffer):
    """Makes each customer care a little for the whole."""

    def compute_returns_and_advantage(self, last_values: Tensor, dones: np.ndarray) -> None:
        """Estimate the advantages, and mix the depot's, which is the whole's, into the others."""
        super().compute_returns_and_advantage(last_values, dones)
        advantages = self.advantages.reshape(-1)
        for networks in self.indices_by_size():
            customers = networks.shape[1] - 1
            share = min(_SHARED_ADVANTAGE / customers, 1.0)
            own = advantages[networks[:, 1:]]
            whole = advantages[networks[:, :1]]
            # The factor `customers` brings the depot's rewards to the customers' scale.
            advantages[networks[:, 1:]] = (1 - share) * own + share * customers * whole
