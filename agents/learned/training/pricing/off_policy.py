"""The actors and the critic with which SAC and TD3 train the nodes."""

from typing import Any

import torch
from stable_baselines3.common.policies import BaseModel
from torch import Tensor
from torch.nn.functional import softplus

from ...pricing.inputs import CUSTOMERS, IS_DEPOT
from ...pricing.prices import OUTPUTS
from ..off_policy import NodeSACPolicy, NodeTD3Policy
from .modules import OUTPUT_BOUND, Exploration, PricingModule, has_effect, state_value
from .optimiser import UnevenAdam

_TD3_NOISE = 0.4  # the standard deviation of an output
_TERMS = (2, OUTPUTS, OUTPUTS, OUTPUTS)  # of a state's value, and of the three kinds of effect
_ADVANTAGE_SCALE = 0.5
_DRIFT_PENALTY = 0.03
_DEPOT_WEIGHT = 4.0  # for each customer. Only the depot's reward is the true cost.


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
    """Two estimates of each row's value: that of its state, plus an advantage over the actor's.

    An action moves a value little beside the differences between states. A general network would
    confuse the two, and the actor would climb its errors. Here the advantage is a concave
    quadratic that is zero at the actor's own action, so only exploration can teach it.
    """

    def __init__(self, observation_space: Any, action_space: Any, actor: _PricingActor) -> None:
        super().__init__(observation_space, action_space)
        self._actors_actions = actor.forward  # not the module, whose weights would become its own
        self.terms = PricingModule(outputs=2 * sum(_TERMS))

    def forward(self, rows: Tensor, actions: Tensor) -> tuple[Tensor, ...]:
        """Each estimate's (rows, 1) values."""
        scale = OUTPUT_BOUND * has_effect(rows)
        outputs = scale * actions
        with torch.no_grad():
            usual = scale * self._actors_actions(rows)
        is_depot = rows[:, IS_DEPOT, None] > 0
        penalty = torch.zeros(len(rows), 1)
        if outputs.requires_grad:  # it is the actor that is learning
            # Far from the plain prices a slope is flat, and Adam would follow its least error.
            penalty = _DRIFT_PENALTY * (outputs**2).sum(dim=1, keepdim=True)
            weights = torch.where(is_depot, _DEPOT_WEIGHT * rows[:, CUSTOMERS, None], 1.0)
            outputs.register_hook(lambda gradient: gradient * weights)
        change = outputs - usual
        # The depot's action explains much of a customer's value, but is not its to choose.
        depots_change = change.detach()[is_depot[:, 0]][is_depot[:, 0].cumsum(dim=0) - 1]

        estimates = []
        for terms in self.terms(rows).chunk(2, dim=1):
            value, slope, curvature, depot_slope = terms.split(_TERMS, dim=1)
            own = slope * change - softplus(curvature) * (outputs**2 - usual**2)
            advantage = _ADVANTAGE_SCALE * (own + depot_slope * depots_change * ~is_depot)
            estimates.append(
                state_value(rows, value) + advantage.sum(dim=1, keepdim=True) - penalty
            )
        return tuple(estimates)

    def q1_forward(self, rows: Tensor, actions: Tensor) -> Tensor:
        """The first estimate, which TD3's actor climbs."""
        return self(rows, actions)[0]


class _SlowActorAndItsCritic:
    """Makes critics that know the policy's actor, and slows that actor down."""

    actor: Any
    actor_pace: float
    observation_space: Any
    action_space: Any

    def _build(self, lr_schedule: Any) -> None:
        """Make the networks and their optimisers."""
        super()._build(lr_schedule)  # type: ignore[misc]
        groups = [(self.actor.parameters(), self.actor_pace)]
        self.actor.optimizer = UnevenAdam(groups, lr_schedule(1))

    def make_critic(self, features_extractor: Any = None) -> Any:
        """A new critic."""
        return _QuadraticCritic(self.observation_space, self.action_space, self.actor)


class PricingSACPolicy(_SlowActorAndItsCritic, NodeSACPolicy):
    """SAC's policy."""

    actor_class = _NoisyPricingActor
    actor_pace = 0.04


class PricingTD3Policy(_SlowActorAndItsCritic, NodeTD3Policy):
    """TD3's policy."""

    actor_class = _PricingActor
    actor_pace = 0.08  # it takes half as many steps as SAC's
    noise = _TD3_NOISE / OUTPUT_BOUND
