"""The actors and the critic with which SAC and TD3 train the nodes."""

from typing import Any

import torch
from stable_baselines3.common.policies import BaseModel
from torch import Tensor

from ...pricing.inputs import CUSTOMERS, IS_DEPOT
from ...pricing.prices import OUTPUTS
from ..off_policy import NodeSACPolicy, NodeTD3Policy
from .modules import (
    DEPOT_WEIGHT,
    OUTPUT_BOUND,
    Exploration,
    PricingModule,
    has_effect,
    state_value,
)

_TD3_NOISE = 0.4  # the standard deviation of an output
_TERMS = (2, OUTPUTS, OUTPUTS, OUTPUTS)  # of a state's value, and then of the three quadratic terms
_CURVATURE_SCALE = 0.05


class _PricingActor(BaseModel):
    """TD3's actor."""

    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.actor_network = PricingModule()

    def forward(self, rows: Tensor) -> Tensor:
        """(rows, OUTPUTS) The actions, with no noise."""
        return self.actor_network(rows) / OUTPUT_BOUND


class _NoisyPricingActor(_PricingActor):
    """SAC's actor, which learns the size of its noise."""

    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.exploration = Exploration()

    def action_log_prob(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """Draw each row's action, and give its log-probability too."""
        outputs = self.actor_network(rows)
        actions = self.exploration.sample(rows, outputs)
        return actions, self.exploration.log_probability(rows, outputs, actions)


class _QuadraticCritic(BaseModel):
    """Two estimates of each row's value, as concave quadratics in its outputs.

    The outputs move a value little beside the noise in it. A general network would not find that
    slope, or would promise gains where no output has been tried (cf. Gu et al., 2016).
    """

    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.terms = PricingModule(outputs=2 * sum(_TERMS))

    def forward(self, rows: Tensor, actions: Tensor) -> tuple[Tensor, ...]:
        """Each estimate's (rows, 1) values."""
        outputs = actions * OUTPUT_BOUND * has_effect(rows)
        is_depot = rows[:, IS_DEPOT, None] > 0
        # The depot's outputs explain much of a customer's value, but are not its to choose.
        depots = outputs.detach()[is_depot[:, 0]]
        of_depot = depots[is_depot[:, 0].cumsum(dim=0) - 1] * ~is_depot
        if outputs.requires_grad:
            weights = torch.where(is_depot, DEPOT_WEIGHT * rows[:, CUSTOMERS, None], 1.0)
            outputs.register_hook(lambda gradient: gradient * weights)

        estimates = []
        for terms in self.terms(rows).chunk(2, dim=1):
            value, slope, curvature, depot_slope = terms.split(_TERMS, dim=1)
            concavity = _CURVATURE_SCALE * torch.nn.functional.softplus(curvature)
            effects = slope * outputs - concavity * outputs**2 + depot_slope * of_depot
            estimates.append(state_value(rows, value) + effects.sum(dim=1, keepdim=True))
        return tuple(estimates)

    def q1_forward(self, rows: Tensor, actions: Tensor) -> Tensor:
        """The first estimate, which TD3's actor climbs."""
        return self(rows, actions)[0]


class PricingSACPolicy(NodeSACPolicy):
    """SAC's policy."""

    actor_class = _NoisyPricingActor
    critic_class = _QuadraticCritic


class PricingTD3Policy(NodeTD3Policy):
    """TD3's policy."""

    actor_class = _PricingActor
    critic_class = _QuadraticCritic
    noise = _TD3_NOISE / OUTPUT_BOUND
