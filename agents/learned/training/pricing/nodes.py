"""Playing the environment with prices."""

import numpy as np

from irp_env import InventoryRoutingVectorEnv
from irp_env.envs import Observation
from irp_env.utils import FloatArray

from ...policy import Policy
from ...pricing.deciding import assess, policy_quantities
from ..sources import training_environment
from .modules import OUTPUT_BOUND
from .rewards import node_rewards, reward_scale
from .tracking import SituationTracker

_PERIODS_ON_A_NETWORK = 160  # a new one takes as long to prepare as an episode does to play
_SEEDS = 2**62


class PricingNodes:
    """The `SourceNodes` of this design.

    Args:
        env: The source's environment.
        resamples: Whether it draws new networks at each reset. Each is then played several times.
    """

    def __init__(self, env: InventoryRoutingVectorEnv, resamples: bool) -> None:
        self._source = env if resamples else None
        self._env = env
        self._tracker = SituationTracker(env)
        self._rng = np.random.default_rng(0)
        self._periods_to_renewal = 0

    def reset(self, seed: int | None = None) -> None:
        """Start new episodes."""
        if seed is not None:
            self._rng = np.random.default_rng(seed)
            self._periods_to_renewal = 0
        options = None
        if self._source is not None:
            if self._periods_to_renewal <= 0:
                self._renew_networks(self._source)
            options = {"instance": list(range(self._env.num_envs))}
        observations, _ = self._env.reset(seed=self._new_seed(), options=options)
        self._period = 0
        self._observe(observations)
        self._scale = reward_scale(self._assessment)

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, bool]:
        """Take (lanes, nodes, OUTPUTS) actions. Returns rewards, and whether the episodes ended."""
        situation, outlook, _ = self._assessment
        deliveries = self._assessment.deliveries(OUTPUT_BOUND * actions)
        requests = situation.to_actions(deliveries.quantities(outlook))
        observations, _, terminated, _, info = self._env.step(requests)
        self._period += 1
        self._periods_to_renewal -= 1
        if not terminated[0]:
            self._observe(observations)
        return node_rewards(situation, deliveries, info, self._scale), bool(terminated[0])

    def _observe(self, observations: Observation) -> None:
        """Assess the period that begins."""
        self._assessment = assess(self._tracker.at(self._period, observations))
        self.inputs = self._assessment.inputs.rows

    def _renew_networks(self, source: InventoryRoutingVectorEnv) -> None:
        """Give each lane a new network."""
        source.reset(seed=self._new_seed())
        self._env = training_environment(list(source.instances), source.num_envs, resample=False)
        self._tracker = SituationTracker(self._env)
        self._periods_to_renewal = _PERIODS_ON_A_NETWORK

    def _new_seed(self) -> int:
        """The seed of a reset."""
        return int(self._rng.integers(_SEEDS))


class PricingPlayer:
    """The `Player` of this design."""

    def __init__(self, env: InventoryRoutingVectorEnv) -> None:
        self._tracker = SituationTracker(env)

    def actions(self, policy: Policy, period: int, observations: Observation) -> FloatArray:
        """A policy's actions. Periods must come in order, from 0."""
        situation = self._tracker.at(period, observations)
        return situation.to_actions(policy_quantities(policy.weights, assess(situation)))
