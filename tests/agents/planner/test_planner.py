import numpy as np
import pytest

from irp_agents import compare, run_episode
from irp_agents.planner import Plan, Planner, forecast, stockout_risk
from irp_agents.studies.juan import expected_period_cost
from irp_env import Decision, Feature, InputError, UnsupportedError
from irp_env.demand import KnownDemand, NormalDemand, PoissonDemand
from irp_env.scenarios import dsirp, profit, single_period
from support import mixed_instance, started, tiny, with_known_demand

QUICK = "planner:effort=0.1"


def play(instance, agent=QUICK, seed=0):
    return run_episode(instance, agent, router="fast", seed=seed)


def on_roads(roads, instance, rng):
    """The instance on straight roads, on one-way slopes, or with some roads far too long."""
    if roads == "straight":
        return instance
    if roads == "sloping":
        factors = rng.uniform(0.3, 1, instance.distances.shape)
    else:
        factors = rng.choice([0.2, 1, 4], instance.distances.shape)
        factors[0] = 1  # each customer can still be reached in time
    return instance.replace(distance_matrix=instance.distances * factors)


@pytest.mark.parametrize("roads", ["straight", "sloping", "winding"])
def test_its_plans_keep_every_rule_whatever_the_features(roads):
    periods = 0
    fallbacks = []
    for seed in range(100):
        instance = on_roads(roads, mixed_instance(seed), np.random.default_rng(seed))
        # The environment raises on routes that break a rule, and the notes list those withheld.
        episode = play(instance, "planner:effort=0.01")
        delivered = np.array([outcome.delivered for outcome in episode.outcomes])
        assert (delivered >= instance.fixed_orders).all()
        periods += instance.periods
        fallbacks += episode.notes.get("fallback_reasons", [])
    assert len(fallbacks) <= periods / 200, fallbacks


@pytest.mark.parametrize("known", [False, True])
def test_it_fits_fixed_orders_that_nearly_fill_the_fleet(known):
    rng = np.random.default_rng(1)
    orders = rng.integers(5, 40, (3, 30))
    demand = PoissonDemand(rng.integers(0, 4, 30))
    instance = tiny(
        periods=3,
        coordinates=100 * rng.random((31, 2)),
        capacity=15,
        shortage_cost=10,
        vehicles=5,
        vehicle_capacity=np.ceil(orders.sum(axis=1).max() / 5 / 0.95),
        fixed_orders=orders,
        demand=KnownDemand(demand) if known else demand,
    )
    assert play(instance).notes == {"fallbacks": 0}


def test_routes_that_break_a_rule_are_left_to_the_environment_and_noted(monkeypatch):
    def without_routes(state, *_):
        return Plan(state=state, quantities=np.zeros((1, 3)), routes=((),))

    monkeypatch.setattr("irp_agents.planner.agent.plan_known_demand", without_routes)
    instance = with_known_demand(tiny(fixed_orders=[[0, 0, 0], [0, 7, 0]]))
    planner = Planner()
    episode = play(instance, planner)
    assert planner.last_plan.decision.routes is None
    assert episode.outcomes[1].routes == ((2,),)
    assert episode.notes["fallbacks"] == 1
    (reason,) = episode.notes["fallback_reasons"]
    assert reason.startswith("Period 2: No route visits customer 2")
    planner.reset(0)
    assert planner.notes == {"fallbacks": 0}


def test_it_refuses_a_feature_that_it_does_not_declare(monkeypatch):
    monkeypatch.setattr(Planner, "supports", Planner.supports - {Feature.DUE_TIMES})
    with pytest.raises(UnsupportedError, match="due times"):
        Planner().act(started(tiny(due_time=100)).state)


@pytest.mark.parametrize("demand", ["steady", "seasonal", "correlated"])
def test_it_beats_the_rules(demand):
    rules = ["reorder:alpha=0.5/0.75", "reorder-mean", "reorder-safety", "order-up-to"]
    ours, *others = compare(
        dsirp(periods=10, demand=demand), [QUICK, *rules], episodes=3, router="lk"
    ).summary
    assert ours.mean < 0.9 * min(entry.mean for entry in others)


def test_it_beats_the_weekly_plan():
    ours, theirs = compare(
        "weekly:customers=12", [QUICK, "weekly:router=savings"], episodes=20, router="fast"
    ).summary
    assert ours.best
    assert theirs.difference_ci95[0] > 0


