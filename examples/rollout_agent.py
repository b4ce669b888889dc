"""Improve a rule by rollout: try some first moves, let the rule play on, and take the cheapest.

python rollout_agent.py [SOURCE]
"""

import sys

import numpy as np

from irp_agents import compare
from irp_env import Decision, InventoryRoutingVectorEnv, State, to_decision
from irp_env.envs import CUSTOMER_FEATURES, observe, split_observation

STOCK = CUSTOMER_FEATURES.index("stock")
MEAN = CUSTOMER_FEATURES.index("demand_mean")
DEVIATION = CUSTOMER_FEATURES.index("demand_deviation")
SAFETY = 1.5  # standard deviations of demand


def reorder(observations: np.ndarray) -> np.ndarray:
    """The rule, for one observation or a batch: fill those who may run out in this period."""
    rows, _ = split_observation(observations)
    is_low = rows[..., STOCK] < rows[..., MEAN] + SAFETY * rows[..., DEVIATION]
    return np.where(is_low, 1.0, -1.0)


def rule(state: State) -> Decision:
    """The rule as an agent."""
    return to_decision(reorder(observe(state)), state.network)


class Rollout:
    """Takes the rule's action, or one that differs from it for one customer, while that pays.

    Args:
        futures: How many draws of the future each candidate is tried on.
        depth: How many periods each trial lasts.
        changes: The most customers for whom it departs from the rule in a period.
    """

    def __init__(self, futures: int = 16, depth: int = 6, changes: int = 3) -> None:
        self.futures = futures
        self.depth = depth
        self.changes = changes
        self.reset(seed=0)

    def reset(self, seed: int) -> None:
        """Seed the draws of the future."""
        self.rng = np.random.default_rng(seed)

    def act(self, state: State) -> Decision:
        """Request the best first move that was found."""
        customers = state.network.customers
        # Row 0 changes nothing, and row i turns customer i from a visit to none, or back.
        flips = np.vstack([np.ones(customers), 1 - 2 * np.eye(customers)])
        envs = InventoryRoutingVectorEnv.from_state(state, num_envs=len(flips) * self.futures)
        # All candidates meet the same futures, so that luck does not choose between them.
        seeds = np.tile(self.rng.integers(2**32, size=self.futures), len(flips))

        action = reorder(observe(state))
        for _ in range(self.changes):
            candidates = flips * action
            best = self.costs(envs, candidates, seeds).argmin()
            if best == 0:
                break
            action = candidates[best]
        return to_decision(action, state.network)

    def costs(
        self, envs: InventoryRoutingVectorEnv, candidates: np.ndarray, seeds: np.ndarray
    ) -> np.ndarray:
        """The mean cost of each first action, with the rule deciding after it."""
        envs.reset(seed=seeds)
        actions = candidates.repeat(self.futures, axis=0)
        costs = np.zeros(envs.num_envs)
        for _ in range(self.depth):
            observations, rewards, terminated, _, _ = envs.step(actions)
            costs -= rewards
            if terminated.any():
                break
            actions = reorder(observations)
        return costs.reshape(len(candidates), self.futures).mean(axis=1)


if __name__ == "__main__":
    source = sys.argv[1] if len(sys.argv) > 1 else "suite:name=steady-20"
    compare(source, {"rule": rule, "rollout": Rollout()}, router="fast").print()
