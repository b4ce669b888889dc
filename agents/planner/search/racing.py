"""A race between patterns of days, by successive halving.

Patterns end a few per cent apart, and a brief run tells most of the poor ones. So many start, and
ever fewer are annealed for ever longer.
"""

from collections.abc import Callable, Sequence

from .annealing import Annealer
from .rolling import TRIAL
from .schedule import Schedule

Entrant = Callable[[float], Schedule]
"""Makes a schedule with a given amount of work."""

_FIRST_SHARE = 0.45  # of the work, for the stage in which all take part
_LATER_STAGES = ((4, 0.3), (12, 0.25))  # one in so many entrants goes on, with this share


def race(annealer: Annealer, entrants: Sequence[Entrant], budget: float) -> Schedule:
    """The cheapest schedule that comes of sharing `budget` between the entrants."""
    schedules = [make(budget * _FIRST_SHARE / len(entrants)) for make in entrants]
    for one_in, share in _LATER_STAGES:
        kept = max(len(entrants) // one_in, 1)
        leaders = sorted(schedules, key=annealer.comparable_cost)[:kept]
        schedules = [_anneal_again(annealer, leader, budget * share / kept) for leader in leaders]
    return min(schedules, key=annealer.comparable_cost)


def _anneal_again(annealer: Annealer, schedule: Schedule, budget: float) -> Schedule:
    """The cheaper of a schedule and what annealing makes of it."""
    annealed = schedule.copy()
    annealer.cool(annealed, budget, TRIAL)
    return min(schedule, annealed, key=annealer.comparable_cost)
