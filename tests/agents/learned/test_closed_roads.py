"""One closed road, entered as 99,999, must change the shipped policy's cost but little."""

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.learned.closed_roads import avoid_closed_roads
from irp_env import Decision
from irp_env.scenarios import dsirp
from support import started, tiny

CLOSED = 99_999

ROADS = {
    "between customers": [(1, 2), (2, 1)],
    "from the depot": [(0, 1)],
    "to the depot": [(1, 0)],
    "to and from the depot": [(0, 1), (1, 0)],
}


def closing(instance, roads, **changes):
    distances = instance.distances.copy()
    for road in roads:
        distances[road] = CLOSED
    return instance.replace(distance_matrix=distances, **changes)


def mean_cost(instance):
    episodes = [run_episode(instance, "learned", seed=seed, router="fast") for seed in range(3)]
    return np.mean([episode.cost.total for episode in episodes])


@pytest.mark.parametrize("where", ROADS)
@pytest.mark.parametrize("changes", [{}, {"coordinates": ()}], ids=["coordinates", "matrix only"])
def test_the_shipped_policy_costs_about_the_same(where, changes):
    instance = dsirp(customers=10, network_seed=1)
    assert mean_cost(closing(instance, ROADS[where], **changes)) < 1.1 * mean_cost(instance)


def test_a_full_vehicle_makes_room_for_the_stops_on_the_way_round():
    instance = closing(tiny(vehicle_capacity=30), ROADS["to and from the depot"])
    env = started(instance)
    env.step(avoid_closed_roads(env.state, Decision([30, 0, 0])))
    assert env.outcome.delivered.tolist() == [28, 1, 1]
    assert env.outcome.cost.routing == 80


def test_a_decision_stands_if_nobody_on_the_way_round_has_room():
    instance = closing(tiny(initial_stock=[0, 20, 40]), ROADS["from the depot"])
    decision = Decision([30, 0, 0])
    assert avoid_closed_roads(started(instance).state, decision) is decision
