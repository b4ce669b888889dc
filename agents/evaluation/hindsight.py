"""A yardstick for every agent: the cost of planning with all demand known."""

from contextlib import suppress
from dataclasses import replace

from irp_env import Instance, UnsupportedError
from irp_env.demand import KnownDemand
from irp_env.envs import demand_stream

from ..registry import make_agent
from .episode import Episode, run_episode

_PROVABLE = 50  # customers × periods; beyond it, a proof seldom comes within seconds


def run_in_hindsight(instance: Instance, *, seed: int = 0) -> Episode:
    """The best plan found for the demand that `seed` draws, known from the start.

    It is the planner's, or on a small instance `milp`'s. `notes["proved"]` says whether `milp` proved it optimal; only
    then is its cost a bound on every agent's.
    """
    known = instance.replace(demand=KnownDemand(instance.draw_demand(demand_stream(seed))))
    best = run_episode(known, make_agent("planner"), seed=seed)
    seconds, proved = best.seconds, False
    if instance.customers * instance.periods <= _PROVABLE:
        with suppress(UnsupportedError):
            exact = run_episode(known, make_agent("milp:effort=0.2"), seed=seed)
            best = min(best, exact, key=lambda episode: episode.cost.total)
            seconds, proved = seconds + exact.seconds, bool(exact.notes["optimal"])
    return replace(best, seconds=seconds, notes={"proved": proved})
