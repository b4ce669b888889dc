"""Confidence intervals."""

import numpy as np
from numpy.typing import ArrayLike

Interval = tuple[float, float]


def mean_interval(values: ArrayLike) -> tuple[float, Interval | None]:
    """The mean of independent values, and its 95% interval by Student's t, which a single value cannot give."""
    from scipy.special import stdtrit

    sample = np.asarray(values, dtype=np.float64)
    mean = float(sample.mean())
    if len(sample) < 2:
        return mean, None
    margin = float(stdtrit(len(sample) - 1, 0.975) * sample.std(ddof=1) / np.sqrt(len(sample)))
    return mean, (mean - margin, mean + margin)
