"""Replanning one customer, which is the step that the moves are made of.

1. `remove_from_all_days` takes the customer off the schedule.
2. `insertion.find_options` finds where it could come back. A caller may then narrow the options.
3. `insert_best_visits` chooses among them by `visit_days`, and puts the visits on the routes.

`replan` does all three. Every change goes into the journal.
"""

from typing import NamedTuple

import numpy as np

from irp_env.routing.search import new_generator
from irp_env.utils import BoolArray, FloatArray, IntArray, inlined, lean_kernel, no_negative_indices

from ..inventory.gaps import GapCosts
from .data import SearchData
from .insertion import VisitOptions, find_options, make_options
from .journal import (
    MoveJournal,
    add_undoably,
    begin_move,
    make_journal,
    remove_undoably,
    reprice_undoably,
)
from .schedule import Schedule, is_visited
from .visit_days import NO_VISIT, Labels, choose_visit_days, make_labels


class MoveBuffers(NamedTuple):
    """The arrays that moves work in, so that they allocate nothing.

    Attributes:
        options: Those of the customer who is being replanned.
        labels: Its shortest path.
        journal: The current move's changes.
        rest_days: (nodes, days) When each customer is not to be given a visit.
        centres: The customers around whom a move may be made.
        selected: The customers that the current move replans.
        sort_keys: Room for putting them in order.
        trip: Room for the stops of a trip that changes vehicle.
        generator: The state of the random numbers.
    """

    options: VisitOptions
    labels: Labels
    journal: MoveJournal
    rest_days: BoolArray
    centres: IntArray
    selected: IntArray
    sort_keys: FloatArray
    trip: IntArray
    generator: IntArray


def make_buffers(data: SearchData, labels: int, most_customers: int, seed: int) -> MoveBuffers:
    """Room for moves of up to `most_customers`, with this many `labels` on each morning."""
    days, nodes = data.deliveries.shape
    return MoveBuffers(
        options=make_options(days, data.routes_tried),
        labels=make_labels(days, labels),
        journal=make_journal(days, most_customers, nodes),
        rest_days=np.zeros((nodes, days), dtype=bool),
        centres=np.arange(1, nodes, dtype=np.int64),
        selected=np.zeros(most_customers, dtype=np.int64),
        sort_keys=np.zeros(most_customers),
        trip=np.zeros(nodes, dtype=np.int64),
        generator=new_generator(seed),
    )


@lean_kernel
def replan_each(
    data: SearchData, gaps: GapCosts, schedule: Schedule, buffers: MoveBuffers, customers: IntArray
) -> None:
    """Replan customers in turn, for good. From an empty schedule, this constructs a first one."""
    for customer in customers:
        begin_move(buffers.journal)
        replan(data, gaps, schedule, buffers, customer)


@inlined
def replan(
    data: SearchData, gaps: GapCosts, schedule: Schedule, buffers: MoveBuffers, customer: int
) -> None:
    """Give a customer its best visits, in place of those that it has."""
    remove_from_all_days(data, schedule, buffers.journal, customer)
    find_options(data, schedule, customer, buffers.rest_days[customer], buffers.options)
    insert_best_visits(data, gaps, schedule, buffers, customer, 0.0)


@inlined
def remove_from_all_days(
    data: SearchData, schedule: Schedule, journal: MoveJournal, customer: int
) -> None:
    """Take a customer off every route that it is on."""
    for day in range(len(schedule.days)):
        if is_visited(schedule, day, customer):
            remove_undoably(data, schedule, journal, day, customer)


@inlined
@no_negative_indices
def insert_best_visits(
    data: SearchData,
    gaps: GapCosts,
    schedule: Schedule,
    buffers: MoveBuffers,
    customer: int,
    carry_over_price: float,
) -> None:
    """Give a customer who is on no route the best visits among the options, and price its stock.

    For `carry_over_price`, see `choose_visit_days`.
    """
    options = buffers.options
    journal = buffers.journal
    no_visit_cost = data.no_visit_cost[customer]
    choose_visit_days(
        gaps,
        customer,
        options,
        schedule.penalty[0],
        carry_over_price,
        no_visit_cost,
        buffers.labels,
    )

    # Follow the best path back from its end.
    label = buffers.labels.table[-1, 0]
    stock_cost = label.stock_cost
    for_next_visit = 0.0
    while label.day != NO_VISIT:
        day = label.day
        where = options.positions[day, label.position]
        quantity = label.quantity + for_next_visit
        add_undoably(data, schedule, journal, day, customer, where.route, where.before, quantity)
        for_next_visit = label.brought_earlier
        label = buffers.labels.table[day, label.parent]

    for day in range(len(schedule.days)):
        if data.deliveries[day, customer].obligatory > 0 and not is_visited(
            schedule, day, customer
        ):
            stock_cost += data.infeasibility_penalty
    reprice_undoably(schedule, journal, customer, stock_cost)
