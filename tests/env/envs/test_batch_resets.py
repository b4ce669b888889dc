"""Resets in batches, held to those that Python makes one lane at a time."""

import copy
import pickle
from functools import partial

import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence

from irp_env import InputError, InventoryRoutingEnv, InventoryRoutingVectorEnv, demand
from irp_env.envs import batch_resets
from irp_env.scenarios import dsirp

LANES = 24


def models(scale):
    mean = scale * np.array([0.0, 3.0, 11.0, 40.0])
    table = np.arange(48.0).reshape(12, 4) % (5 * scale)
    return [
        demand.NormalDemand(mean, 4),
        demand.NormalDemand(mean, 4, whole=False),
        demand.ExponentialDemand(mean),
        demand.PoissonDemand(mean),
        demand.LognormalDemand(mean, 5),
        demand.GammaDemand(mean, 5),
        demand.UniformDemand(mean, 2 * mean),
        demand.SeasonalDemand(table[:3], 2),
        demand.RecordedDemand(table),
        demand.ResampledDemand(table),
        demand.KnownDemand(demand.ExponentialDemand(mean)),
    ]


def with_demand(model, periods=3):
    return dsirp(customers=4, periods=periods).replace(demand=model, history=())


def is_batched(env):
    return isinstance(env._simulation.resets, batch_resets.BatchResets)


@pytest.fixture
def both_ways(monkeypatch):
    """Make an environment with batches, and the same without."""

    def make(factory, *arguments, lanes=LANES, **options):
        options = {"num_envs": lanes, "router": "fast", "autoreset_mode": "SameStep", **options}
        batched = factory(*arguments, **options)
        with monkeypatch.context() as patch:
            patch.setattr(batch_resets, "FEWEST_LANES", lanes + 1)
            separate = factory(*arguments, **options)
        assert is_batched(batched)
        assert not is_batched(separate)
        return batched, separate

    return make


def assert_same_episodes(one, other, steps=7, **reset):
    reset = {"seed": 5, **reset}
    assert data_equivalence(one.reset(**reset), other.reset(**reset), exact=True)
    one.action_space.seed(0)
    for _ in range(steps):
        actions = one.action_space.sample()
        assert data_equivalence(one.step(actions), other.step(actions), exact=True)


@pytest.mark.parametrize("model", models(1), ids=lambda model: type(model).__name__)
def test_each_model_draws_the_same(both_ways, model):
    assert_same_episodes(*both_ways(InventoryRoutingVectorEnv, instance=with_demand(model)))


def test_a_list_of_instances_draws_the_same(both_ways):
    instances = [with_demand(model) for scale in (1, 2) for model in models(scale)]
    instances += [with_demand(models(3)[0], periods=2), dsirp(customers=6, periods=4)]
    envs = both_ways(InventoryRoutingVectorEnv, instance=instances, lanes=60)
    assert_same_episodes(*envs)
    assert envs[0].instances == envs[1].instances
    assert_same_episodes(*envs, options={"instance": np.arange(60) % len(instances)})


