"""Rhythms of service to start from. Small moves seldom change which days a whole region is served on."""

import numpy as np

from irp_env import Network
from irp_env.arrays import BoolArray

from .tune import tune


def closed_days(network: Network, days: int, rng: np.random.Generator) -> BoolArray:
    """(customers, days) A random rhythm: the whole network rests every few days, or its sectors take turns."""
    day, length = np.arange(days), int(rng.choice([2, 3, 3, 4]))
    if rng.random() < tune("sectors", 0.5):
        length = int(rng.choice([2, 2, 3]))
        offsets = network.positions[1:] - network.positions[0]
        if rng.random() < 0.5:
            bearing = (np.arctan2(*offsets.T) + rng.uniform(0, 2 * np.pi)) % (2 * np.pi)
        else:
            bearing = offsets @ rng.standard_normal(2)
        sector = bearing.argsort().argsort() * length // network.customers
        return (day + sector[:, None] + rng.integers(length)) % length == 0
    resting = (day + rng.integers(length)) % length == 0
    if rng.random() < 0.5:
        resting, gap = np.zeros(days, dtype=bool), int(rng.integers(3))
        while gap < days:
            resting[gap] = True
            gap += int(rng.choice([2, 3, 3]))
    return np.tile(resting, (network.customers, 1))
