"""A single-period plan is made once, and remembering it changes no result."""

from dataclasses import replace

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.planner import Planner, agent, memory
from irp_env.demand import PoissonDemand
from irp_env.scenarios import single_period
from support import started

EFFORT = 0.005


@pytest.fixture
def searches(monkeypatch):
    """The states that have been searched, starting from an empty memory."""
    states = []
    search = agent.plan_uncertain_demand

    def logged_search(state, *arguments):
        states.append(state)
        return search(state, *arguments)

    memory._slot.cache_clear()
    monkeypatch.setattr(agent, "plan_uncertain_demand", logged_search)
    return states


def cost(seed):
    return run_episode(single_period(customers=8), Planner(EFFORT), router="fast", seed=seed).cost


def test_episodes_share_one_search_and_cost_what_they_would_alone(searches):
    together = [cost(seed) for seed in range(3)]
    assert len(searches) == 1
    memory._slot.cache_clear()
    assert cost(2) == together[2]
    assert len(searches) == 2


def test_another_state_or_effort_is_searched_anew(searches):
    instance = single_period(customers=8)
    state = started(instance).state
    Planner(EFFORT).plan(state)
    Planner(2 * EFFORT).plan(state)
    Planner(EFFORT).plan(replace(state, stock=state.stock / 2))
    Planner(EFFORT).plan(replace(state, distribution=PoissonDemand(np.full(8, 3.0))))
    Planner(EFFORT).plan(started(instance.replace(holding_cost=7)).state)
    assert len(searches) == 5


def test_writing_to_a_plan_does_not_change_the_next(searches):
    state = started(single_period(customers=8)).state
    first = Planner(EFFORT).plan(state)
    quantities = first.quantities.copy()
    first.quantities[:] = -1
    assert np.array_equal(Planner(EFFORT).plan(state).quantities, quantities)
