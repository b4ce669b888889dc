import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irp_agents import compare, run_episode
from irp_agents.evaluation.studies.juan import expected_period_cost
from irp_agents.planner import Planner
from irp_env import Decision, InputError
from irp_env.demand import KnownDemand, NormalDemand
from irp_env.scenarios import dsirp, profit, single_period
from support import mixed_instance, started, tiny, with_known_demand

QUICK = "planner:effort=0.1"


def play(instance, agent=QUICK, seed=0):
    return run_episode(instance, agent, router="fast", seed=seed)


@settings(max_examples=150)
@given(seed=st.integers(0, 10**6), asymmetric=st.booleans())
def test_its_plans_keep_every_rule_whatever_the_features(seed, asymmetric):
    instance = mixed_instance(seed)
    if asymmetric:
        slopes = np.random.default_rng(seed).uniform(0.3, 1, instance.distances.shape)
        instance = instance.replace(distance_matrix=instance.distances * slopes)
    episode = play(
        instance, "planner:effort=0.01"
    )  # the environment raises on a plan that breaks a rule
    assert (
        np.array([outcome.delivered for outcome in episode.outcomes]) >= instance.fixed_orders
    ).all()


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
        instance = with_known_demand(mixed_instance(seed))
        exact, ours = play(instance, "milp:effort=0.02"), play(instance)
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
    instance, planner = dsirp(periods=4), Planner(effort=0.1)
    first, _, again = (play(instance, planner, seed) for seed in (1, 2, 1))
    assert [outcome.routes for outcome in first.outcomes] == [
        outcome.routes for outcome in again.outcomes
    ]
    assert first.cost == again.cost


def test_the_plan_and_its_risk_are_shown():
    env, planner = started(dsirp(periods=5)), Planner(effort=0.1)
    decision = planner.act(env.state)
    plan = planner.last_plan
    assert plan.quantities.shape == plan.stockout_risk.shape == plan.forecast.mean.shape == (5, 10)
    assert plan.routes[0] == decision.routes
    for routes, quantities in zip(plan.routes, plan.quantities, strict=True):
        assert {stop - 1 for route in routes for stop in route} == set(np.flatnonzero(quantities))
    assert 0 < plan.stockout_risk.mean() < 0.3


def test_it_plans_again_when_its_advice_was_not_taken():
    env, planner = started(profit(customers=4, periods=3)), Planner(effort=0.05)
    planner.act(env.state)
    env.step(Decision(np.zeros(4)))
    assert not env.step(planner.act(env.state))[4]["lost"].all()


def test_effort_is_checked():
    with pytest.raises(InputError, match="effort"):
        Planner(effort=0)
