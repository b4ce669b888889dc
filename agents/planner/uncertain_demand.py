"""One period's plan when demand is uncertain: a week of routes, of which only today's are final."""

import math

import numpy as np

from irp_env import Network, State
from irp_env.utils import FloatArray

from ..forecasting import Forecast, forecast
from .inventory.economics import marginal_costs
from .inventory.filling import fill_today
from .inventory.grid import interpolate, stock_grid
from .inventory.limits import closed_spell, delivery_limits, free_space
from .inventory.loading import load_vehicles
from .inventory.uncertain_gaps import uncertain_gaps
from .plan import Plan, make_plan
from .rollouts.choice import best_by_rollouts, suits_rollouts, varies_much
from .search.annealing import Annealer, compile_annealing_ahead
from .search.budgets import full_budget, rolling_budget
from .search.finishing import count_violations, drop_idle_stops, polish_today, total_transport_cost
from .search.moves import MoveMix
from .search.multi_start import BRIEF_RUNS, LOOSE_RUNS, Finished, best_of_runs
from .search.recourse import compile_recourse_ahead, reconsider_today, replan_around
from .search.rolling import WarmStart, best_of_patterns
from .search.schedule import PlainSchedule, Schedule, one_vehicle_each
from .search.thorough import search_thoroughly

_ROUTED_DAYS = 7  # more gain nothing, since the plan changes before they come
_FEW_ROUTED_DAYS = 5
_MANY_CUSTOMERS = 50
_THOROUGH_EFFORT = 2  # from which a large tour's search is `search.thorough`
_SHORT_COVER = 3.5  # days of demand that the stores hold
_STEADY = 0.25  # the range of the days' mean demands, as a share of their mean
_VALUED_DAYS = 8  # after those, which give a value to the stock that they leave
_LONGEST_SPELL = 45  # closed days after those, for which stock is laid in
_REPAIR_SHARE = 0.05  # of the work, for each round of repair
_MOVES = MoveMix(reroute=0.3, small_loads_first=0.0)
_STEADY_TOUR_MOVES = MoveMix(reroute=0.4, small_loads_first=0.1, cost_to_come=0.4)
_SINGLE_PERIOD_MOVES = MoveMix(reroute=0.3, small_loads_first=0.5)
_LABELS_PER_DAY = 1  # the ways to reach each morning that `search.visit_days` keeps
_ORDER_UP_TO_LABELS_PER_DAY = 2  # the stock that a gap leaves sets the next visit's load


