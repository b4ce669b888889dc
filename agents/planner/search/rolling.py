"""The search for a plan that will be made again tomorrow.

1. `_starting_schedules` gives yesterday's plan, and a few challengers with other patterns of days.
2. Each is annealed briefly.
3. The cheapest gets the rest of the work.
"""

from typing import NamedTuple

import numpy as np

from irp_env.utils import BoolArray

from .annealing import Annealer, Cooling
from .patterns import (
    extend_by_cycle,
    random_rest_days,
    shift_days,
    with_closed_days,
    without_closed_days,
)
from .schedule import PlainSchedule, Schedule

_CHALLENGERS = 2
_FIRST_CHALLENGERS = 4  # when there is no plan from yesterday
_TRIAL_SHARE = 0.7  # of the work, which goes to the brief runs
REPAIR_SHARE = 0.05  # of the work, for each round of repair
_SETTLING_SHARE = 0.25  # of a brief run's work, for a new pattern to take shape
_WINNING_MARGIN = 0.002  # without it, noise would change the pattern every day

_WARM = 0.7
_TOLERATED_OVERLOAD = 0.01
TRIAL = Cooling(3, _WARM, _TOLERATED_OVERLOAD, _TOLERATED_OVERLOAD)
_FINAL = TRIAL._replace(rounds=6)

_QUADRATIC_PENALTY = 25.0
_NEW_PATTERN_PENALTY = 5.0  # for overload, as a multiple of the haulage cost


class WarmStart(NamedTuple):
    """What one period's search hands on to the next.

    Attributes:
        schedule: The days of its plan that are still to come.
        overload_penalty: The penalty at which it settled.
    """

    schedule: PlainSchedule
    overload_penalty: float


def best_of_patterns(annealer: Annealer, start: WarmStart | None, budget: float) -> Schedule:
    """Anneal several patterns of days, and go on with the best."""
    challengers = _FIRST_CHALLENGERS if start is None else _CHALLENGERS
    trial_budget = budget * _TRIAL_SHARE / (1 + challengers)
    schedules = _starting_schedules(annealer, start, challengers, trial_budget)

    costs = []
    for schedule in schedules:
        annealer.cool(schedule, trial_budget, TRIAL)
        costs.append(annealer.comparable_cost(schedule))
    costs[0] = cost_to_beat(costs[0])
    best = schedules[np.argmin(costs)]
    annealer.cool(best, budget * (1 - _TRIAL_SHARE), _FINAL)
    annealer.meet_obligations(best, budget * REPAIR_SHARE)  # loading will cut any overload
    return best


def _starting_schedules(
    annealer: Annealer, start: WarmStart | None, challengers: int, trial_budget: float
) -> list[Schedule]:
    """Yesterday's plan, or else one with no set pattern, followed by its challengers."""
    if start is None:
        free = annealer.new_schedule(None, annealer.haulage_cost, _QUADRATIC_PENALTY)
        schedules = [free]
        for _ in range(challengers):
            rest_days = random_rest_days(annealer.state.network, annealer.days, annealer.rng)
            schedules.append(new_pattern(annealer, rest_days, trial_budget))
        return schedules
    # A day on which everyone is closed stays where it is, whatever the pattern of the others.
    working = np.asarray(annealer.data.deliveries["open"].any(axis=1))
    carried_on = extend_by_cycle(without_closed_days(start.schedule, working), working.sum())
    shifted = [shift_days(carried_on, annealer.rng) for _ in range(challengers)]
    return [
        resume(annealer, with_closed_days(plain, working), start.overload_penalty)
        for plain in (carried_on, *shifted)
    ]


def cost_to_beat(cost: float) -> float:
    """What a challenger must cost less than, to take the place of a plan of this cost."""
    return cost - _WINNING_MARGIN * abs(cost)


def resume(annealer: Annealer, plain: PlainSchedule, overload_penalty: float) -> Schedule:
    """A schedule that begins with an earlier plan's days."""
    return annealer.new_schedule(plain, overload_penalty, _QUADRATIC_PENALTY)


def new_pattern(annealer: Annealer, rest_days: BoolArray, trial_budget: float) -> Schedule:
    """A schedule that has been built, and briefly annealed, around (customers, days) rest days."""
    with annealer.resting(rest_days):
        penalty = _NEW_PATTERN_PENALTY * annealer.haulage_cost
        schedule = annealer.new_schedule(None, penalty, _QUADRATIC_PENALTY)
        annealer.anneal(schedule, trial_budget * _SETTLING_SHARE, _WARM, _WARM / 2)
    return schedule