@pytest.mark.parametrize("given", [None, demand.KnownDemand(models(2)[0]), np.ones((3, 4))])
@pytest.mark.parametrize("source", ["dsirp", "weekly", "profit"])
def test_futures_are_the_same(both_ways, source, given):
    env = InventoryRoutingEnv(source, customers=4, periods=4, router="fast")
    env.reset(seed=0)
    env.step(np.ones(4))
    assert_same_episodes(*both_ways(InventoryRoutingVectorEnv.from_state, env.state, demand=given))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("dsirp:customers=25,periods=3", {}),
        ("dsirp:customers=1,periods=3", {"observation": "dict"}),
        ("dsirp:periods=3,demand=seasonal,vehicles=3", {"observation": "dict", "rounding": "none"}),
        ("dsirp:periods=3,demand=correlated,vehicle_capacity=99", {"accounting": "roldan"}),
        ("dsirp:periods=3,demand=weekly,layout=mixed,variation=2,distance_cost=0.1", {}),
        ("dsirp:periods=3,max_storage=9,fleet_ratio=2,shortage_factor=3", {}),
        ("dsirp:customers=160,periods=3", {"lanes": 16, "threads": 2, "steps": 1}),
        (partial(dsirp, customers=7), {"periods": 2, "max_customers": 9}),
        ("weekly", {"observation": "working-day"}),
        ("weekly:customers=60,layout=mixed,periods=2", {"rounding": "nearest"}),
        ("weekly:layout=clustered,managed=0", {}),
        ("profit", {"rounding": "nearest"}),
        ("single-period", {"rounding": "nearest"}),
        ("single-period:customers=8,variance=0", {}),
        (["dsirp:periods=2", "weekly:customers=12", "profit"], {"autoreset_mode": "NextStep"}),
    ],
)
def test_new_networks_are_the_same_to_the_last_bit(both_ways, source, options):
    options = dict(options)
    steps = options.pop("steps", 7)
    envs = both_ways(InventoryRoutingVectorEnv, instance=source, resample=True, **options)
    assert_same_episodes(*envs, steps)
    assert envs[0].instances[-1].to_dict() == envs[1].instances[-1].to_dict()

    batched, separate = (env._simulation._slots for env in envs)
    for own, peer in zip(batched.networks, separate.networks, strict=True):
        assert np.array_equal(own, peer)
    for name in ("distances", "neighbours", "sites", "vehicles", "terms"):
        if isinstance(source, list) and name != "terms":
            continue  # the padding holds what the slot held before
        assert np.array_equal(getattr(batched.maps, name), getattr(separate.maps, name))
    for slot, pairs in enumerate(batched.maps.terms["pairs"]):
        assert np.array_equal(batched.maps.guides[slot, :pairs], separate.maps.guides[slot, :pairs])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("profit:customers=1,due_time=40", "by its due time"),
        ("weekly:customers=2,vehicle_capacity=60", "more than a vehicle's capacity"),
    ],
)
def test_a_new_network_that_is_wrong_is_refused(both_ways, source, message):
    for env in both_ways(InventoryRoutingVectorEnv, instance=source, resample=True):
        with pytest.raises(InputError, match=message):
            env.reset(seed=0)


def test_seeds_of_any_size_and_masks(both_ways):
    envs = both_ways(InventoryRoutingVectorEnv, periods=3, resample=True)
    for seed in (2**32 - 5, 2**64 - 5, 2**128 - 5, [None, 7] * (LANES // 2), None):
        assert_same_episodes(*envs, steps=1, seed=seed)
    for mask in (np.arange(LANES) == 3, np.zeros(LANES, bool)):
        assert_same_episodes(*envs, options={"reset_mask": mask})


def test_threads_change_nothing():
    options = {"router": "fast", "customers": 25, "periods": 2, "resample": True}
    assert_same_episodes(*(InventoryRoutingVectorEnv(250, threads=n, **options) for n in (1, 3)))


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_carries_on_into_new_networks(duplicate):
    env = InventoryRoutingVectorEnv(LANES, router="fast", periods=3, resample=True)
    actions = np.ones(env.action_space.shape)
    env.reset(seed=0)
    env.step(actions)
    twin = duplicate(env)
    for _ in range(6):
        assert data_equivalence(env.step(actions), twin.step(actions), exact=True)
    assert np.array_equal(env.state(5).network.coordinates, twin.state(5).network.coordinates)


def test_a_users_own_model_and_scenario_are_called():
    class Doubled(demand.UniformDemand):
        def sample(self, rng, periods):
            assert isinstance(rng, np.random.Generator)
            return 2 * super().sample(rng, periods)

    def own_scenario(network_seed):
        return with_demand(Doubled([3] * 4, 3))

    for options in ({"instance": own_scenario(0)}, {"instance": own_scenario, "resample": True}):
        env = InventoryRoutingVectorEnv(LANES, router="fast", **options)
        env.reset(seed=0)
        assert (env.step(np.ones((LANES, 4)))[4]["demand"] == 6).all()
