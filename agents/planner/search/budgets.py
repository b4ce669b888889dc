"""How much work a period's search gets.

Work is counted, never timed, so that a seed gives the same plan on any machine. Its unit is one
customer weighed for one day. The constants were chosen on generated instances.
"""

import math

from .annealing import Annealer

# A plan that is carried out as it stands, for each customer and day.
_SMALL_PLAN_RATE = 4e4
_LARGE_PLAN_RATE = 1e4
_LARGE_PLAN_BASE = 1e6

# A plan that is made again tomorrow.
_ROLLING_RATE = 550  # for each customer and day
_SINGLE_TOUR_RATE = 280  # no load has to be shared out, so more gains little
_SINGLE_TOUR_SPARE = 20  # customers
_WEEK = 7  # a plan of fewer days than it could have gets the work of them all
_ROLLING_SHARE = 0.6  # of the most work

_MOST_WORK = 5e6
_MOST_WORKING_DAY_WORK = 6.5e5  # its times and trips make a unit about four times as slow
_LONG_PLAN_SIZE = 2_000  # customers × days
_LEAST_LONG_PLAN_SHARE = 0.4
_LARGE_NETWORK = 2_000  # customers
_ROUTE_OVERHEAD = 0.4  # what each route that is tried adds to a unit's time, on a large network
_SPARE_CUSTOMERS = 10  # a tiny network needs more work than its size suggests


def full_budget(annealer: Annealer, effort: float) -> float:
    """The work for a plan that will be carried out as it stands."""
    size = annealer.customers * annealer.days
    work = min(_SMALL_PLAN_RATE * size, _LARGE_PLAN_BASE + _LARGE_PLAN_RATE * size)
    return effort * min(work, _most_work(annealer), _working_day_limit(annealer))


def rolling_budget(annealer: Annealer, effort: float, *, from_scratch: bool) -> float:
    """The work for a plan that will be made again tomorrow."""
    days = min(annealer.state.periods_left, _WEEK)
    if annealer.state.network.single_tour:
        work = _SINGLE_TOUR_RATE * days * (annealer.customers + _SINGLE_TOUR_SPARE)
    else:
        work = _ROLLING_RATE * days * (annealer.customers + _SPARE_CUSTOMERS)
    if from_scratch:
        work *= 2
    return effort * min(work, _ROLLING_SHARE * _most_work(annealer), _working_day_limit(annealer))


def run_budget(annealer: Annealer, length: float) -> float:
    """The work for one annealing run of a relative `length`. It grows with customers squared."""
    return length * annealer.days * annealer.customers * (annealer.customers + _SPARE_CUSTOMERS)


def _most_work(annealer: Annealer) -> float:
    """The work that keeps a decision within seconds on a large network."""
    routes = min(annealer.state.network.fleet_size, annealer.data.routes_tried)
    largeness = min(annealer.customers / _LARGE_NETWORK, 1)
    return _MOST_WORK / (1 + _ROUTE_OVERHEAD * routes * largeness)


def _working_day_limit(annealer: Annealer) -> float:
    """The work that keeps a decision to about two seconds where routes must fit a working day."""
    if not annealer.data.working_day:
        return math.inf
    size = annealer.customers * annealer.days
    if annealer.days > _WEEK and size > _LONG_PLAN_SIZE:
        # The quantities of a long plan take up to half of the time.
        return _MOST_WORKING_DAY_WORK * max(_LONG_PLAN_SIZE / size, _LEAST_LONG_PLAN_SHARE)
    return _MOST_WORKING_DAY_WORK
