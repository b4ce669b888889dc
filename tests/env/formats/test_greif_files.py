"""The files of Greif et al. (2024), and the instances that are generated like them."""

import json

import numpy as np
import pytest

from irp_env import InputError, load_instance, read_instance
from irp_env.scenarios import greif

NORMAL = {
    "idx": "normal-2_a",
    "nb_cst": 2,
    "nb_features": 0,
    "max_inventory": [40, 90],
    "holding_cost": [0.05, 0.02],
    "mean_demand": [20, 30],
    "demand_hist": [[19.5, 20, 21], [31, 30, 29.5]],
    "demand_test": [list(range(12)), list(range(20, 32))],
    "vehicle_capacity": 75,
    "x": [3, -1],
    "y": [4, -1],
}


def write(folder, **changes):
    content = {key: value for key, value in (NORMAL | changes).items() if value is not None}
    path = folder / f"{content['idx']}.json"
    path.write_text(json.dumps(content, indent=1))
    return path


def test_a_file_becomes_the_papers_model(tmp_path):
    path = write(tmp_path)
    instance = load_instance(f"greif:file={path},penalty=400")
    assert (instance.name, instance.delivery_rule) == ("normal-2_a", "order-up-to")
    assert instance.distances[0].tolist() == [0, 5, 2**0.5]
    assert instance.initial_stock.tolist() == [20, 60]
    assert instance.shortage_cost.tolist() == [20, 8]
    assert instance.history.T.tolist() == NORMAL["demand_hist"]
    assert instance.demand.values.T.tolist() == [list(range(10)), list(range(20, 30))]
    assert (instance.divisible, instance.depot_stock) == (True, np.inf)
    assert read_instance(path).to_dict() == greif(file=path, penalty=200).to_dict()


def test_numbers_may_be_written_as_text_or_with_a_point(tmp_path):
    plain = read_instance(write(tmp_path)).to_dict()
    changes = {"nb_cst": 2.0, "nb_features": "0", "vehicle_capacity": "75", "x": ["3", -1.0]}
    assert read_instance(write(tmp_path, **changes)).to_dict() == plain


def test_two_peaks_open_with_their_mean(tmp_path):
    path = write(tmp_path, mean_demand=[[10, 21], [20, 50]])
    assert read_instance(path).initial_stock.tolist() == [24.5, 55]


def test_a_uniform_file_takes_its_mean_from_the_normal_one(tmp_path):
    path = write(tmp_path, idx="uniform-2_a", mean_demand=None)
    with pytest.raises(InputError, match=r"normal-2_a\.json, so put that file in the same folder"):
        read_instance(path)
    write(tmp_path, max_inventory=[40, 91])
    with pytest.raises(InputError, match="same stores"):
        read_instance(path)
    write(tmp_path)
    assert read_instance(path).initial_stock.tolist() == [20, 60]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nb_cst": 2.5}, "nb_cst must be a whole number"),
        ({"x": None}, 'the key "x" has no value'),
        ({"mean_demand": None}, '"mean_demand" is missing'),
        ({"holding_cost": [0.05]}, r"line 9: holding_cost has shape \(1,\)"),
        ({"demand_hist": [[1, 2], [3]]}, "demand_hist must be a number or a regular array"),
        ({"demand_hist": [[1, 2], [3, 4], [5, 6]]}, "a row for each of 2 customers"),
        ({"demand_hist": [[1, 2], [3, None]]}, "demand_hist of customer 2 is nan"),
        ({"demand_test": [[1, 2], [3, 4]]}, "2 periods, not 10"),
        ({"nb_features": 8}, "line 4: its demand depends on features"),
    ],
)
def test_a_fault_is_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read_instance(write(tmp_path, **changes))


def test_a_file_takes_no_parameters_of_the_generator(tmp_path):
    with pytest.raises(InputError, match="its own customers and demand"):
        greif(file=write(tmp_path), demand="uniform")


def test_another_kind_of_file_is_refused(tmp_path):
    greif().save(tmp_path / "ours.json")
    with pytest.raises(InputError, match="no instance of Greif et al"):
        greif(file=tmp_path / "ours.json")


@pytest.mark.parametrize("shape", ["normal", "uniform", "bimodal"])
def test_generated_instances_follow_the_recipe(shape):
    instance = greif(customers=50, demand=shape, penalty=400)
    mean = instance.capacity - instance.initial_stock
    assert set(np.rint(instance.capacity / mean)) == {2, 3, 4}
    assert instance.vehicle_capacity == np.ceil(1.5 * mean.sum())
    assert instance.shortage_cost == pytest.approx(400 * instance.holding_cost)
    expected = instance.capacity / 4 if shape == "uniform" else mean
    assert instance.demand.mean == pytest.approx(expected, rel=0.06)


def test_all_their_files_are_read(data):
    instances = [read_instance(path) for path in data.glob("greif/*.json")]
    assert [instance.history.shape for instance in instances] == [(50, 10)] * 30
