"""A plan that was made in advance is kept only while the episode follows it."""

import pickle

import numpy as np
import pytest

from irp_agents.literature import Milp, Weekly
from irp_env import Decision
from irp_env.demand import ExponentialDemand, KnownDemand
from irp_env.scenarios import weekly
from support import started, tiny


def shops(**changes):
    """Holding is so dear that the best plan brings each period's demand just in time."""
    arguments = {"margin": 100, "holding_cost": 50, "demand": KnownDemand([[5, 5, 5]] * 2)}
    return tiny(**arguments | changes)


def last_period(env, agent):
    """The outcome of the agent's decision, which the environment must accept."""
    env.step(agent.act(env.state))
    return env.outcome


def test_a_required_visit_that_was_planned_but_not_made_is_planned_again():
    demand = KnownDemand([[0, 5, 0], [0, 0, 0]])
    env = started(shops(demand=demand, must_visit=[1, 0, 0]))
    agent = Milp()
    first = agent.act(env.state)
    assert first.quantities.tolist() == [0, 5, 0]
    assert 1 in first.routes[0]  # in passing, with nothing to unload

    env.step(Decision(first.quantities))
    assert not env.state.visited[0]
    assert last_period(env, agent).routes == ((1,),)


@pytest.mark.parametrize(
    ("changes", "shipped"),
    [
        ({"vehicle_capacity": 15, "fixed_orders": [[0, 0, 0], [4, 0, 0]]}, 15),
        ({"demand": KnownDemand([[5, 5, 5], [9, 9, 9]])}, 27),
    ],
    ids=["network", "schedule"],
)
def test_a_plan_is_not_carried_over_to_another_problem(changes, shipped):
    agent = Milp()
    first = agent.act(started(shops()).state)
    other = started(shops(**changes))
    other.step(first)
    assert last_period(other, agent).delivered.sum() == shipped


def test_a_plan_is_made_again_if_the_depot_shipped_more_than_planned():
    demand = KnownDemand([[5, 5, 5], [5, 5, 5]])
    env = started(shops(demand=demand, depot_stock=15, margin=[100, 100, 0], shortage_cost=0))
    agent = Milp()
    first = agent.act(env.state)
    # The third customer sells all of this, so the customers' stocks show no trace of it.
    quantities = first.quantities + np.array([0, 0, 5])
    env.step(Decision(quantities, routes=[[1, 2, 3]]))
    left = 15 - quantities.sum()
    assert last_period(env, agent).delivered.sum() == left


def test_a_week_is_planned_again_under_another_distribution():
    instance = weekly(customers=4, managed=1)
    agent = Weekly(router="savings")
    first = agent.act(started(instance).state)
    other = started(instance.replace(demand=ExponentialDemand(5 * instance.demand.mean)))
    other.step(first)
    fresh = Weekly(router="savings").act(other.state)
    assert agent.act(other.state).quantities.tolist() == fresh.quantities.tolist()


def test_a_copy_of_the_state_is_the_same_problem():
    env = started(weekly(customers=6))
    agent = Weekly(router="savings")
    env.step(agent.act(env.state))
    first_notes = dict(agent.notes)
    for _ in range(4):
        env.step(agent.act(pickle.loads(pickle.dumps(env.state))))
        assert agent.notes == first_notes


def test_a_plan_is_made_again_if_its_decision_was_not_taken():
    env = started(shops(holding_cost=0))
    agent = Milp()
    assert agent.act(env.state).quantities.sum() == 30
    env.step(Decision(np.zeros(3)))
    outcome = last_period(env, agent)
    assert outcome.lost.sum() == 0
    assert outcome.cost.total == pytest.approx(agent.notes["objective"])
