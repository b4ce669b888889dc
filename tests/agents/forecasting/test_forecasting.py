import numpy as np
import pytest

from irp_agents.forecasting import WEIGHTS, forecast, stockout_risk
from irp_env import InputError
from irp_env.demand import GammaDemand, KnownDemand, LumpyDemand, NormalDemand, PoissonDemand
from support import started, tiny


def state_after(history, **changes):
    return started(tiny(periods=14, demand=np.zeros((14, 3)), history=history, **changes)).state


def noise(periods, seed=0):
    return np.random.default_rng(seed).standard_normal((periods, 3))


@pytest.mark.parametrize("seed", range(5))
def test_steady_demand_gets_no_cycle_and_no_trend(seed):
    history = 50 + 5 * noise(50, seed)
    outlook = forecast(state_after(history), 7)
    assert outlook.cycle == 1
    assert outlook.mean == pytest.approx(np.tile(history.mean(axis=0), (7, 1)))
    assert outlook.deviation[0] == pytest.approx(history.std(axis=0, ddof=1), rel=0.05)


@pytest.mark.parametrize("pattern", [[20, 40, 70, 40, 20], [30, 30, 30, 30, 50, 80, 0]])
def test_a_cycle_is_found_and_continued_in_phase(pattern):
    means = np.resize(pattern, 66)[:, None] * np.ones(3)
    outlook = forecast(state_after(means[:59] * (1 + 0.08 * noise(59))), 7)
    assert outlook.cycle == len(pattern)
    assert outlook.mean == pytest.approx(means[59:], rel=0.1, abs=0.5)


def test_a_trend_is_continued():
    means = 20 + np.arange(43.0)[:, None] * [1, 0, -0.3]
    assert forecast(state_after(means[:40] + noise(40)), 3).mean == pytest.approx(means[40:], abs=1)


def test_a_change_of_level_is_followed():
    history = np.repeat([20, 60], [80, 15])[:, None] + 2 * noise(95)
    assert forecast(state_after(history), 1).mean[0] == pytest.approx([60] * 3, rel=0.15)


def test_a_slow_seller_is_at_risk_only_on_the_days_that_it_sells():
    history = 6.0 * (np.random.default_rng(0).random((200, 3)) < [0.1, 0.3, 0])
    risk = stockout_risk(state_after(history), np.zeros(3))
    assert risk == pytest.approx((history > 0).mean(axis=0), abs=0.05)


def expected_shortage(outlook, stock):
    return (np.maximum(outlook.quantiles[0] - stock, 0) * outlook.weights).sum(axis=1)


@pytest.mark.parametrize("periods", [50, 200])
def test_two_peaks_are_followed(periods):
    is_high = np.random.default_rng(1).random((periods, 3)) < [0.2, 0.5, 0.7]
    history = np.where(is_high, 80, 20) + 3 * noise(periods)
    state = state_after(history, capacity=200)
    outlook = forecast(state, 1)
    assert not (np.abs(outlook.quantiles - 50) < 15).any()
    for stock in (10, 30, 50, 70, 95):
        observed = np.maximum(history - stock, 0).mean(axis=0)
        assert expected_shortage(outlook, stock) == pytest.approx(observed, abs=0.5)
    assert (outlook.quantiles[0, :, -1] > history.max(axis=0)).all()
    assert stockout_risk(state, np.full(3, 50)) == pytest.approx(is_high.mean(axis=0), abs=0.06)


def test_two_peaks_are_followed_around_a_cycle():
    means = np.resize([50, 100, 150], 183)[:, None]
    is_high = np.random.default_rng(1).random((180, 3)) < 0.5
    history = means[:180] * (np.where(is_high, 1.2, 0.8) + 0.01 * noise(180))
    outlook = forecast(state_after(history), 3)
    assert outlook.cycle == 3
    assert (np.abs(outlook.quantiles / means[180:, :, None] - 1) > 0.08).all()


