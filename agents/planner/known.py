"""Planning when demand is known."""

import math

import numpy as np

from irp_env import State

from ..forecasting import forecast
from .annealing import Search, Start
from .economics import delivery_rates, stock_costs
from .finishing import breaches, drop_idle_stops, total_transport
from .flows import best_quantities, run_forward
from .gaps import known_gaps
from .schedule import Draft
from .search import Style
from .strategies import best_of_runs, full_budget

_FEWEST_DAYS, _MOST_DAYS = 8, 30
_MOST_GAPS = 200_000  # customers × days²


def plan_known(state: State, start: Start | None, effort: float, rng: np.random.Generator) -> Start:
    network = state.network
    days = min(
        state.periods_left,
        _MOST_DAYS,
        max(math.isqrt(_MOST_GAPS // network.customers), _FEWEST_DAYS),
    )
    demand = forecast(state, days).mean
    costs = stock_costs(state, demand, delivery_rates(network))
    style = Style(ruin=10, reroute=0.5, thrift=0.3, steer=0.15)
    search = Search(state, known_gaps(state, demand, costs), style, labels=2, rng=rng)

    def priced(draft: Draft) -> tuple[float, Draft]:
        quantities = best_quantities(state, search.problem, demand, costs, draft.routes)
        cost = run_forward(state, demand, costs, quantities)
        draft = drop_idle_stops(state, search.problem, Draft(draft.routes, quantities))
        cost += total_transport(state, draft) + search.problem.breach * breaches(
            state, search.problem, draft
        )
        return cost, draft

    budget = full_budget(search, effort) / (days if start else 1)
    return best_of_runs(search, start, budget, lambda schedule: priced(schedule.draft()))
