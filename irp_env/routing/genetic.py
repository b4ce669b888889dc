"""The genetic algorithm for one tour of Roldán, Basagoiti and Coelho's draft, section 4.3.

A chromosome is an order of the stops; the depot's gene stays at its head and is not stored.
"""

from typing import Literal, get_args

import numpy as np

from ..network import Network
from ..utils import FloatArray, IntArray, count, lean_kernel, require_choice
from .search.paths import reverse
from .search.random_numbers import MODULUS, next_state, seed_state
from .single_tour import TourRouter, distances_between

Selection = Literal["roulette", "tournament", "boltzmann"]
SELECTIONS: tuple[Selection, ...] = get_args(Selection)

FLIP, INSERT, SWAP, SCRAMBLE = range(4)
_PATIENCE = ((5, 1), (10, 20), (50, 70), (100, 200))  # the draft's Table 3
_MOST_PATIENCE = 550


class GeneticRouter(TourRouter):
    """The draft's genetic algorithm, for a single tour.

    Each generation is five equal parts: the elite, and those selected and then left alone, mutated, crossed, or
    crossed and mutated. It stops when the best tour has stood for `patience(stops)` generations, or at `generations`.
    """

    def __init__(
        self,
        *,
        selection: Selection = "tournament",
        population: int = 100,
        generations: int = 20_000,
        seed: int = 0,
    ) -> None:
        super().__init__()
        require_choice("selection", selection, SELECTIONS)
        self.selection = selection
        self.population = count("population", population, low=5, high=10_000)
        self.generations = count("generations", generations, low=0)
        self.seed = count("seed", seed, low=0)

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        distances, random = distances_between(network, stops), np.random.default_rng(self.seed)
        tours = random.permuted(np.tile(np.arange(1, len(stops) + 1), (self.population, 1)), axis=1)
        offspring, lengths = np.empty_like(tours), np.empty(self.population)
        marks, state = np.empty((2, len(stops) + 1), np.int64), seed_state(self.seed)
        elite, unchanged = self.population // 5, 0
        _measure(distances, tours, lengths)
        for _ in range(self.generations):
            shortest = lengths.min()
            chosen = select(self.selection, lengths, self.population - elite, random)
            parents = np.concatenate((lengths.argsort(kind="stable")[:elite], chosen))
            state = _breed(tours, parents, offspring, marks, state)
            tours, offspring = offspring, tours
            _measure(distances, tours, lengths)
            unchanged = 0 if lengths.min() < shortest else unchanged + 1
            if unchanged >= patience(len(stops)):
                break
        return stops[tours[lengths.argmin()] - 1]


def patience(stops: int) -> int:
    """The generations without a better tour after which the search stops."""
    return next((generations for below, generations in _PATIENCE if stops < below), _MOST_PATIENCE)


def select(
    selection: Selection, lengths: FloatArray, size: int, random: np.random.Generator
) -> IntArray:
    """Draw `size` parents, with replacement.

    The roulette wheel weighs a tour by its inverse length. Boltzmann's temperature is the lengths' standard deviation.
    """
    if selection == "tournament":
        one, other = random.integers(len(lengths), size=(2, size))
        return np.where(lengths[one] <= lengths[other], one, other)
    if selection == "roulette":
        weights = 1 / lengths if lengths.all() else lengths == 0
    else:
        weights = np.exp((lengths.min() - lengths) / (lengths.std() or 1.0))
    wheel = np.cumsum(weights)
    return np.searchsorted(wheel[:-1], random.random(size) * wheel[-1], side="right")


@lean_kernel
def _measure(distances: FloatArray, tours: IntArray, lengths: FloatArray) -> None:
    for index in range(len(tours)):
        previous, length = 0, 0.0
        for stop in tours[index]:
            previous, length = stop, length + distances[previous, stop]
        lengths[index] = length + distances[previous, 0]


@lean_kernel
def _breed(
    tours: IntArray, parents: IntArray, offspring: IntArray, marks: IntArray, state: int
) -> int:
    """Fill the five parts of the next generation from `parents`. Returns the random state."""
    size = len(tours)
    first_crossed = 3 * size // 5
    for child in range(size):
        for gene in range(tours.shape[1]):
            offspring[child, gene] = tours[parents[child], gene]
    for child in range(first_crossed, size - 1, 2):
        for gene in range(tours.shape[1]):
            state = next_state(state)
            marks[0, gene] = state > MODULUS // 2
        uniform_crossover(offspring[child], tours[parents[child + 1]], marks[0], marks[1])
        uniform_crossover(offspring[child + 1], tours[parents[child]], marks[0], marks[1])
    for child in range(2 * size // 5, size):
        if child < first_crossed or child >= 4 * size // 5:
            state = next_state(state)
            state = mutate(offspring[child], state % 4, state)
    return state


@lean_kernel
def uniform_crossover(child: IntArray, other: IntArray, keep: IntArray, kept: IntArray) -> None:
    """The genes of `child` stay where `keep` is 1. The rest take the order that they have in `other`."""
    for gene in range(len(child)):
        kept[child[gene]] = keep[gene]
    free = 0
    for stop in other:
        if not kept[stop]:
            while keep[free]:
                free += 1
            child[free], free = stop, free + 1


@lean_kernel
def mutate(tour: IntArray, mutation: int, state: int) -> int:
    """Flip, insert, swap or scramble between two random genes. Returns the random state."""
    state = next_state(state)
    one = state % len(tour)
    state = next_state(state)
    other = (one + 1 + state % (len(tour) - 1)) % len(tour)
    first, last = min(one, other), max(one, other)
    if mutation == FLIP:
        reverse(tour, first, last)
    elif mutation == INSERT:
        step = 1 if one < other else -1
        for gene in range(one, other, step):
            tour[gene], tour[gene + step] = tour[gene + step], tour[gene]
    elif mutation == SWAP:
        tour[first], tour[last] = tour[last], tour[first]
    else:
        for gene in range(last, first, -1):
            state = next_state(state)
            pick = first + state % (gene - first + 1)
            tour[gene], tour[pick] = tour[pick], tour[gene]
    return state
