"""Policies that were trained on the Gymnasium environment, as agents.

An agent is called with a state and returns a decision. A wrapper works the other way round: it
calls `step` and waits for the next observation. So the wrappers run as a coroutine, around a
stand-in for the environment, whose `step` pauses them until the real period has been played.

- `agent` has `GymAgent`, which passes states and decisions to and fro.
- `stand_in` has the environment that the wrappers see.
- `policies` calls each kind of policy in its own way.
- `coroutine` pauses and resumes a function.
"""

from .agent import GymAgent

__all__ = ["GymAgent"]
