"""Finding the length of a cycle in past demand."""

import numpy as np

from ..utils import FloatArray

LONGEST_CYCLE = 31
_DEVIATIONS = 5  # enough to make a false cycle rare, although many lengths are tried


def detect_cycle(history: FloatArray) -> int:
    """The length of the cycle that best explains past demand.

    Customers share the length, but each has its own pattern. Lengths are tried from the shortest.
    One takes over if it explains clearly more of the variance around a straight line than its
    extra parameters would explain of noise.

    Args:
        history: (periods, customers) Past demand, the oldest first.

    Returns:
        The length, of at most 31 periods, or 1 if there is no cycle.
    """
    periods = len(history)
    longest = min(LONGEST_CYCLE, (periods - 1) // 2)
    if longest < 2:
        return 1
    residuals = _standardised_residuals(history)
    customers = residuals.shape[1]
    if not customers:
        return 1

    best = 1
    best_unexplained = 1.0
    for length in range(2, longest + 1):
        unexplained = _unexplained_share(residuals, length)
        # Of noise, the share that extra parameters explain follows a beta distribution.
        freedom = periods - 1 - best
        by_chance = (length - best) / freedom
        spread = np.sqrt(2 * by_chance * (1 - by_chance) / (freedom + 2) / customers)
        significant = best_unexplained * (by_chance + _DEVIATIONS * spread) + 1e-6
        if best_unexplained - unexplained > significant:
            best = length
            best_unexplained = unexplained
    return best


def _standardised_residuals(history: FloatArray) -> FloatArray:
    """Demand less its straight line, with squares that add up to 1, for those whose varies."""
    time = np.arange(len(history)) - (len(history) - 1) / 2
    residuals = history - history.mean(axis=0)
    residuals -= np.outer(time, time @ residuals / (time @ time))
    squares = (residuals**2).sum(axis=0)
    varying = squares > 1e-9 * (history**2).sum(axis=0)
    return residuals[:, varying] / np.sqrt(squares[varying])


def _unexplained_share(residuals: FloatArray, length: int) -> float:
    """The customers' mean share of the variance that is left, given a mean for each phase."""
    cycles, extra = divmod(len(residuals), length)
    sums = residuals[: cycles * length].reshape(cycles, length, -1).sum(axis=0)
    sums[:extra] += residuals[cycles * length :]
    counts = cycles + (np.arange(length) < extra)
    explained = (1 / counts) @ sums**2
    return float(1 - np.mean(explained))
