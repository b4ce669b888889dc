"""Playing the environment with visits and fills."""

import numpy as np

from irp_env import InventoryRoutingVectorEnv
from irp_env.envs import Observation

from ...policy import Policy
from ...version1.decoding import to_actions
from ...version1.inputs import node_inputs
from .modules import FILL_SCALE
from .rewards import NodeRewards

_BELOW_ONE = 0.9999  # the inverse of tanh is infinite at 1


class GraphNodes:
    """The `SourceNodes` of this design."""

    def __init__(self, env: InventoryRoutingVectorEnv) -> None:
        self._env = env

    def reset(self, seed: int | None = None) -> None:
        """Start new episodes."""
        observations, _ = self._env.reset(seed=seed)
        self.inputs = node_inputs(observations)
        self._rewards = NodeRewards(self._env.instances)

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, bool]:
        """Take (lanes, nodes, 2) actions. Returns the rewards, and whether the episodes ended."""
        visits = actions[..., 0]
        fills = FILL_SCALE * np.arctanh(actions[..., 1].clip(-_BELOW_ONE, _BELOW_ONE))
        requests = to_actions(self.inputs, visits, fills)
        observations, _, terminated, _, info = self._env.step(requests)
        if not terminated[0]:
            self.inputs = node_inputs(observations)
        return self._rewards.of_period(info), bool(terminated[0])


class GraphPlayer:
    """The `Player` of this design, whose policies see only the observation."""

    def actions(self, policy: Policy, period: int, observations: Observation) -> Observation:
        """A policy's actions."""
        return policy(observations)
