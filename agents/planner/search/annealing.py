"""Simulated annealing in rounds, between which the penalty for overload adapts.

`_anneal` is one round, in compiled code. `Annealer.cool` runs several at falling temperatures. It
raises the penalty after a round that ends with too much overload, and lowers it after any other.
`Annealer.meet_obligations` and `Annealer.repair` then drive out what infeasibility is left.

Temperatures are given as multiples of a typical visit's cost, and overloads as shares of a vehicle.
All constants were chosen on generated instances.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.routing.search import acceptance_threshold, temperature_at, tour_scratch
from irp_env.utils import TOLERANCE, BoolArray, IntArray, compile_ahead, lean_kernel, specialised

from ..inventory.gaps import GapCosts, empty_gaps
from ..inventory.limits import DeliveryLimits
from ..inventory.transport import transport_rates
from .data import SearchData, search_data
from .journal import undo_move
from .moves import MOST_REMOVED, MoveMix, random_move
from .record import Record, make_record, set_record
from .replanning import MoveBuffers, make_buffers, replan_each
from .schedule import PlainSchedule, Schedule, make_schedule, objective, reorder_routes
from .waypoints import indirect_ways, try_indirect_ways

COLD = 0.04
_MELTING = 0.5  # above this temperature, a day of rest would not stay one by itself
_PENALTY_INCREASE = 1.4
_PENALTY_DECREASE = 0.8
_JUDGING_PENALTY = 10.0  # at least, as a multiple of the haulage cost

_REPAIR_ROUNDS = 8
_REPAIR_INCREASE = 4
_LEAST_REPAIR_WORK = 200  # × days × √customers

# What a unit of stock is worth to each label, as a share of the overload penalty: it may spare a
# later vehicle an overload.
_STOCK_VALUES = np.array([0.0, 0.5])

BetweenRounds = Callable[[Schedule, float], None]
"""Is shown a schedule that another round will change, and the share of the cooling that is done."""


class Cooling(NamedTuple):
    """How a run cools. All runs end at the same low temperature.

    Attributes:
        rounds: How many it has.
        first_temperature: Its temperature at the start.
        first_overload: The overload that is tolerated after the first round.
        last_overload: That after the last.
    """

    rounds: int
    first_temperature: float
    first_overload: float
    last_overload: float


class Annealer:
    """Makes schedules for one period's plan, and improves them.

    Args:
        state: The state at the start of the period.
        limits: The limits of the days to plan.
        gaps: The cost of stock on those days.
        mix: The mix of moves.
        labels: How many labels `visit_days` keeps on each morning: 1 or 2.
        rng: The source of all random choices.

    Attributes:
        visit_cost: The cost of a typical visit, which is the unit of temperature.
        haulage_cost: The cost of a typical unit of space, which is the least overload penalty.
        record: The best schedule that it has met, once a caller has started the record.
    """

    def __init__(
        self,
        state: State,
        limits: DeliveryLimits,
        gaps: GapCosts,
        mix: MoveMix,
        labels: int,
        rng: np.random.Generator,
    ) -> None:
        network = state.network
        self.state = state
        self.gaps = gaps
        self.rng = rng
        self.days, self.customers = limits.obligatory.shape
        self.data = search_data(state, limits, gaps)

        self._capacity = transport_rates(network).vehicle_capacity
        self.visit_cost = self.data.visit_cost
        self.haulage_cost = transport_rates(network).haulage_cost
        if self.haulage_cost == 0:  # driving is free, but overload must not be
            self.haulage_cost = self.visit_cost / self._capacity

        self._mix = mix
        self._ways = indirect_ways(network)
        most_customers = max(MOST_REMOVED, self._ways.shape[1])
        self.buffers = make_buffers(self.data, labels, most_customers, int(rng.integers(2**32)))
        self.record = make_record(self.data)
        self._specialised: dict[Callable[..., None], Callable[..., None]] = {}
        self._tour_scratch = tour_scratch(network.customers)
        compile_ahead(
            reorder_routes, lambda: (self.data, make_schedule(self.data), self._tour_scratch)
        )

    def new_schedule(
        self, start: PlainSchedule | None, overload_penalty: float, quadratic_penalty: float
    ) -> Schedule:
        """A schedule in which each customer has been planned once, from `start` or from nothing.

        With a `quadratic_penalty` of q, an overload by a share s of a vehicle costs 1 + q × s times
        the `overload_penalty` for each unit.
        """
        schedule = make_schedule(self.data, start)
        schedule.penalty["linear"] = overload_penalty
        schedule.penalty["quadratic"] = quadratic_penalty / self._capacity
        self.replan(schedule, self.shuffled_customers())
        self._try_indirect_ways(schedule)
        return schedule

    def replan(self, schedule: Schedule, customers: IntArray) -> None:
        """Give some customers their best visits, in turn."""
        self._value_stock(schedule)
        replan_each(self.data, self.gaps, schedule, self.buffers, customers)

    def plain(self, schedule: Schedule) -> PlainSchedule:
        """A schedule's routes, vehicles and quantities."""
        return schedule.plain(self.data.routing)

    def shuffled_customers(self) -> np.ndarray:
        """All customers' numbers, in a random order."""
        return self.rng.permutation(self.customers) + 1

    @contextmanager
    def resting(self, rest_days: BoolArray | None) -> Iterator[None]:
        """Within this context, replanning keeps customers off their (customers, days) rest days."""
        if rest_days is not None:
            self.buffers.rest_days[1:] = rest_days
        try:
            yield
        finally:
            self.buffers.rest_days[:] = False

    @contextmanager
    def within(self, region: IntArray) -> Iterator[None]:
        """Within this context, moves are centred only on the customers with these numbers."""
        everywhere = self.buffers
        self.buffers = everywhere._replace(centres=np.array(region, dtype=np.int64))
        try:
            yield
        finally:
            self.buffers = everywhere

    def cost(self, schedule: Schedule) -> float:
        """A schedule's objective."""
        return float(objective(self.data, schedule))

    def comparable_cost(self, schedule: Schedule) -> float:
        """The objective at a high penalty, lest a pattern that overloads the fleet should win."""
        penalty = schedule.penalty.copy()
        penalty["linear"] = max(schedule.overload_penalty, _JUDGING_PENALTY * self.haulage_cost)
        return self.cost(schedule._replace(penalty=penalty))

    def anneal(self, schedule: Schedule, budget: float, hot: float, cold: float) -> None:
        """Run one round of moves, cooling from `hot` to `cold`, and then tidy the routes."""
        self._value_stock(schedule)
        search = (self.data, self.gaps, schedule, self.buffers, self.record, self._mix)
        temperatures = (float(hot * self.visit_cost), float(cold * self.visit_cost))
        self._call(_anneal, *search, float(budget), *temperatures)
        self._try_indirect_ways(schedule)
        self._call(reorder_routes, self.data, schedule, self._tour_scratch)

    def cool(
        self,
        schedule: Schedule,
        budget: float,
        cooling: Cooling,
        between_rounds: BetweenRounds | None = None,
        rest_days: BoolArray | None = None,
    ) -> None:
        """Share `budget` between rounds at falling temperatures, adapting the overload penalty.

        Any (customers, days) `rest_days` hold while it is hot enough for a pattern of days to melt.
        """
        rounds = cooling.rounds
        tolerated = np.linspace(cooling.first_overload, cooling.last_overload, rounds)
        for done in range(rounds):
            if between_rounds is not None and done > 0:
                between_rounds(schedule, done / rounds)
            hot = temperature_at(done / rounds, cooling.first_temperature, COLD)
            cold = temperature_at((done + 1) / rounds, cooling.first_temperature, COLD)
            with self.resting(rest_days if hot > _MELTING else None):
                self.anneal(schedule, budget / rounds, hot, cold)

            too_much = self._worst_overload(schedule) > tolerated[done]
            factor = _PENALTY_INCREASE if too_much else _PENALTY_DECREASE
            schedule.penalty["linear"] = max(schedule.overload_penalty * factor, self.haulage_cost)

    def meet_obligations(self, schedule: Schedule, round_budget: float) -> None:
        """Run cold rounds until no obligation is missed and all routes can be driven."""
        for _ in range(_REPAIR_ROUNDS):
            misses_obligation = schedule.stock_costs.max() > self.data.infeasibility_penalty / 2
            if not misses_obligation and schedule.totals["infeasible"][0] == 0:
                return
            self._repair_round(schedule, round_budget)

    def repair(
        self, schedule: Schedule, round_budget: float, between_rounds: BetweenRounds | None = None
    ) -> None:
        """Run a few cold rounds at a steeply rising penalty, until no vehicle is overloaded."""
        for _ in range(_REPAIR_ROUNDS):
            if self._worst_overload(schedule) <= 0:
                return
            if between_rounds is not None:
                between_rounds(schedule, 1.0)
            schedule.penalty["linear"] *= _REPAIR_INCREASE
            self._repair_round(schedule, round_budget)

    def _call(self, function: Callable[..., None], *arguments: object) -> None:
        """Call a kernel. Its arguments' types never change, so they are checked only once."""
        if function not in self._specialised:
            self._specialised[function] = specialised(function, *arguments)
        self._specialised[function](*arguments)

    def _repair_round(self, schedule: Schedule, budget: float) -> None:
        """Run a cold round, with enough work to be of use however low the effort."""
        least = _LEAST_REPAIR_WORK * self.days * math.sqrt(self.customers)
        self.anneal(schedule, max(budget, least), COLD, COLD)

    def _worst_overload(self, schedule: Schedule) -> float:
        """The largest overload of any route, as a share of a vehicle."""
        return (schedule.route_totals["overload"].max() - TOLERANCE) / self._capacity

    def _value_stock(self, schedule: Schedule) -> None:
        """Let the labels value stock in keeping with a schedule's overload penalty."""
        values = self.buffers.labels.stock_values
        values[:] = schedule.overload_penalty * _STOCK_VALUES[: len(values)]

    def _try_indirect_ways(self, schedule: Schedule) -> None:
        """Make the move of `waypoints`, which most networks need never compile."""
        if len(self._ways):
            access = self.state.network.vehicle_access
            try_indirect_ways(self.data, self.gaps, schedule, self.buffers, self._ways, access)


