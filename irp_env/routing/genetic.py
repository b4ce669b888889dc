"""The router `genetic`: the algorithm in Roldán, Basagoiti and Coelho's draft, section 4.3.

A chromosome is an order of the stops. The depot's gene stays at its head, and is not stored. From
random orders, each generation goes through these steps:

1. `_measure` gives the length of each tour.
2. The shortest fifth are the elite, and `select` draws the other parents.
3. `_breed` copies the parents, and applies `uniform_crossover` and `mutate` to some.

The search ends when the best tour has stood for `patience` generations.
"""

from typing import Literal, get_args

import numpy as np

from ..features import Feature
from ..network import Network
from ..utils import FloatArray, IntArray, count, lean_kernel, require_choice, subroutine
from .search.paths import reverse
from .search.random_numbers import new_generator, random_fraction, random_index
from .single_tour import TourRouter, distances_between

Selection = Literal["roulette", "tournament", "boltzmann"]
SELECTIONS: tuple[Selection, ...] = get_args(Selection)
"""The ways in which `GeneticRouter` can draw parents."""

MUTATIONS = 4
FLIP, INSERT, SWAP, SCRAMBLE = range(MUTATIONS)

_PARTS = 5  # of a generation: elite, unchanged, mutated, crossed, and crossed and mutated

# The draft's Table 3: the patience for fewer than so many stops, and for any more.
_PATIENCE = {5: 1, 10: 20, 50: 70, 100: 200}
_MOST_PATIENCE = 550


class GeneticRouter(TourRouter):
    """The genetic algorithm of Roldán, Basagoiti and Coelho's draft, for a single tour.

    Each generation has five equal parts: the elite, and those who are selected and then left alone,
    mutated, crossed, or crossed and mutated.

    Args:
        selection: How parents are drawn: one of `SELECTIONS`.
        population: The tours in a generation.
        generations: The most that there are. It stops sooner if the best tour stands for long.
        seed: The seed of all its random choices.

    Raises:
        InputError: If an argument is out of its range.
    """

    supports = frozenset({Feature.LIMITED_FLEET})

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
        self.population = count("population", population, low=_PARTS, high=10_000)
        self.generations = count("generations", generations, low=0)
        self.seed = count("seed", seed, low=0)

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        distances = distances_between(network.distances, stops)
        open_distances = distances_between(network.open_distances, stops)
        rng = np.random.default_rng(self.seed)
        generator = new_generator(self.seed)
        genes = np.arange(1, len(stops) + 1)
        tours = rng.permuted(np.tile(genes, (self.population, 1)), axis=1)
        offspring = np.empty_like(tours)
        scratch = np.empty((2, len(stops) + 1), np.int64)
        elite = self.population // _PARTS

        lengths = _lengths(distances, tours)
        unchanged = 0
        for _ in range(self.generations):
            shortest = lengths.min()
            temperature = 0.0
            if self.selection == "boltzmann":
                # On open roads, or one tour with a closed road would make all others look alike.
                temperature = _lengths(open_distances, tours).std()
            chosen = select(self.selection, lengths, self.population - elite, temperature, rng)
            parents = np.concatenate((lengths.argsort(kind="stable")[:elite], chosen))
            _breed(tours, parents, offspring, generator, scratch)
            tours, offspring = offspring, tours
            lengths = _lengths(distances, tours)
            unchanged = 0 if lengths.min() < shortest else unchanged + 1
            if unchanged >= patience(len(stops)):
                break
        return stops[tours[lengths.argmin()] - 1]


def patience(stops: int) -> int:
    """The generations without a better tour after which the search stops."""
    for limit, generations in _PATIENCE.items():
        if stops < limit:
            return generations
    return _MOST_PATIENCE


def select(
    selection: Selection,
    lengths: FloatArray,
    size: int,
    temperature: float,
    rng: np.random.Generator,
) -> IntArray:
    """Draw `size` parents, with replacement. Only Boltzmann selection has a `temperature`."""
    if selection == "tournament":
        one, other = rng.integers(len(lengths), size=(2, size))
        return np.where(lengths[one] <= lengths[other], one, other)
    if selection == "boltzmann":
        weights = np.exp((lengths.min() - lengths) / (temperature or 1.0))
    elif lengths.all():
        weights = 1 / lengths
    else:
        weights = lengths == 0
    wheel = np.cumsum(weights)
    return np.searchsorted(wheel[:-1], rng.random(size) * wheel[-1], side="right")


def _lengths(distances: FloatArray, tours: IntArray) -> FloatArray:
    """The length of each tour."""
    lengths = np.empty(len(tours))
    _measure(distances, tours, lengths)
    return lengths


@lean_kernel
def _measure(distances: FloatArray, tours: IntArray, lengths: FloatArray) -> None:
    """Write the length of each tour."""
    for index in range(len(tours)):
        length = 0.0
        previous = 0
        for stop in tours[index]:
            length += distances[previous, stop]
            previous = stop
        lengths[index] = length + distances[previous, 0]


@lean_kernel
def _breed(
    tours: IntArray, parents: IntArray, offspring: IntArray, generator: IntArray, scratch: IntArray
) -> None:
    """Fill the five parts of the next generation from `parents`."""
    population, genes = tours.shape
    first_mutated = 2 * population // _PARTS
    first_crossed = 3 * population // _PARTS
    first_both = 4 * population // _PARTS
    for child in range(population):
        for gene in range(genes):
            offspring[child, gene] = tours[parents[child], gene]
    mask = scratch[0]
    for child in range(first_crossed, population - 1, 2):
        for gene in range(genes):
            mask[gene] = random_fraction(generator) > 0.5
        uniform_crossover(offspring[child], tours[parents[child + 1]], mask, scratch[1])
        uniform_crossover(offspring[child + 1], tours[parents[child]], mask, scratch[1])
    for child in range(first_mutated, population):
        if child < first_crossed or child >= first_both:
            mutate(offspring[child], random_index(generator, MUTATIONS), generator)


@subroutine
def uniform_crossover(child: IntArray, other: IntArray, mask: IntArray, is_kept: IntArray) -> None:
    """Keep the genes of `child` where `mask` is 1, and give the rest their order in `other`.

    `is_kept` is scratch space, over the stops.
    """
    for gene in range(len(child)):
        is_kept[child[gene]] = mask[gene]
    free = 0
    for stop in other:
        if not is_kept[stop]:
            while mask[free]:
                free += 1
            child[free] = stop
            free += 1


@subroutine
def mutate(tour: IntArray, mutation: int, generator: IntArray) -> None:
    """Flip, insert, swap or scramble, between two different random genes."""
    one = random_index(generator, len(tour))
    other = (one + 1 + random_index(generator, len(tour) - 1)) % len(tour)
    first = min(one, other)
    last = max(one, other)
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
            drawn = first + random_index(generator, gene - first + 1)
            tour[gene], tour[drawn] = tour[drawn], tour[gene]