def test_it_matches_the_exact_model_on_mixed_instances():
    gaps = []
    for seed in range(20, 30):
        instance = with_known_demand(mixed_instance(seed, "maximum-level"))
        exact = play(instance, "milp:effort=0.02")
        ours = play(instance)
        assert ours.cost.total >= exact.notes["bound"] - 1e-4
        gaps.append(
            (ours.cost.total - exact.cost.total) / (exact.cost.inventory + exact.cost.transport + 1)
        )
    assert np.mean(gaps) < 0.005


def test_it_is_at_least_as_profitable_as_the_genetic_algorithm():
    instance = profit(customers=6)
    assert play(instance).cost.total <= play(instance, "genetic").cost.total


@pytest.mark.parametrize(
    "name", ["S_abs1n5_2_L3", "S_abs1n10_4_H6", "S_abs1n20_4_L6", "S_abs1n30_2_L3"]
)
def test_even_a_low_effort_loses_no_sales_where_that_is_forbidden(data, name):
    assert play(data / "dimacs" / f"{name}.dat", "planner:effort=0.02").feasible


def test_the_single_period_example(data):
    instance = single_period(file=data / "augerat" / "A-n63-k9.vrp", holding=0.01, variance=0.75)
    assert expected_period_cost(instance, "planner").total <= 1475


def test_one_customer_gets_the_newsvendors_quantity():
    model = NormalDemand([100], [20], whole=False)
    shop = {
        "coordinates": [(0, 0), (1, 0)],
        "capacity": 200,
        "holding_cost": 1,
        "shortage_cost": 9,
        "demand": model,
    }
    decision = Planner().act(
        started(tiny(periods=1, divisible=True, vehicle_capacity=500, **shop)).state
    )
    assert decision.quantities == pytest.approx(model.quantile(0.9), rel=0.03)


@pytest.mark.parametrize("demand", [np.zeros((2, 3)), KnownDemand(np.zeros((2, 3)))])
def test_the_vehicle_stays_at_home_when_nothing_sells(demand):
    assert play(tiny(demand=demand, history=np.zeros((20, 3)), shortage_cost=50)).cost.total == 0


def test_a_seed_repeats_and_a_used_planner_is_as_good_as_new():
    instance = dsirp(periods=4)
    planner = Planner(effort=0.1)
    first, _, again = (play(instance, planner, seed) for seed in (1, 2, 1))
    assert [outcome.routes for outcome in first.outcomes] == [
        outcome.routes for outcome in again.outcomes
    ]
    assert first.cost == again.cost


def test_the_plan_and_its_risk_are_shown():
    env = started(dsirp(periods=5))
    planner = Planner(effort=0.1)
    decision = planner.act(env.state)
    plan = planner.last_plan
    assert plan.quantities.shape == plan.stockout_risk.shape == plan.forecast.mean.shape == (5, 10)
    assert plan.routes[0] == decision.routes
    for routes, quantities in zip(plan.routes, plan.quantities, strict=True):
        assert {stop - 1 for route in routes for stop in route} == set(np.flatnonzero(quantities))
    assert 0 < plan.stockout_risk.mean() < 0.3


def test_a_plan_keeps_the_forecast_that_it_was_made_with(monkeypatch):
    state = started(dsirp(demand="seasonal")).state
    plan = Planner(effort=0.01).plan(state)
    expected = forecast(state, len(plan.routes))
    risk = stockout_risk(state, plan.quantities)
    rebuilt = Plan(state=state, quantities=plan.quantities, routes=plan.routes)
    assert rebuilt.forecast.mean == pytest.approx(expected.mean)

    monkeypatch.delattr("irp_agents.forecasting.from_states.fit_history")
    assert plan.forecast.mean == pytest.approx(expected.mean)
    assert plan.stockout_risk == pytest.approx(risk)


def test_it_plans_again_when_its_advice_was_not_taken():
    instance = tiny(demand=KnownDemand(np.full((2, 3), 5)), holding_cost=0.1, shortage_cost=50)
    env = started(instance)
    planner = Planner(effort=0.05)
    assert planner.plan(env.state).quantities.tolist() == [[10, 10, 10], [0, 0, 0]]
    env.step(Decision(np.zeros(3)))
    assert planner.act(env.state).quantities.tolist() == [5, 5, 5]


def test_effort_is_checked():
    with pytest.raises(InputError, match="effort"):
        Planner(effort=0)
