"""Ruin and recreate under simulated annealing, after Christiaens and Vanden Berghe (2020), over several days."""

import math
from typing import NamedTuple

import numpy as np

from irp_env.routing.search import UNROUTED, new_generator, random_fraction
from irp_env.utils import BoolArray, FloatArray, IntArray, Records, lean_kernel

from .gaps import GapCosts
from .insertion import Openings, cheapest_place, find_places, make_openings, survey
from .problem import Problem
from .schedule import Schedule, link, objective, unlink
from .visits import choose_visits, make_labels

_MOST_RUINED = 40
_CHANGE = np.dtype(
    [(name, "i8") for name in ("day", "customer", "route", "before")] + [("quantity", "f8")]
)


class Style(NamedTuple):
    """The mix of moves."""

    ruin: int
    """The most customers that a move usually takes."""
    reroute: float
    """The share of moves that keep days and quantities, and change one day's routes."""
    thrift: float
    """The share of the others that first put customers back with lean loads."""
    steer: float
    """The share of them that are kept off one day, and the share that are drawn to one."""


class Workspace(NamedTuple):
    openings: Openings
    labels: Records
    worths: FloatArray
    """The worth of a unit of stock under which each of a day's labels is the best."""
    closed: BoolArray
    """(nodes, days) When each customer is not to be visited."""
    lure: FloatArray
    """(days,) The factor on detours that steers the current move."""
    ruined: IntArray
    old_costs: FloatArray
    journal: Records
    """The current move's changes. A link is recorded with no route."""
    counts: IntArray
    """The length of the journal, and the state of the random numbers."""


def make_workspace(problem: Problem, labels: int, seed: int) -> Workspace:
    days, nodes = problem.orders.shape
    return Workspace(
        openings=make_openings(days),
        labels=make_labels(days, labels),
        worths=np.zeros(labels),
        closed=np.zeros((nodes, days), dtype=bool),
        lure=np.ones(days),
        ruined=np.zeros(_MOST_RUINED, dtype=np.int64),
        old_costs=np.zeros(_MOST_RUINED),
        journal=np.zeros(4 * days * _MOST_RUINED, _CHANGE),
        counts=np.array([0, *new_generator(seed)], dtype=np.int64),
    )


@lean_kernel
def _uniform(counts: IntArray) -> float:
    return random_fraction(counts[1:])


@lean_kernel
def anneal(
    problem: Problem,
    gaps: GapCosts,
    schedule: Schedule,
    work: Workspace,
    style: Style,
    budget: float,
    hot: float,
    cold: float,
) -> None:
    """Make moves, cooling from `hot` to `cold`, until `budget` visit days have been weighed."""
    spent, days = 0.0, len(schedule.days)
    while spent < budget:
        temperature = hot * (cold / hot) ** (spent / budget)
        threshold = objective(problem.roads, schedule) - temperature * math.log(
            1 - _uniform(work.counts)
        )
        cost, work.counts[0] = schedule.totals[0].stock_cost, 0
        day = int(_uniform(work.counts) * days)
        rerouting = _uniform(work.counts) < style.reroute
        size = _choose_customers(problem, schedule, work, style, day, rerouting)
        for position in range(size):
            work.old_costs[position] = schedule.stock_costs[work.ruined[position]]
        if rerouting:
            _reroute(problem, schedule, work, day, size)
            spent += 0.5 * size + 1
        else:
            spent += days * _replan(problem, gaps, schedule, work, style, day, size) + 1
        if objective(problem.roads, schedule) > threshold:
            _undo(problem, schedule, work, size)
            schedule.totals[0].stock_cost = cost


@lean_kernel
def _choose_customers(
    problem: Problem, schedule: Schedule, work: Workspace, style: Style, day: int, on_day: bool
) -> int:
    """Pick neighbours, or strings from the day's routes, and put them in the order of their return."""
    stops, ruined, counts = schedule.routes.visits[day], work.ruined, work.counts
    centre = 1 + int(_uniform(counts) * (len(stops) - 1))
    most = len(ruined) if _uniform(counts) < 0.02 else style.ruin * (1 + on_day)
    wanted = min(1 + int(_uniform(counts) * most), len(ruined))
    strings = on_day or (_uniform(counts) < 0.5 and schedule.days[day].stops > 0)
    size = 0
    for rank in range(-1, min(problem.roads.neighbours.shape[1], 2 * _MOST_RUINED)):
        customer = centre if rank < 0 else problem.roads.neighbours[centre, rank]
        if size == wanted:
            break
        if not strings:
            if customer and (rank < 0 or _uniform(counts) < 0.8):
                ruined[size] = customer
                size += 1
        elif stops[customer].route != UNROUTED:
            length, forward = 1 + int(_uniform(counts) * 1.3 * wanted), _uniform(counts) < 0.5
            while customer and length and size < wanted:
                ruined[size] = customer
                position = 0
                while ruined[position] != customer:
                    position += 1
                size += position == size
                customer, length = (
                    stops[customer].next if forward else stops[customer].previous,
                    length - 1,
                )
    _order(problem, work, size)
    return size


@lean_kernel
def _order(problem: Problem, work: Workspace, size: int) -> None:
    """At random, or the farthest first, or the largest first."""
    rule, keys = _uniform(work.counts), work.old_costs
    for position in range(size):
        customer = work.ruined[position]
        key = _uniform(work.counts)
        if rule < 0.4:
            key = (4 + key) * (
                problem.roads.distances[0, customer] if rule < 0.2 else problem.storage[customer]
            )
        slot = position
        while slot and keys[slot - 1] < key:
            keys[slot], work.ruined[slot] = keys[slot - 1], work.ruined[slot - 1]
            slot -= 1
        keys[slot], work.ruined[slot] = key, customer


