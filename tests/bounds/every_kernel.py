"""One seeded pass over every router and agent, which `.ci/run` makes with bounds checks on.

Kernels do not check their indices, so a wrong one corrupts memory in silence. Compiling them all
again with the checks takes minutes, so pytest only collects this file when it is named:

    NUMBA_BOUNDSCHECK=1 pytest tests/bounds/every_kernel.py
"""

import gymnasium as gym
import numpy as np
import pytest

from irp_agents import make_agent, run_episode
from irp_agents.registry import AGENTS
from irp_env import InventoryRoutingVectorEnv, UnsupportedError, load_instance
from irp_env.dynamics.requests import decode_action
from irp_env.routing import ROUTERS
from irp_env.scenarios import SCENARIOS
from support import ENV_IDS, by_way_of_another, mixed_instance, with_closed_road
from working_days import mixed_working_day

QUICK = {
    "planner": "planner:effort=0.05",
    "milp": "milp:effort=0.02",
}


def instances():
    """Every scenario at its smallest and with long routes, awkward roads, and random mixes."""
    for name in SCENARIOS:
        horizon = "" if name == "single-period" else ",periods=3"
        for customers in (1, 2, 7):
            yield load_instance(f"{name}:customers={customers}{horizon}")
    yield load_instance("dsirp:customers=70,periods=2")
    yield load_instance("dsirp:customers=60,periods=2,vehicles=2")
    yield load_instance("working-day:customers=60,periods=2")
    yield with_closed_road(load_instance("dsirp:customers=6,periods=9"), 0, 3)
    yield load_instance("greif:demand=uniform,periods=4")
    yield load_instance("greif:demand=bimodal,periods=4").replace(delivery_rule="maximum-level")
    yield by_way_of_another()
    yield from map(mixed_instance, range(25))
    yield from map(mixed_working_day, range(15))


def finished_episodes(agent, router):
    """How many instances the pair supports. Each must run to its end at a finite cost."""
    finished = 0
    for instance in instances():
        try:
            episode = run_episode(instance, make_agent(agent), router=router)
        except UnsupportedError:
            continue
        assert np.isfinite(episode.cost.total)
        finished += 1
    return finished


def test_the_checks_are_on():
    with pytest.raises(IndexError):
        decode_action(np.zeros(3), np.zeros(2), False)


@pytest.mark.parametrize("router", ROUTERS)
def test_router(router):
    spec = "pyvrp:iterations=20" if router == "pyvrp" else router
    assert finished_episodes("order-up-to", spec) >= 5


@pytest.mark.parametrize("agent", [name for name in AGENTS if name != "optimal"])  # it has none
def test_agent(agent):
    assert finished_episodes(QUICK.get(agent, agent), "fast") >= 3


def test_the_compiled_step():
    rng = np.random.default_rng(0)
    all_envs = [
        InventoryRoutingVectorEnv(3, instance, router="fast", rationing="eqd")
        for instance in instances()
    ]
    all_envs += [gym.make_vec(name, 3, router="fast", resample=True) for name in ENV_IDS]
    for envs in all_envs:
        envs.reset(seed=0)
        for _ in range(envs.choices[0].periods + 2):
            observations, *_ = envs.step(rng.uniform(-1, 1, envs.action_space.shape))
            assert observations in envs.observation_space
