import csv

import numpy as np
import pytest

from irp_agents.evaluation.studies.juan import expected_period_cost
from irp_agents.literature import Simheuristic, expected_cost
from irp_agents.literature.refills.expectation import exact_outlook, sampled_outlook
from irp_env import Decision, InputError, demand
from irp_env.scenarios import single_period
from support import started

MEAN, DEVIATION = np.array([3.0, 20.0, 0.0]), np.array([2.0, 9.0, 0.0])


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
    stock = np.outer([0, 0.5, 1, 1.45, 3], MEAN + 1)
    exact = exact_outlook(model, stock)
    sampled = sampled_outlook([model.sample(np.random.default_rng(0), 300_000)], stock)
    np.testing.assert_allclose(exact[:3], sampled[:3], atol=0.1)
    np.testing.assert_allclose(exact.stockouts, sampled.stockouts, atol=0.004)


def test_the_checked_figures(data):
    instance = single_period(file=data / "augerat" / "A-n63-k9.vrp", holding=0.01, variance=0.75)
    for spec, figures in {
        "refill:level=0.75": (446.38, 1293.40),
        "decentralised": (107.11, 1941.07),
    }.items():
        cost = expected_period_cost(instance, spec)
        assert (cost.inventory, cost.routing) == pytest.approx(figures, abs=0.005)
    assert expected_period_cost(instance, "simheuristic").total <= 1.01 * 1527.31


def test_set_a_agrees_with_the_reference(data):
    gaps = []
    for row in csv.DictReader((data / "augerat" / "expected_costs.csv").read_text().splitlines()):
        path = data / "augerat" / f"{row['instance']}.vrp"
        instance = single_period(
            file=path, holding=float(row["holding"]), variance=float(row["variance_factor"])
        )
        cost = expected_period_cost(instance, row["rule"].replace("_", ":level="))
        assert cost.inventory == pytest.approx(float(row["expected_inventory_cost"]), abs=0.01), row
        gaps.append(abs(cost.routing - float(row["savings_routing_cost"])) / max(cost.routing, 1))
    assert len(gaps) == 27 * 12
    # Ties between equal savings may move a route.
    assert np.mean(np.array(gaps) < 1e-4) > 0.95
    assert max(gaps) < 0.03


def test_the_simheuristic_beats_the_rules_that_it_starts_from():
    instance = single_period(customers=25)
    rules = [*(f"refill:level={level}" for level in (0, 0.25, 0.5, 0.75, 1)), "decentralised"]
    best_rule = min(expected_period_cost(instance, rule).total for rule in rules)
    assert expected_period_cost(instance, "simheuristic:starts=10").total < 0.99 * best_rule


def test_its_estimate_is_the_expected_cost_and_a_seed_repeats():
    state, agents = (
        started(single_period(customers=15)).state,
        [Simheuristic(starts=5), Simheuristic(starts=5)],
    )
    first, second = (agent.act(state) for agent in agents)
    assert first.routes == second.routes
    assert agents[0].notes["objective"] == pytest.approx(
        expected_cost(state, first).total, rel=0.01
    )


def test_an_expected_cost_needs_routes():
    with pytest.raises(InputError, match="finished plan"):
        expected_cost(started(single_period(customers=3)).state, Decision([1, 1, 1]))
