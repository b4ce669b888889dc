"""How a period's work is spent: on runs from scratch, or on a race between yesterday's plan and its rivals."""

import math
from collections.abc import Callable
from itertools import chain

from irp_env import State

from .annealing import Search, Start
from .finishing import breaches
from .patterns import closed_days, extended, warped
from .schedule import Draft, Schedule

# Temperatures are shares of a visit's cost, prices of overload are in `space_cost`, and overloads are shares of a
# vehicle. All were chosen on generated instances.
_HOT, _COLD = 1.0, 0.02
_RUN_WORK = 100  # × customers × days × (customers + 10); a longer run gains less than a second one
_RUN_ROUNDS = 20
_RACE_HEAT = 0.7
_RIVALS = 2
_RACE_SHARE = 0.7
_STIFFNESS = 25.0
_TOLERATED = 0.01
_JUDGING_PRICE = 10.0
_LOYALTY = 0.002  # a rival must win by this share, or noise would change the pattern every day


def full_budget(search: Search, effort: float) -> float:
    """The work for a plan that will be carried out as it is."""
    return effort * min(1e6 + 1e4 * search.customers * search.days, 5e6)


def best_of_runs(
    search: Search, start: Start | None, budget: float, priced: Callable[[Schedule], tuple[float, Draft]]
) -> Start:
    """Anneal several times. `priced` gives the feasible plan that a schedule leads to, and its true cost."""
    size = search.customers * search.days
    runs = max(int(budget / (_RUN_WORK * size * (search.customers + 10))), 1)
    least, best = math.inf, None
    for _ in range(runs):
        schedule = search.start(start.draft if start else None, 2 * search.space_cost, stiffness=0.0)
        heat, allowed = (_HOT, _COLD), (0.05, 0.0)
        cooling = search.cool(schedule, budget / runs, heat, allowed, _RUN_ROUNDS)
        for done in chain(cooling, search.repair(schedule, budget / runs / _RUN_ROUNDS, _COLD)):
            if done == 1 or (done > 0.6 and search.cost(schedule) < least + search.visit_cost):
                cost, draft = priced(schedule)
                if best is None or cost < least:
                    least, best = cost, Start(draft, search.penalty(schedule))
    assert best is not None
    return best


def race(search: Search, state: State, start: Start | None, budget: float) -> Schedule:
    """Anneal yesterday's plan beside some with other patterns of days, and go on with the best."""
    draft = extended(start.draft, search.days) if start else None
    penalty = start.penalty if start else search.space_cost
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
        return search.cost(schedule, max(search.penalty(schedule), _JUDGING_PRICE * search.space_cost))

    costs = [refine(schedule, work, 3) for schedule in field]
    costs[0] -= _LOYALTY * abs(costs[0])
    winner = field[costs.index(min(costs))]
    refine(winner, budget * (1 - _RACE_SHARE), 6)
    # Loading can cut any overload but that of fixed orders.
    if search.problem.orders[0].any() and breaches(state, search.problem, winner.draft()):
        for _ in search.repair(winner, budget / _RUN_ROUNDS, _COLD):
            pass
    return winner
