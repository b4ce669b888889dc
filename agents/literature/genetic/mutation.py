"""Mutation (section 4.5), which exchanges whole periods, and its repair.

Each period keeps routes that the fleet can drive, but a customer may get more than it can store.
"""

import numpy as np

from irp_env.utils import lean_kernel

from .chromosome import Chromosome
from .deliveries import trim_deliveries
from .problem import GeneticProblem
from .routing import revise_routes
from .stock import update_stock


def mutate(problem: GeneticProblem, one: Chromosome, other: Chromosome, cut: int) -> None:
    """Exchange the periods from `cut` on between two chromosomes, and repair both.

    Exchanging the periods before it would give the same two.
    """
    _swap_tails(one.quantities, other.quantities, cut)
    for ones_array, others_array in zip(one.routes, other.routes, strict=True):
        _swap_tails(ones_array, others_array, cut)
    _repair_storage(problem, one)
    _repair_storage(problem, other)


def _swap_tails(one: np.ndarray, other: np.ndarray, cut: int) -> None:
    """Swap the rows of two arrays from `cut` on."""
    one[cut:], other[cut:] = other[cut:].copy(), one[cut:].copy()


@lean_kernel
def _repair_storage(problem: GeneticProblem, plan: Chromosome) -> None:
    """Cut the deliveries that no longer fit or sell, and route every period again."""
    periods, customers = problem.demand.shape
    for customer in range(customers):
        update_stock(problem, plan, customer)
        trim_deliveries(problem, plan, customer)
    for period in range(periods):
        revise_routes(problem, plan, period)
