"""The policy and the rollout buffer with which Stable-Baselines3's PPO and A2C train a team."""

from collections.abc import Generator
from typing import Any

import numpy as np
import torch
from stable_baselines3.common.buffers import RolloutBuffer
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.type_aliases import RolloutBufferSamples, Schedule
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, logsigmoid

from ..features import HORIZON
from .modules import Chooser, critic_network
from .team import FILL_SCALE, blocks

_FILL_NOISE = 0.5
_FILL_PULL = 0.02
_TEAM_SPIRIT = (
    2.0  # how many customers' worth of the whole lane's advantage each customer takes as its own
)


class TeamPolicy(BasePolicy):
    """Each row tosses a coin for its visit, and adds normal noise to its fill."""

    def __init__(
        self,
        observation_space: Any,
        action_space: Any,
        lr_schedule: Schedule,
        use_sde: bool = False,
    ) -> None:
        super().__init__(observation_space, action_space)
        self.chooser, self.critic = Chooser(), critic_network(2)
        self.optimizer = torch.optim.Adam(self.parameters(), lr_schedule(1), eps=1e-6, fused=True)

    def forward(self, rows: Tensor, deterministic: bool = False) -> tuple[Tensor, Tensor, Tensor]:
        choices = self.chooser(rows)
        actions = _sample(choices, deterministic)
        return actions, self.predict_values(rows), _log_chance(rows, choices, actions)

    def evaluate_actions(self, rows: Tensor, actions: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        choices = self.chooser(rows)
        # In place of the entropy, whose pull fades just when a choice has become so sure that the other is never tried.
        openness = (
            logsigmoid(choices[:, 0]) + logsigmoid(-choices[:, 0]) - _FILL_PULL * choices[:, 1] ** 2
        )
        return self.predict_values(rows), _log_chance(rows, choices, actions), openness

    def predict_values(self, rows: Tensor) -> Tensor:
        """A part that passes, and a part that grows with the periods left."""
        passing, lasting = self.critic(rows).unbind(dim=1)
        return (passing + 5 * lasting * rows[:, HORIZON])[:, None]

    def _predict(self, observation: Any, deterministic: bool = False) -> Tensor:
        return _sample(self.chooser(observation), deterministic)


def _sample(choices: Tensor, deterministic: bool) -> Tensor:
    visits, fills = choices.unbind(dim=1)
    if not deterministic:
        visits, fills = (
            visits.sigmoid() - torch.rand_like(visits),
            fills + _FILL_NOISE * torch.randn_like(fills),
        )
    return torch.stack([visits.sign(), (fills / FILL_SCALE).tanh()], dim=1)


def _log_chance(rows: Tensor, choices: Tensor, actions: Tensor) -> Tensor:
    """Up to a constant, and only of the choices that had an effect."""
    visit_counts, fill_counts = _counts(rows, actions)
    visit = -binary_cross_entropy_with_logits(
        choices[:, 0], (actions[:, 0] > 0).float(), reduction="none"
    )
    fill = -0.5 * ((FILL_SCALE * actions[:, 1].atanh() - choices[:, 1]) / _FILL_NOISE) ** 2
    return visit * visit_counts + fill * fill_counts


def _counts(rows: Tensor, actions: Tensor) -> tuple[Tensor, Tensor]:
    """Whose visit had an effect, and whose fill: no customer's if the vehicles stayed at home."""
    chosen = actions[:, 0] > 0
    visit, fill = torch.ones_like(chosen), torch.zeros_like(chosen)
    for block in blocks(rows):
        lanes = block.of(chosen)
        block.of(visit)[:, 1:] = lanes[:, :1]
        block.of(fill)[:, 1:] = lanes[:, :1] & lanes[:, 1:]
    return visit, fill


class TeamRollouts(RolloutBuffer):
    """Keeps each lane's rows together, and makes each customer care a little for the whole."""

    def compute_returns_and_advantage(self, last_values: Tensor, dones: np.ndarray) -> None:
        super().compute_returns_and_advantage(last_values, dones)
        advantages = self.advantages.reshape(-1)
        for lanes in self._lanes():
            customers = lanes.shape[1] - 1
            share = min(_TEAM_SPIRIT / customers, 1.0)
            own, whole = advantages[lanes[:, 1:]], advantages[lanes[:, :1]]
            advantages[lanes[:, 1:]] = (1 - share) * own + share * customers * whole

    def get(self, batch_size: int | None = None) -> Generator[RolloutBufferSamples, None, None]:
        """Shuffled batches of about `batch_size` rows, each of one size of network. With no size, one of all rows."""
        batches = []
        for lanes in self._lanes():
            parts = min(max(round(lanes.size / (batch_size or lanes.size)), 1), len(lanes))
            batches += [
                part.ravel()
                for part in np.array_split(lanes[torch.randperm(len(lanes)).numpy()], parts)
            ]
        batches = batches if batch_size else [np.concatenate(batches)]
        columns = (
            self.observations,
            self.actions,
            self.values,
            self.log_probs,
            self.advantages,
            self.returns,
        )
        for index in torch.randperm(len(batches)).tolist():
            picked = (column.reshape(-1, *column.shape[2:])[batches[index]] for column in columns)
            yield RolloutBufferSamples(*map(torch.from_numpy, picked))

    def _lanes(self) -> list[np.ndarray]:
        return [
            block.lanes(self.n_envs, self.buffer_size) for block in blocks(self.observations[0])
        ]
