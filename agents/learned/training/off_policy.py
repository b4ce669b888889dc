"""The policies and the replay buffer with which Stable-Baselines3's SAC and TD3 train a team."""

from typing import Any

import torch
from stable_baselines3.common.buffers import ReplayBuffer
from stable_baselines3.common.distributions import SquashedDiagGaussianDistribution
from stable_baselines3.common.policies import BaseModel
from stable_baselines3.common.type_aliases import ReplayBufferSamples
from stable_baselines3.sac.policies import SACPolicy
from stable_baselines3.td3.policies import TD3Policy
from torch import Tensor, nn

from .modules import Chooser, critic_network
from .team import FILL_SCALE, blocks

_SUMMARY = 32
_TD3_NOISE = 0.4


class _Actor(BaseModel):
    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.chooser = Chooser()

    def forward(self, rows: Tensor) -> Tensor:
        visits, fills = (self.chooser(rows) / FILL_SCALE).unbind(dim=1)
        # A visit that saturated would never be tried the other way, nor feel the critic change its mind. So it stops
        # within reach of the noise, where only the gradients that lead further out are dropped.
        beyond = visits.detach() - visits.detach().clip(-_TD3_NOISE, _TD3_NOISE)
        if visits.requires_grad:
            visits.register_hook(lambda gradient: gradient * (gradient * beyond >= 0))
        return torch.stack([visits - beyond, fills.tanh()], dim=1)


class _NoisyActor(_Actor):
    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.log_std = nn.Parameter(torch.full((2,), -0.7))

    def action_log_prob(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        return SquashedDiagGaussianDistribution(2).log_prob_from_params(
            self.chooser(rows) / FILL_SCALE, self.log_std
        )


class _Critic(BaseModel):
    """Two values of each row's own action, which share their view of the lane."""

    def __init__(self, observation_space: Any, action_space: Any) -> None:
        super().__init__(observation_space, action_space)
        self.view = critic_network(_SUMMARY)
        self.heads = nn.ModuleList(
            nn.Sequential(nn.Linear(_SUMMARY, 32), nn.ReLU(), nn.Linear(32, 4)) for _ in range(2)
        )

    def forward(self, rows: Tensor, actions: Tensor) -> tuple[Tensor, ...]:
        # Only the sign of a visit counts. A soft step in its place gives the actor a slope to climb.
        visit, fill = (4 * actions[:, 0]).sigmoid(), actions[:, 1]
        terms = torch.stack([torch.ones_like(visit), visit, visit * fill, visit * fill**2], dim=1)
        view = self.view(rows)
        return tuple((head(view) * terms).sum(dim=1, keepdim=True) for head in self.heads)

    def q1_forward(self, rows: Tensor, actions: Tensor) -> Tensor:
        return self(rows, actions)[0]


class TeamSACPolicy(SACPolicy):
    def make_actor(self, features_extractor: Any = None) -> Any:
        return _NoisyActor(self.observation_space, self.action_space)

    def make_critic(self, features_extractor: Any = None) -> Any:
        return _Critic(self.observation_space, self.action_space)

    def _predict(self, observation: Any, deterministic: bool = False) -> Tensor:
        return (
            self.actor(observation) if deterministic else self.actor.action_log_prob(observation)[0]
        )


class TeamTD3Policy(TD3Policy):
    def make_actor(self, features_extractor: Any = None) -> Any:
        return _Actor(self.observation_space, self.action_space)

    def make_critic(self, features_extractor: Any = None) -> Any:
        return _Critic(self.observation_space, self.action_space)

    def _predict(self, observation: Any, deterministic: bool = False) -> Tensor:
        # The library's own action noise loops over the rows in Python.
        actions = self.actor(observation)
        return (
            actions
            if deterministic
            else (actions + _TD3_NOISE * torch.randn_like(actions)).clip(-1, 1)
        )


class TeamReplay(ReplayBuffer):
    """Samples whole lanes, of one size of network at a time."""

    def sample(self, batch_size: int, env: Any = None) -> ReplayBufferSamples:
        sizes = list(blocks(self.observations[0]))
        block = sizes[int(torch.randint(len(sizes), ()))]
        lanes, wanted = block.lanes(self.n_envs, 1), (max(batch_size // block.nodes, 1),)
        steps = torch.randint(self.size(), wanted).numpy()[:, None]
        rows = lanes[torch.randint(len(lanes), wanted).numpy()]
        columns = self.observations, self.actions, self.next_observations, self.dones, self.rewards
        return ReplayBufferSamples(
            *(torch.from_numpy(column[steps, rows].reshape(rows.size, -1)) for column in columns)
        )
