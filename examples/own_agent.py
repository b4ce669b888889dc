"""Write an agent and compare it with others.

From this folder, it also runs as: irp compare --agent own_agent:TopUp
"""

import numpy as np

from irp_agents import compare
from irp_env import Decision, State


class TopUp:
    """Stays at home until someone may run out, and then fills everyone who is low.

    Args:
        cover: A customer is low with less stock than this many periods of mean demand.
    """

    def __init__(self, cover: float = 2.0) -> None:
        self.cover = cover

    def reset(self, seed: int) -> None:
        """Do nothing, as this agent has no memory and draws no random numbers."""

    def act(self, state: State) -> Decision:
        """Request quantities, and leave the routes to the environment."""
        mean = state.history.mean(axis=0)
        deviation = state.history.std(axis=0)
        anyone_at_risk = (state.stock < mean + deviation).any()
        is_low = state.stock < self.cover * mean
        return Decision(np.where(anyone_at_risk & is_low, state.room, 0))


if __name__ == "__main__":
    agents = {"TopUp(1.2)": TopUp(1.2), "TopUp(2)": TopUp(2.0), "reorder": "reorder:alpha=0.5"}
    compare("dsirp:customers=10", agents, episodes=10, router="fast").print()
