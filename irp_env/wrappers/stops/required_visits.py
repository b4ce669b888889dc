"""Which required visits can wait. If too many did, their last day would have no feasible plan.

An agenda gives each visit that is still owed a period, with a witness for that period. A day may
end once it has made the visits that some agenda gives it. `agendas` lists them:

1. If all visits can wait, by yesterday's agenda or by `_greedy_agenda`, one agenda says it all.
2. If not, and they are few, `_all_agendas` finds each largest set of them that can wait.
3. If they are many, there is only the greedy agenda, and yesterday's, which is known to work.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...dynamics.obligations import required_visit_unit
from ...network import Network
from ...state import State
from ...utils import IntArray
from .moves import routing_day
from .witnesses import NO_MOVES, first_witness

FEW_VISITS = 5
"""With up to so many visits that might wait, every set of them is tried."""

Customers = frozenset[int]


class Appointments(NamedTuple):
    """The required visits that one period is to make, and its witness if one is known."""

    customers: Customers = frozenset()
    witness: IntArray = NO_MOVES


Agenda = dict[int, Appointments]
"""The appointments by period."""


def agendas(state: State, yesterdays: Agenda) -> list[Agenda]:
    """Ways to make the required visits. Their later periods are feasible, but today may not be."""
    period = state.period
    may_wait = state.owed_visits & (state.network.last_open_period > period)
    owed = frozenset((np.flatnonzero(may_wait) + 1).tolist())
    todays = yesterdays.get(period, Appointments())
    later = {day: visits for day, visits in yesterdays.items() if day > period}
    kept = _with_today(later, owed, period, todays.witness)
    if not kept[period].customers:
        return [kept]

    greedy = _with_today(_greedy_agenda(state, owed), owed, period, todays.witness)
    if not greedy[period].customers:
        return [greedy]
    found = [greedy, kept]
    if len(owed) <= FEW_VISITS:
        found += [_with_today(each, owed, period, NO_MOVES) for each in _all_agendas(state, owed)]
    is_open = state.network.open_days[period]
    return [each for each in found if all(is_open[stop - 1] for stop in each[period].customers)]


def _with_today(later: Agenda, owed: Customers, period: int, witness: IntArray) -> Agenda:
    """An agenda of later periods, with all that it leaves out given to this one."""
    left = owed.difference(*(visits.customers for visits in later.values()))
    return later | {period: Appointments(left, witness)}


def _greedy_agenda(state: State, owed: Customers) -> Agenda:
    """Fill the later periods from the last one back. Those with few open days go first."""
    network = state.network
    agenda = {}
    for period in range(network.periods - 1, state.period, -1):
        if not owed:
            break
        candidates = _open_in(network, period, owed)
        visits = _appointments(network, period, frozenset(candidates))
        if visits is None:
            chances = network.open_days[state.period : period].sum(axis=0)
            visits = Appointments()
            for _, customer in sorted((chances[stop - 1], stop) for stop in candidates):
                more = _appointments(network, period, visits.customers | {customer}, visits.witness)
                visits = more or visits
        agenda[period] = visits
        owed -= visits.customers
    return agenda


def _all_agendas(state: State, owed: Customers) -> list[Agenda]:
    """An agenda of later periods for each set of visits that can wait, and is in no larger one."""
    network = state.network
    can_wait: dict[Customers, Agenda] = {frozenset(): {}}
    for period in range(network.periods - 1, state.period, -1):
        so_far = list(can_wait.items())
        for visits in _largest_appointments(network, period, owed):
            for customers, agenda in so_far:
                can_wait.setdefault(customers | visits.customers, agenda | {period: visits})
        if owed in can_wait:
            break
    return [
        agenda
        for customers, agenda in can_wait.items()
        if not any(customers < others for others in can_wait)
    ]


def _largest_appointments(network: Network, period: int, owed: Customers) -> list[Appointments]:
    """Each set of the visits that a period can make, and that is in no larger one."""
    candidates = _open_in(network, period, owed)
    found: list[Appointments] = []
    for size in range(len(candidates), 0, -1):
        for customers in map(frozenset, combinations(candidates, size)):
            if any(customers < larger.customers for larger in found):
                continue
            visits = _appointments(network, period, customers)
            if visits is not None:
                found.append(visits)
    return found


def _open_in(network: Network, period: int, customers: Customers) -> list[int]:
    return [customer for customer in sorted(customers) if network.open_days[period, customer - 1]]


def _appointments(
    network: Network, period: int, customers: Customers, known: IntArray = NO_MOVES
) -> Appointments | None:
    """Some visits in a later period, beside its fixed orders, or `None` if they do not fit."""
    owed = network.fixed_orders[period].copy()
    for customer in customers:
        if network.last_open_period[customer - 1] == period:
            # What the depot will have is not known yet, so there must be room for a whole unit.
            capacity = network.largest_delivery[customer - 1]
            owed[customer - 1] = required_visit_unit(np.inf, capacity, network.divisible)
    search = first_witness(routing_day(network, period, owed), customers, known)
    return None if search is None else Appointments(customers, search.witness)
