"""One period's plan when demand is known: as many days as time allows, with exact quantities."""

import math

import numpy as np

from irp_env import Network, State
from irp_env.utils import FloatArray

from ..forecasting import forecast
from .inventory.economics import marginal_costs
from .inventory.filling import fill_each_day
from .inventory.flows import best_quantities, total_stock_cost
from .inventory.known_gaps import known_gaps
from .inventory.limits import DeliveryLimits, closed_spell, delivery_limits
from .plan import Plan, make_plan
from .search.annealing import Annealer, compile_annealing_ahead
from .search.budgets import full_budget
from .search.finishing import count_violations, drop_idle_stops, total_transport_cost
from .search.moves import MoveMix
from .search.multi_start import SCOUTED_RUNS, TIGHT_RUNS, Finished, best_of_runs
from .search.schedule import PlainSchedule, Schedule

_FEWEST_DAYS = 8
_MOST_DAYS = 30
_MOST_GAPS = 200_000  # customers × days²; see `inventory.gaps` for what a gap is
_MOVES = MoveMix(reroute=0.5, small_loads_first=0.3, cost_to_come=0.3)
# Where the days to drive are free to choose.
_PATTERN_MOVES = MoveMix(reroute=0.4, small_loads_first=0.25, day_bias=0.25, cost_to_come=0.6)
_PATTERN_WORK = 1.25  # a factor, for moves that are given up early take less time
# The ways to reach each morning that `search.visit_days` keeps. Quantities are carried out as
# planned, so one that leaves more stock is kept beside the cheapest.
_LABELS_PER_DAY = 2


def plan_known_demand(
    state: State, start: PlainSchedule | None, effort: float, rng: np.random.Generator
) -> Plan:
    """Search from `start`, which is the rest of the last period's plan, or else from nothing."""
    days = _days_to_plan(state)
    demand = forecast(state, days)
    costs = marginal_costs(state, demand.mean)
    to_meet = _with_closed_days_after(state, demand.mean)
    limits = delivery_limits(state, days)
    compile_annealing_ahead(state, limits, _MOVES)
    gaps = known_gaps(state, to_meet, costs)
    days_are_free = _days_are_free(state.network, limits)
    moves = _PATTERN_MOVES if days_are_free else _MOVES
    annealer = Annealer(state, limits, gaps, moves, _LABELS_PER_DAY, rng)

    def finish(schedule: Schedule) -> Finished:
        """Keep the search's routes, and give them their best quantities."""
        plain = annealer.plain(schedule)
        trips = (plain.routes, plain.vehicles)
        if state.network.order_up_to:
            quantities = fill_each_day(state, limits, to_meet, plain.quantities, *trips)
        else:
            quantities = best_quantities(state, limits, to_meet, costs, *trips)
        plain = drop_idle_stops(state, limits, plain._replace(quantities=quantities))
        cost = total_stock_cost(state, to_meet, costs, quantities)
        cost += total_transport_cost(state.network, plain)
        cost += annealer.data.infeasibility_penalty * count_violations(state, limits, plain)
        return Finished(plain, cost)

    budget = full_budget(annealer, effort)
    runs = TIGHT_RUNS
    if days_are_free:
        budget *= _PATTERN_WORK
        runs = SCOUTED_RUNS
    if start is not None:
        budget /= days  # only one of the days is new
    return make_plan(state, best_of_runs(annealer, start, budget, finish, runs), demand)


def _days_are_free(network: Network, limits: DeliveryLimits) -> bool:
    """Whether days of rest are worth seeking: none is bound by an order, and routes can be long."""
    return not limits.obligatory.any() and not network.is_timed and network.fleet.interchangeable


def _days_to_plan(state: State) -> int:
    """Up to the horizon, as far as the number of gaps to price allows."""
    affordable = max(math.isqrt(_MOST_GAPS // state.network.customers), _FEWEST_DAYS)
    return min(state.periods_left, _MOST_DAYS, affordable)


def _with_closed_days_after(state: State, demand: FloatArray) -> FloatArray:
    """The plan's demand, with that of any closed days just after it added to its last day.

    No delivery can come between them, so the same stock must meet both.
    """
    days = len(demand)
    spell = closed_spell(state, days)
    if not spell.any():
        return demand
    later = forecast(state, days + int(spell.max())).mean[days:]
    is_closed = np.arange(len(later))[:, None] < spell
    to_meet = demand.copy()
    to_meet[-1] += later.sum(axis=0, where=is_closed)
    return to_meet
