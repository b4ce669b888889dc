"""Finding the length of a cycle in past demand."""

import numpy as np

from ..utils import FloatArray

LONGEST_CYCLE = 31
_DEVIATIONS = 5  # enough to make a false cycle rare, although many lengths are tried


def detect_cycle(history: FloatArray) -> int:
    """The cycle length that best explains a (periods, customers) history, or 1 if there is none.

    Customers share the length, but each has its own pattern. Lengths are tried from the shortest, and one takes over
    if it explains clearly more of the variance around a straight line than its extra parameters would of noise.
    """
    periods = len(history)
    longest = min(LONGEST_CYCLE, (periods - 1) // 2)
    if longest < 2:
        return 1
    time = np.arange(periods) - (periods - 1) / 2
    residual = history - history.mean(axis=0)
    residual -= np.outer(time, time @ residual / (time @ time))
    variation = (residual**2).sum(axis=0)
    varying = variation > 1e-9 * (history**2).sum(axis=0)
    if not varying.any():
        return 1
    residual = residual[:, varying] / np.sqrt(variation[varying])
    best, best_unexplained = 1, 1.0
    for length in range(2, longest + 1):
        phases = [residual[phase::length] for phase in range(length)]
        unexplained = 1 - np.mean(sum(rows.sum(axis=0) ** 2 / len(rows) for rows in phases))
        # Of noise, the share that extra parameters explain follows a beta distribution.
        freedom = periods - 1 - best
        chance = (length - best) / freedom
        spread = np.sqrt(2 * chance * (1 - chance) / (freedom + 2) / varying.sum())
        if (
            best_unexplained - unexplained
            > best_unexplained * (chance + _DEVIATIONS * spread) + 1e-6
        ):
            best, best_unexplained = length, float(unexplained)
    return best
