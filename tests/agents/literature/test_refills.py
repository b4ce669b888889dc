"""The single-period methods, and the expected costs that they rest on."""

import csv

import numpy as np
import pytest

from irp_agents.literature import Simheuristic, expected_cost
from irp_agents.literature.refills.closed_forms import exact_flow
from irp_agents.literature.refills.levels import LEVELS
from irp_agents.literature.refills.sampling import sampled_flow
from irp_agents.studies.juan import expected_period_cost
from irp_env import Decision, InputError, demand
from irp_env.scenarios import single_period
from support import first_period, started, tiny

MEAN = np.array([3.0, 20.0, 0.0])
DEVIATION = np.array([2.0, 9.0, 0.0])


@pytest.mark.parametrize(
    "model",
    [
        demand.ExponentialDemand(MEAN),
        demand.GammaDemand(MEAN, DEVIATION),
        demand.LognormalDemand(MEAN, DEVIATION),
        demand.NormalDemand(MEAN, DEVIATION),
        demand.NormalDemand(MEAN, DEVIATION, whole=False),
        demand.PoissonDemand(MEAN),
        demand.UniformDemand(MEAN, 2 * MEAN),
    ],
    ids=lambda model: type(model).__name__,
)
def test_closed_forms_agree_with_simulation(model):
    available = np.outer([0, 0.5, 1, 1.45, 3], MEAN + 1)
    exact = exact_flow(model, available)
    sampled = sampled_flow([model.sample(np.random.default_rng(0), 300_000)], available)
    np.testing.assert_allclose(exact.sold, sampled.sold, atol=0.1)
    np.testing.assert_allclose(exact.closing, sampled.closing, atol=0.1)
    np.testing.assert_allclose(exact.lost, sampled.lost, atol=0.1)
    np.testing.assert_allclose(exact.stockout, sampled.stockout, atol=0.004)


@pytest.mark.parametrize("accounting", ["ledger", "roldan"])
@pytest.mark.parametrize("depot_stock", [100, 10])
def test_the_expected_cost_of_certain_demand_is_the_environments(accounting, depot_stock):
    instance = tiny(
        periods=1,
        demand=demand.UniformDemand([5, 5, 5], [5, 5, 5]),
        initial_stock=[8, 2, 0],
        holding_cost=0.5,
        holding_basis="average",
        shortage_cost=2,
        stockout_cost=7,
        margin=3,
        space_cost=0.1,
        vehicle_cost=9,
        fixed_orders=[[0, 10, 0]],
        must_visit=[0, 0, 1],  # whose unit the smaller depot cannot spare
        depot_stock=depot_stock,
        depot_holding_cost=0.2,
        accounting=accounting,
    )
    decision = Decision([0, 0, 0], routes=[[1, 2, 3]])
    charged = first_period(instance, decision.quantities, routes=decision.routes).cost
    assert expected_cost(started(instance).state, decision) == pytest.approx(charged)


@pytest.mark.parametrize(
    ("spec", "inventory", "routing"),
    [("refill:level=0.75", 446.38, 1293.40), ("decentralised", 107.11, 1941.07)],
)
def test_the_checked_figures(data, spec, inventory, routing):
    instance = single_period(file=data / "augerat" / "A-n63-k9.vrp", holding=0.01, variance=0.75)
    cost = expected_period_cost(instance, spec)
    assert (cost.inventory, cost.routing) == pytest.approx((inventory, routing), abs=0.005)


def test_the_simheuristic_is_within_a_percent_of_the_papers(data):
    instance = single_period(file=data / "augerat" / "A-n63-k9.vrp", holding=0.01, variance=0.75)
    assert expected_period_cost(instance, "simheuristic").total <= 1.01 * 1527.31


def test_set_a_agrees_with_the_reference(data):
    folder = data / "augerat"
    gaps = []
    for row in csv.DictReader((folder / "expected_costs.csv").read_text().splitlines()):
        instance = single_period(
            file=folder / f"{row['instance']}.vrp",
            holding=float(row["holding"]),
            variance=float(row["variance_factor"]),
        )
        cost = expected_period_cost(instance, row["rule"].replace("_", ":level="))
        assert cost.inventory == pytest.approx(float(row["expected_inventory_cost"]), abs=0.01), row
        difference = abs(cost.routing - float(row["savings_routing_cost"]))
        gaps.append(difference / max(cost.routing, 1))
    assert len(gaps) == 27 * 12
    # Ties between equal savings may move a route.
    assert np.mean(np.array(gaps) < 1e-4) > 0.95
    assert max(gaps) < 0.03


def test_the_simheuristic_beats_the_rules_that_it_starts_from():
    instance = single_period(customers=25)
    rules = [f"refill:level={level}" for level in LEVELS] + ["decentralised"]
    best_rule = min(expected_period_cost(instance, rule).total for rule in rules)
    assert expected_period_cost(instance, "simheuristic:starts=10").total < 0.99 * best_rule


def test_its_estimate_is_the_expected_cost():
    state = started(single_period(customers=15)).state
    agent = Simheuristic(starts=5)
    cost = expected_cost(state, agent.act(state))
    assert agent.notes["objective"] == pytest.approx(cost.total, rel=0.01)


def test_a_seed_repeats_its_estimate_and_another_does_not():
    state = started(single_period(customers=15)).state
    agent = Simheuristic(starts=5, samples=1_000)
    estimates = []
    for seed in (0, 0, 1):
        agent.reset(seed)
        agent.act(state)
        estimates.append(agent.notes["objective"])
    assert estimates[0] == estimates[1] != estimates[2]


def test_an_expected_cost_needs_routes():
    with pytest.raises(InputError, match="finished plan"):
        expected_cost(started(single_period(customers=3)).state, Decision([1, 1, 1]))
