"""How a period's work is spent: on runs from scratch, or on a race between yesterday's plan and its rivals."""

import math
from collections.abc import Callable
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from irp_env import State

from .annealing import Search, Start
from .finishing import breaches
from .insertion import ROUTES_TRIED
from .patterns import closed_days, extended, warped
from .schedule import Draft, Schedule

# Temperatures are shares of a visit's cost, prices of overload are in `haulage_cost`, and overloads are shares of a
# vehicle. All were chosen on generated instances.
_HOT, _COLD = 1.0, 0.02
_RUN_ROUNDS = 20
_MOST_PRICED = (
    3_000  # customers × days; beyond it, only the end of a run is worth the time that pricing takes
)
_RACE_HEAT = 0.7
_RIVALS = 2
_RACE_SHARE = 0.7
_STIFFNESS = 25.0
_TOLERATED = 0.01
_JUDGING_PRICE = 10.0
_LOYALTY = 0.002  # a rival must win by this share, or noise would change the pattern every day


class Runs(NamedTuple):
    work: float
    """Of one run, × customers × days × (customers + 10). A longer run gains less than a second one."""
    stiffness: float
    allowed: tuple[float, float]
    """The overload at the start of a run and at its end."""


TIGHT_RUNS = Runs(100, 0.0, (0.05, 0.0))
LOOSE_RUNS = Runs(30, 10.0, (0.15, 0.05))
"""For one day of uncertain demand, where a small overload is cut from safety stock at little cost."""


def full_budget(search: Search, effort: float) -> float:
    """The work for a plan that will be carried out as it is."""
    size = search.customers * search.days
    return effort * min(4e4 * size, 1e6 + 1e4 * size, _most_work(search))


def rolling_budget(search: Search, effort: float, *, first: bool) -> float:
    """The work for a plan that will be made again tomorrow."""
    return effort * min(
        550 * search.days * (search.customers + 10) * (1 + first), 0.6 * _most_work(search)
    )


def _most_work(search: Search) -> float:
    """Keeps a decision within seconds on large networks, where a move is dearer, and more so with many routes."""
    routes = min(search.problem.roads.fleet_size, ROUTES_TRIED)
    return 5e6 / (1 + 0.4 * routes * min(search.customers / 2000, 1))


def best_of_runs(
    search: Search,
    start: Start | None,
    budget: float,
    priced: Callable[[Schedule], tuple[float, Draft]],
    kind: Runs = TIGHT_RUNS,
) -> Start:
    """Anneal several times. `priced` gives the feasible plan that a schedule leads to, and its true cost."""
    size = search.customers * search.days
    runs = max(int(budget / (kind.work * size * (search.customers + 10))), 1)
    best: tuple[float, Start | None] = math.inf, None

    def finished(schedule: Schedule) -> tuple[float, Start | None]:
        cost, draft = priced(schedule)
        return cost, Start(draft, search.penalty(schedule))

    rounds = (
        50 if search.days == 1 else _RUN_ROUNDS
    )  # one day is quick to price, so it is priced more often
    for _ in range(runs):
        schedule = search.start(
            start.draft if start else None, 2 * search.haulage_cost, kind.stiffness
        )
        cooling = search.cool(schedule, budget / runs, (_HOT, _COLD), kind.allowed, rounds)
        for done in chain(cooling, search.repair(schedule, budget / runs / rounds, _COLD)):
            if (
                done > 0.6
                and size <= _MOST_PRICED
                and search.cost(schedule) < best[0] + search.visit_cost
            ):
                best = min(best, finished(schedule), key=itemgetter(0))
        best = min(finished(schedule), best, key=itemgetter(0))
    assert best[1] is not None
    return best[1]


def race(search: Search, state: State, start: Start | None, budget: float) -> Schedule:
    """Anneal yesterday's plan beside some with other patterns of days, and go on with the best."""
    draft = extended(start.draft, search.days) if start else None
    penalty = start.penalty if start else search.haulage_cost
    rivals = _RIVALS * (1 if start else 2)
    work = budget * _RACE_SHARE / (rivals + 1)
    field = [search.start(draft, penalty, _STIFFNESS)]
    for _ in range(rivals):
        if draft is None:
            search.close(closed_days(state.network, search.days, search.rng))
            field.append(search.start(None, 5 * penalty, _STIFFNESS))
            search.anneal(field[-1], work / 4, _RACE_HEAT, _RACE_HEAT / 2)
            search.close(False)
        else:
            field.append(search.start(warped(draft, search.rng), penalty, _STIFFNESS))

    def refine(schedule: Schedule, work: float, rounds: int) -> float:
        for _ in search.cool(schedule, work, (_RACE_HEAT, _COLD), (_TOLERATED, _TOLERATED), rounds):
            pass
        # At its own low price of overload, a pattern that the fleet cannot carry would win.
        return search.cost(
            schedule, max(search.penalty(schedule), _JUDGING_PRICE * search.haulage_cost)
        )

    costs = [refine(schedule, work, 3) for schedule in field]
    costs[0] -= _LOYALTY * abs(costs[0])
    winner = field[costs.index(min(costs))]
    refine(winner, budget * (1 - _RACE_SHARE), 6)
    # Loading can cut any overload but that of fixed orders.
    if search.problem.orders[0].any() and breaches(state, search.problem, winner.draft()):
        for _ in search.repair(winner, budget / _RUN_ROUNDS, _COLD):
            pass
    return winner
