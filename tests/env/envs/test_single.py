import copy
import pickle
import subprocess
import sys
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env

from irp_env import Decision, InputError, InventoryRoutingEnv
from irp_env.demand import KnownDemand
from irp_env.envs import observation as layout
from irp_env.routing import FastRouter, Routing
from irp_env.scenarios import dsirp
from irp_env.wrappers import RawUnits, VisitOrSkip
from support import ENV_IDS, started, tiny


def rewards(env, steps=3):
    return [env.step(np.full(env.action_space.shape, 0.3))[1] for _ in range(steps)]


@pytest.mark.parametrize("name", ENV_IDS)
def test_gymnasiums_checker_passes_with_no_warning(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gym.make(name).unwrapped)


def test_a_seed_repeats_in_a_new_process_and_from_another_folder(tmp_path):
    script = (
        "import sys, gymnasium as gym, irp_env\n"
        "env = gym.make('irp_env/IRP-v0'); env.reset(seed=7)\n"
        "print([env.step([0.3] * 10)[1] for _ in range(3)])\n"
        "assert not {'torch', 'matplotlib', 'pandas', 'irp_agents'} & set(sys.modules)"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    env = gym.make("irp_env/IRP-v0")
    env.reset(seed=7)
    assert printed.stdout.strip() == str(rewards(env))


def test_reset_without_a_seed_goes_on_and_environments_share_nothing():
    global_state = pickle.dumps(np.random.get_state())  # noqa: NPY002
    one, two = started(dsirp()), started(dsirp())
    first = rewards(one)
    one.reset()
    second = rewards(one)
    assert first != second
    assert rewards(two) == first
    two.reset()
    assert rewards(two) == second
    assert pickle.dumps(np.random.get_state()) == global_state  # noqa: NPY002


def test_demand_does_not_depend_on_actions_or_echo_a_policys_generator():
    idle, busy = started(dsirp()), started(dsirp())
    busy.np_random.random(5)
    assert np.array_equal(idle.step(-np.ones(10))[4]["demand"], busy.step(np.ones(10))[4]["demand"])
    assert not np.array_equal(idle.true_demand(), dsirp().draw_demand(np.random.default_rng(0)))


def test_recorded_demand_is_replayed_unless_fresh_demand_is_asked_for(tmp_path):
    instance = dsirp().replace(demand=np.full((20, 10), 1000))
    instance.save(tmp_path / "recorded.json")
    assert (started(tmp_path / "recorded.json").true_demand() == 1000).all()
    fresh = started(instance, replay=False).true_demand()
    assert all(set(fresh[:, index]) <= set(instance.history[:, index]) for index in range(10))


def test_resample_draws_a_network_from_the_seed():
    env = started(None, resample=True, customers=4)
    first = env.instance.to_dict()
    env.reset()
    assert env.instance.to_dict() != first
    env.reset(seed=0)
    assert env.instance.to_dict() == first


def test_returns_are_python_values_and_fresh_objects():
    env = started(tiny())
    first = env.step(np.ones(3))
    kept = copy.deepcopy(first)
    second = env.step(-np.ones(3))
    assert [type(value) for value in second[1:4]] == [float, bool, bool]
    assert (first[2], second[2], second[3]) == (False, True, False)
    assert gym.utils.env_checker.data_equivalence(first, kept, exact=True)
    assert set(first[4]) == {"cost", "requested", "delivered", "demand", "lost"}


def test_observations_stay_in_a_finite_space_after_demand_far_in_the_tail():
    env = started(tiny(demand=KnownDemand([[1e11, 0, 5], [1e11, 0, 5]]), shortage_cost=1e11))
    space = env.observation_space
    assert env.step(np.ones(3))[0] in space
    assert np.isfinite([space.low, space.high]).all()
    assert (space.low < space.high).all()


def test_the_observation_is_as_documented():
    instance = tiny(
        initial_stock=[15, 0, 0],
        history=[[3, 0, 0], [9, 0, 0]],
        fixed_orders=[[0, 0, 0], [25, 0, 0]],
        due_time=[60, np.inf, np.inf],
    )
    rows, whole = layout.split_observation(InventoryRoutingEnv(instance).reset()[0])
    seen = {
        name: value
        for name, value in zip(layout.CUSTOMER_FEATURES, rows[0].tolist(), strict=True)
        if value
    }
    assert seen == pytest.approx(
        {
            "capacity": 1,
            "x": 0.5,
            "depot_distance": 0.5,
            "urgency": 0.25,
            "stock": 0.5,
            "demand_mean": 0.2,
        }
        | {
            "demand_deviation": 0.1,
            "demand_past_1": 0.3,
            "demand_past_2": 0.1,
            "fixed_order_1": 0.25,
        }
    )
    assert whole.tolist() == pytest.approx([100 / 190, 100 / 190, 0, 0, 1 / 3, 0, 1, 0.5, 1])
    assert (
        f"{len(layout.CUSTOMER_FEATURES)} features for each customer, then {len(whole)} global"
        in InventoryRoutingEnv.__doc__
    )


def test_the_observation_is_the_same_in_other_units():
    instance = dsirp().replace(rounding="none", demand=np.ones((20, 10)))
    goods = {
        name: 10 * getattr(instance, name)
        for name in (
            "capacity",
            "initial_stock",
            "history",
            "vehicle_capacity",
            "depot_stock",
            "production",
        )
    }
    rates = {
        name: 0.3 * getattr(instance, name)
        for name in ("holding_cost", "shortage_cost", "depot_holding_cost")
    }
    scaled = instance.replace(coordinates=3 * instance.coordinates, **goods, **rates)
    assert InventoryRoutingEnv(scaled).reset()[0] == pytest.approx(
        InventoryRoutingEnv(instance).reset()[0], abs=1e-5
    )


@pytest.mark.parametrize("router", ["fast", "ortools"])
def test_actions_are_clipped_and_rounded_half_up_in_float32(router):
    env = started(tiny(capacity=[45, 20, 40]), router)
    assert env.step(np.array([0.7, 7, -7], np.float32))[4]["requested"].tolist() == [32, 20, 0]


@pytest.mark.parametrize(
    "action",
    [[np.nan, 0, 0], [np.inf, 0, 0], [1, 1], [[1, 1, 1]], 1.0, "abc", None, Decision([1, 1])],
)
def test_a_bad_action_raises_and_leaves_the_state(action):
    env = started(tiny())
    with pytest.raises(InputError):
        env.step(action)
    assert rewards(env, 2) == rewards(started(tiny()), 2)


def test_step_outside_an_episode_raises():
    env = InventoryRoutingEnv(tiny())
    with pytest.raises(ResetNeeded):
        env.step(np.ones(3))
    env.reset()
    rewards(env, 2)
    with pytest.raises(ResetNeeded):
        env.step(np.ones(3))


@pytest.mark.parametrize("router", ["fast", "ortools"])
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_in_mid_episode_carries_on_alike(router, clone):
    env = gym.make("irp_env/IRP-v0", router=router, resample=True)
    env.reset(seed=1)
    rewards(env)
    twin = clone(env)
    assert rewards(twin) == rewards(env)
    assert np.array_equal(twin.reset()[0], env.reset()[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"router": "fats"}, "Did you mean 'fast'"),
        ({"rationing": "fifo"}, "lsf, bof, eqd"),
        ({"custmers": 5}, "Did you mean 'customers'"),
        ({"render_mode": "video"}, "rgb_array, human, ansi"),
        ({"accounting": "other"}, "ledger, roldan"),
        ({"instance": tiny(), "customers": 5}, "takes no customers"),
        ({"instance": tiny(), "resample": True}, "takes no resample"),
        ({"instance": 5}, "Expected an Instance"),
        ({"scenario": "weekly", "router": "lk"}, "several vehicles"),
    ],
)
def test_mistakes_are_caught_when_the_environment_is_made(options, message):
    with pytest.raises(InputError, match=message):
        InventoryRoutingEnv(**options)


