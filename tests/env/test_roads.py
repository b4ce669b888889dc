"""Real roads: closed ones, and ways round that are quicker than the direct road."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from irp_env import InputError, InventoryRoutingEnv
from irp_env.envs import split_observation
from irp_env.roads import earliest_arrivals
from irp_env.scenarios import dsirp
from support import by_way_of_another, first_period, with_closed_road


def observation(instance):
    return InventoryRoutingEnv(instance, router="fast").reset(seed=0)[0]


@pytest.mark.parametrize("coordinates", [True, False])
@pytest.mark.parametrize("length", [99_999, 1e9])
@pytest.mark.parametrize("road", [(0, 3), (2, 7)])
def test_a_closed_road_hardly_moves_the_observation(road, length, coordinates):
    instance = dsirp()
    if not coordinates:
        instance = instance.replace(coordinates=None, distance_matrix=instance.distances)
    closed = with_closed_road(instance, *road, length=length)
    assert closed.distances[road] == length
    assert observation(closed) == pytest.approx(observation(instance), abs=0.2)


def test_one_remote_customer_leaves_the_others_scales_alone():
    instance = dsirp(customers=30)
    coordinates = instance.coordinates.copy()
    coordinates[-1] = 999_999
    usual, _ = split_observation(observation(instance))
    remote, _ = split_observation(observation(instance.replace(coordinates=coordinates)))
    assert remote[:-1] == pytest.approx(usual[:-1], abs=0.1)


@pytest.mark.parametrize("customers", [3, 30, 200])
def test_ordinary_matrices_have_no_closed_road(customers):
    matrix = np.random.default_rng(0).uniform(1, 100, (customers + 1, customers + 1))
    instance = dsirp(customers=customers).replace(distance_matrix=matrix)
    assert np.array_equal(instance.open_distances, instance.distances)
    assert instance.typical_distance == instance.depot_distances.mean()


def test_earliest_arrivals_without_times_are_shortest_paths():
    matrix = np.random.default_rng(0).uniform(1, 100, (20, 20)) * (1 - np.eye(20))
    assert earliest_arrivals(matrix) == pytest.approx(shortest_path(matrix)[0])


def test_a_customer_may_be_reached_by_way_of_another():
    outcome = first_period(by_way_of_another(), [0, 5], routes=[[1, 2]])
    assert outcome.delivered.tolist() == [0, 5]


@pytest.mark.parametrize(
    ("changes", "quickest"), [({"unloading_time": 11}, 21), ({"speed": 0.4}, 25)]
)
def test_a_customer_that_no_way_reaches_in_time_is_named(changes, quickest):
    with pytest.raises(InputError, match=f"customer 2 .* quickest way takes {quickest}"):
        by_way_of_another(**changes)
