"""Roulette-wheel selection (section 4.3)."""

import numpy as np

from irp_env.utils import FloatArray


def roulette(costs: FloatArray) -> FloatArray:
    """Each member's chance of selection, in proportion to the relative fitness of equation (15).

    That is how much better it is than the worst member. If all are alike, all have the same chance.
    """
    fitness = costs.max() - costs
    if not fitness.any():
        fitness = np.ones_like(costs)
    return fitness / fitness.sum()
