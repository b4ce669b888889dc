"""Lumpy and discrete demand draw what their moments, chances and quantiles say."""

import numpy as np
import pytest

from irp_env import InputError
from irp_env.demand import DiscreteDemand, LumpyDemand

MODELS = [
    LumpyDemand([0.3, 1.0, 0.0, 0.5], [6, 2.5, 4, 1], [2, 1, 3, 2]),
    DiscreteDemand([[0.6, 0, 1, 0.25], [0, 0, 0, 0.25], [0, 1, 0, 0.5], [0.4, 0, 0, 0]]),
]


@pytest.mark.parametrize("model", MODELS, ids=["lumpy", "discrete"])
def test_draws_follow_the_stated_distribution(model):
    draws = model.sample(np.random.default_rng(0), 50_000)
    mean, deviation = model.moments()
    levels = np.array([-1, 0, 0.5, 1, 2, 3, 9, np.inf])[:, None]
    assert not (draws % 1).any()
    assert draws.mean(axis=0) == pytest.approx(mean, rel=0.03)
    assert draws.std(axis=0) == pytest.approx(deviation, rel=0.03)
    assert (draws <= levels[:, None]).mean(axis=1) == pytest.approx(model.cdf(levels), abs=0.01)


@pytest.mark.parametrize("model", MODELS, ids=["lumpy", "discrete"])
def test_a_quantile_is_the_least_level_that_covers_it(model):
    probabilities = np.array([0.01, 0.25, 0.5, 0.6, 0.7, 0.71, 0.99])[:, None]
    levels = model.quantile(probabilities)
    assert (model.cdf(levels) >= probabilities - 1e-9).all()
    assert (model.cdf(levels - 1) < probabilities).all()
    assert np.array_equal(model.quantile(0.5), levels[2])


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        (LumpyDemand, ([1.5], 3), "chance of at most 1"),
        (LumpyDemand, ([0.5], 0.5), "size of at least 1"),
        (LumpyDemand, ([0.5], 3, 0), "shape above 0"),
        (DiscreteDemand, ([0.5, 0.5],), "a column for each customer"),
        (DiscreteDemand, ([[0.5, 0.5], [0.5, 0.4]],), "customer 2 add up to 0.9"),
    ],
)
def test_wrong_parameters_are_named(kind, arguments, message):
    with pytest.raises(InputError, match=message):
        kind(*arguments)
