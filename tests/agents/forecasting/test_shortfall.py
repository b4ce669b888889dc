import numpy as np
import pytest

from irp_agents.forecasting import expected_shortfall, forecast
from irp_env import InputError
from irp_env.demand import GammaDemand, KnownDemand, LumpyDemand, NormalDemand
from support import started, tiny

SPANS = [1, 2, 5]


def forecast_of(demand):
    instance = tiny(periods=6, coordinates=[(0, 0), (3, 4)], capacity=500, demand=demand)
    return forecast(started(instance).state, 6)


@pytest.mark.parametrize(
    "demand",
    [NormalDemand([40], [5]), GammaDemand([40], [30]), LumpyDemand([0.4], [100], shape=3.0)],
    ids=["normal", "gamma", "lumpy"],
)
def test_it_agrees_with_simulation(demand):
    stock = np.linspace(0, 400, 21)
    shortfall = expected_shortfall(forecast_of(demand), stock[None], SPANS)

    draws = demand.sample(np.random.default_rng(0), 200_000).reshape(-1, 5)
    totals = draws.cumsum(axis=1)[:, np.array(SPANS) - 1, None]
    lost = np.maximum(totals - stock, 0).mean(axis=0)
    mean_total = totals.mean(axis=0)
    np.testing.assert_allclose(shortfall.lost[0] / mean_total, lost / mean_total, atol=0.04)
    np.testing.assert_allclose(shortfall.chance[0, :, 1:], (totals > stock[1:]).mean(0), atol=0.12)


def test_known_demand_is_exact_and_ends_with_the_forecast():
    demand = forecast_of(KnownDemand(np.full((6, 1), 10.0)))
    shortfall = expected_shortfall(demand, [[0, 15, 20, 60]], [1, 2, 9])
    np.testing.assert_allclose(shortfall.lost[0], [[10, 0, 0, 0], [20, 5, 0, 0], [60, 45, 40, 0]])
    np.testing.assert_allclose(shortfall.chance[0], [[1, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0]])


@pytest.mark.parametrize(
    ("stock", "spans", "cause"),
    [
        ([1, 2], [1], "stock"),
        ([[2, 1]], [1], "stock"),
        ([[1]], [2, 1], "spans"),
        ([[1]], [0], "spans"),
    ],
)
def test_wrong_arguments_are_refused(stock, spans, cause):
    with pytest.raises(InputError, match=cause):
        expected_shortfall(forecast_of(NormalDemand([40], [5])), stock, spans)
