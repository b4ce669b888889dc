"""A plain function is an agent, and a user's function a scenario, wherever one is taken."""

import functools
import json
import sys

import numpy as np
import pytest

from irp_agents import compare, make_agent, run_episode
from irp_agents.operations import plan_deliveries
from irp_env import (
    Decision,
    Feature,
    InputError,
    InventoryRoutingEnv,
    UnsupportedError,
    load_instance,
)
from support import irp, tiny

SOURCE = "dsirp:customers=4,periods=3"
MODULE = """
import numpy as np
from irp_agents.rules import Reorder
from irp_env import Decision, State
from irp_env.scenarios import dsirp

def fill(state):
    return Decision(state.room)

def share(state: State, theta: float = 0.5):
    return Decision(theta * state.network.capacity)

def make(alpha: float):
    return Reorder(alpha=alpha)

ready = Reorder(alpha=0.75)

def town(shops: int = 3, *, network_seed: int):
    return dsirp(customers=shops, periods=2, network_seed=network_seed)

def village():
    return dsirp(customers=2, periods=2)

def ruin():
    return 1 / 0

def nothing():
    pass
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    (tmp_path / "own_functions.py").write_text(MODULE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("own_functions", None)


def cost(agent):
    return run_episode(SOURCE, agent, router="fast").cost.total


def fill(state, share=1.0):
    return Decision(share * state.room)


def test_a_function_runs_as_the_same_rule_does():
    assert cost(fill) == cost("order-up-to") != cost("none")
    assert cost(functools.partial(fill, share=0)) == cost("none")
    plans = [plan_deliveries(load_instance(SOURCE), agent=each) for each in (fill, "order-up-to")]
    assert plans[0].agent == "fill"
    assert np.array_equal(plans[0].quantities, plans[1].quantities)


def test_functions_are_compared_under_their_names_in_any_number_of_jobs():
    agents = [lambda state: Decision(state.room), lambda state: Decision(0 * state.room)]
    study = compare(SOURCE, agents, episodes=1, router="fast", jobs=2).require_complete()
    costs = {run.agent: run.cost.total for run in study.runs}
    assert costs == {"<lambda>": cost("order-up-to"), "<lambda> #2": cost("none")}


def test_a_function_may_declare_what_it_supports():
    def picky(state):
        return Decision(state.room)

    picky.supports = frozenset({Feature.KNOWN_DEMAND})
    with pytest.raises(UnsupportedError, match="picky cannot handle"):
        run_episode(tiny(), picky, router="fast")


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda state: state.room, "returned ndarray"), (lambda a, b: None, "takes a state alone")],
)
def test_a_function_of_another_kind_is_refused(function, message):
    with pytest.raises(InputError, match=message):
        cost(function)


@pytest.mark.parametrize(
    ("spec", "same"),
    [
        ("fill", "order-up-to"),
        ("share:theta=0.25", "fixed:theta=0.25"),
        ("make:alpha=0.75", "reorder:alpha=0.75"),
        ("ready", "reorder:alpha=0.75"),
    ],
)
def test_a_spec_names_a_function_a_maker_or_an_agent(module, spec, same):
    assert cost(f"own_functions:{spec}") == cost(same)


@pytest.mark.parametrize(
    ("spec", "message"),
    [("share:thetta=1", "Did you mean 'theta'"), ("make", "needs a value"), ("ready:a=1", "made")],
)
def test_a_wrong_parameter_is_named(module, spec, message):
    with pytest.raises(InputError, match=message):
        make_agent(f"own_functions:{spec}")


def test_the_command_runs_a_function_on_a_users_scenario(module, capsys):
    arguments = ["own_functions:town:shops=2/3", "--agent", "own_functions:fill", "--json"]
    finished = irp(capsys, "compare", *arguments, "--episodes", 1, "--router", "fast")
    costs = [run["cost"]["total"] for run in json.loads(finished.out)["runs"]]
    same = compare("dsirp:customers=2/3,periods=2", "order-up-to", episodes=1, router="fast")
    assert costs == [run.cost.total for run in same.runs]


def test_an_environment_resamples_a_users_scenario(module):
    env = InventoryRoutingEnv("own_functions:town", shops=5, resample=True, router="fast")
    maps = []
    for seed in (1, 2, 1):
        env.reset(seed=seed)
        maps.append(env.instance.coordinates.tolist())
    assert len(maps[0]) == 6
    assert maps[0] == maps[2] != maps[1]
    with pytest.raises(InputError, match="must take network_seed"):
        InventoryRoutingEnv("own_functions:village", resample=True, router="fast").reset()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("own_functions:ruin", "raised ZeroDivisionError"),
        ("own_functions:nothing", "returned NoneType"),
        ("own_functions:ready", "not a function"),
        ("own_functions:absent", "Cannot load the scenario"),
        ("own_functions:town:shops=many", "must be a whole number"),
    ],
)
def test_a_faulty_scenario_gets_a_message(module, spec, message):
    with pytest.raises(InputError, match=message):
        load_instance(spec)
