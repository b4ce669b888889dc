import pickle

import numpy as np
import pandas as pd
import pytest

from irp_env import InputError, Instance, InventoryRoutingEnv
from irp_env.demand import NormalDemand, RecordedDemand
from irp_env.scenarios import dsirp
from support import first_period, started, tiny


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial_stock": [0, 21, 0]}, "stock of customer 2, 21, is above its capacity of 20"),
        ({"holding_cost": [1, 1, -1]}, "holding_cost of customer 3 is -1"),
        ({"shortage_cost": np.nan}, "shortage_cost of customer 1 is nan"),
        ({"capacity": [1, np.inf, 1]}, "capacity of customer 2 is inf"),
        ({"capacity": [1, 2]}, r"capacity has shape \(2,\)"),
        ({"capacity": "many"}, "capacity must be a number"),
        ({"demand": [[1, 2, 3]]}, r"shape \(2, 3\)"),
        ({"demand": [[1, 2, 3], [1, -2, 3]]}, "demand of customer 2 is -2"),
        ({"history": [1, 2, 3]}, "history has shape"),
        ({"periods": 0}, "periods is 0"),
        ({"periods": 2.5}, "periods must be a whole number"),
        ({"periods": 10**9}, "above the limit of 5,000"),
        ({"coordinates": np.zeros((6000, 2))}, "above the limit of 5,000"),
        ({"coordinates": None}, "Give coordinates or a distance_matrix"),
        ({"coordinates": [(0, 0), (1, np.nan), (2, 2), (3, 3)]}, "coordinates of node 1"),
        ({"distance_matrix": np.ones((3, 3))}, "distance_matrix has shape"),
        ({"distance_matrix": -np.ones((4, 4))}, "distance from node 0 to 0 is -1"),
        ({"vehicle_capacity": 0}, "vehicle_capacity is 0"),
        ({"vehicles": 0}, "vehicles is 0"),
        ({"rounding": "up"}, "Choose from: nearest, none"),
        ({"names": ["a", "b"]}, "2 names for 4 nodes"),
        ({"due_time": [50, 50, 29]}, "reach customer 3 by its due time of 29"),
        ({"fixed_orders": [[0, 0, 0], [0, 101, 0]]}, "fixed order of customer 2 in period 2"),
        ({"fixed_orders": 5, "depot_stock": 29}, "Raise depot_stock to 30"),
        ({"depot_holding_cost": 1}, "finite depot_stock"),
        ({"depot_stock": 0, "depot_holds_demand": True}, "would reveal"),
        ({"demand_stated": True}, "Recorded demand cannot be stated"),
    ],
)
def test_a_wrong_value_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        tiny(**changes)


def test_fixed_orders_that_cannot_be_packed_are_named_before_the_episode():
    instance = tiny(fixed_orders=[[0, 0, 0], [60, 60, 60]], vehicles=2)
    with pytest.raises(InputError, match=r"fixed orders of period 2.*customer 3"):
        InventoryRoutingEnv(instance, router="fast")


def test_arrays_are_copied_and_stay_read_only():
    capacity = np.array([30.0, 20, 40])
    instance = tiny(capacity=capacity)
    capacity[0] = 1
    for copy in (instance, pickle.loads(pickle.dumps(instance))):
        assert copy.capacity[0] == 30
        with pytest.raises(ValueError, match="read-only"):
            copy.capacity[0] = 1


def test_rounding_is_an_explicit_choice():
    coordinates = [(0, 0), (1, 1), (2.5, 0), (3, 4)]
    assert tiny(coordinates=coordinates).distances[0].tolist() == pytest.approx([0, 2**0.5, 2.5, 5])
    assert tiny(coordinates=coordinates, rounding="nearest").distances[0].tolist() == [0, 1, 3, 5]


def test_a_matrix_is_honoured_in_its_own_direction_over_the_coordinates():
    matrix = np.arange(16.0).reshape(4, 4)
    outcome = first_period(tiny(distance_matrix=matrix), [1, 0, 1], routes=[[3, 1]])
    assert outcome.cost.routing == matrix[0, 3] + matrix[3, 1] + matrix[1, 0]


def test_positions_are_embedded_from_a_matrix():
    planar = tiny(coordinates=[(0, 0), (3, 4), (10, 0), (-2, 7)])
    embedded = tiny(coordinates=None, distance_matrix=planar.distances)
    assert tiny(coordinates=embedded.positions).distances == pytest.approx(planar.distances)


def test_geographic_distances_are_great_circle_kilometres():
    instance = tiny(coordinates=[(0, 0), (0, 90), (180, 0), (1, 0)], geographic=True)
    assert instance.distances[0, 1:] == pytest.approx([10_007.6, 20_015.1, 111.2], abs=0.1)


def test_a_data_frame_is_recorded_demand():
    assert isinstance(tiny(demand=pd.DataFrame(np.ones((2, 3)))).demand, RecordedDemand)


def test_a_distribution_is_stated_only_without_history():
    model = NormalDemand([5, 5, 5], 1)
    assert started(tiny(demand=model)).state.distribution is model
    assert started(tiny(demand=model, history=[[1, 2, 3]])).state.distribution is None


def test_a_users_demand_model_runs_and_every_draw_is_checked():
    class Countdown:
        level = 2

        def sample(self, rng, periods):
            self.level -= 1
            return np.full((periods, 3), self.level)

    env = started(tiny(demand=Countdown()))
    assert env.state.distribution is None
    assert env.true_demand().tolist() == [[0, 0, 0]] * 2
    with pytest.raises(InputError, match="demand of customer 1 is -1"):
        env.reset()


def test_the_network_holds_no_demand():
    assert not isinstance(tiny().network, Instance)
    assert not hasattr(tiny().network, "demand")


def test_another_horizon_keeps_what_is_the_same_in_every_period():
    longer = dsirp().replace(periods=33)
    assert longer.fixed_orders.shape == (33, 10)
    assert longer.production.tolist() == [dsirp().production[0]] * 33
    standing = tiny(fixed_orders=[1, 0, 2], demand=np.ones((5, 3))).replace(periods=5)
    assert standing.fixed_orders.tolist() == [[1, 0, 2]] * 5


def test_a_field_that_differs_between_periods_is_cut_but_never_made_up():
    instance = tiny(production=[7, 9], demand=np.ones((5, 3)))
    assert instance.replace(periods=1).production.tolist() == [7]
    with pytest.raises(InputError, match=r"production has shape \(2,\)"):
        instance.replace(periods=3)


def test_other_customers_keep_what_is_the_same_for_all():
    fewer = tiny(holding_cost=2).replace(
        coordinates=[(0, 0), (1, 1)], capacity=9, demand=[[1], [1]]
    )
    assert fewer.holding_cost.tolist() == [2]


def test_new_demand_says_that_it_keeps_the_old_history(caplog):
    instance = dsirp()
    model = NormalDemand([500] * 10, 1)
    assert len(instance.replace(demand=model).history) == 50
    assert "keeps the old demand's 50 periods of history" in caplog.text

    caplog.clear()
    assert started(instance.replace(demand=model, history=())).state.distribution is model
    instance.replace(demand=model, history=instance.history)
    instance.replace(vehicles=2)
    assert not caplog.text
