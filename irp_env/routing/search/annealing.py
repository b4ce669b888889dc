"""The acceptance rule of simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983)."""

import math

from ...utils import IntArray, inlined
from .random_numbers import random_fraction


@inlined
def temperature_at(progress: float, hot: float, cold: float) -> float:
    """Cool geometrically.

    Args:
        progress: The share of the search that is done, from 0 to 1.
        hot: The temperature at its start, above 0.
        cold: The temperature at its end.

    Returns:
        The temperature at that point.
    """
    return hot * (cold / hot) ** progress


@inlined
def acceptance_threshold(cost: float, temperature: float, generator: IntArray) -> float:
    """Draw the highest cost at which a move is accepted.

    A move that adds `extra` to the cost passes with the probability `exp(-extra / temperature)`.

    Args:
        cost: The cost before the move.
        temperature: In the unit of the cost.
        generator: From `new_generator`.

    Returns:
        A cost of at least `cost`.
    """
    return cost - temperature * math.log(1 - random_fraction(generator))
