"""The agent `genetic`, and its loop over the generations."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from irp_env import Feature, State
from irp_env.utils import TOLERANCE, FloatArray, count, number

from ..plans import AdvancePlanner, HorizonPlan
from ..pricing import constant_cost
from ..refusals import check_features, refuse
from .chromosome import Chromosome, empty_chromosome
from .construction import construct
from .crossover import crossover
from .fitness import variable_cost
from .improvement import improve_offspring
from .mutation import mutate
from .problem import GeneticProblem, make_problem
from .selection import roulette
from .stock import update_stock

_LARGEST_POPULATION = 10_000
_LARGEST_SIZE = 3e7  # customers³ × periods, which the time of improving an offspring grows with


class Member(NamedTuple):
    """A chromosome of the population, with its `variable_cost`."""

    cost: float
    chromosome: Chromosome


class Evolution(NamedTuple):
    """The best member of one run, and the generation that found it, where 0 is the founders'."""

    best: Member
    generation: int


@dataclass(kw_only=True)
class Genetic(AdvancePlanner):
    """A genetic algorithm over whole plans, for known demand (Park, Yoo and Park, 2016).

    The defaults are the paper's, but for `starts`. Afterwards, `notes` holds the plan's total cost
    as `objective`, and the `generation` that found it.

    Attributes:
        population: The number of members.
        elite: How many of the best go on to the next generation unchanged.
        generations: How many follow the founders.
        crossover_rate: The chance that a pair of parents is crossed.
        row_rate: The chance that a crossover exchanges any one customer's deliveries.
        mutation_rate: The chance that a pair is mutated.
        starts: Separate evolutions, of which the best counts. The paper has one, which often
            stalls early.
        supports: The features of an instance that it can run with. A limited depot must hold all
            that a plan could ship.
    """

    population: int = 60
    elite: int = 5
    generations: int = 100
    crossover_rate: float = 0.4
    row_rate: float = 0.5
    mutation_rate: float = 0.1
    starts: int = 3

    supports: ClassVar[frozenset[Feature]] = frozenset(
        {
            Feature.SEVERAL_VEHICLES,
            Feature.LIMITED_FLEET,
            Feature.DUE_TIMES,
            Feature.LIMITED_DEPOT,
            Feature.STOCKOUT_COST,
            Feature.MARGIN,
            Feature.KNOWN_DEMAND,
        }
    )

    def __post_init__(self) -> None:
        count("population", self.population, low=2, high=_LARGEST_POPULATION)
        count("elite", self.elite, high=self.population - 1)
        count("generations", self.generations, low=0)
        count("starts", self.starts)
        number("crossover_rate", self.crossover_rate, high=1)
        number("row_rate", self.row_rate, high=1)
        number("mutation_rate", self.mutation_rate, high=1)

    def check(self, state: State) -> None:
        """Refuse a problem that this agent cannot handle, without solving it.

        Args:
            state: The state at the start of a period.

        Raises:
            UnsupportedError: If demand is not known, a fixed order or a required visit lies ahead,
                the depot can run out, or the instance is too large.
        """
        check_features(self, "genetic", state)
        if _depot_can_run_out(state):  # no operator looks at the depot's stock
            refuse("genetic", "a depot that can run out")
        customers = state.network.customers
        if customers**3 * state.periods_left > _LARGEST_SIZE:
            refuse("genetic", f"{customers:,} customers over {state.periods_left:,} periods")

    def plan(self, state: State) -> HorizonPlan:
        """Evolve a plan for the periods that are left.

        Args:
            state: The state at the start of the first period to plan.

        Returns:
            The best plan of all the evolutions.

        Raises:
            UnsupportedError: As for `check`.
        """
        self.check(state)
        problem = make_problem(state, self._seed)
        rng = np.random.default_rng(self._seed)
        evolutions = [self._evolve(problem, rng) for _ in range(self.starts)]
        best, generation = min(evolutions, key=lambda evolution: evolution.best.cost)
        objective = best.cost + constant_cost(state, state.periods_left)
        self.notes = {"objective": objective, "generation": generation}
        return best.chromosome.as_plan()

    def _evolve(self, problem: GeneticProblem, rng: np.random.Generator) -> Evolution:
        """Run all the generations from new founders."""
        members = _best_first([_founder(problem) for _ in range(self.population)])
        cost_of_nothing = _cost_of_nothing(problem)
        found_in = 0
        for generation in range(1, self.generations + 1):
            chances = roulette(np.array([member.cost for member in members]), cost_of_nothing)
            offspring = _best_first(self._breed(problem, members, chances, rng))
            if offspring[0].cost < members[0].cost - TOLERANCE:
                found_in = generation
            survivors = members[: self.elite] + offspring[: self.population - self.elite]
            members = _best_first(survivors)
        return Evolution(members[0], found_in)

    def _breed(
        self,
        problem: GeneticProblem,
        members: list[Member],
        chances: FloatArray,
        rng: np.random.Generator,
    ) -> list[Member]:
        """Make as many offspring as there are members, two from each pair of parents."""
        periods, customers = problem.demand.shape
        pairs = (len(members) + 1) // 2
        offspring = []
        for first_parent, second_parent in rng.choice(len(members), (pairs, 2), p=chances):
            one = members[first_parent].chromosome.copy()
            other = members[second_parent].chromosome.copy()
            if rng.random() < self.crossover_rate:
                exchanged = rng.random((customers,)) < self.row_rate
                crossover(problem, one, other, exchanged)
            if periods > 1 and rng.random() < self.mutation_rate:
                mutate(problem, one, other, cut=int(rng.integers(1, periods)))
            for child in (one, other):
                improve_offspring(problem, child)
                offspring.append(Member(variable_cost(problem, child), child))
        return offspring


def _founder(problem: GeneticProblem) -> Member:
    """Build a member of the first generation."""
    chromosome = empty_chromosome(problem)
    construct(problem, chromosome)
    return Member(variable_cost(problem, chromosome), chromosome)


def _cost_of_nothing(problem: GeneticProblem) -> float:
    """The `variable_cost` of a plan with no deliveries."""
    chromosome = empty_chromosome(problem)
    for customer in range(len(problem.customers)):
        update_stock(problem, chromosome, customer)
    return variable_cost(problem, chromosome)


def _best_first(members: list[Member]) -> list[Member]:
    """The members in order of cost."""
    return sorted(members, key=lambda member: member.cost)


def _depot_can_run_out(state: State) -> bool:
    """Whether some plan could ship more than the depot can supply."""
    assert state.schedule is not None
    network = state.network
    demand = state.schedule[state.period :]

    # Up to each period, a customer takes no more than fills it, and no more than it will ever sell.
    earlier_demand = demand.cumsum(axis=0) - demand
    fills_it = network.capacity - state.stock + earlier_demand
    most_shipped = np.minimum(fills_it, demand.sum(axis=0)).sum(axis=1)
    return bool((most_shipped > state.depot_supply + TOLERANCE).any())
