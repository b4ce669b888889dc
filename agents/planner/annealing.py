"""Running the search in rounds, between which routes are tidied and the price of overload finds its level."""

from collections.abc import Iterator

import numpy as np

from irp_env import State
from irp_env.arrays import TOLERANCE, BoolArray
from irp_env.routing.tours import tour_scratch

from .economics import delivery_rates, round_trips
from .gaps import GapCosts
from .problem import make_problem, owed_visits
from .schedule import Draft, Schedule, make_schedule, objective, shorten_routes
from .search import Style, anneal, make_workspace, sweep
from .tune import tune


class Search:
    """The search for one period's plan. Temperatures are given as shares of a typical visit's cost."""

    def __init__(self, state: State, gaps: GapCosts, style: Style, labels: int, rng: np.random.Generator) -> None:
        network, days = state.network, gaps.lines.shape[1]
        stakes = np.abs(gaps.waits["cost"]).max(axis=1) + np.abs(gaps.knots["cost"]).max(axis=(1, 2, 3))
        breach = 10 * (stakes.max() + days * round_trips(network).max()) + 1
        if days == state.periods_left:
            gaps.waits["cost"][owed_visits(state), -1] += breach
        self.problem, self.gaps, self.style, self.rng = make_problem(state, days, breach), gaps, style, rng
        self.days, self.customers = days, network.customers
        self.work = make_workspace(self.problem, labels, int(rng.integers(2**32)))
        rates = delivery_rates(network)
        self.visit_cost = max(float(rates.visit.mean() + network.vehicle_cost / 10), 1e-9 * breach)
        self.space_cost = space_cost(state) or self.visit_cost / network.vehicle_capacity
        self._scratch = tour_scratch(network.customers)

    def start(self, draft: Draft | None, penalty: float, stiffness: float) -> Schedule:
        schedule = make_schedule(self.problem, draft)
        schedule.totals["stiffness"] = stiffness / self.problem.roads.capacity
        self.set_penalty(schedule, penalty)
        self.replan_all(schedule)
        return schedule

    def replan_all(self, schedule: Schedule) -> None:
        self.set_penalty(schedule, self.penalty(schedule))
        sweep(self.problem, self.gaps, schedule, self.work, self.rng.permutation(self.customers) + 1)

    def close(self, closed: BoolArray | bool) -> None:
        """Keep customers off the days marked in a (customers, days) array, from their next replanning on."""
        self.work.closed[1:] = closed

    def cost(self, schedule: Schedule) -> float:
        return objective(self.problem.roads, schedule)

    def penalty(self, schedule: Schedule) -> float:
        return float(schedule.totals["penalty"][0])

    def set_penalty(self, schedule: Schedule, penalty: float) -> None:
        schedule.totals["penalty"] = penalty
        self.work.worths[:] = penalty * np.array(tune("worths", [0.0, 0.5, 5.0]))[: len(self.work.worths)]

    def overload(self, schedule: Schedule) -> float:
        """The worst overload, as a share of a vehicle."""
        return max(schedule.routes.trips["load"].max() - TOLERANCE, 0.0) / self.problem.roads.capacity - 1

    def anneal(self, schedule: Schedule, budget: float, hot: float, cold: float) -> None:
        self.set_penalty(schedule, self.penalty(schedule))
        scale = self.visit_cost
        anneal(self.problem, self.gaps, schedule, self.work, self.style, float(budget), hot * scale, cold * scale)
        shorten_routes(self.problem.roads, schedule, self._scratch)

    def cool(
        self, schedule: Schedule, budget: float, heat: tuple[float, float], allowed: tuple[float, float], rounds: int
    ) -> Iterator[float]:
        """Anneal, steering the overload to an `allowed` share that narrows too. Yields the share done of the rounds."""
        temperatures = np.geomspace(*heat, rounds + 1).tolist()
        for done, tolerated in enumerate(np.linspace(*allowed, rounds)):
            self.anneal(schedule, budget / rounds, temperatures[done], temperatures[done + 1])
            yield (done + 1) / rounds
            factor = tune("up", 1.4) if self.overload(schedule) > tolerated else tune("down", 0.8)
            self.set_penalty(schedule, max(self.penalty(schedule) * factor, tune("floor", 0.1) * self.space_cost))


def space_cost(state: State) -> float:
    """Roughly what a unit of vehicle space costs."""
    return float(round_trips(state.network).mean() / state.network.vehicle_capacity)
