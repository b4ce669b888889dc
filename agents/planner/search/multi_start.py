"""Independent annealing runs, for a plan that will be carried out as it stands.

The search's own cost is approximate: its quantities are not final, and may overload a vehicle. So
the caller's `finish` turns promising schedules into feasible plans, and the cheapest of those wins.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from .annealing import Annealer, Cooling
from .budgets import run_budget
from .schedule import PlainSchedule, Schedule

_HOT = 1.0
_ROUNDS = 20
_ONE_DAY_ROUNDS = 50  # one day is quick to finish, so it is finished more often
_FIRST_PENALTY = 2.0  # for overload, as a multiple of the haulage cost
_LATE_IN_RUN = 0.6  # the progress after which a round's schedule may be worth finishing
_MOST_FINISHED = 3_000  # customers × days; beyond it, only the end of a run is worth the time
_MOST_FINISHED_WORKING_DAY = 1_000  # the same, where a run is short and its routes slow to audit


class Finished(NamedTuple):
    """A schedule with its final quantities, and its true cost."""

    schedule: PlainSchedule
    cost: float


class RunSettings(NamedTuple):
    """How the runs go.

    Attributes:
        length: The relative length of a run, beyond which a second run gains more.
        quadratic_penalty: See `Annealer.new_schedule`.
        first_overload: The overload tolerated at the start of a run, as a share of a vehicle.
        last_overload: The same at its end.
    """

    length: float
    quadratic_penalty: float
    first_overload: float
    last_overload: float


TIGHT_RUNS = RunSettings(length=100, quadratic_penalty=0.0, first_overload=0.05, last_overload=0.0)
LOOSE_RUNS = RunSettings(length=30, quadratic_penalty=10.0, first_overload=0.15, last_overload=0.05)
"""For one day of uncertain demand, where a small overload comes cheaply out of safety stock."""


def best_of_runs(
    annealer: Annealer,
    start: PlainSchedule | None,
    budget: float,
    finish: Callable[[Schedule], Finished],
    settings: RunSettings = TIGHT_RUNS,
) -> PlainSchedule:
    """Share `budget` between runs from `start`, and return the cheapest finished schedule."""
    runs = max(int(budget / run_budget(annealer, settings.length)), 1)
    cooling = Cooling(
        rounds=_ONE_DAY_ROUNDS if annealer.days == 1 else _ROUNDS,
        first_temperature=_HOT,
        first_overload=settings.first_overload,
        last_overload=settings.last_overload,
    )
    incumbent = _Incumbent(annealer, finish)
    for _ in range(runs):
        penalty = _FIRST_PENALTY * annealer.haulage_cost
        schedule = annealer.new_schedule(start, penalty, settings.quadratic_penalty)
        annealer.cool(schedule, budget / runs, cooling, incumbent.offer_if_promising)
        round_budget = budget / runs / cooling.rounds
        annealer.meet_obligations(schedule, round_budget)
        annealer.repair(schedule, round_budget, incumbent.offer_if_promising)
        incumbent.offer(schedule)
    assert incumbent.schedule is not None
    return incumbent.schedule


class _Incumbent:
    """The cheapest finished schedule so far."""

    def __init__(self, annealer: Annealer, finish: Callable[[Schedule], Finished]) -> None:
        self._annealer = annealer
        self._finish = finish
        self._cost = math.inf
        self.schedule: PlainSchedule | None = None

    def offer(self, schedule: Schedule) -> None:
        """Finish a schedule, and keep it if it is the cheapest."""
        finished = self._finish(schedule)
        if finished.cost < self._cost:
            self.schedule = finished.schedule
            self._cost = finished.cost

    def offer_if_promising(self, schedule: Schedule, progress: float) -> None:
        """Offer a schedule from the middle of a run, if it is within a visit of the best."""
        annealer = self._annealer
        largest = _MOST_FINISHED_WORKING_DAY if annealer.data.working_day else _MOST_FINISHED
        if progress <= _LATE_IN_RUN or annealer.customers * annealer.days > largest:
            return
        if annealer.cost(schedule) < self._cost + annealer.visit_cost:
            self.offer(schedule)
