"""The mean and standard deviation of a normal variable whose negative values are raised to zero."""

import numpy as np

from ..utils import FloatArray

_NEGLIGIBLE = 8.0  # deviations from the mean
_WIDE = 25.0  # units of deviation, beyond which rounding only adds a twelfth to the variance


def censored_moments(mean: FloatArray, deviation: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The moments of max(X, 0), where X has the given (customers,) mean and deviation."""
    from scipy.special import ndtr

    censored = mean < _NEGLIGIBLE * deviation
    score = np.divide(mean, deviation, out=np.zeros_like(mean), where=censored)
    density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
    first = score * ndtr(score) + density
    second = (score**2 + 1) * ndtr(score) + score * density
    return (
        np.where(censored, deviation * first, mean),
        np.where(censored, deviation * np.sqrt(second - first**2), deviation),
    )


def rounded_moments(mean: FloatArray, deviation: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The same, for max(X, 0) rounded to a whole number."""
    from scipy.special import ndtr

    # A narrow distribution is summed over the whole numbers around its mean.
    centre = np.rint(mean)
    reach = int(_NEGLIGIBLE * min(deviation.max(initial=0), _WIDE)) + 1
    offsets = np.arange(-reach, reach + 1)[:, None]
    values = np.maximum(centre + offsets, 0.0) - centre
    scale = np.where(deviation > 0, deviation, 1.0)
    at_most = ndtr((centre + offsets + 0.5 - mean) / scale)
    chances = np.where(deviation > 0, np.diff(at_most, axis=0, prepend=0.0), offsets == 0)
    shift = (chances * values).sum(axis=0)
    variance = (chances * (values - shift) ** 2).sum(axis=0)

    wide = deviation > _WIDE
    wide_mean, wide_deviation = censored_moments(mean, deviation)
    return (
        np.where(wide, wide_mean, np.maximum(centre + shift, 0.0)),
        np.sqrt(np.where(wide, wide_deviation**2 + 1 / 12, variance)),
    )
