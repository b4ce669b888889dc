"""The sources as one Stable-Baselines3 environment, in which every node is an agent.

The agents share one policy, and each has a reward of its own. The library takes each for a
sub-environment. `rows` describes their layout.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from gymnasium.spaces import Box

from ..vec_env import BatchedVecEnv
from .design import Design
from .sources import TrainingSet


class MultiAgentEnv(BatchedVecEnv):
    """Joins the nodes of all sources.

    Attributes:
        seconds: The time spent in this environment so far, inputs and rewards included.
    """

    def __init__(self, sources: TrainingSet, design: Design) -> None:
        self._envs = sources.environments(sources.env_counts)
        self._sources = list(map(design.nodes, self._envs, sources.resampled))
        sizes = zip(sources.env_counts, sources.examples, strict=True)
        row_counts = [lanes * (example.customers + 1) for lanes, example in sizes]
        self._first_rows = np.cumsum([0, *row_counts[:-1]])
        self.seconds = 0.0
        super().__init__(
            num_envs=sum(row_counts),
            observation_space=Box(-np.inf, np.inf, (design.inputs,), np.float32),
            action_space=Box(-1, 1, (design.actions,), np.float32),
        )

    def reset(self) -> np.ndarray:
        """Start new episodes, from the seed that `seed` was given."""
        with self._timed():
            for source, first_row in zip(self._sources, self._first_rows, strict=True):
                source.reset(self._seeds[first_row])
            self._reset_seeds()
            return self._observations()

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        """Step every source with its rows' actions."""
        with self._timed():
            actions = np.split(self._actions, self._first_rows[1:])
            rewards = []
            dones = []
            for source, its_actions in zip(self._sources, actions, strict=True):
                its_rewards, ended = source.step(its_actions.reshape(*source.inputs.shape[:2], -1))
                rewards.append(its_rewards.astype(np.float32).ravel())
                dones.append(np.full(its_rewards.size, ended))
                if ended:
                    source.reset()
            # No episode is cut short, so no algorithm needs a terminal observation.
            infos: list[dict[str, Any]] = [{}] * self.num_envs
            return self._observations(), np.concatenate(rewards), np.concatenate(dones), infos

    def close(self) -> None:
        """Close every source's environment."""
        for env in self._envs:
            env.close()

    def _observations(self) -> np.ndarray:
        """The (rows, inputs) table of all nodes."""
        tables = [source.inputs for source in self._sources]
        return np.concatenate([table.reshape(-1, table.shape[-1]) for table in tables])

    @contextmanager
    def _timed(self) -> Iterator[None]:
        """Add the time of a block to `seconds`."""
        started = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - started
