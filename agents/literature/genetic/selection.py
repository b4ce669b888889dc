"""Roulette-wheel selection (section 4.3)."""

import numpy as np

from irp_env.utils import FloatArray


def roulette(costs: FloatArray, cost_of_nothing: float) -> FloatArray:
    """Each member's chance of selection, in proportion to the relative fitness of equation (15).

    That is how much better it is than the worst member. One that is worse than delivering nothing,
    as by driving a closed road, has no chance and does not count as the worst: beside it, all the
    others would look alike.
    """
    eligible = costs <= cost_of_nothing
    if not eligible.any():
        eligible[:] = True
    fitness = np.where(eligible, costs[eligible].max() - costs, 0.0)
    if not fitness.any():
        fitness[eligible] = 1.0
    return fitness / fitness.sum()