def plan_uncertain_demand(
    state: State, start: WarmStart | None, effort: float, rng: np.random.Generator
) -> tuple[Plan, float]:
    """Search from `start`, or else from nothing.

    Returns the plan, and the overload penalty with which the next period's search should start.
    """
    network = state.network
    week = min(state.periods_left, _ROUTED_DAYS)
    labels = _ORDER_UP_TO_LABELS_PER_DAY if network.order_up_to else _LABELS_PER_DAY
    compile_annealing_ahead(state, delivery_limits(state, week), _MOVES)
    demand = forecast(state, _days_to_forecast(state))
    thorough = _suits_thorough_search(network, demand, effort)
    days = week if thorough else min(week, _most_days_to_route(network, demand, effort))
    limits = delivery_limits(state, days)
    grid = stock_grid(state, demand, marginal_costs(state, demand.mean), days)
    moves = _move_mix(network, demand)
    annealer = Annealer(state, limits, uncertain_gaps(state, grid), moves, labels, rng)
    compile_recourse_ahead(annealer, grid)
    load = fill_today if network.order_up_to else load_vehicles

    def settle_today(schedule: Schedule) -> tuple[PlainSchedule, FloatArray]:
        """Make today's visits and quantities final. Also returns the values of today's stock."""
        schedule = schedule.copy()
        values = reconsider_today(annealer, grid, schedule)
        plain = annealer.plain(schedule)
        space = free_space(network, plain.routes[0], plain.vehicles[0], limits.obligatory[0])
        plain.quantities[0] = load(
            state, limits, plain.routes[0], space, plain.quantities[0], values, grid.step
        )
        return drop_idle_stops(state, limits, plain), values

    def finish_last_day(schedule: Schedule) -> Finished:
        """With one day left, the values of its stock are all of the stock's cost."""
        plain, values = settle_today(schedule)
        cost = sum(map(interpolate, values, grid.step, state.stock + plain.quantities[0]))
        cost += total_transport_cost(network, plain)
        cost += annealer.data.infeasibility_penalty * count_violations(state, limits, plain)
        return Finished(plain, cost)

    def roll_out_today(schedule: Schedule, plain: PlainSchedule) -> PlainSchedule:
        """Let rollouts change today's settled decision, and fit the later days to any change."""
        today = best_by_rollouts(state, grid, limits, plain, effort, rng)
        if not np.array_equal(today.quantities > 0, plain.quantities[0] > 0):
            replan_around(annealer, grid, schedule, today.quantities)
            plain = drop_idle_stops(state, limits, annealer.plain(schedule))
        return PlainSchedule(
            (today.routes, *plain.routes[1:]),
            (one_vehicle_each(today.routes), *plain.vehicles[1:]),
            np.vstack([today.quantities, plain.quantities[1:]]),
        )

    budget = rolling_budget(annealer, effort, from_scratch=start is None)
    rest = None if start is None else start.schedule
    overload_penalty = annealer.haulage_cost
    if network.periods == 1:  # no later plan can make up for this one, so it gets more work
        budget = full_budget(annealer, effort)
        plain = best_of_runs(annealer, rest, budget, finish_last_day, LOOSE_RUNS)
    elif days == 1:
        plain = best_of_runs(annealer, rest, budget, finish_last_day, BRIEF_RUNS)
    else:
        if thorough:
            best = search_thoroughly(annealer, start, budget, effort)
        else:
            best = best_of_patterns(annealer, start, budget)
        overload_penalty = best.overload_penalty
        if network.order_up_to:  # an overload cannot be trimmed away, for it costs a whole delivery
            annealer.repair(best, budget * _REPAIR_SHARE)
        plain, _ = settle_today(best)
        if suits_rollouts(state, demand, limits, effort):
            plain = roll_out_today(best, plain)
    return make_plan(state, polish_today(network, plain, effort), demand), overload_penalty


def _move_mix(network: Network, demand: Forecast) -> MoveMix:
    """The moves that suit a network. Where demand has peaks, giving moves up sooner does harm."""
    if network.periods == 1:
        return _SINGLE_PERIOD_MOVES
    return _STEADY_TOUR_MOVES if network.single_tour and _is_steady(demand) else _MOVES


def _is_steady(demand: Forecast) -> bool:
    """Whether each customer's expected demand is much the same on all days."""
    return bool(np.ptp(demand.mean, axis=0).sum() <= _STEADY * demand.mean.mean(axis=0).sum())


def _suits_thorough_search(network: Network, demand: Forecast, effort: float) -> bool:
    """Whether there is work enough to seek a large tour's best pattern, and that will last."""
    if effort < _THOROUGH_EFFORT or varies_much(demand):
        return False
    return _is_large_steady_tour(network, demand)


def _most_days_to_route(network: Network, demand: Forecast, effort: float) -> int:
    """A week, or fewer days where a large tour is better served by more work on each."""
    short_of_work = network.customers >= _MANY_CUSTOMERS * math.sqrt(effort)
    if short_of_work and _is_large_steady_tour(network, demand):
        return _FEW_ROUTED_DAYS
    return _ROUTED_DAYS


def _is_large_steady_tour(network: Network, demand: Forecast) -> bool:
    """Whether one vehicle serves many stores that empty quickly, with nothing to prepare for.

    That would be a peak, a closed day or a required visit.
    """
    if not network.single_tour or network.customers < _MANY_CUSTOMERS:
        return False
    if not network.open_days.all() or network.must_visit.any():
        return False
    daily_demand = demand.mean.mean(axis=0).sum()
    return _is_steady(demand) and bool(network.capacity.sum() <= _SHORT_COVER * daily_demand)


def _days_to_forecast(state: State) -> int:
    """The routed days and the valued days, and then on until those who are closed open again."""
    days = min(state.periods_left, _ROUTED_DAYS + _VALUED_DAYS)
    return days + min(int(closed_spell(state, days).max()), _LONGEST_SPELL)
