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
    """Samples whole networks, of one size at a time."""

    def sample(self, batch_size: int, env: Any = None) -> ReplayBufferSamples:
        """About `batch_size` rows, drawn with replacement."""
        groups = list(row_groups(self.observations[0]))
        group = groups[int(torch.randint(len(groups), ()))]
        networks = group.indices(self.n_envs)
        draws = max(batch_size // group.nodes, 1)
        steps = torch.randint(self.size(), (draws,)).numpy()[:, None]
        rows = networks[torch.randint(len(networks), (draws,)).numpy()]

        fields = (self.observations, self.actions, self.next_observations, self.dones, self.rewards)
        drawn = [field[steps, rows].reshape(rows.size, -1) for field in fields]
        return ReplayBufferSamples(*map(torch.from_numpy, drawn))
