"""What `RawUnits`, `VisitOrSkip` and their vector forms take, and what they refuse."""

import gymnasium as gym
import numpy as np
import pytest

from irp_env import InputError, InventoryRoutingVectorEnv
from irp_env.wrappers import (
    FlatInfo,
    RawUnits,
    StopByStop,
    VectorRawUnits,
    VectorVisitOrSkip,
    VisitOrSkip,
)
from support import started, tiny

FORMS = [(RawUnits, VectorRawUnits), (VisitOrSkip, VectorVisitOrSkip)]


def lanes(**options):
    envs = InventoryRoutingVectorEnv(2, tiny(), router="fast", **options)
    envs.reset(seed=0)
    return envs


@pytest.mark.parametrize(("single", "vector"), FORMS)
def test_the_padding_may_hold_anything(single, vector):
    action = [1e30, 0, 0, np.nan]
    env = single(started(tiny(), max_customers=4))
    envs = vector(lanes(max_customers=4))
    assert env.step(action)[4]["delivered"].tolist() == [30, 0, 0, 0]
    assert envs.step([action] * 2)[4]["delivered"].tolist() == [[30, 0, 0, 0]] * 2
    with pytest.raises(InputError, match="NaN"):
        env.step(action[::-1])
    with pytest.raises(InputError, match="NaN"):
        envs.step([action, action[::-1]])


@pytest.mark.parametrize("outer", [RawUnits, VisitOrSkip, StopByStop])
@pytest.mark.parametrize("inner", [RawUnits, VisitOrSkip, StopByStop])
def test_one_encoding_cannot_wrap_another(outer, inner):
    with pytest.raises(InputError, match=f"{outer.__name__} cannot wrap {inner.__name__}"):
        outer(gym.wrappers.RecordEpisodeStatistics(inner(started(tiny()))))


@pytest.mark.parametrize(("single", "vector"), FORMS)
def test_a_wrapper_names_the_environment_that_it_needs(single, vector):
    with pytest.raises(InputError, match="not a vector"):
        single(lanes())
    with pytest.raises(InputError, match=f"use {single.__name__}"):
        vector(started(tiny()))
    with pytest.raises(InputError, match="an inventory routing environment"):
        single(gym.make("CartPole-v1"))
    with pytest.raises(InputError, match="cannot wrap VectorRawUnits"):
        vector(VectorRawUnits(lanes()))


def test_a_flat_info_has_the_same_figures_as_arrays():
    env = FlatInfo(StopByStop(started(tiny(distance_cost=2))))
    _, first = env.reset(seed=0)
    _, reward, _, _, info = env.step(env.env.stop_action(3))
    assert info.keys() == first.keys()
    assert all(isinstance(value, np.ndarray) for value in info.values())
    assert (info["cost_routing"], info["cost_total"], reward) == (60, 60, -60)
    assert not info["day_ended"]
    with pytest.raises(InputError, match="single environment"):
        FlatInfo(lanes())


def test_units_in_single_precision_are_requested_exactly():
    instance = tiny(capacity=3e6 + 1, vehicle_capacity=1e8)
    envs = VectorRawUnits(InventoryRoutingVectorEnv(20, instance, router="fast"))
    envs.reset(seed=0)
    units = np.random.default_rng(0).integers(2e6, 3e6, (20, 3)).astype(np.float32)
    assert np.array_equal(envs.step(units)[4]["requested"], units)
