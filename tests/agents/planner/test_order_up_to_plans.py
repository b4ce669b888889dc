"""The planner and the other agents under the order-up-to rule."""

import numpy as np
import pytest

from irp_agents import make_agent, run_episode
from irp_agents.optimal import solve
from irp_agents.planner import Planner, stockout_risk
from irp_agents.registry import AGENTS
from irp_env import Feature, UnsupportedError
from irp_env.demand import KnownDemand, PoissonDemand
from irp_env.scenarios import greif
from irp_env.suites import recipes
from support import started, tiny, with_known_demand


def test_only_the_rules_the_planner_and_optimal_accept_it():
    rules = {name for name, path in AGENTS.items() if path.startswith("rules:")}
    accepting = {name for name in AGENTS if Feature.ORDER_UP_TO in make_agent(name).supports}
    assert accepting == rules | {"planner", "optimal"}
    with pytest.raises(UnsupportedError, match="order-up-to deliveries"):
        run_episode(greif(), "decentralised")


def test_a_later_delivery_is_taken_to_fill_the_store():
    state = started(tiny(demand=PoissonDemand([5, 5, 5]), delivery_rule="order-up-to")).state
    assert stockout_risk(state, [[0, 0, 0], [1, 1, 0]])[1] == pytest.approx([0, 0, 1], abs=0.01)


def test_it_leaves_out_a_store_that_the_vehicle_cannot_fill_as_well():
    instance = tiny(
        demand=KnownDemand([[10, 10, 10], [0, 0, 0]]),
        shortage_cost=[50, 90, 60],
        vehicle_capacity=69,
        delivery_rule="order-up-to",
    )
    assert Planner(0.1).act(started(instance).state).quantities.tolist() == [0, 20, 40]


def test_with_known_demand_it_reaches_a_proved_optimum(data):
    path = min(data.glob("greif/uniform-*.json"))
    instance = with_known_demand(greif(file=path))
    cost = run_episode(instance, "planner:effort=0.3", router="fast").cost.total
    assert 6655.73 - 0.01 <= cost <= 6655.73 * 1.005


def test_it_is_close_to_the_optimum():
    regret = 0.0
    least = 0.0
    for seed in range(6):
        instance = recipes.tiny(seed).replace(delivery_rule="order-up-to")
        episode = run_episode(instance, "planner:effort=0.2", router="fast")
        regret += solve(instance).regrets(episode.outcomes).sum()
        least += solve(instance).expected_cost
    assert regret < 0.015 * least


@pytest.mark.parametrize("shape", ["normal", "uniform", "bimodal"])
def test_it_beats_the_rules(shape):
    costs = [
        np.mean(
            [
                run_episode(greif(demand=shape, network_seed=seed), agent, router="fast").cost.total
                for seed in range(3)
            ]
        )
        for agent in ("planner:effort=0.1", "order-up-to", "reorder:alpha=0.5", "reorder-safety")
    ]
    assert costs[0] < 0.9 * min(costs[1:])
