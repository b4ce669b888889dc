"""The policies with which SAC and TD3 train the nodes."""

from typing import Any

import torch
from stable_baselines3.common.distributions import SquashedDiagGaussianDistribution
from stable_baselines3.common.policies import BaseModel
from torch import Tensor, nn

from ..off_policy import NodeSACPolicy, NodeTD3Policy
from .modules import FILL_SCALE, ActorNetwork, CriticNetwork

_TD3_NOISE = 0.4  # its standard deviation
_SAC_FIRST_LOG_STD = -0.7
_ENCODING_WIDTH = 32
_ACTION_TERMS = 4
_VISIT_STEEPNESS = 4


class _DeterministicActor(BaseModel):
    """TD3's actor."""

    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.actor_network = ActorNetwork()

    def forward(self, rows: Tensor) -> Tensor:
        """(rows, 2) The actions, with no noise."""
        visits, fills = (self.actor_network(rows) / FILL_SCALE).unbind(dim=1)
        # A visit that saturated would never be tried the other way, nor feel the critic change its
        # mind. So it stops within reach of the noise, and there only the gradients that lead
        # further out are dropped.
        overshoot = visits.detach() - visits.detach().clip(-_TD3_NOISE, _TD3_NOISE)

        def inward_only(gradient: Tensor) -> Tensor:
            """Drop the gradients whose descent would add to the overshoot."""
            return torch.where(gradient * overshoot >= 0, gradient, 0)

        if visits.requires_grad:
            visits.register_hook(inward_only)
        return torch.stack([visits - overshoot, fills.tanh()], dim=1)


class _GaussianActor(_DeterministicActor):
    """SAC's actor, which learns the size of its noise."""

    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.log_std = nn.Parameter(torch.full((2,), _SAC_FIRST_LOG_STD))

    def action_log_prob(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """Draw each row's action, and give its log-probability too."""
        means = self.actor_network(rows) / FILL_SCALE
        return SquashedDiagGaussianDistribution(2).log_prob_from_params(means, self.log_std)


class _TwinCritic(BaseModel):
    """Two estimates of the value of each row's own action, which share an encoder."""

    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.encoder = CriticNetwork(outputs=_ENCODING_WIDTH)
        self.heads = nn.ModuleList([_critic_head(), _critic_head()])

    def forward(self, rows: Tensor, actions: Tensor) -> tuple[Tensor, ...]:
        """Each head's (rows, 1) values: a constant, plus a quadratic in the fill for a visit."""
        # Only the sign of a visit counts. A soft step in its place gives the actor a slope.
        visit = (_VISIT_STEEPNESS * actions[:, 0]).sigmoid()
        fill = actions[:, 1]
        terms = torch.stack([torch.ones_like(visit), visit, visit * fill, visit * fill**2], dim=1)
        encoding = self.encoder(rows)
        return tuple((head(encoding) * terms).sum(dim=1, keepdim=True) for head in self.heads)

    def q1_forward(self, rows: Tensor, actions: Tensor) -> Tensor:
        """The first head's values, which TD3's actor climbs."""
        return self(rows, actions)[0]


def _critic_head() -> nn.Module:
    """The layers from a row's encoding to the coefficients of its action's terms."""
    return nn.Sequential(
        nn.Linear(_ENCODING_WIDTH, _ENCODING_WIDTH),
        nn.ReLU(),
        nn.Linear(_ENCODING_WIDTH, _ACTION_TERMS),
    )


class GraphSACPolicy(NodeSACPolicy):
    """SAC's policy, with the graph network in its actor and critic."""

    actor_class = _GaussianActor
    critic_class = _TwinCritic


class GraphTD3Policy(NodeTD3Policy):
    """TD3's policy, with the graph network in its actor and critic."""

    actor_class = _DeterministicActor
    critic_class = _TwinCritic
    noise = _TD3_NOISE
