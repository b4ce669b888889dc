"""The evolution: selection, crossover, mutation and improvement, with the best kept."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.routing.search import RouteSet, as_tuples
from irp_env.utils import TOLERANCE, FloatArray, count, number

from ..plans import AdvancePlanner, Plan, known_demand, refuse
from ..terms import depot_costs, space_cost
from .chromosome import Chromosome, Problem, empty_chromosome, make_problem, variable_cost
from .construction import assign_replenishments, consolidate, reduce_lost_sales
from .operators import crossover, mutate

_LARGEST = 3e7  # customers³ × periods, which is what the time of improving an offspring grows with


class Member(NamedTuple):
    cost: float
    chromosome: Chromosome


@dataclass(kw_only=True)
class Genetic(AdvancePlanner):
    """The genetic algorithm of Park, Yoo and Park (2016), for known demand.

    The defaults are the paper's, but for `starts`. Afterwards, `notes` holds the plan's total cost as `objective`, and
    the `generation` that found it.
    """

    population: int = 60
    elite: int = 5
    """The best members, which go on to the next generation unchanged."""
    generations: int = 100
    crossover_rate: float = 0.4
    row_rate: float = 0.5
    """The chance that a crossover exchanges any one customer's deliveries."""
    mutation_rate: float = 0.1
    starts: int = 3
    """Separate evolutions, of which the best counts. The paper has one, which often stalls early."""

    def __post_init__(self) -> None:
        count("population", self.population, low=2, high=10_000)
        count("elite", self.elite, high=self.population - 1)
        count("generations", self.generations, low=0)
        count("starts", self.starts)
        for name in ("crossover_rate", "row_rate", "mutation_rate"):
            number(name, getattr(self, name), high=1)

    def plan(self, state: State) -> Plan:
        demand = known_demand("genetic", state)
        _check(state, demand)
        problem, rng = make_problem(state, demand, self._seed), np.random.default_rng(self._seed)
        evolutions = (self._evolve(problem, rng) for _ in range(self.starts))
        (cost, best), found = min(evolutions, key=lambda evolution: evolution[0].cost)
        unavoidable = depot_costs(state, len(demand))[0] + len(demand) * space_cost(state.network)
        self.notes = {"objective": cost + unavoidable, "generation": found}
        return Plan(
            best.quantities, [as_tuples(RouteSet(*day)) for day in zip(*best.routes, strict=True)]
        )

    def _evolve(self, problem: Problem, rng: np.random.Generator) -> tuple[Member, int]:
        """The best member, and the generation that found it."""
        members, found = _ranked([_founder(problem) for _ in range(self.population)]), 0
        for generation in range(1, self.generations + 1):
            offspring = _ranked(self._offspring(problem, members, rng))
            found = generation if offspring[0].cost < members[0].cost - TOLERANCE else found
            members = _ranked(members[: self.elite] + offspring[: self.population - self.elite])
        return members[0], found

    def _offspring(
        self, problem: Problem, members: list[Member], rng: np.random.Generator
    ) -> list[Member]:
        periods, customers = problem.demand.shape
        chances = roulette(np.array([member.cost for member in members]))
        offspring = []
        for parents in rng.choice(len(members), ((len(members) + 1) // 2, 2), p=chances):
            one, other = (members[parent].chromosome.copy() for parent in parents)
            if rng.random() < self.crossover_rate:
                crossover(problem, one, other, rng.random((customers,)) < self.row_rate)
            if periods > 1 and rng.random() < self.mutation_rate:
                mutate(problem, one, other, int(rng.integers(1, periods)))
            for child in (one, other):
                reduce_lost_sales(problem, child)
                consolidate(problem, child)
                offspring.append(Member(variable_cost(problem, child), child))
        return offspring


def roulette(costs: FloatArray) -> FloatArray:
    """Each member's chance of selection, in proportion to the relative fitness of equation (15)."""
    fitness = costs.max() - costs if np.ptp(costs) > 0 else np.ones_like(costs)
    return fitness / fitness.sum()


def _founder(problem: Problem) -> Member:
    chromosome = empty_chromosome(problem)
    assign_replenishments(problem, chromosome)
    consolidate(problem, chromosome)
    return Member(variable_cost(problem, chromosome), chromosome)


def _ranked(members: list[Member]) -> list[Member]:
    return sorted(members, key=lambda member: member.cost)


def _check(state: State, demand: FloatArray) -> None:
    network = state.network
    storable = network.capacity - state.stock + demand.cumsum(axis=0) - demand
    most_shipped = np.minimum(storable, demand.sum(axis=0)).sum(axis=1)
    features = {
        "fixed orders": network.fixed_orders[state.period :].any(),
        "required visits": state.owed_visits.any(),
        "a depot that can run out": (most_shipped > state.depot_supply + TOLERANCE).any(),
        f"{network.customers:,} customers over {len(demand):,} periods": network.customers**3
        * len(demand)
        > _LARGEST,
    }
    refuse("genetic", features)
