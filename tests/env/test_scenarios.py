"""Each scenario follows its paper's recipe, and specs are read or explained."""

import gymnasium as gym
import numpy as np
import pytest

from irp_env import InputError, load_instance, scenarios
from irp_env.demand import detect_cycle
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


@pytest.mark.parametrize(
    ("options", "changed"),
    [
        ("fleet_ratio=1.05", {"vehicle_capacity"}),
        ("distance_cost=0.1", {"distance_cost"}),
        ("shortage_factor=2", {"shortage_cost"}),
        ("min_storage=5,max_storage=20", {"capacity", "initial_stock", "depot_stock"}),
        ("min_storage=3,max_storage=3", {"capacity", "initial_stock", "depot_stock"}),
        ("layout=clustered", {"coordinates", "history"}),
        ("variation=3", {"demand", "history"}),
        ("demand=weekly", {"demand", "history"}),
        ("demand=lumpy", {"demand", "history"}),
        ("demand=two-peaked", {"demand", "history"}),
    ],
)
def test_an_option_of_dsirp_changes_only_its_own_fields(options, changed):
    plain = load_instance("dsirp").to_dict()
    other = load_instance(f"dsirp:{options}").to_dict()
    assert {name for name in plain if plain[name] != other[name]} == changed


def test_the_options_of_dsirp_have_their_sizes():
    plain = scenarios.dsirp(customers=60)
    mean = plain.demand.mean
    instance = scenarios.dsirp(
        customers=60, vehicles=2, fleet_ratio=4, shortage_factor=0.5, min_storage=5, max_storage=7
    )
    assert instance.vehicle_capacity == 2 * mean.sum()
    assert np.array_equal(2 * instance.shortage_cost, plain.shortage_cost)
    assert set(instance.capacity / mean) == {5, 6, 7}

    def nearest_neighbour(network):
        return np.sort(network.distances[1:, 1:], axis=1)[:, 1].mean()

    clustered = scenarios.dsirp(customers=60, layout="clustered")
    assert nearest_neighbour(clustered) < 0.6 * nearest_neighbour(plain)


@pytest.mark.parametrize("pattern", ["steady", "weekly", "lumpy", "two-peaked"])
def test_a_pattern_keeps_the_mean_and_follows_the_variation(pattern):
    mean = scenarios.dsirp().demand.mean
    deviations = []
    for variation in (0, 0.5, 1):
        model = scenarios.dsirp(demand=pattern, variation=variation).demand
        weeks = model.sample(np.random.default_rng(0), 7_000).reshape(1_000, 7, -1)
        assert weeks.mean(axis=(0, 1)) == pytest.approx(mean, rel=0.04, abs=1.2)
        deviations.append(weeks.std(axis=0).mean(axis=0))
    assert (np.diff(deviations, axis=0) > 0).all()


def test_two_peaked_demand_is_seldom_near_its_mean():
    model = scenarios.dsirp(demand="two-peaked").demand
    assert (model.cdf(1.25 * model.mean) - model.cdf(0.75 * model.mean) < 0.01).all()


def test_an_episode_goes_on_with_the_week_of_its_history():
    instance = scenarios.dsirp(demand="weekly", variation=0)
    assert len(instance.history) == 50
    assert np.array_equal(instance.history[-7:], instance.draw_demand(np.random.default_rng(0))[:7])
    assert detect_cycle(scenarios.dsirp(demand="weekly").history) == 7


def test_varied_draws_every_kind_of_instance_and_no_other_feature():
    instances = [scenarios.varied(customers=12, network_seed=seed) for seed in range(300)]
    standard = [each for each in instances if each.depot_stock == each.capacity.sum()]
    assert 0.25 < len(standard) / len(instances) < 0.45
    assert {each.vehicles for each in instances} == {1, 2, 3, 4, 5, 6}
    assert len({type(each.demand) for each in instances}) == 5
    assert min(each.distance_cost for each in instances) < 0.07
    assert max(each.distance_cost for each in instances) > 4
    assert min(each.capacity.max() for each in instances) < 15
    assert {feature.name for each in instances for feature in each.features} == {
        "SEVERAL_VEHICLES",
        "LIMITED_FLEET",
        "LIMITED_DEPOT",
        "UNCERTAIN_DEMAND",
    }


@pytest.mark.parametrize("scenario", ["varied:customers=6", "dsirp:demand=lumpy"])
def test_lanes_resample_what_no_batch_can_draw(scenario):
    envs = gym.make_vec(
        "irp_env/IRP-v0", 16, instance=f"{scenario},periods=2", resample=True, router="fast"
    )
    envs.reset(seed=0)
    for _ in range(4):
        observations, rewards, *_ = envs.step(np.ones(envs.action_space.shape, np.float32))
    assert np.isfinite(observations).all()
    assert (rewards < 0).all()
    assert len({instance.vehicle_capacity for instance in envs.unwrapped.instances}) > 8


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
        ("dsirp:min_storage=5", "above max_storage, which is 4"),
        ("dsirp:fleet_ratio=0", "fleet_ratio is 0.0. It must be above 0"),
        ("dsirp:fleet_ratio=2,vehicle_capacity=90", "Give only one"),
        ("dsirp:variation=-1", "variation is -1"),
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
