"""What the papers' methods refuse, by `check` and when `act` is called directly."""

import pytest

from irp_agents import make_agent
from irp_env import Decision, UnsupportedError
from irp_env.demand import ExponentialDemand, KnownDemand
from irp_env.scenarios import profit
from support import started, tiny

KNOWN = KnownDemand([[5, 5, 5], [5, 5, 5]])
EXPONENTIAL = ExponentialDemand([5, 5, 5])


@pytest.mark.parametrize(
    ("agent", "changes", "obstacle"),
    [
        ("milp", {}, "not known in advance"),
        ("genetic", {}, "not known in advance"),
        ("genetic", {"demand": KNOWN, "fixed_orders": 1}, "fixed orders"),
        ("genetic", {"demand": KNOWN, "must_visit": 1}, "required visits"),
        ("genetic", {"demand": KNOWN, "depot_stock": 20}, "a depot that can run out"),
        ("weekly", {"vehicles": None}, "not stated as exponential"),
        ("weekly", {"demand": EXPONENTIAL}, "a limited fleet"),
        ("weekly", {"demand": EXPONENTIAL, "vehicles": None, "depot_stock": 9}, "limited depot"),
        ("weekly", {"demand": EXPONENTIAL, "vehicles": None, "periods": 32}, "31 periods"),
    ],
)
@pytest.mark.parametrize("method", ["check", "act"])
def test_a_refusal_names_the_agent_and_the_obstacle(method, agent, changes, obstacle):
    state = started(tiny(**changes)).state
    with pytest.raises(UnsupportedError, match=f"{agent} cannot handle .*{obstacle}"):
        getattr(make_agent(agent), method)(state)


@pytest.mark.parametrize(
    ("agent", "customers"), [("genetic", 300), ("milp", 300), ("simheuristic", 1_001)]
)
def test_a_huge_instance_is_refused(agent, customers):
    state = started(profit(customers=customers)).state
    with pytest.raises(UnsupportedError, match=f"{agent} cannot handle .* customers"):
        make_agent(agent).act(state)


def test_obligations_that_lie_in_the_past_are_no_obstacle():
    orders = [[3, 0, 0], [0, 0, 0]]
    env = started(tiny(demand=KNOWN, margin=20, fixed_orders=orders, must_visit=[1, 0, 0]))
    env.step(Decision([0, 0, 0]))
    assert make_agent("genetic:generations=1").act(env.state).quantities.tolist() == [5, 5, 5]
