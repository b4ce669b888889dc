"""The suites never change, their splits share nothing, and they work wherever a source does."""

import hashlib

import numpy as np
import pytest

from irp_env import InputError, InventoryRoutingEnv, load_instance, read_instance
from irp_env.envs import demand_stream
from irp_env.sources import expand_sources
from irp_env.suites import SPLITS, SUITES, member_named

# A suite that has been released must never change. If a test fails here, mend the code.
DIGESTS = {
    "tiny": "5ece6b4aa6f01837",
    "steady-20": "99fabf3c292c823b",
    "steady-100": "8cc1b0c37bc26bc7",
    "seasonal-50": "e0da17341f6bb0e0",
    "lumpy-20": "f600a2d69fb24ef5",
    "fleet-50": "383563545b65a2fc",
    "working-day-40": "3d07d4b5a1f6ac04",
}
ARRAYS = (
    "distances",
    "driving_times",
    "capacity",
    "initial_stock",
    "holding_cost",
    "shortage_cost",
    "stockout_cost",
    "margin",
    "space_cost",
    "history",
    "fixed_orders",
    "must_visit",
    "unloading_time",
    "earliest_time",
    "due_time",
    "open_days",
    "depot_stock",
    "production",
    "depot_holding_cost",
)
VEHICLE_FIELDS = ("count", "capacity", "cost", "distance_cost", "shift", "trips", "reload_time")


def digest(suite):
    """Of every instance of every split, with the demand of its episodes."""
    total = hashlib.sha256()
    for member in (member for split in SPLITS for member in suite.members(split)):
        instance = member.load()
        seeds = [member.demand_seed(episode) for episode in range(suite.episodes)]
        figures = [getattr(instance, name) for name in ARRAYS]
        figures += [instance.draw_demand(demand_stream(seed)) for seed in seeds]
        for kind in instance.fleet:
            figures += [getattr(kind, name) for name in (*VEHICLE_FIELDS, "excluded")]
        for figure in figures:
            # Single precision leaves out the last digits, in which machines may differ.
            total.update(np.asarray(figure, dtype="<f4").tobytes())
        rules = (instance.holding_basis, instance.accounting, instance.divisible)
        features = sorted(feature.name for feature in instance.features)
        total.update(repr((rules, features, instance.distribution is None, seeds)).encode())
    return total.hexdigest()[:16]


@pytest.mark.parametrize("name", SUITES)
def test_a_suite_never_changes(name):
    assert digest(SUITES[name]) == DIGESTS[name]


def test_no_two_members_share_a_network_a_name_or_a_demand_seed():
    splits = [suite.members(split) for suite in SUITES.values() for split in SPLITS]
    members = [member for split in splits for member in split]
    assert len({member.network_seed for member in members}) == len(members)
    assert len({member.demand_seed(0) for member in members}) == len(members)
    assert [member_named(member.name) for member in members] == members
    maps = [m.load().coordinates.tobytes() for m in members if m.suite.name == "tiny"]
    assert len(set(maps)) == len(maps)


def test_a_spec_stands_for_its_members_and_the_test_split_is_the_default():
    specs = expand_sources("suite:name=steady-100")
    assert specs == [member.spec for member in SUITES["steady-100"].members("test")]
    assert expand_sources("suite:name=steady-100,instance=1/3") == [specs[1], specs[3]]
    assert load_instance(specs[3]).name == "steady-100-test-3"


def test_each_reset_draws_an_instance_of_the_split():
    env = InventoryRoutingEnv("suite:name=tiny,split=validation", router="fast")
    drawn = set()
    for seed in range(20):
        env.reset(seed=seed)
        drawn.add(member_named(env.instance.name))
    assert len(drawn) > 10
    assert drawn <= set(SUITES["tiny"].members("validation"))


@pytest.mark.parametrize("name", SUITES)
def test_an_instance_file_holds_a_member(name, tmp_path):
    for member in SUITES[name].members()[:3]:
        instance = member.load()
        instance.save(tmp_path / "member.json")
        copy = read_instance(tmp_path / "member.json")
        assert copy.to_dict() == instance.to_dict()
        draws = [each.draw_demand(demand_stream(1)) for each in (instance, copy)]
        assert np.array_equal(*draws)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("suite", "names no suite.*steady-20"),
        ("suite:tiny", "names no suite"),
        ("suite:name=tinny", "Did you mean 'tiny'"),
        ("suite:name=tiny,split=valid", "validation"),
        ("suite:name=tiny,instance=24", "from 0 to 23"),
        ("suite:name=tiny,instance=-1", "from 0 to 23"),
        ("suite:name=tiny,customers=3", "Unknown parameter"),
        ("suite:name=tiny", "has 24 instances.*instance=0"),
    ],
)
def test_a_spec_that_is_not_one_instance_says_why(spec, message):
    with pytest.raises(InputError, match=message):
        load_instance(spec)


def test_a_suite_cannot_be_resampled():
    with pytest.raises(InputError, match="networks are fixed"):
        InventoryRoutingEnv("suite:name=tiny", resample=True, router="fast").reset()
