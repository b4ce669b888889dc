"""The default agents follow from what an instance is, and not from what it is called."""

import pytest

from irp_agents.evaluation.defaults import default_agents
from irp_agents.registry import agent_class
from irp_env import load_instance
from support import tiny

GENERAL = ["order-up-to", "reorder:alpha=0.5", "reorder-mean", "reorder-safety", "planner"]
WEEKLY = ["reorder-safety", "decentralised", "weekly", "planner"]
PROFIT = ["order-up-to", "reorder-safety", "genetic", "planner"]
SINGLE_PERIOD = ["refill:level=0.75", "decentralised", "simheuristic", "planner"]


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("dsirp", GENERAL),
        ("dsirp:periods=1", GENERAL),
        ("weekly", WEEKLY),
        ("weekly:managed=1", WEEKLY),
        ("weekly:managed=0", WEEKLY),
        ("profit", PROFIT),
        ("profit:margin=0", PROFIT),
        ("single-period", SINGLE_PERIOD),
    ],
)
def test_a_scenario_has_its_line_up_under_any_name(spec, expected):
    instance = load_instance(spec)
    assert default_agents([instance]) == expected
    assert default_agents([instance.replace(name="mine")]) == expected


@pytest.mark.parametrize("name", ["weekly", "profit", "single-period"])
def test_a_name_alone_picks_nothing(name):
    assert default_agents([tiny(name=name)]) == GENERAL


@pytest.mark.parametrize(
    ("spec", "changes"),
    [
        ("weekly", {"vehicles": 10}),
        ("weekly:periods=40", {}),
        ("profit", {"must_visit": True}),
        ("profit", {"depot_holds_demand": False, "depot_stock": 10}),
        ("profit:customers=200", {}),
    ],
)
def test_a_method_is_not_picked_for_an_instance_that_it_refuses(spec, changes):
    assert default_agents([load_instance(spec).replace(**changes)]) == GENERAL


def test_a_mix_of_models_gets_the_general_line_up():
    assert default_agents([load_instance("weekly"), load_instance("profit")]) == GENERAL


def test_an_agent_that_lacks_a_feature_is_left_out(monkeypatch):
    monkeypatch.setattr(agent_class("planner"), "supports", frozenset(), raising=False)
    assert default_agents([tiny()]) == GENERAL[:-1]