@lean_kernel
def _reroute(problem: Problem, schedule: Schedule, work: Workspace, day: int, size: int) -> None:
    for position in range(size):
        _remove(problem, schedule, work, day, work.ruined[position])
    for position in range(size):
        customer = work.ruined[position]
        quantity = schedule.quantities[day, customer]
        find_places(problem, schedule, day, customer, work.openings)
        place, _ = cheapest_place(schedule.totals[0], work.openings, day, quantity)
        if place < 0:
            schedule.totals[0].stock_cost = math.inf
            return
        _add(problem, schedule, work, day, customer, place, quantity)


@lean_kernel
def _replan(
    problem: Problem,
    gaps: GapCosts,
    schedule: Schedule,
    work: Workspace,
    style: Style,
    day: int,
    size: int,
) -> int:
    """Take customers off every day and put them back one by one. Returns how many times one was put back."""
    for position in range(size):
        withdraw(problem, schedule, work, work.ruined[position])
    steer = _uniform(work.counts)
    if steer < style.steer:
        work.lure[day] = math.inf
    elif steer < 2 * style.steer:
        work.lure[day] = _uniform(work.counts) ** 2
    thrift = (
        schedule.totals[0].penalty * _uniform(work.counts)
        if _uniform(work.counts) < style.thrift
        else 0.0
    )
    for position in range(size):
        look(problem, schedule, work, work.ruined[position])
        restore(problem, gaps, schedule, work, work.ruined[position], thrift)
    work.lure[day] = 1.0
    if thrift == 0:
        return size
    for position in range(size):
        withdraw(problem, schedule, work, work.ruined[position])
        look(problem, schedule, work, work.ruined[position])
        restore(problem, gaps, schedule, work, work.ruined[position], 0.0)
    return 2 * size


@lean_kernel
def sweep(
    problem: Problem, gaps: GapCosts, schedule: Schedule, work: Workspace, customers: IntArray
) -> None:
    """Replan each customer in turn, whatever it costs."""
    for customer in customers:
        work.counts[0] = 0
        withdraw(problem, schedule, work, customer)
        look(problem, schedule, work, customer)
        restore(problem, gaps, schedule, work, customer, 0.0)


@lean_kernel
def withdraw(problem: Problem, schedule: Schedule, work: Workspace, customer: int) -> None:
    for day in range(len(schedule.days)):
        if schedule.routes.visits[day, customer].route != UNROUTED:
            _remove(problem, schedule, work, day, customer)


@lean_kernel
def look(problem: Problem, schedule: Schedule, work: Workspace, customer: int) -> None:
    """Find a withdrawn customer's openings, as the current move is steered to see them."""
    survey(problem, schedule, customer, work.closed[customer], work.openings)
    for day in range(len(work.lure)):
        terms = work.openings.terms[day]
        if work.lure[day] == math.inf:
            terms.places *= terms.forced
        else:
            for place in range(terms.places):
                work.openings.places[day, place].detour *= work.lure[day]


@lean_kernel
def restore(
    problem: Problem,
    gaps: GapCosts,
    schedule: Schedule,
    work: Workspace,
    customer: int,
    thrift: float,
) -> None:
    """Give a withdrawn customer its best visits among the openings."""
    total, days = schedule.totals[0], len(schedule.days)
    choose_visits(gaps, customer - 1, work.openings, total, work.worths, thrift, work.labels)
    label, lent = work.labels[days, 0], 0.0
    cost = label.stock_cost
    while label.day >= 0:
        _add(problem, schedule, work, label.day, customer, label.place, label.quantity + lent)
        label, lent = work.labels[label.day, label.parent], label.borrowed
    for day in range(days):
        if problem.orders[day, customer] > 0 and not work.openings.terms[day].forced:
            cost += problem.breach
    total.stock_cost += cost - schedule.stock_costs[customer]
    schedule.stock_costs[customer] = cost


@lean_kernel
def _remove(problem: Problem, schedule: Schedule, work: Workspace, day: int, customer: int) -> None:
    change, stop = work.journal[work.counts[0]], schedule.routes.visits[day, customer]
    change.day, change.customer, change.route, change.before = (
        day,
        customer,
        stop.route,
        stop.previous,
    )
    change.quantity = schedule.quantities[day, customer]
    work.counts[0] += 1
    unlink(problem, schedule, day, customer)


@lean_kernel
def _add(
    problem: Problem,
    schedule: Schedule,
    work: Workspace,
    day: int,
    customer: int,
    option: int,
    quantity: float,
) -> None:
    change, place = work.journal[work.counts[0]], work.openings.places[day, option]
    change.day, change.customer, change.route = day, customer, UNROUTED
    work.counts[0] += 1
    link(problem, schedule, day, customer, place.route, place.before, quantity)


@lean_kernel
def _undo(problem: Problem, schedule: Schedule, work: Workspace, size: int) -> None:
    for entry in range(work.counts[0] - 1, -1, -1):
        change = work.journal[entry]
        if change.route == UNROUTED:
            unlink(problem, schedule, change.day, change.customer)
        else:
            link(
                problem,
                schedule,
                change.day,
                change.customer,
                change.route,
                change.before,
                change.quantity,
            )
    for position in range(size):
        schedule.stock_costs[work.ruined[position]] = work.old_costs[position]
