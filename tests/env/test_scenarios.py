"""Each scenario follows its paper's recipe, and specs are read or explained."""

import numpy as np
import pytest

from irp_env import InputError, load_instance, scenarios
from irp_env.utils import expand_sweep, parse_spec
from support import started


@pytest.mark.parametrize("name", scenarios.SCENARIOS)
def test_the_network_comes_from_its_seed(name):
    first, again, other = (
        load_instance(f"{name}:customers=7,network_seed={seed}").to_dict() for seed in (1, 1, 2)
    )
    assert first == again
    assert first["coordinates"] != other["coordinates"]


def test_dsirp_follows_the_recipe():
    instance = scenarios.dsirp(customers=200)
    mean = instance.demand.mean
    assert set(instance.capacity / mean) == {2, 3, 4}
    assert (instance.initial_stock == instance.capacity - mean).all()
    assert instance.shortage_cost == pytest.approx(200 * instance.holding_cost)
    assert instance.vehicle_capacity == pytest.approx(1.5 * mean.sum(), abs=0.5)
    assert instance.depot_stock == instance.capacity.sum()
    assert instance.history.shape == (50, 200)


def test_weekly_customers_are_managed_or_order_for_themselves():
    instance = scenarios.weekly(customers=40, managed=0.75)
    managed = instance.must_visit == 1
    assert managed.sum() == 30
    assert (instance.fixed_orders.any(axis=0) == ~managed).all()


def test_the_profit_depot_opens_with_the_episodes_known_demand():
    state = started(scenarios.profit(customers=12)).state
    assert state.depot_stock == state.schedule.sum()
    assert (state.schedule.min(), state.schedule.max()) == (10, 40)
    assert (state.network.vehicles, state.network.vehicle_cost) == (4, 100)


def test_single_period_opening_stocks_and_round_trips():
    instance = scenarios.single_period(customers=9)
    opening_shares = instance.initial_stock / instance.demand.mean
    assert opening_shares.tolist() == [0.5, 1.5, 0, 1, 0.5, 1.5, 0.5, 1, 0]
    assert np.array_equal(instance.stockout_cost, 2 * instance.distances[0, 1:])


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("dsrip", "Did you mean 'dsirp'"),
        ("dsirp:customer=5", "Choose from: customers, periods"),
        ("dsirp:customers=five", "customers of dsirp must be a whole number"),
        ("dsirp:customers=10000000000", "above the limit"),
        ("dsirp:customers", "name:key=value"),
        ("dsirp:demand=wavy", "steady, seasonal, correlated"),
        ("dsirp:periods=2,periods=3", "sets periods twice"),
        ("weekly:managed=1.5", "managed is 1.5"),
        ("profit:storage=nan", "storage is nan"),
        ("single-period:file=absent.vrp", "Cannot read absent.vrp"),
    ],
)
def test_a_wrong_spec_is_explained(spec, message):
    with pytest.raises(InputError, match=message):
        load_instance(spec)


def test_specs_keep_paths_whole():
    assert parse_spec(r"weekly:file=C:\a,b\C101.txt,managed=0.5") == (
        "weekly",
        {"file": r"C:\a,b\C101.txt", "managed": "0.5"},
    )
    assert (
        parse_spec("my.module:Agent:depth=2")
        == parse_spec("my.module:Agent,depth=2")
        == ("my.module:Agent", {"depth": "2"})
    )
    assert expand_sweep("learned:path=1/2") == ["learned:path=1/2"]


def test_a_sweep_is_a_grid():
    assert expand_sweep("reorder:alpha=0.25/0.5,rationing=lsf/bof") == [
        f"reorder:alpha={alpha},rationing={rule}"
        for alpha in (0.25, 0.5)
        for rule in ("lsf", "bof")
    ]
