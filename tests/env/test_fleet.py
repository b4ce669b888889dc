"""The fields of the working day: how they are given, checked, copied and stored."""

import dataclasses
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from irp_env import Feature, InputError, Instance, VehicleType, read_instance
from irp_env.scenarios import working_day
from support import tiny
from working_days import lorry_and_vans, mixed_working_day

VAN = VehicleType(capacity=10)


def test_the_plain_fields_are_a_fleet_of_one_type():
    plain = tiny(vehicles=3, vehicle_cost=7, distance_cost=2)
    fleet = [VehicleType(count=3, capacity=100, cost=7, distance_cost=2)]
    assert list(plain.fleet) == fleet
    assert tiny().replace(fleet=fleet).to_dict() == plain.to_dict()


def test_vehicles_are_numbered_through_the_types():
    fleet = lorry_and_vans().fleet
    assert [fleet.type_of(number).name for number in (1, 2, 3)] == ["lorry", "van", "van"]
    assert (lorry_and_vans().vehicles, lorry_and_vans().vehicle_capacity) == (3, 50)


@pytest.mark.parametrize(
    "plain", [{"vehicles": 1}, {"vehicle_capacity": 10}, {"vehicle_cost": 0}, {"distance_cost": 1}]
)
def test_both_forms_at_once_are_refused(plain):
    given = {"periods": 1, "coordinates": [(0, 0), (1, 1)], "capacity": 5, "demand": [[1]]}
    with pytest.raises(InputError, match=f"fleet takes the place of {next(iter(plain))}"):
        Instance(fleet=[VAN], **given, **plain)
    with pytest.raises(InputError, match="fleet takes the place of"):
        lorry_and_vans().replace(**plain)


def test_the_standard_librarys_replace_works_with_either_form():
    assert dataclasses.replace(tiny(), vehicles=2).fleet[0].count == 2
    assert dataclasses.replace(lorry_and_vans(), speed=2).fleet == lorry_and_vans().fleet
    with pytest.raises(InputError, match="fleet takes the place of"):
        dataclasses.replace(lorry_and_vans(), vehicles=2)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"capacity": 0, "name": "van"}, "type van, capacity is 0"),
        ({"capacity": 1, "count": 0}, "count is 0"),
        ({"capacity": 1, "trips": 1.5}, "trips must be a whole number"),
        ({"capacity": 1, "shift": "8:00"}, "shift must be a number"),
        ({"capacity": 1, "excluded": 3}, "excluded must be a list"),
        ({"capacity": 1, "excluded": [0]}, "excluded is 0"),
        ({"capacity": 1, "excluded": [True, False]}, "excluded must be a whole number"),
    ],
)
def test_a_wrong_vehicle_type_is_named(fields, message):
    with pytest.raises(InputError, match=message):
        VehicleType(**fields)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fleet": []}, "fleet must be a list of vehicle types"),
        ({"fleet": VAN}, "fleet must be a list of vehicle types"),
        ({"fleet": [VAN] * 33}, "above the limit of 32"),
        ({"fleet": [VehicleType(capacity=9, excluded=[4])]}, "excludes 4, which is no customer"),
        (
            {"fleet": [VehicleType(capacity=9, excluded=[2])]},
            "Every vehicle type excludes customer 2",
        ),
        ({"fleet": [VehicleType(capacity=9, shift=59)]}, "customer 3 within its shift: .* at 60"),
        ({"earliest_time": [0, 0, 71]}, "customer 3 within its shift: .* at 101"),
        ({"earliest_time": 30, "due_time": [30, 29, 30]}, "window of customer 2 ends before"),
        ({"travel_times": np.full((4, 4), 40), "due_time": [50, 39, 50]}, "reach customer 2 by"),
        ({"travel_times": np.ones((3, 3))}, r"travel_times has shape \(3, 3\)"),
        ({"travel_times": np.full((4, 4), np.nan)}, "travel time from node 0 to 0 is nan"),
        ({"open_days": [True, False]}, r"open_days has shape \(2,\)"),
        ({"open_days": [1, 0, 6]}, "only True and False"),
        ({"open_days": [[1], [0]], "fixed_orders": [0, 2, 0]}, "customer 2 in period 2 falls on"),
        ({"open_days": [1, 0, 1], "must_visit": 1}, "customer 2 is required, but it is closed"),
        ({"fixed_orders": [0, 0, 16]}, "customer 3 .* more than a vehicle's capacity of 15"),
    ],
)
def test_what_can_never_be_served_is_named_when_the_instance_is_made(changes, message):
    with pytest.raises(InputError, match=message):
        lorry_and_vans(**changes)


def test_a_vehicle_whose_shift_is_too_short_does_not_count_for_a_customer():
    fleet = [VehicleType(capacity=50, shift=45), VehicleType(capacity=15)]
    assert tiny().replace(fleet=fleet).largest_delivery.tolist() == [50, 50, 15]


def test_the_way_home_may_lead_through_another_customer():
    times = [[0, 5, 5, 5], [5, 0, 5, 5], [5, 5, 0, 5], [99, 5, 5, 0]]
    instance = tiny(travel_times=times).replace(fleet=[VehicleType(capacity=9, shift=15)])
    assert instance.directly_reachable.tolist() == [True, True, False]


def test_the_scenario_has_every_feature_of_the_working_day():
    instance = working_day(customers=40)
    assert instance.features >= {
        Feature.MIXED_FLEET,
        Feature.EXCLUDED_CUSTOMERS,
        Feature.SEVERAL_TRIPS,
        Feature.SHIFTS,
        Feature.TRAVEL_TIMES,
        Feature.EARLIEST_TIMES,
        Feature.DUE_TIMES,
        Feature.CLOSED_DAYS,
    }
    assert np.flatnonzero(~instance.open_days.any(axis=1)).tolist() == [6, 13]
    assert instance.to_dict() == working_day(customers=40).to_dict()


@pytest.mark.parametrize("customers", [1, 2, 30])
def test_every_generated_customer_can_be_served_directly(customers):
    for seed in range(100):
        assert working_day(customers=customers, network_seed=seed).directly_reachable.all()


@pytest.mark.parametrize("seed", range(25))
def test_files_and_pickles_keep_every_field(seed, tmp_path):
    instance = mixed_working_day(seed)
    instance.save(tmp_path / "day.json")
    for copy in (read_instance(tmp_path / "day.json"), pickle.loads(pickle.dumps(instance))):
        assert copy.fleet == instance.fleet
        for name in ("travel_times", "earliest_time", "due_time", "open_days"):
            assert np.array_equal(getattr(copy, name), getattr(instance, name))


def test_only_an_instance_that_needs_version_2_is_written_in_it():
    assert tiny().to_dict()["format_version"] == 1
    assert tiny(earliest_time=5).to_dict()["format_version"] == 2


def test_a_stored_file_of_version_2_opens():
    path = Path(__file__).parent / "formats" / "instance-v2.json"
    instance = read_instance(path)
    assert instance.fleet == lorry_and_vans().fleet
    assert instance.open_days.tolist() == [[True, True, True], [True, False, True]]
    assert instance.to_dict() == json.loads(path.read_text("utf-8"))
