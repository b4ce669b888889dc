"""The sources as one Stable-Baselines3 environment, in which every node is an agent.

The agents share one policy, and each has a reward of its own. The library takes each for a
sub-environment. `rows` describes their layout and their actions.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from gymnasium.spaces import Box

from irp_env import InventoryRoutingVectorEnv

from ..decoding import to_actions
from ..inputs import INPUTS, node_inputs
from ..vec_env import BatchedVecEnv
from .rewards import NodeRewards
from .rows import FILL_SCALE

_BELOW_ONE = 0.9999  # the inverse of tanh is infinite at 1


class MultiAgentEnv(BatchedVecEnv):
    """Joins the nodes of some vector environments, none of which may reset itself.

    Attributes:
        seconds: The time spent in this environment so far, inputs and rewards included.
    """

    def __init__(self, envs: Sequence[InventoryRoutingVectorEnv]) -> None:
        self._sources = [_SourceNodes(env) for env in envs]
        row_counts = [source.rows for source in self._sources]
        self._first_rows = np.cumsum([0, *row_counts[:-1]])
        self.seconds = 0.0
        super().__init__(
            num_envs=sum(row_counts),
            observation_space=Box(-np.inf, np.inf, (INPUTS,), np.float32),
            action_space=Box(-1, 1, (2,), np.float32),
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
                its_rewards, ended = source.step(its_actions)
                rewards.append(its_rewards)
                dones.append(np.full(source.rows, ended))
            # No episode is cut short, so no algorithm needs a terminal observation.
            infos: list[dict[str, Any]] = [{}] * self.num_envs
            return self._observations(), np.concatenate(rewards), np.concatenate(dones), infos

    def close(self) -> None:
        """Close every source's environment."""
        for source in self._sources:
            source.env.close()

    def _observations(self) -> np.ndarray:
        """The (rows, INPUTS) table of all nodes."""
        return np.concatenate([source.inputs.reshape(-1, INPUTS) for source in self._sources])

    @contextmanager
    def _timed(self) -> Iterator[None]:
        """Add the time of a block to `seconds`."""
        started = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - started


class _SourceNodes:
    """The nodes of one source's sub-environments, whose episodes begin and end together."""

    def __init__(self, env: InventoryRoutingVectorEnv) -> None:
        self.env = env
        self.rows = env.num_envs * (env.instances[0].customers + 1)

    def reset(self, seed: int | None = None) -> None:
        """Start new episodes."""
        observations, _ = self.env.reset(seed=seed)
        self.inputs = node_inputs(observations)
        self._rewards = NodeRewards(self.env.instances)

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, bool]:
        """Take (rows, 2) actions. Returns each row's reward, and whether the episodes ended."""
        by_network = actions.reshape(self.env.num_envs, -1, 2)
        visits = by_network[..., 0]
        fills = FILL_SCALE * np.arctanh(by_network[..., 1].clip(-_BELOW_ONE, _BELOW_ONE))
        observations, _, terminated, _, info = self.env.step(to_actions(self.inputs, visits, fills))
        rewards = self._rewards.of_period(info)

        ended = bool(terminated[0])
        if ended:
            self.reset()
        else:
            self.inputs = node_inputs(observations)
        return rewards.astype(np.float32).ravel(), ended
