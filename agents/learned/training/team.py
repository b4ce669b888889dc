"""The sources as one Stable-Baselines3 environment, in which every node of every lane is an agent.

Rows have the same width whatever the size of their network, so one model trains on all sizes at once, and each
customer gets a reward of its own. A lane's rows stay together, the depot's first, for the network reads them as one.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from gymnasium.spaces import Box

from irp_env import InventoryRoutingVectorEnv

from ..features import CUSTOMERS, FEATURES, node_features
from ..loading import to_actions
from ..network import Array
from ..vec_env import BatchedVecEnv
from .rewards import NodeRewards

FILL_SCALE = 4.0
"""A row's action is a visit (above zero) and tanh(fill / FILL_SCALE)."""


class Block(NamedTuple):
    """The rows of some lanes of one size."""

    rows: slice
    nodes: int

    def of(self, values: Array) -> Array:
        """(lanes, nodes, ...) of (rows, ...)"""
        return values[self.rows].reshape(-1, self.nodes, *values.shape[1:])

    def lanes(self, width: int, steps: int) -> np.ndarray:
        """(steps × lanes, nodes) The places of each lane's rows in a flattened (steps, width) table."""
        starts = np.arange(steps)[:, None] * width + np.arange(
            self.rows.start, self.rows.stop, self.nodes
        )
        return starts.reshape(-1, 1) + np.arange(self.nodes)


def blocks(rows: Array) -> Iterator[Block]:
    """Split (rows, FEATURES) wherever the size of the network changes."""
    sizes = np.asarray(rows[:, CUSTOMERS])
    starts = [0, *(np.flatnonzero(np.diff(sizes)) + 1).tolist()]
    for start, stop in zip(starts, [*starts[1:], len(sizes)], strict=True):
        yield Block(slice(start, stop), int(sizes[start]) + 1)


class TeamEnv(BatchedVecEnv):
    def __init__(self, envs: Sequence[InventoryRoutingVectorEnv]) -> None:
        self._sources = [_Source(env) for env in envs]
        self._ends = np.cumsum([source.rows for source in self._sources])
        self.seconds = 0.0
        """Spent in this environment so far, features and rewards included."""
        observations, actions = (
            Box(-np.inf, np.inf, (FEATURES,), np.float32),
            Box(-1, 1, (2,), np.float32),
        )
        super().__init__(int(self._ends[-1]), observations, actions)

    def reset(self) -> np.ndarray:
        """Start new episodes, from the seed that `seed` was given."""
        started = time.perf_counter()
        for source, end in zip(self._sources, self._ends, strict=True):
            source.reset(self._seeds[end - source.rows])
        self._reset_seeds()
        self.seconds += time.perf_counter() - started
        return self._observations()

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        started = time.perf_counter()
        actions = np.split(self._actions, self._ends[:-1])
        results = [source.step(part) for source, part in zip(self._sources, actions, strict=True)]
        rewards, dones = map(np.concatenate, zip(*results, strict=True))
        observations = self._observations()
        self.seconds += time.perf_counter() - started
        # No episode is cut short, so no learner needs a terminal observation.
        return observations, rewards, dones, [{}] * self.num_envs

    def close(self) -> None:
        for source in self._sources:
            source.env.close()

    def _observations(self) -> np.ndarray:
        return np.concatenate([source.features.reshape(-1, FEATURES) for source in self._sources])


class _Source:
    """The lanes of one source, which all begin and end together."""

    def __init__(self, env: InventoryRoutingVectorEnv) -> None:
        self.env = env
        self.rows = env.num_envs * (env.instances[0].customers + 1)

    def reset(self, seed: int | None = None) -> None:
        self.features = node_features(self.env.reset(seed=seed)[0])
        self._credit = NodeRewards(self.env.instances)

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        visits, squashed = actions.reshape(self.env.num_envs, -1, 2).transpose(2, 0, 1)
        fills = FILL_SCALE * np.arctanh(squashed.clip(-0.9999, 0.9999))
        observations, _, ended, _, info = self.env.step(to_actions(self.features, visits, fills))
        rewards = self._credit.of_period(info)
        if ended[0]:
            self.reset()
        else:
            self.features = node_features(observations)
        return rewards.astype(np.float32).ravel(), np.full(self.rows, ended[0])
