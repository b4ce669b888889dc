"""The rewards that training gives to the depot and to each customer."""

import numpy as np
import pytest

from irp_agents.learned.pricing.deciding import assess
from irp_agents.learned.pricing.prices import OUTPUTS
from irp_agents.learned.pricing.situation import situation_of
from irp_agents.learned.training.pricing.rewards import node_rewards
from irp_agents.learned.training.pricing.tracking import SituationTracker
from irp_env import InventoryRoutingVectorEnv, load_instance
from irp_env.demand import KnownDemand, PoissonDemand
from support import mixed_instance, tiny, with_known_demand


def play(instance, seed):
    """The (periods, nodes) costs behind an episode's rewards at random prices, and its cost."""
    env = InventoryRoutingVectorEnv(1, instance, router="fast")
    observations, _ = env.reset(seed=0)
    tracker = SituationTracker(env)
    rng = np.random.default_rng(seed)
    rewards = []
    true_cost = 0.0
    for period in range(instance.periods):
        situation, outlook, _ = assessment = assess(tracker.at(period, observations))
        deliveries = assessment.deliveries(rng.normal(0, 2, (1, instance.customers + 1, OUTPUTS)))
        observations, *_, info = env.step(situation.to_actions(deliveries.quantities(outlook)))
        rewards.append(node_rewards(situation, deliveries, info, scale=np.ones((1, 1)))[0])
        true_cost += info["cost"]["total"][0]
    costs = 1 - np.array(rewards)
    root = np.sqrt(instance.customers)
    costs[:, 0] = (1 - np.array(rewards)[:, 0] / root) * instance.customers
    return costs, true_cost


@pytest.mark.parametrize("seed", range(15))
def test_under_known_demand_the_depot_is_rewarded_for_just_what_is_saved(seed):
    instance = with_known_demand(mixed_instance(seed)).replace(depot_holding_cost=0)
    first_costs, first_total = play(instance, seed=1)
    second_costs, second_total = play(instance, seed=2)
    saved = (first_costs - second_costs)[:, 0].sum()
    assert saved == pytest.approx(first_total - second_total, abs=0.05)


def test_a_customer_pays_for_its_detour_and_its_stock():
    instance = tiny(
        initial_stock=[0, 9, 9], demand=KnownDemand([[5, 5, 5]]), periods=1, holding_cost=2
    ).replace(shortage_cost=1000)
    costs, _ = play(instance, seed=0)
    round_trip = 2 * instance.distances[0, 1]
    assert costs[0].tolist() == pytest.approx([round_trip + 16, round_trip, 8, 8])


def test_a_customer_pays_for_its_expected_shortage_and_not_for_its_luck():
    instance = tiny(periods=1, capacity=0, initial_stock=0, demand=PoissonDemand([4, 5, 6]))
    costs, _ = play(instance.replace(shortage_cost=3, history=[[4, 5, 6]] * 20), seed=0)
    assert costs[0, 1:] == pytest.approx([12, 15, 18], rel=0.02)


@pytest.mark.parametrize("source", ["dsirp", "weekly", "profit", "working-day"])
def test_the_tracker_follows_the_states(source):
    env = InventoryRoutingVectorEnv(2, load_instance(f"{source}:customers=5"), router="fast")
    tracker = SituationTracker(env)
    rng = np.random.default_rng(0)
    for episode in range(2):
        observations, _ = env.reset(seed=episode)
        for period in range(4):
            tracked = tracker.at(period, observations)
            true = situation_of([env.state(0), env.state(1)])
            assert tracked.stock == pytest.approx(true.stock, abs=1e-3)
            assert tracked.space == pytest.approx(true.space, rel=1e-3)
            assert (tracked.periods_left == true.periods_left).all()
            assert (tracked.last_chance == true.last_chance).all()
            assert (tracked.is_open[0] == true.is_open[0]).all()
            assert (tracked.orders[0] == true.orders[0]).all()
            observations, *_ = env.step(rng.uniform(-1, 1, (2, 5)))
