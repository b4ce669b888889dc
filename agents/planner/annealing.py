"""Running the search in rounds, between which routes are tidied and the price of overload finds its level."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.routing.search import tour_scratch
from irp_env.utils import TOLERANCE, BoolArray

from .economics import delivery_rates, round_trips
from .gaps import GapCosts
from .problem import make_problem
from .schedule import Draft, Schedule, make_schedule, objective, shorten_routes
from .search import Style, anneal, make_workspace, sweep

_RAISE, _LOWER = (
    1.4,
    0.8,
)  # the price of overload, after a round that ends with too much of it, and after any other
_REPAIRS = 8
_WORTHS = np.array([0.0, 0.5])  # of a unit of stock to each label, as shares of that price


class Start(NamedTuple):
    """What one period's search hands on to the next."""

    draft: Draft
    penalty: float


class Search:
    """The search for one period's plan. Temperatures are given as shares of a typical visit's cost."""

    def __init__(
        self, state: State, gaps: GapCosts, style: Style, labels: int, rng: np.random.Generator
    ) -> None:
        network, days = state.network, gaps.lines.shape[1]
        stakes = np.abs(gaps.waits["cost"]).max(axis=1) + np.abs(gaps.knots["cost"]).max(
            axis=(1, 2, 3)
        )
        breach = 10 * (stakes.max() + days * round_trips(network).max()) + 1
        if days == state.periods_left:
            gaps.waits["cost"][state.owed_visits, -1] += breach
        self.problem, self.gaps, self.style, self.rng = (
            make_problem(state, days, breach),
            gaps,
            style,
            rng,
        )
        self.days, self.customers = days, network.customers
        self.work = make_workspace(self.problem, labels, int(rng.integers(2**32)))
        rates = delivery_rates(network)
        self.visit_cost = max(float(rates.visit.mean() + network.vehicle_cost / 10), 1e-9 * breach)
        self.haulage_cost = haulage_cost(state) or self.visit_cost / network.vehicle_capacity
        self._scratch = tour_scratch(network.customers)

    def start(self, draft: Draft | None, penalty: float, stiffness: float) -> Schedule:
        schedule = make_schedule(self.problem, draft)
        schedule.totals["stiffness"] = stiffness / self.problem.roads.largest_capacity
        self.set_penalty(schedule, penalty)
        sweep(
            self.problem, self.gaps, schedule, self.work, self.rng.permutation(self.customers) + 1
        )
        return schedule

    def close(self, closed: BoolArray | bool) -> None:
        """Keep customers off the days marked in a (customers, days) array, from their next replanning on."""
        self.work.closed[1:] = closed

    def cost(self, schedule: Schedule, penalty: float | None = None) -> float:
        """With overload at the schedule's own price, unless another is given."""
        totals = schedule.totals.copy()
        totals["penalty"] = self.penalty(schedule) if penalty is None else penalty
        return objective(self.problem.roads, schedule._replace(totals=totals))

    def penalty(self, schedule: Schedule) -> float:
        return float(schedule.totals["penalty"][0])

    def set_penalty(self, schedule: Schedule, penalty: float) -> None:
        schedule.totals["penalty"] = penalty
        self.work.worths[:] = penalty * _WORTHS[: len(self.work.worths)]

    def overload(self, schedule: Schedule) -> float:
        """The worst overload, as a share of a vehicle."""
        return (
            max(schedule.routes.summaries["load"].max() - TOLERANCE, 0.0)
            / self.problem.roads.largest_capacity
            - 1
        )

    def anneal(self, schedule: Schedule, budget: float, hot: float, cold: float) -> None:
        self.set_penalty(schedule, self.penalty(schedule))
        scale = self.visit_cost
        anneal(
            self.problem,
            self.gaps,
            schedule,
            self.work,
            self.style,
            float(budget),
            hot * scale,
            cold * scale,
        )
        shorten_routes(self.problem.roads, schedule, self._scratch)

    def cool(
        self,
        schedule: Schedule,
        budget: float,
        heat: tuple[float, float],
        allowed: tuple[float, float],
        rounds: int,
    ) -> Iterator[float]:
        """Anneal, steering the overload to an `allowed` share that narrows too. Yields the share done of the rounds."""
        temperatures = np.geomspace(*heat, rounds + 1).tolist()
        for done, tolerated in enumerate(np.linspace(*allowed, rounds)):
            self.anneal(schedule, budget / rounds, temperatures[done], temperatures[done + 1])
            yield (done + 1) / rounds
            factor = _RAISE if self.overload(schedule) > tolerated else _LOWER
            self.set_penalty(schedule, max(self.penalty(schedule) * factor, self.haulage_cost))

    def repair(self, schedule: Schedule, budget: float, temperature: float) -> Iterator[float]:
        """Anneal in rounds of `budget` at a steeply rising price, until no overload is left. Yields 1 after each."""
        for _ in range(_REPAIRS):
            if self.overload(schedule) <= 0:
                return
            self.set_penalty(schedule, 4 * self.penalty(schedule))
            self.anneal(
                schedule,
                max(budget, 200 * self.days * self.customers**0.5),
                temperature,
                temperature,
            )
            yield 1.0


def haulage_cost(state: State) -> float:
    """Roughly what a unit of vehicle space costs."""
    return float(round_trips(state.network).mean() / state.network.vehicle_capacity)
