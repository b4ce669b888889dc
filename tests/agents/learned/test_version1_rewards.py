"""The rewards that a resumed checkpoint of version 1 gives to the depot and to each customer."""

import numpy as np
import pytest

from irp_agents.learned.training.version1.rewards import NodeRewards, detours
from irp_env import InventoryRoutingVectorEnv
from irp_env.scenarios import dsirp
from support import mixed_instance, tiny, with_closed_road


def play(instance, actions):
    """The (periods, nodes) rewards of an episode, and its true cost."""
    env = InventoryRoutingVectorEnv(1, instance, router="fast")
    env.reset(seed=0)
    node_rewards = NodeRewards(env.instances)
    infos = [env.step(action[None])[4] for action in actions]
    rewards = np.concatenate([node_rewards.of_period(info) for info in infos])
    return rewards, sum(info["cost"]["total"][0] for info in infos)


def assert_the_depot_is_rewarded_for_what_is_saved(instance):
    shape = (2, instance.periods, instance.customers)
    first_actions, second_actions = np.random.default_rng(0).uniform(-0.5, 1, shape)
    first_rewards, first_cost = play(instance, first_actions)
    second_rewards, second_cost = play(instance, second_actions)
    trip = 2 * instance.typical_distance * instance.distance_cost + instance.vehicle_cost
    gain = (first_rewards - second_rewards)[:, 0].sum() * trip * np.sqrt(instance.customers)
    assert gain == pytest.approx(second_cost - first_cost, abs=0.01)


@pytest.mark.parametrize("holding_basis", ["closing", "average"])
@pytest.mark.parametrize("accounting", ["ledger", "roldan"])
def test_the_depots_reward_follows_each_convention(holding_basis, accounting):
    instance = tiny(
        periods=4,
        demand=[[15, 15, 25]] * 4,
        holding_cost=[1, 2, 3],
        shortage_cost=4,
        depot_stock=500,
        depot_holding_cost=0.5,
        holding_basis=holding_basis,
        accounting=accounting,
    )
    assert_the_depot_is_rewarded_for_what_is_saved(instance)


@pytest.mark.parametrize("seed", range(25))
def test_the_depots_reward_follows_any_mix_of_features(seed):
    assert_the_depot_is_rewarded_for_what_is_saved(mixed_instance(seed, "maximum-level"))


def test_a_customer_pays_for_its_average_stock():
    instance = tiny(initial_stock=[20, 0, 0], holding_cost=2, holding_basis="average")
    rewards, _ = play(instance, np.zeros((1, 3)))
    mean_trip = 40
    assert rewards[0, 1] == pytest.approx(-2 * (20 + 15) / 2 * np.sqrt(3) / mean_trip)


@pytest.mark.parametrize("road", [(0, 1), (1, 2)])
def test_a_closed_road_that_nobody_drives_leaves_the_rewards_at_their_scale(road):
    instance = dsirp(customers=12, periods=3)
    everyone_a_little = np.full((3, 12), 0.1)
    expected, _ = play(instance, everyone_a_little)
    rewards, _ = play(with_closed_road(instance, *road), everyone_a_little)
    assert rewards.sum(axis=0)[0] == pytest.approx(expected.sum(axis=0)[0], rel=0.1)
    assert 2 * expected.min() < rewards.min() < expected.min() / 2


def test_a_customer_is_charged_its_detour():
    visited = np.array([[True, False, True], [False, True, False]])
    assert detours(tiny().distances[None], visited).tolist() == [[0, 0, 40], [0, 40, 0]]
