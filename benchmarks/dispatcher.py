"""The planner beside a sensible dispatcher, on generated working days."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

from irp_agents import Agent, run_episode
from irp_agents.evaluation import Episode
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.forecasting import Forecast, forecast
from irp_agents.planner import Planner
from irp_env import Decision, Instance, InventoryRoutingEnv, State, VehicleType
from irp_env.demand import KnownDemand
from irp_env.scenarios import working_day
from irp_env.utils import BoolArray, FloatArray

from .speed import run_python

MARGINS = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0)
"""The dispatcher's safety margins to choose from, in standard deviations."""

_TUNING_SEEDS = (100, 101, 102)  # apart from those that are measured
_TUNING_ROUTER = "ils:iterations=3"
_VARIANT_CUSTOMERS = 40
_TIMED_PERIODS = 3  # the first has no plan to start from, and later ones get no more work
_WEEK = 7

# Prints the CPU seconds and the peak megabytes of one decision. The small one loads the kernels.
_HUGE_DECISION = """
import resource
import time

from irp_agents.planner import Planner
from irp_env import InventoryRoutingEnv

for customers in (10, 2000):
    env = InventoryRoutingEnv(f"working-day:customers={customers}")
    env.reset(seed=0)
    started = time.process_time()
    Planner().act(env.state)
print(time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


class Dispatcher:
    """Fills whoever may not last until their next open day, by the planner's own forecast.

    Args:
        margin: Its safety margin, in standard deviations.
        runs_down: Whether it brings no more than could sell before the episode ends. The planner
            does that, and it is a saving that a business with no last day would not see.
    """

    def __init__(self, margin: float, runs_down: bool = False) -> None:
        self.margin = margin
        self.runs_down = runs_down

    def reset(self, seed: int) -> None:
        """There is nothing to forget."""

    def act(self, state: State) -> Decision:
        """Request the quantities, and leave the routes to the environment."""
        open_days = state.network.open_days[state.period :]
        demand = forecast(state, len(open_days))
        until_open = np.ones(open_days.shape, dtype=bool)
        until_open[1:] = np.logical_and.accumulate(~open_days[1:])
        at_risk = state.stock < self._stock_to_cover(demand, until_open)
        quantities = np.where(at_risk & open_days[0], state.room, 0.0)
        if self.runs_down:
            saleable = self._stock_to_cover(demand, np.ones_like(until_open)) - state.stock
            quantities = np.minimum(quantities, np.ceil(np.maximum(saleable, 0.0)))
        return Decision(quantities)

    def _stock_to_cover(self, demand: Forecast, days: BoolArray) -> FloatArray:
        """(customers,) The demand of each one's (days, customers) `days`, with the margin."""
        mean = demand.mean.sum(axis=0, where=days)
        deviation = np.sqrt((demand.deviation**2).sum(axis=0, where=days))
        return mean + self.margin * deviation


def tight_windows(instance: Instance, rng: np.random.Generator) -> Instance:
    """Everyone has a window of an hour and a half, somewhere in the day."""
    earliest = 30.0 * rng.integers(0, 12, instance.customers)
    return instance.replace(earliest_time=earliest, due_time=earliest + 90)


