"""Confidence intervals."""

import numpy as np
from numpy.typing import ArrayLike

Interval = tuple[float, float]

_UPPER_QUANTILE = 0.975  # of a two-sided 95% interval


def mean_interval(values: ArrayLike) -> tuple[float, Interval | None]:
    """The mean of independent values, and its 95% interval by Student's t if there are several."""
    from scipy.special import stdtrit  # SciPy takes long to import

    sample = np.asarray(values, dtype=np.float64)
    mean = float(sample.mean())
    if len(sample) < 2:
        return mean, None
    critical_value = stdtrit(len(sample) - 1, _UPPER_QUANTILE)
    margin = float(critical_value * sample.std(ddof=1) / np.sqrt(len(sample)))
    return mean, (mean - margin, mean + margin)
