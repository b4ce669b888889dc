import numpy as np
import pytest

from irp_env import demand
from irp_env.envs import CUSTOMER_FEATURES, observe, split_observation
from irp_env.scenarios import dsirp
from support import started, tiny

MEAN = np.array([12.0, 40.0, 0.0])
DISTRIBUTIONS = [
    demand.NormalDemand(MEAN, [3, 5, 0]),
    demand.NormalDemand(MEAN, [3, 5, 0], whole=False),
    demand.ExponentialDemand(MEAN),
    demand.LognormalDemand(MEAN, [6, 0, 2]),
    demand.GammaDemand(MEAN, [6, 10, 0]),
    demand.PoissonDemand(MEAN),
    demand.UniformDemand([10, 0, 4], [40, 1, 4]),
]


@pytest.mark.parametrize("model", DISTRIBUTIONS, ids=lambda model: type(model).__name__)
def test_draws_agree_with_the_stated_moments_and_distribution(model):
    draws = model.sample(np.random.default_rng(0), 40_000)
    assert draws.min() >= 0
    assert draws.mean(axis=0) == pytest.approx(model.mean, rel=0.02)
    assert draws.std(axis=0) == pytest.approx(model.deviation, rel=0.03)
    level = model.quantile(0.8)
    assert (draws <= level).mean(axis=0) == pytest.approx(model.cdf(level), abs=0.01)
    assert (model.cdf(level) >= 0.8 - 1e-9).all()


def test_resampling_keeps_each_customers_values_and_the_phase_of_the_cycle():
    history = np.tile([[1.0, 50], [2, 60], [9, 70]], (6, 1))[:-1]
    draws = demand.ResampledDemand(history).sample(np.random.default_rng(0), 4)
    assert draws.tolist() == [[9, 70], [1, 50], [2, 60], [9, 70]]


@pytest.mark.parametrize(
    ("pattern", "cycle", "in_phase"),
    [("steady", 1, False), ("seasonal", 5, False), ("correlated", 5, True)],
)
def test_the_generators_cycles(pattern, cycle, in_phase):
    instance = dsirp(customers=30, demand=pattern)
    series = np.concatenate([instance.history, instance.draw_demand(np.random.default_rng(1))])
    assert demand.detect_cycle(series) == cycle
    peaks = series.reshape(-1, 5, 30).mean(axis=0).argmax(axis=0)
    assert (np.bincount(peaks).max() > 25) == in_phase


@pytest.mark.parametrize("whole", [True, False])
def test_normal_demands_moments_are_those_of_its_draws(whole):
    model = demand.NormalDemand([1, 0, 0.3, 2.5, 20, 1e9], [5, 0.4, 0.1, 0, 40, 3], whole)
    draws = model.sample(np.random.default_rng(0), 400_000)
    mean, deviation = demand.moments(model, 1)
    assert mean == pytest.approx(draws.mean(axis=0), rel=0.005, abs=0.002)
    assert deviation == pytest.approx(draws.std(axis=0), rel=0.01, abs=1e-6)


def test_agents_get_the_moments_of_the_draws():
    env = started(tiny(demand=demand.NormalDemand([1, 1, 1], 5)))
    assert env.state.demand_moments()[0] == pytest.approx(2.53, abs=0.01)
    rows, _ = split_observation(observe(env.state))
    shown = rows[:, CUSTOMER_FEATURES.index("demand_mean")] * env.instance.capacity
    assert shown == pytest.approx(2.53, abs=0.01)