def three_types(instance: Instance, rng: np.random.Generator) -> Instance:
    """A dear lorry that half may not receive, some trucks, and as many small vans as are wanted."""
    customers = instance.customers
    excluded = (np.flatnonzero(rng.random(customers) < 0.5) + 1).tolist()
    fleet = [
        VehicleType(capacity=1500, cost=250, distance_cost=1.5, shift=600, excluded=excluded),
        VehicleType(capacity=450, count=customers // 20, cost=120, distance_cost=1.2, shift=480),
        VehicleType(capacity=150, count=None, cost=60, shift=420, trips=4, reload_time=15),
    ]
    return instance.replace(fleet=fleet)


def short_shifts(instance: Instance, rng: np.random.Generator) -> Instance:
    """Vans alone, in shifts of five hours, so that time is scarce."""
    vans = replace(instance.fleet[1], count=instance.customers // 10, capacity=350, shift=300)
    return instance.replace(fleet=[vans], earliest_time=np.minimum(instance.earliest_time, 120))


def own_closed_days(instance: Instance, rng: np.random.Generator) -> Instance:
    """Each customer takes deliveries on about four days of the week, chosen at random."""
    week = rng.random((_WEEK, instance.customers)) < 0.6
    week[rng.integers(_WEEK, size=instance.customers), np.arange(instance.customers)] = True
    return instance.replace(open_days=week[np.arange(instance.periods) % _WEEK])


def long_weekends(instance: Instance, rng: np.random.Generator) -> Instance:
    """No one takes deliveries on Wednesday, Saturday or Sunday."""
    is_open = ~np.isin(np.arange(instance.periods) % _WEEK, [2, 5, 6])
    return instance.replace(open_days=np.tile(is_open[:, None], instance.customers))


def known_demand(instance: Instance, rng: np.random.Generator) -> Instance:
    """The scenario, with its demand known in advance."""
    return instance.replace(demand=KnownDemand(instance.draw_demand(rng)), history=instance.history)


def scenario(instance: Instance, rng: np.random.Generator) -> Instance:
    """The scenario as it is."""
    return instance


Variant = Callable[[Instance, np.random.Generator], Instance]
VARIANTS = (tight_windows, three_types, short_shifts, own_closed_days, long_weekends, known_demand)


def generate(variant: Variant, customers: int, seed: int) -> Instance:
    """A fortnight of working days."""
    return variant(working_day(customers=customers, network_seed=seed), np.random.default_rng(seed))


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    """All the tables. A quick run takes fewer and smaller networks, and gives PyVRP less time."""
    if quick:
        yield costs((20, 40, 80), networks=2, router="pyvrp:iterations=300")
    else:
        yield costs((20, 40, 80, 200), networks=5, router="pyvrp")
    yield decisions()


def costs(sizes: Sequence[int], networks: int, router: str) -> Table:
    """The mean cost of a fortnight, on the scenario and on working days unlike it."""
    cases: list[tuple[Variant, int]] = [(scenario, customers) for customers in sizes]
    cases += [(variant, _VARIANT_CUSTOMERS) for variant in VARIANTS]
    rows = [_compare(variant, customers, range(networks), router) for variant, customers in cases]
    columns = ["Working days", "Customers", "planner", "Fallbacks"]
    columns += ["Dispatcher", "Margin", "% saved", "Running down", "Margin", "% saved"]
    notes = [
        "Target: 15% saved on the dispatcher.",
        "Running down is the dispatcher, if it brings only what could sell within the fortnight.",
    ]
    return Table(f"A fortnight on each of {networks} networks", columns, rows, notes)


def _compare(variant: Variant, customers: int, seeds: Sequence[int], router: str) -> list[Cell]:
    """One row of `costs`."""
    episodes = _play(variant, customers, seeds, Planner(), router)
    ours = _mean_cost(episodes)
    fallbacks = sum(episode.notes["fallbacks"] for episode in episodes)
    row: list[Cell] = [_name(variant), customers, ours, fallbacks]
    for runs_down in (False, True):
        dispatcher = best_dispatcher(variant, customers, runs_down)
        theirs = _mean_cost(_play(variant, customers, seeds, dispatcher, router))
        row += [theirs, dispatcher.margin, 100 * (1 - ours / theirs)]
    return row


def best_dispatcher(variant: Variant, customers: int, runs_down: bool) -> Dispatcher:
    """The dispatcher whose margin is cheapest, on other networks than those that are measured."""

    def cost(dispatcher: Dispatcher) -> float:
        return _mean_cost(_play(variant, customers, _TUNING_SEEDS, dispatcher, _TUNING_ROUTER))

    return min((Dispatcher(margin, runs_down) for margin in MARGINS), key=cost)


def _play(
    variant: Variant, customers: int, seeds: Sequence[int], agent: Agent, router: str
) -> list[Episode]:
    """An agent's episode on each network."""
    return [
        run_episode(generate(variant, customers, seed), agent, router=router, seed=seed)
        for seed in seeds
    ]


def _mean_cost(episodes: Sequence[Episode]) -> float:
    """The mean of their total costs."""
    return fmean(episode.cost.total for episode in episodes)


def _name(variant: Variant) -> str:
    """A variant's name in a table."""
    return variant.__name__.replace("_", " ")


def decisions() -> Table:
    """The CPU time of the slowest decision for 200 customers, and the memory for 2,000."""
    rows: list[list[Cell]] = [
        [_name(variant), 200, _slowest(generate(variant, 200, 0)), None]
        for variant in (scenario, three_types, known_demand)
    ]
    _, output = run_python("-c", _HUGE_DECISION)
    seconds, megabytes = output.split()
    rows.append(["scenario, first day", 2000, float(seconds), int(megabytes)])
    title = "The slowest decision (targets: 3 seconds for 200 customers, 1 GB for 2,000)"
    return Table(title, ["Working days", "Customers", "CPU seconds", "Peak MB"], rows)


def _slowest(instance: Instance) -> float:
    """The most CPU seconds that the planner takes in any of an episode's first periods."""
    env = InventoryRoutingEnv(instance, router="fast")
    env.reset(seed=0)
    Planner(effort=0.01).act(env.state)  # loads the kernels
    planner = Planner()
    seconds = []
    for _ in range(_TIMED_PERIODS):
        started = time.process_time()
        decision = planner.act(env.state)
        seconds.append(time.process_time() - started)
        env.step(decision)
    return max(seconds)