def compile_annealing_ahead(state: State, limits: DeliveryLimits, mix: MoveMix) -> None:
    """Begin with the kernel that takes longest, so that another process may compile the rest."""

    def arguments() -> tuple[object, ...]:
        gaps = empty_gaps(state, len(limits.supply), most_breakpoints=1)
        data = search_data(state, limits, gaps)
        buffers = make_buffers(data, 1, MOST_REMOVED, 0)
        return data, gaps, make_schedule(data), buffers, make_record(data), mix, 0.0, 0.0, 0.0

    compile_ahead(_anneal, arguments)


@lean_kernel
def _anneal(
    data: SearchData,
    gaps: GapCosts,
    schedule: Schedule,
    buffers: MoveBuffers,
    record: Record,
    mix: MoveMix,
    budget: float,
    hot: float,
    cold: float,
) -> None:
    """Make random moves, and undo those that are not accepted, until `budget` is spent."""
    spent = 0.0
    while spent < budget:
        progress = spent / budget
        temperature = temperature_at(progress, hot, cold)
        cost = objective(data, schedule)
        if cost < record.cost[0] - TOLERANCE and schedule.totals[0].overload < TOLERANCE:
            set_record(data, schedule, cost, record)
        threshold = acceptance_threshold(cost, temperature, buffers.generator)
        accepted, work = random_move(data, gaps, schedule, buffers, mix, threshold)
        spent += work
        if not accepted:
            undo_move(data, schedule, buffers.journal)
