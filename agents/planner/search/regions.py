"""Iterated local search, a region at a time.

Annealing a large schedule again mends some regions and spoils others. Here one region is perturbed
and annealed alone, and the result is kept only if it is cheaper. A perturbation either keeps the
region off one of its days, or heats it.
"""

import numpy as np

from irp_env.utils import BoolArray, IntArray

from .annealing import COLD, Annealer
from .schedule import PlainSchedule, Schedule

_REGION_SIZES = (6, 12, 25)  # customers
_WORK_PER_CUSTOMER = 2_000  # of a region
_PERTURBING_SHARE = 0.3  # of that work
_REST_DAY_CHANCE = 0.5

# The temperatures at the start and at the end.
_RESTING = (0.7, 0.35)
_HEATING = (2.0, 0.7)
_SETTLING = (0.5, COLD)


def improve_regions(annealer: Annealer, schedule: Schedule, budget: float) -> Schedule:
    """A schedule that costs no more than the one given, which is left as it is."""
    while budget > 0:
        region = _random_region(annealer)
        work = _WORK_PER_CUSTOMER * len(region)
        changed = _anneal_region(annealer, schedule, region, work)
        schedule = min(schedule, changed, key=annealer.comparable_cost)
        budget -= work
    return schedule


def _random_region(annealer: Annealer) -> IntArray:
    """The numbers of the customers who are nearest to a random one."""
    centre = 1 + annealer.rng.integers(annealer.customers)
    nearest_first = 1 + annealer.state.network.distances[centre, 1:].argsort(kind="stable")
    return nearest_first[: annealer.rng.choice(_REGION_SIZES)]


def _anneal_region(
    annealer: Annealer, schedule: Schedule, region: IntArray, budget: float
) -> Schedule:
    """A copy of a schedule, in which a region has been perturbed and has settled again."""
    rest_days = None
    temperatures = _HEATING
    if annealer.rng.random() < _REST_DAY_CHANCE:
        rest_days = _random_rest_day(annealer.plain(schedule), region, annealer.rng)
        temperatures = _RESTING

    changed = schedule.copy()
    with annealer.within(region):
        with annealer.resting(rest_days):
            annealer.replan(changed, annealer.rng.permutation(region))
            annealer.anneal(changed, budget * _PERTURBING_SHARE, *temperatures)
        annealer.anneal(changed, budget * (1 - _PERTURBING_SHARE), *_SETTLING)
    return changed


def _random_rest_day(plain: PlainSchedule, region: IntArray, rng: np.random.Generator) -> BoolArray:
    """(customers, days) A day off for a region: that of one of its deliveries, if it has any."""
    rest_days = np.zeros(plain.quantities.shape, dtype=bool).T
    delivery_days, _ = np.nonzero(plain.quantities[:, region - 1])
    if len(delivery_days):
        rest_days[region - 1, rng.choice(delivery_days)] = True
    return rest_days
