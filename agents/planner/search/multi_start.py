"""Independent annealing runs, for a plan that will be carried out as it stands.

The search's own cost is approximate: its quantities are not final, and may overload a vehicle. So
the caller's `finish` turns promising schedules into feasible plans, and the cheapest of those wins.

The runs may go on from the best patterns of days that `scouting` finds.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .annealing import Annealer, Cooling
from .budgets import run_budget
from .record import recorded_schedule, start_record
from .schedule import PlainSchedule, Schedule
from .scouting import SCOUTS, scout_patterns

_HOT = 1.0
_FIRST_PENALTY = 2.0  # for overload, as a multiple of the haulage cost
_NEGLIGIBLE = 1e-6  # of a visit; objectives this close are those of the same schedule
_LATE_IN_RUN = 0.6  # the progress after which a round's schedule may be worth finishing
_MOST_FINISHED = 3_000  # customers × days; beyond it, only the end of a run is worth the time
_MOST_FINISHED_WORKING_DAY = 1_000  # the same, where a run is short and its routes slow to audit

# With scouting.
_LEAST_SCOUTED_WORK = 1_000  # for each customer and day; with less, a brief run tells nothing
_FEWEST_SCOUTED_DAYS = 3
_SCOUTING_SHARE = 0.45  # of the work, at most
_FEWEST_SCOUTED_RUNS = 2
_ROUTE_HEAT = 0.3  # × √customers, which is how a route's cost grows beside a visit's


class Finished(NamedTuple):
    """A schedule with its final quantities, and its true cost."""

    schedule: PlainSchedule
    cost: float


class RunSettings(NamedTuple):
    """How the runs go.

    Attributes:
        length: The relative length of a run, beyond which a second run gains more.
        rounds: How many a run has. Each of the later ones may end in a schedule to finish.
        quadratic_penalty: See `Annealer.new_schedule`.
        first_overload: The overload tolerated at the start of a run, as a share of a vehicle.
        last_overload: The same at its end.
        scouting: Whether brief runs first look for patterns of days, if there is work enough.
    """

    length: float
    rounds: int
    quadratic_penalty: float
    first_overload: float
    last_overload: float
    scouting: bool = False


TIGHT_RUNS = RunSettings(
    length=100, rounds=20, quadratic_penalty=0.0, first_overload=0.05, last_overload=0.0
)
SCOUTED_RUNS = TIGHT_RUNS._replace(length=60, rounds=24, quadratic_penalty=5.0, scouting=True)
"""For a plan whose cost hangs on its pattern of days."""
LOOSE_RUNS = RunSettings(
    length=30, rounds=50, quadratic_penalty=10.0, first_overload=0.15, last_overload=0.05
)
"""For one day of uncertain demand, where a small overload comes cheaply out of safety stock."""
BRIEF_RUNS = TIGHT_RUNS._replace(rounds=10)
"""For the last day of a rolling plan, which has too little work to pay for much finishing."""


def best_of_runs(
    annealer: Annealer,
    start: PlainSchedule | None,
    budget: float,
    finish: Callable[[Schedule], Finished],
    settings: RunSettings = TIGHT_RUNS,
) -> PlainSchedule:
    """Share `budget` between runs from `start`, and return the cheapest finished schedule."""
    cooling = Cooling(settings.rounds, _HOT, settings.first_overload, settings.last_overload)
    full_run = run_budget(annealer, settings.length)
    scouted: list[Schedule] = []
    fewest_runs = 1
    if settings.scouting and start is None and _can_scout(annealer, budget):
        hot = max(_HOT, _ROUTE_HEAT * math.sqrt(annealer.customers))
        cooling = cooling._replace(first_temperature=hot)
        scouting_budget = min(_SCOUTING_SHARE * budget, SCOUTS * full_run)
        scouted = scout_patterns(annealer, scouting_budget, cooling, settings.quadratic_penalty)
        budget -= scouting_budget
        fewest_runs = _FEWEST_SCOUTED_RUNS

    runs = max(int(budget / full_run), fewest_runs)
    penalty = _FIRST_PENALTY * annealer.haulage_cost
    incumbent = _Incumbent(annealer, finish)
    for run in range(runs):
        if run < len(scouted):
            schedule = scouted[run]
            schedule.penalty["linear"] = penalty
            rest_days = np.tile(schedule.days["stops"] == 0, (annealer.customers, 1))
        else:
            schedule = annealer.new_schedule(start, penalty, settings.quadratic_penalty)
            rest_days = None
        start_record(annealer.record)
        annealer.cool(schedule, budget / runs, cooling, incumbent.offer_if_promising, rest_days)
        round_budget = budget / runs / cooling.rounds
        annealer.meet_obligations(schedule, round_budget)
        annealer.repair(schedule, round_budget, incumbent.offer_if_promising)
        incumbent.offer(schedule)
        if annealer.record.cost[0] < annealer.cost(schedule) - _NEGLIGIBLE * annealer.visit_cost:
            incumbent.offer(recorded_schedule(annealer.data, annealer.record))
    assert incumbent.schedule is not None
    return incumbent.schedule


def _can_scout(annealer: Annealer, budget: float) -> bool:
    """Whether a plan has patterns of days to choose from, and the work to compare them."""
    if annealer.days < _FEWEST_SCOUTED_DAYS:
        return False
    return budget >= _LEAST_SCOUTED_WORK * annealer.customers * annealer.days


class _Incumbent:
    """The cheapest finished schedule so far."""

    def __init__(self, annealer: Annealer, finish: Callable[[Schedule], Finished]) -> None:
        self._annealer = annealer
        self._finish = finish
        self._cost = math.inf
        self._offered: set[int] = set()
        self.schedule: PlainSchedule | None = None

    def offer(self, schedule: Schedule) -> None:
        """Finish a schedule, and keep it if it is the cheapest."""
        finished = self._finish(schedule)
        if finished.cost < self._cost:
            self.schedule = finished.schedule
            self._cost = finished.cost

    def offer_if_promising(self, schedule: Schedule, progress: float) -> None:
        """Offer a schedule from the middle of a run, if new and within a visit of the best."""
        annealer = self._annealer
        largest = _MOST_FINISHED_WORKING_DAY if annealer.data.working_day else _MOST_FINISHED
        if progress <= _LATE_IN_RUN or annealer.customers * annealer.days > largest:
            return
        cost = annealer.cost(schedule)
        rounded = round(cost / (_NEGLIGIBLE * annealer.visit_cost))
        if cost < self._cost + annealer.visit_cost and rounded not in self._offered:
            self._offered.add(rounded)
            self.offer(schedule)
