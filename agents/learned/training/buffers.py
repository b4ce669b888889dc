"""Stable-Baselines3's buffers, made to keep each network's rows together."""

from collections.abc import Generator
from typing import Any

import numpy as np
import torch
from stable_baselines3.common.buffers import ReplayBuffer, RolloutBuffer
from stable_baselines3.common.type_aliases import ReplayBufferSamples, RolloutBufferSamples

from .rows import row_groups


class NodeRolloutBuffer(RolloutBuffer):
    """Deals out whole networks, of one size at a time."""

    def get(self, batch_size: int | None = None) -> Generator[RolloutBufferSamples, None, None]:
        """Shuffled batches of about `batch_size` rows, each of networks of one size.

        With no size, there is one batch of all rows.
        """
        batches = []
        for networks in self.indices_by_size():
            batches += _shuffled_batches(networks, batch_size or networks.size)
        if not batch_size:
            batches = [np.concatenate(batches)]

        fields = (
            self.observations,
            self.actions,
            self.values,
            self.log_probs,
            self.advantages,
            self.returns,
        )
        tables = [field.reshape(-1, *field.shape[2:]) for field in fields]
        for index in torch.randperm(len(batches)).tolist():
            rows = batches[index]
            yield RolloutBufferSamples(*(torch.from_numpy(table[rows]) for table in tables))

    def indices_by_size(self) -> list[np.ndarray]:
        """For each size of network, the (networks, nodes) indices of its rows over all steps."""
        groups = row_groups(self.observations[0])
        return [group.indices(self.n_envs, self.buffer_size) for group in groups]


def _shuffled_batches(networks: np.ndarray, batch_size: int) -> list[np.ndarray]:
    """Deal (networks, nodes) row indices into batches of whole networks and about equal size."""
    batches = int(np.clip(round(networks.size / batch_size), 1, len(networks)))
    shuffled = networks[torch.randperm(len(networks)).numpy()]
    return [batch.ravel() for batch in np.array_split(shuffled, batches)]


class NodeReplayBuffer(ReplayBuffer):
    """Samples whole networks, of one size at a time.

    Args:
        *args: Those of the library's buffer.
        return_steps: The most periods of rewards that a sample adds up before it bootstraps.
        gamma: The discount between them.
        **kwargs: Those of the library's buffer.
    """

    def __init__(
        self, *args: Any, return_steps: int = 1, gamma: float = 1.0, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self._return_steps = return_steps
        self._gamma = gamma

    def sample(self, batch_size: int, env: Any = None) -> ReplayBufferSamples:
        """About `batch_size` rows, drawn with replacement."""
        groups = list(row_groups(self.observations[0]))
        group = groups[int(torch.randint(len(groups), ()))]
        networks = group.indices(self.n_envs)
        draws = max(batch_size // group.nodes, 1)
        first = torch.randint(self.size(), (draws,)).numpy()[:, None]
        rows = networks[torch.randint(len(networks), (draws,)).numpy()]

        last = first
        rewards = self.rewards[first, rows]
        discounts = np.full(rows.shape, self._gamma, np.float32)
        for _ in range(1, self._return_steps):
            goes_on = self._goes_on(last, depots=rows[:, :1])
            last = np.where(goes_on, (last + 1) % self.buffer_size, last)
            rewards += goes_on * discounts * self.rewards[last, rows]
            discounts = np.where(goes_on, self._gamma * discounts, discounts)

        drawn = [
            self.observations[first, rows],
            self.actions[first, rows],
            self.next_observations[last, rows],
            self.dones[last, rows],
            rewards,
        ]
        if self._return_steps > 1:
            drawn.append(discounts)
        tables = [field.reshape(rows.size, -1) for field in drawn]
        return ReplayBufferSamples(*map(torch.from_numpy, tables))

    def _goes_on(self, steps: np.ndarray, depots: np.ndarray) -> np.ndarray:
        """Whether the next step in the buffer is the next of the same episode."""
        following = self.observations[(steps + 1) % self.buffer_size, depots]
        is_same_state = (following == self.next_observations[steps, depots]).all(axis=-1)
        return is_same_state & (self.dones[steps, depots] == 0)