@pytest.mark.parametrize(
    "model", [NormalDemand([9, 50, 90], 2), GammaDemand([8, 5, 12], [4, 1, 9])]
)
def test_ordinary_demand_keeps_a_smooth_shape(model):
    history = np.ceil(model.sample(np.random.default_rng(0), 100))
    outlook = forecast(state_after(history), 1)
    assert outlook.weights == pytest.approx(np.tile(WEIGHTS, (3, 1)))
    assert (np.diff(outlook.quantiles[0, :, 12:]) > 0).all()


@pytest.mark.parametrize("stated", [True, False])
def test_lumpy_demand_keeps_its_chance_of_no_sale(stated):
    model = LumpyDemand([0.16, 0.31, 0.41], 12, shape=4)
    history = model.sample(np.random.default_rng(0), 300)
    state = started(tiny(demand=model)).state if stated else state_after(history)
    outlook = forecast(state, 1)
    chance = (outlook.weights * (outlook.quantiles[0] > 0)).sum(axis=1)
    assert chance == pytest.approx(model.chance if stated else (history > 0).mean(axis=0), abs=1e-3)
    assert expected_shortage(outlook, 0) == pytest.approx(outlook.mean[0], rel=0.03)


@pytest.mark.parametrize("periods", [0, 1, 2])
def test_a_short_history_is_uncertain(periods):
    outlook = forecast(state_after(np.full((periods, 3), 8.0)), 2)
    assert outlook.source == ("history" if periods else "storage")
    assert (outlook.mean > 0).all()
    assert (outlook.deviation > 0.05 * outlook.mean).all()


def test_a_stated_distribution_or_schedule_is_used_as_it_is():
    stated = forecast(started(tiny(demand=PoissonDemand([4, 9, 16]))).state, 1)
    assert (stated.source, stated.deviation.tolist()) == ("distribution", [[2, 3, 4]])
    known = forecast(started(tiny(demand=KnownDemand([[1, 2, 3], [4, 5, 6]]))).state, 3)
    assert (known.source, known.mean.tolist()) == ("schedule", [[1, 2, 3], [4, 5, 6], [0, 0, 0]])


def test_a_stated_distribution_has_the_moments_of_its_draws():
    model = NormalDemand([1, 10, 40], [5, 5, 5])  # negative draws are raised to zero
    draws = model.sample(np.random.default_rng(0), 100_000)
    stated = forecast(started(tiny(demand=model)).state, 1)
    assert stated.mean[0] == pytest.approx(draws.mean(axis=0), rel=0.02)
    assert stated.deviation[0] == pytest.approx(draws.std(axis=0), rel=0.02)


def test_a_longer_forecast_begins_with_the_shorter_one():
    state = state_after(20 + np.arange(40.0)[:, None] + noise(40))
    shortened = forecast(state, 12).first(5)
    short = forecast(state, 5)
    assert shortened.mean == pytest.approx(short.mean)
    assert shortened.deviation == pytest.approx(short.deviation)
    assert shortened.quantiles == pytest.approx(short.quantiles)


def test_the_risk_agrees_with_simulation():
    model = GammaDemand([8, 5, 12], [4, 1, 9])
    plan = np.array([[20, 6, 0], [0, 5, 30], [5, 0, 0]])
    instance = tiny(periods=3, demand=model, initial_stock=[0, 0, 15], divisible=True)
    rng = np.random.default_rng(0)
    stock = instance.initial_stock
    simulated = []
    for delivered in plan:
        available = np.minimum(np.maximum(stock, 0) + delivered, instance.capacity)
        stock = available - model.sample(rng, 50_000)
        simulated.append((stock < 0).mean(axis=0))
    risk = stockout_risk(started(instance).state, plan)
    assert risk == pytest.approx(np.array(simulated), abs=0.03)


def test_quantities_of_the_wrong_shape_are_refused():
    with pytest.raises(InputError, match="Give 3 in a row"):
        stockout_risk(started(tiny()).state, [1, 2])
