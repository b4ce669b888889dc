"""Changing a schedule so that the change can be undone, which is quicker than copying it."""

from typing import NamedTuple

import numpy as np

from irp_env.utils import IntArray, Records, inlined, no_negative_indices, record_type

from .data import SearchData
from .schedule import Schedule, add_visit, remove_visit

_ADDED, _REMOVED, _REPRICED = range(3)

_ENTRY = record_type(
    [
        ("kind", "i8"),
        ("customer", "i8"),
        ("day", "i8"),
        # Where a removed visit was, and what it brought.
        ("route", "i8"),
        ("before", "i8"),
        ("quantity", "f8"),
        # The costs before a repricing. Subtracting a huge penalty again would round the total.
        ("stock_cost", "f8"),
        ("total_stock_cost", "f8"),
    ]
)


class MoveJournal(NamedTuple):
    """The changes that the current move has made.

    Attributes:
        entries: The changes, in order.
        length: (1,) How many there are.
    """

    entries: Records
    length: IntArray


def make_journal(days: int, customers: int, longest_trip: int) -> MoveJournal:
    """Room for a move that gives a trip to another vehicle, and replans some customers twice."""
    entries_to_replan = 2 * days + 1  # a removal and an addition on each day, and a repricing
    entries = 2 * longest_trip + 2 * customers * entries_to_replan
    return MoveJournal(np.zeros(entries, _ENTRY), np.zeros(1, dtype=np.int64))


@inlined
def begin_move(journal: MoveJournal) -> None:
    """Forget the changes so far, which can then not be undone."""
    journal.length[0] = 0


@inlined
@no_negative_indices
def add_undoably(
    data: SearchData,
    schedule: Schedule,
    journal: MoveJournal,
    day: int,
    customer: int,
    route: int,
    before: int,
    quantity: float,
) -> None:
    """`add_visit`, with an entry in the journal."""
    entry = journal.entries[_new_entry(journal, _ADDED, customer)]
    entry.day = day
    add_visit(data, schedule, day, customer, route, before, quantity)


@inlined
@no_negative_indices
def remove_undoably(
    data: SearchData, schedule: Schedule, journal: MoveJournal, day: int, customer: int
) -> None:
    """`remove_visit`, with an entry in the journal."""
    visit = schedule.routes.visits[day, customer]
    entry = journal.entries[_new_entry(journal, _REMOVED, customer)]
    entry.day = day
    entry.route = visit.route
    entry.before = visit.previous
    entry.quantity = schedule.quantities[day, customer]
    remove_visit(data, schedule, day, customer)


@inlined
@no_negative_indices
def reprice_undoably(schedule: Schedule, journal: MoveJournal, customer: int, cost: float) -> None:
    """Set the cost of a customer's stock, with an entry in the journal."""
    entry = journal.entries[_new_entry(journal, _REPRICED, customer)]
    entry.stock_cost = schedule.stock_costs[customer]
    entry.total_stock_cost = schedule.totals[0].stock_cost
    schedule.totals[0].stock_cost += cost - schedule.stock_costs[customer]
    schedule.stock_costs[customer] = cost


@inlined
@no_negative_indices
def undo_move(data: SearchData, schedule: Schedule, journal: MoveJournal) -> None:
    """Undo every change since `begin_move`, the last first."""
    for index in range(journal.length[0] - 1, -1, -1):
        old = journal.entries[index]
        if old.kind == _ADDED:
            remove_visit(data, schedule, old.day, old.customer)
        elif old.kind == _REMOVED:
            add_visit(data, schedule, old.day, old.customer, old.route, old.before, old.quantity)
        else:
            schedule.stock_costs[old.customer] = old.stock_cost
            schedule.totals[0].stock_cost = old.total_stock_cost
    begin_move(journal)


@inlined
@no_negative_indices
def _new_entry(journal: MoveJournal, kind: int, customer: int) -> int:
    """Start the next entry, and return its index."""
    index = journal.length[0]
    journal.entries[index].kind = kind
    journal.entries[index].customer = customer
    journal.length[0] += 1
    return index
