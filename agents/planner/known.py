"""Planning when demand is known."""

import numpy as np

from irp_env import State
from irp_env.routing import transport_cost

from .annealing import Search
from .economics import delivery_rates, stock_costs
from .finishing import breaches, drop_idle_stops
from .flows import best_quantities, run_forward
from .forecasting import Forecast, forecast
from .gaps import known_gaps
from .schedule import Draft
from .search import Style
from .tune import tune
from .memory import Result


def plan_known(state: State, before: Result | None, effort: float, rng: np.random.Generator) -> Result:
    network = state.network
    days = min(state.periods_left, max(8, min(30, int((200_000 / network.customers) ** 0.5))))
    outlook = forecast(state, days)
    demand = outlook.mean
    costs = stock_costs(state, demand, delivery_rates(network))
    style = Style(tune("kruin", 10), tune("kreroute", 0.5), tune("kthrift", 0.3), tune("ksteer", 0.15))
    search = Search(state, known_gaps(state, demand, costs), style, tune("klabels", 2), rng)

    def finish(draft: Draft) -> tuple[float, Draft]:
        quantities = best_quantities(state, search.problem, demand, costs, draft.routes)
        cost = run_forward(state, demand, costs, quantities)
        draft = drop_idle_stops(state, search.problem, Draft(draft.routes, quantities))
        cost += sum(transport_cost(network, routes) for routes in draft.routes)
        return cost + search.problem.breach * breaches(state, search.problem, draft), draft

    size = network.customers * days
    budget = effort * tune("kwork", 1.0) * min(1e6 + 1e4 * size, 1e7)
    best = (np.inf, None)
    start = before.draft if before else None
    if before and len(before.draft.routes) == days:
        best = finish(before.draft)
        if np.allclose(before.stock, state.stock):
            return Result(best[1], search.problem, outlook, before.penalty)
    if before:
        budget /= days
    runs = max(int(budget / (tune("krun", 100) * size * (10 + network.customers))), 1)
    for _ in range(runs):
        schedule = search.start(start, search.space_cost * tune("kpen", 2.0), tune("kstiff", 0.0))
        heat = (tune("khot", 1.0), tune("kcold", 0.02))
        for done in search.cool(schedule, budget / runs, heat, (tune("kallow", 0.05), 0.0), tune("krounds", 20)):
            if done > 0.6 and (done == 1 or search.cost(schedule) < best[0] + search.visit_cost):
                best = min(best, finish(schedule.draft()), key=lambda pair: pair[0])
    return Result(best[1], search.problem, outlook, search.penalty(schedule))
