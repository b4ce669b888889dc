"""The shape of a sale's size: a gamma distribution's, unless a customer's history shows another.

A shape is a distribution with mean 0 and deviation 1, whose values are called scores.

1. `sorted_scores` standardises each customer's past sales.
2. `departs_from_gamma` tests them against the gamma, by the distance between their quantiles.
3. `observed_scores` gives the quantiles of those that fail, such as demand with two peaks.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from irp_env.utils import BoolArray, FloatArray, IntArray, also_compiled

from .mean import TINY

_LEAST_SKEWNESS = 1e-3  # Wilson and Hilferty's approximation divides by it
_FEWEST_SALES = 20
_COMPARED = np.arange(0.05, 1, 0.05)  # the probabilities at which quantiles are compared
_SIGNIFICANT_DISTANCE = 3.0  # which fewer than one normal sample in a hundred exceeds
_ROUNDING_VARIANCE = 1 / 12
_TAIL_START = 0.8  # the probability from which a sample shows how quickly its tail thins


class Sample(NamedTuple):
    """Each customer's past sales.

    Attributes:
        scores: (customers, periods) Their scores in rising order, and then infinity.
        size: (customers,) How many there are.
        deviation: (customers,) What a score of 1 is in units.
    """

    scores: FloatArray
    size: IntArray
    deviation: FloatArray

    def of(self, customers: BoolArray) -> "Sample":
        """The sample of some of the customers."""
        return Sample(self.scores[customers], self.size[customers], self.deviation[customers])


def sorted_scores(errors: FloatArray, is_sale: BoolArray) -> Sample:
    """The sample of the (periods, customers) errors of a fit, in the periods with a sale."""
    size = np.maximum(is_sale.sum(axis=0), 1)
    centred = errors - errors.sum(axis=0, where=is_sale) / size
    deviation = np.sqrt((centred**2).sum(axis=0, where=is_sale) / size)
    scores = np.where(is_sale, centred / np.maximum(deviation, TINY), np.inf)
    return Sample(np.sort(scores.T), size, deviation)


def gamma_scores(probabilities: FloatArray, skewness: FloatArray) -> FloatArray:
    """The quantiles of a gamma distribution's shape, after Wilson and Hilferty (1931)."""
    return gamma_score(ndtri(probabilities), skewness)


@also_compiled
def gamma_score(normal_score: Any, skewness: Any) -> Any:
    """The same, where a normal distribution has this score."""
    skewness = np.maximum(skewness, _LEAST_SKEWNESS)
    cube_root = 1 + skewness * normal_score / 6 - skewness**2 / 36
    return 2 / skewness * (cube_root**3 - 1)


def departs_from_gamma(sample: Sample, skewness: FloatArray, whole: BoolArray) -> BoolArray:
    """(customers,) Whose sample is clearly no gamma's. Some have only `whole` numbers of units."""
    differences = _order_statistics(sample, _COMPARED) - gamma_scores(_COMPARED, skewness[:, None])
    # Rounding alone moves each quantile a little, and is no reason to give up a smooth tail.
    rounding = whole * _ROUNDING_VARIANCE / np.maximum(sample.deviation, TINY) ** 2
    distance = sample.size * ((differences**2).mean(axis=1) - rounding)
    testable = (sample.size >= _FEWEST_SALES) & (sample.deviation > TINY**0.5)
    # The high quantiles of a skewed sample vary more.
    return testable & (distance > _SIGNIFICANT_DISTANCE * (1 + skewness / 2))


def observed_scores(sample: Sample, probabilities: FloatArray) -> FloatArray:
    """A sample's quantiles at (customers, some) probabilities.

    Demand can exceed the largest sale so far. Beyond it, the tail goes on as a normal one would.
    """
    largest = _order_statistics(sample, np.ones(1))
    tail_start = _order_statistics(sample, np.array([_TAIL_START]))
    reach = ndtri(1 - 0.5 / sample.size[:, None])
    slope = (largest - tail_start) / (reach - ndtri(_TAIL_START))
    beyond = np.maximum(ndtri(probabilities) - reach, 0.0)
    return _order_statistics(sample, probabilities) + slope * beyond


def share_up_to(sample: Sample, scores: FloatArray) -> FloatArray:
    """The share of each customer's sample that is at most each of (customers, some) scores."""
    counts = [
        row.searchsorted(own, "right") for row, own in zip(sample.scores, scores, strict=True)
    ]
    return np.array(counts) / sample.size[:, None]


def _order_statistics(sample: Sample, probabilities: FloatArray) -> FloatArray:
    """(customers, some) The least score that covers each share of a customer's sample."""
    ranks = np.ceil(sample.size[:, None] * probabilities).astype(np.int64) - 1
    return np.take_along_axis(sample.scores, ranks, axis=1)
