"""Planning when demand is uncertain."""

import numpy as np

from irp_env import State

from .annealing import Search, space_cost
from .economics import delivery_rates, stock_costs
from .finishing import drop_idle_stops, polish_today
from .forecasting import forecast
from .gaps import uncertain_gaps
from .grid import LEVELS, stock_grid
from .loading import load_vehicles
from .memory import Result
from .patterns import closed_days
from .recourse import reconsider_today
from .schedule import Draft, Schedule
from .search import Style
from .tune import tune


def plan_uncertain(state: State, before: Result | None, effort: float, rng: np.random.Generator) -> Result:
    network = state.network
    days = min(state.periods_left, tune("days", 7))
    outlook = forecast(state, min(state.periods_left, days + tune("tail", 8)))
    rates = delivery_rates(network)
    grid = stock_grid(state, outlook, stock_costs(state, outlook.mean, rates), rates, days)
    gaps = uncertain_gaps(state, grid, tune("rescue", 1.0) * rates.visit, space_cost(state) * np.array(tune("prices", [0.0, 2.0, 10.0])))
    style = Style(tune("ruin", 10), tune("reroute", 0.3), tune("thrift", 0.0), tune("steer", 0.15))
    search = Search(state, gaps, style, tune("labels", 1), rng)
    budget = effort * tune("work", 1.0) * min(500 * days * (network.customers + 10), 4e6) * (1 if before else tune("first", 2))
    penalty = before.penalty if before else search.space_cost * tune("pen", 1.0)
    stiffness = tune("stiff", 25)
    schedule = search.start(before.draft if before else None, penalty, stiffness)
    hot, cold = tune("hot", 0.3), tune("cold", 0.02)
    if days > 1 and (starts := tune("starts", 6)):
        share = tune("race", 0.5)
        field = [schedule]
        for _ in range(starts):
            search.close(closed_days(network, days, rng))
            field.append(search.start(None, penalty, stiffness))
            search.anneal(field[-1], budget * share / (starts + 1) / 4, hot, hot / 2)
        search.close(False)
        for entry in field:
            search.anneal(entry, budget * share / (starts + 1) * 0.75, hot / 2, cold)
        schedule = min(field, key=search.cost)
        budget *= 1 - share
    allowed = tune("allow", 0.02)
    for _ in search.cool(schedule, budget, (hot, cold), (allowed, allowed), tune("rounds", 4)):
        pass
    values = np.zeros((network.customers, LEVELS))
    planned = schedule.draft()
    for _ in range(tune("sweeps", 2)):
        order = rng.permutation(network.customers) + 1
        reconsider_today(search.problem, gaps, grid, schedule, search.work, order, values, np.empty((2, LEVELS)))
    draft = planned if tune("norecourse", 0) else schedule.draft()
    draft.quantities[0] = load_vehicles(state, search.problem, draft.routes[0], draft.quantities[0], values, grid.step)
    draft = polish_today(network, drop_idle_stops(state, search.problem, draft), effort)
    return Result(draft, search.problem, outlook, search.penalty(schedule))
