"""The search for one vehicle's large tours under steady demand, where effort is high.

Such a plan keeps its pattern of days for weeks, and more annealing of it gains little. So the work
goes to the periods in which the pattern is open: the first, the second, and the one in which the
end of the episode comes into view. In each period:

1. Patterns race each other: `racing`.
2. The winner takes the place of yesterday's plan, if it is clearly cheaper.
3. The plan is improved a region at a time: `regions`.
"""

from functools import partial
from typing import NamedTuple

from .annealing import Annealer
from .patterns import extend_by_cycle, rest_days_of_large_tour, shift_days
from .racing import race
from .regions import improve_regions
from .rolling import REPAIR_SHARE, TRIAL, WarmStart, cost_to_beat, new_pattern, resume
from .schedule import PlainSchedule, Schedule

_YESTERDAY_SHARE = 0.3  # of the budget, for annealing yesterday's plan
_AFTER_SETTLING = 0.75  # of a new pattern's work
_FEWEST_ENTRANTS = 2
_WIDEST_EFFORT = 25  # beyond it, a race's runs grow longer and not more, which bounds its memory


class _Work(NamedTuple):
    """What a period does.

    Attributes:
        new_patterns: How many enter the race, for each unit of effort.
        shifts: The same for versions of yesterday's plan.
        race: The race's work, as a multiple of the budget.
        regions: The same for the work on regions.
    """

    new_patterns: int
    shifts: int
    race: float
    regions: float


_FIRST_PERIOD = _Work(new_patterns=4, shifts=0, race=2.0, regions=0.75)
_OPEN_PERIOD = _Work(new_patterns=1, shifts=1, race=1.2, regions=0.5)
_USUAL_PERIOD = _Work(new_patterns=0, shifts=0, race=0.2, regions=0.2)


def search_thoroughly(
    annealer: Annealer, start: WarmStart | None, budget: float, effort: float
) -> Schedule:
    """Take the module's three steps, with a `rolling_budget`. No day may be closed."""
    work = _work_of_period(annealer, start)
    width = min(effort, _WIDEST_EFFORT)
    entrants = [partial(_from_new_pattern, annealer)] * round(work.new_patterns * width)
    if start is None:
        best = race(annealer, entrants, budget * work.race)
    else:
        carried_on = extend_by_cycle(start.schedule, annealer.days)
        from_plan = partial(_from_plan, annealer, start.overload_penalty)
        for _ in range(max(round(work.shifts * width), _FEWEST_ENTRANTS)):
            entrants.append(partial(from_plan, shift_days(carried_on, annealer.rng)))
        best = from_plan(carried_on, budget * _YESTERDAY_SHARE)
        challenger = race(annealer, entrants, budget * work.race)
        if annealer.comparable_cost(challenger) < cost_to_beat(annealer.comparable_cost(best)):
            best = challenger

    best = improve_regions(annealer, best, budget * work.regions)
    annealer.meet_obligations(best, budget * REPAIR_SHARE)  # loading will cut any overload
    return best


def _work_of_period(annealer: Annealer, start: WarmStart | None) -> _Work:
    """The second period is open since full stores mostly let the vehicle rest in the first."""
    if start is None:
        return _FIRST_PERIOD
    state = annealer.state
    end_comes_into_view = len(start.schedule.routes) < annealer.days == state.periods_left
    return _OPEN_PERIOD if state.period == 1 or end_comes_into_view else _USUAL_PERIOD


def _from_new_pattern(annealer: Annealer, budget: float) -> Schedule:
    """A schedule that has been annealed from random days of rest."""
    rest_days = rest_days_of_large_tour(annealer.state, annealer.days, annealer.rng)
    schedule = new_pattern(annealer, rest_days, budget)
    annealer.cool(schedule, budget * _AFTER_SETTLING, TRIAL)
    return schedule


def _from_plan(
    annealer: Annealer, overload_penalty: float, plain: PlainSchedule, budget: float
) -> Schedule:
    """A schedule that has been annealed from an earlier plan's days."""
    schedule = resume(annealer, plain, overload_penalty)
    annealer.cool(schedule, budget, TRIAL)
    return schedule
