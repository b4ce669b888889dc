"""Planning when demand is uncertain."""

import numpy as np

from irp_env import State

from ..forecasting import forecast
from .annealing import Search, Start, haulage_cost
from .economics import delivery_rates, stock_costs
from .finishing import breaches, drop_idle_stops, polish_today, total_transport
from .gaps import uncertain_gaps
from .grid import LEVELS, read_off, stock_grid
from .loading import load_vehicles
from .recourse import reconsider_today
from .schedule import Draft, Schedule
from .search import Style
from .strategies import LOOSE_RUNS, best_of_runs, full_budget, race, rolling_budget

_DAYS = 7  # that are routed; more gain nothing, since the plan changes before they come
_VALUED_DAYS = 8  # after those, which give a value to the stock that they leave
_LOAD_PRICES = np.array([0.0, 1.0, 3.0, 8.0, 25.0])  # in units of `haulage_cost`
_SWEEPS = 2


def plan_uncertain(
    state: State, start: Start | None, effort: float, rng: np.random.Generator
) -> Start:
    network, days = state.network, min(state.periods_left, _DAYS)
    outlook, rates = (
        forecast(state, min(state.periods_left, days + _VALUED_DAYS)),
        delivery_rates(network),
    )
    grid = stock_grid(state, outlook, stock_costs(state, outlook.mean, rates), rates, days)
    gaps = uncertain_gaps(state, grid, rates.visit, haulage_cost(state) * _LOAD_PRICES)
    style = Style(ruin=10, reroute=0.3, thrift=0.5 if network.periods == 1 else 0.0, steer=0.15)
    search, values = (
        Search(state, gaps, style, labels=1, rng=rng),
        np.zeros((network.customers, LEVELS)),
    )

    def finish(schedule: Schedule) -> Draft:
        for _ in range(_SWEEPS):
            order = rng.permutation(network.customers) + 1
            reconsider_today(
                search.problem,
                gaps,
                grid,
                schedule,
                search.work,
                order,
                values,
                np.empty((2, LEVELS)),
            )
        draft = schedule.draft()
        loads = load_vehicles(
            state, search.problem, draft.routes[0], draft.quantities[0], values, grid.step
        )
        draft.quantities[0] = loads
        return drop_idle_stops(state, search.problem, draft)

    def priced(schedule: Schedule) -> tuple[float, Draft]:
        """With one day left, the values of stock are all of its cost."""
        draft = finish(schedule.copy())
        cost = sum(
            map(read_off, values, grid.step, state.stock + draft.quantities[0])
        ) + total_transport(state, draft)
        return cost + search.problem.breach * breaches(state, search.problem, draft), draft

    budget = rolling_budget(search, effort, first=start is None)
    if network.periods == 1:
        found = best_of_runs(search, start, full_budget(search, effort), priced, LOOSE_RUNS)
    elif days == 1:
        found = best_of_runs(search, start, budget, priced)
    else:
        schedule = race(search, state, start, budget)
        found = Start(finish(schedule), search.penalty(schedule))
    return found._replace(draft=polish_today(network, found.draft, effort))
