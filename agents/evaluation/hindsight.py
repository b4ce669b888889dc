"""A yardstick for every agent: the cost of planning with all demand known."""

from contextlib import suppress
from dataclasses import replace

from irp_env import Instance, UnsupportedError
from irp_env.demand import KnownDemand
from irp_env.envs import demand_stream

from .episode import Episode, run_episode

HINDSIGHT = "hindsight"
"""Its label in a comparison."""

_LARGEST_PROVABLE = 50  # customers × periods; beyond it, a proof seldom comes within seconds


def run_in_hindsight(instance: Instance, *, seed: int = 0) -> Episode:
    """Plan an episode with its demand known from the start.

    Args:
        instance: The problem.
        seed: Draws the demand, as it does in `run_episode`.

    Returns:
        The best plan found: the planner's, or on a small instance `milp`'s. `notes["proved"]` says
        whether `milp` proved it optimal. Only then is its cost a bound on every agent's.
    """
    demand = KnownDemand(instance.draw_demand(demand_stream(seed)))
    known = instance.replace(demand=demand, history=instance.history)
    episodes = [run_episode(known, "planner", seed=seed)]
    proved = False
    if instance.customers * instance.periods <= _LARGEST_PROVABLE:
        with suppress(UnsupportedError):
            exact = run_episode(known, "milp:effort=0.2", seed=seed)
            episodes.append(exact)
            proved = bool(exact.notes["optimal"])
    best = min(episodes, key=lambda episode: (not episode.feasible, episode.cost.total))
    seconds = sum(episode.seconds for episode in episodes)
    return replace(best, seconds=seconds, notes={"proved": proved})