@pytest.mark.parametrize(
    ("wrapper", "action", "expected"),
    [(RawUnits, [7, 0, 2], [7, 0, 2]), (VisitOrSkip, [1, 0, 1], [30, 0, 40])],
)
def test_other_action_encodings(wrapper, action, expected):
    env = wrapper(started(tiny()))
    assert np.array(action, env.action_space.dtype) in env.action_space
    assert env.step(action)[4]["delivered"].tolist() == expected


@pytest.mark.parametrize("wrapper", [RawUnits, VisitOrSkip])
def test_a_wrapped_environment_is_made_again_from_its_spec(wrapper):
    env = wrapper(gym.make("irp_env/IRP-v0", customers=4, router="fast"))
    again = gym.make(env.spec)
    assert type(again) is wrapper
    assert again.action_space == env.action_space


def test_the_reported_seed_replays_an_unseeded_reset():
    env = InventoryRoutingEnv(router="fast")
    env.reset()
    demand = env.true_demand()
    env.reset(seed=env.np_random_seed)
    assert np.array_equal(env.true_demand(), demand)


def test_an_assigned_generator_decides_the_next_episode():
    def demand(first_seed):
        env = InventoryRoutingEnv(router="fast")
        env.reset(seed=first_seed)
        env.np_random = np.random.default_rng(3)
        env.reset()
        return env.true_demand()

    assert np.array_equal(demand(0), demand(1))


@pytest.mark.parametrize("router", [FastRouter(), "fast:", " fast"])
def test_the_fast_router_runs_in_the_compiled_step_however_it_is_named(router, monkeypatch):
    expected = rewards(started(dsirp()))
    monkeypatch.setattr(FastRouter, "route", lambda *_: pytest.fail("It was called from Python."))
    assert rewards(started(dsirp(), router)) == expected


def test_a_subclass_of_the_fast_router_is_called():
    class Idle(FastRouter):
        def route(self, network, quantities, priorities=None):
            return Routing((), (1, 2, 3))

    assert not started(tiny(), Idle()).step(np.ones(3))[4]["delivered"].any()
