import os
import pickle
import subprocess
import sys
from functools import partial

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AsyncVectorEnv, AutoresetMode

from irp_env import InputError, InventoryRoutingEnv, InventoryRoutingVectorEnv
from irp_env.dynamics.lanes import unwritten_results
from irp_env.envs import simulation
from irp_env.envs.threads import run_jobs
from support import ENV_IDS, assert_same_as_sync


@pytest.mark.parametrize("resample", [False, True])
@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("name", ENV_IDS)
def test_equal_to_sync_vector_env(name, mode, resample):
    assert_same_as_sync(name, 3, mode, 25, router="fast", resample=resample)


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_equal_whatever_the_number_of_threads(threads):
    assert_same_as_sync(
        ENV_IDS[0], 61, AutoresetMode.NEXT_STEP, 6, threads, router="fast", customers=100, periods=3
    )


@pytest.mark.parametrize("name", ENV_IDS)
def test_equal_with_the_default_router(name):
    assert_same_as_sync(name, 2, AutoresetMode.SAME_STEP, 4, customers=6, rationing="eqd")


def test_single_environments_run_under_spawn():
    spawned = AsyncVectorEnv([partial(InventoryRoutingEnv, router="fast")] * 2, context="spawn")
    native = InventoryRoutingVectorEnv(2, router="fast")
    try:
        assert data_equivalence(spawned.reset(seed=1), native.reset(seed=1), exact=True)
        assert data_equivalence(
            spawned.step(np.ones((2, 10))), native.step(np.ones((2, 10))), exact=True
        )
    finally:
        spawned.close()


def test_a_copy_carries_on_and_a_bad_action_changes_nothing():
    env = InventoryRoutingVectorEnv(400, router="fast", threads=2)
    env.reset(seed=0)
    actions = np.ones((400, 10))
    env.step(actions)
    twin = pickle.loads(pickle.dumps(env))
    with pytest.raises(InputError, match="NaN"):
        env.step(np.where(np.arange(400)[:, None] == 399, np.nan, actions))
    assert data_equivalence(env.step(actions), twin.step(actions), exact=True)


def test_stepping_needs_a_reset():
    env = InventoryRoutingVectorEnv(2, router="fast", periods=1, autoreset_mode="Disabled")
    with pytest.raises(ResetNeeded):
        env.step(np.ones((2, 10)))
    env.reset()
    env.step(np.ones((2, 10)))
    with pytest.raises(ResetNeeded, match="reset_mask"):
        env.step(np.ones((2, 10)))


@pytest.mark.parametrize(
    ("lanes", "options"),
    [(10**9, {}), (60_000, {"customers": 500}), (2_000, {"customers": 1_000, "resample": True})],
)
def test_too_many_lanes_are_refused(lanes, options):
    with pytest.raises(InputError, match="above the limit"):
        gym.make_vec(ENV_IDS[0], lanes, router="fast", **options)


@pytest.mark.parametrize("limit", [3, 5, 9, -1])
@pytest.mark.parametrize("mode", AutoresetMode)
def test_a_time_limit_truncates_as_gymnasiums_wrapper_does(mode, limit):
    assert_same_as_sync(ENV_IDS[0], 3, mode, 14, router="fast", periods=5, max_episode_steps=limit)


def test_a_seed_at_the_top_of_its_numpy_type_does_not_overflow():
    def demand(seed):
        env = InventoryRoutingVectorEnv(3, router="fast")
        env.reset(seed=seed)
        return env.step(np.ones((3, 10)))[4]["demand"]

    assert np.array_equal(demand(np.uint32(2**32 - 1)), demand([2**32 - 1, 2**32, 2**32 + 1]))


def test_the_reported_seed_replays_an_unseeded_reset():
    env = InventoryRoutingVectorEnv(3, router="fast", resample=True)
    first = env.reset(), env.step(np.ones((3, 10)))
    again = env.reset(seed=env.np_random_seed), env.step(np.ones((3, 10)))
    assert data_equivalence(first, again, exact=True)


def test_a_spec_makes_the_same_lanes_again():
    env = gym.make_vec(ENV_IDS[0], 2, router="fast", customers=4, max_episode_steps=3)
    assert data_equivalence(gym.make_vec(env.spec).reset(seed=1), env.reset(seed=1), exact=True)


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda actions: actions.astype(float),
        lambda actions: actions.astype(">f4"),
        lambda actions: np.repeat(actions, 2, axis=1)[:, ::2],
        lambda actions: np.broadcast_to(actions, actions.shape),  # which is read-only
    ],
)
def test_actions_may_lie_in_memory_in_any_way(convert):
    actions = np.random.default_rng(0).uniform(-1, 1, (3, 10)).astype(np.float32)
    before = actions.copy()
    steps = []
    for given in (actions, convert(actions)):
        env = InventoryRoutingVectorEnv(3, router="fast")
        env.reset(seed=0)
        steps.append(env.step(given))
    assert data_equivalence(*steps, exact=True)
    assert np.array_equal(actions, before)


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_no_result_shows_what_its_memory_held_before(monkeypatch, mode):
    def run(filling):
        def filled(*sizes):
            results = unwritten_results(*sizes)
            for array in results:
                array.fill(filling)
            return results

        monkeypatch.setattr(simulation, "unwritten_results", filled)
        mixed = ["dsirp:customers=3,periods=2", "profit:periods=3", "weekly:customers=6"]
        env = InventoryRoutingVectorEnv(20, mixed, router="fast", autoreset_mode=mode)
        env.reset(seed=0)
        env.action_space.seed(0)
        return [env.step(env.action_space.sample()) for _ in range(8)]

    assert data_equivalence(run(0.0), run(np.nan), exact=True)


def test_an_error_on_another_thread_reaches_the_caller_after_all_have_ended():
    done = []

    def work(share):
        if share == 1:
            raise InputError("The second share is wrong.")
        done.append(share)

    for _ in range(2):  # the threads outlive an error
        with pytest.raises(InputError, match="second share"):
            run_jobs([partial(work, share) for share in range(3)])
    assert sorted(done) == [0, 0, 2, 2]


def test_kernels_run_as_plain_python_for_a_debugger():
    script = (
        "import numpy as np, irp_env\n"
        "envs = irp_env.InventoryRoutingVectorEnv(16, router='fast', periods=2, resample=True)\n"
        "envs.reset(seed=0)\n"
        "print(sum(envs.step(np.ones((16, 10)))[1].sum() for _ in range(4)))"
    )
    uncompiled = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=uncompiled)
    envs = InventoryRoutingVectorEnv(16, router="fast", periods=2, resample=True)
    envs.reset(seed=0)
    assert float(printed) == pytest.approx(
        sum(envs.step(np.ones((16, 10)))[1].sum() for _ in range(4))
    )
