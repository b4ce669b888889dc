"""Write an agent and compare it with others. From this folder, also: irp compare --agent own_agent:TopUp"""

import numpy as np

from irp_agents import compare
from irp_env import Decision, State


class TopUp:
    """Stays at home until someone may run out, and then fills everyone who has less than `cover` periods of stock."""

    def __init__(self, cover: float = 2.0) -> None:
        self.cover = cover

    def reset(self, seed: int) -> None:
        pass

    def act(self, state: State) -> Decision:
        mean, deviation = state.history.mean(axis=0), state.history.std(axis=0)
        anyone_at_risk = (state.stock < mean + deviation).any()
        return Decision(np.where(anyone_at_risk & (state.stock < self.cover * mean), state.room, 0))


if __name__ == "__main__":
    agents = {"TopUp(1.2)": TopUp(1.2), "TopUp(2)": TopUp(2.0), "reorder": "reorder:alpha=0.5"}
    compare("dsirp:customers=10", agents, episodes=10, router="fast").print()
