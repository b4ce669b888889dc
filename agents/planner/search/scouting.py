"""Brief runs that look for a good pattern of days, before long runs refine the best.

A long run keeps the pattern that it falls into while it is hot, and patterns differ by several per
cent. A brief run is enough to tell most of the poor ones.
"""

from irp_env.utils import BoolArray

from .annealing import Annealer, Cooling
from .patterns import rest_days_of_whole_plan
from .schedule import Schedule

SCOUTS = 14
"""How many brief runs there are."""

_ROUNDS = 6
_FIRST_PENALTY = 5.0  # for overload, as a multiple of the haulage cost


def scout_patterns(
    annealer: Annealer, budget: float, cooling: Cooling, quadratic_penalty: float
) -> list[Schedule]:
    """Share `budget` between brief runs, and return their schedules, the cheapest first.

    The first run has no set pattern, and each of the others has random days of rest.
    """
    network = annealer.state.network
    patterns: list[BoolArray | None] = [None]
    for _ in range(SCOUTS - 1):
        patterns.append(rest_days_of_whole_plan(network, annealer.days, annealer.rng))

    schedules = []
    penalty = _FIRST_PENALTY * annealer.haulage_cost
    brief = cooling._replace(rounds=_ROUNDS)
    for rest_days in patterns:
        with annealer.resting(rest_days):
            schedule = annealer.new_schedule(None, penalty, quadratic_penalty)
        annealer.cool(schedule, budget / SCOUTS, brief, rest_days=rest_days)
        schedules.append(schedule)
    return sorted(schedules, key=annealer.comparable_cost)
