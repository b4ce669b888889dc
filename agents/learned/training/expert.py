"""The teacher of imitation."""

from ...planner import Planner

_EFFORT = 0.1


def new_expert(seed: int) -> Planner:
    """A quick planner, ready for an episode."""
    expert = Planner(effort=_EFFORT)
    expert.reset(seed)
    return expert
