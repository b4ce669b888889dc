"""Rollouts: the quick policy against brute force, and the result against `optimal`."""

import itertools

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.forecasting import forecast
from irp_agents.optimal import solve
from irp_agents.planner import Planner
from irp_agents.planner.inventory.economics import marginal_costs
from irp_agents.planner.inventory.grid import LEVELS, stock_grid
from irp_agents.planner.inventory.limits import delivery_limits
from irp_agents.planner.rollouts.choice import suits_rollouts
from irp_agents.planner.rollouts.policy import decide, quick_policy
from irp_agents.planner.rollouts.simulation import expected_costs
from irp_agents.planner.rollouts.values import stock_values
from irp_env import Decision, transition
from irp_env.demand import PoissonDemand
from irp_env.routing import transport_cost
from irp_env.scenarios import dsirp, greif
from irp_env.suites import recipes
from support import mixed_instance, started, with_closed_road

RULES = ["maximum-level", "order-up-to"]


def policy_of(state):
    demand = forecast(state, state.periods_left)
    grid = stock_grid(state, demand, marginal_costs(state, demand.mean), state.periods_left)
    return grid, quick_policy(state, grid, stock_values(state, grid, 0.5))


def decided(policy, day, levels):
    after = np.empty_like(levels)
    cost = decide(policy, day, levels, after)
    route = tuple(stop for stop in policy.tour.tolist() if after[stop - 1] > levels[stop - 1])
    return cost, after, (route,) if route else ()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("capacity", [120, 9_999])
def test_the_policy_fits_the_vehicle_and_is_the_best_where_all_fits(rule, capacity):
    instance = greif(customers=5, demand="uniform", periods=3).replace(
        delivery_rule=rule, vehicle_capacity=capacity, vehicle_cost=70
    )
    grid, policy = policy_of(started(instance).state)
    values = policy.values.after_delivery[1]
    for levels in np.random.default_rng(0).integers(0, LEVELS, (30, 5)):
        cost, after, routes = decided(policy, 1, levels)
        assert cost == pytest.approx(
            transport_cost(instance, routes) + values[range(5), after].sum()
        )
        assert (after - levels) @ grid.step <= capacity + grid.step.sum() / 2
        if instance.order_up_to:
            assert (after - levels) @ grid.step <= capacity + 1e-6
            assert ((after == levels) | (after == LEVELS - 1)).all()
        if capacity < 9_999:
            continue
        unvisited = values[range(5), levels]
        visited = values[:, -1]
        if not instance.order_up_to:
            visited = [row[level:].min() for row, level in zip(values, levels, strict=True)]
        costs = []
        for visits in itertools.product([False, True], repeat=5):
            route = [stop for stop in policy.tour.tolist() if visits[stop - 1]]
            tour_cost = transport_cost(instance, [route] if route else [])
            costs.append(tour_cost + np.where(visits, visited, unvisited).sum())
        assert cost == pytest.approx(min(costs))


def test_a_rollout_costs_what_the_policy_does_in_the_environment():
    # With a unit to each level, the grid is exact.
    instance = recipes.tiny(0).replace(
        periods=4,
        capacity=LEVELS - 1,
        initial_stock=[30, 25, 40],
        vehicle_capacity=100,
        demand=PoissonDemand([14, 18, 22]),
        history=(),
        delivery_rule="order-up-to",
    )
    first = started(instance).state
    grid, policy = policy_of(first)
    rng = np.random.default_rng(0)
    costs = np.zeros(300)
    for episode in range(len(costs)):
        state = first
        for day, demand in enumerate(instance.draw_demand(rng)):
            _, after, routes = decided(policy, day, state.stock.astype(np.int64))
            decision = Decision(after - state.stock, routes=routes) if day else Decision([0, 0, 0])
            state, outcome = transition(state, decision, demand)
            costs[episode] += outcome.cost.total
    (expected,) = expected_costs(policy, grid, first.stock[None], 512, rng)
    assert expected == pytest.approx(costs.mean(), abs=3 * costs.std() / len(costs) ** 0.5)


@pytest.mark.parametrize(
    ("instance", "suits"),
    [
        (recipes.tiny(0), True),
        (greif(demand="uniform"), True),
        (dsirp(), False),
        (greif(demand="uniform", customers=40), False),
        *(
            (recipes.tiny(0).replace(**change), False)
            for change in (
                {"capacity": 99},
                {"vehicles": 2},
                {"due_time": 500},
                {"fixed_orders": 1},
                {"must_visit": 1, "periods": 5},
                {"depot_stock": 30},
            )
        ),
    ],
)
def test_where_rollouts_are_used(instance, suits):
    state = started(instance).state
    assert suits_rollouts(state, forecast(state, 5), delivery_limits(state, 5), 1.0) == suits


@pytest.mark.parametrize("seed", range(40))
def test_their_decisions_keep_every_rule(seed, monkeypatch):
    monkeypatch.setattr("irp_agents.planner.uncertain_demand.suits_rollouts", lambda *_: True)
    base = mixed_instance(seed)
    instance = base.replace(
        vehicles=1,
        due_time=np.inf,
        fixed_orders=0,
        must_visit=0,
        depot_stock=1e4,
        open_days=np.random.default_rng(seed).random((base.periods, base.customers)) < 0.8,
        demand=getattr(base.demand, "source", base.demand),
        history=base.history,
    )
    if seed % 4 == 0:
        instance = with_closed_road(instance, 0, 1)
    episode = run_episode(instance, "planner:effort=0.01", router="fast")
    assert episode.notes == {"fallbacks": 0}


def test_a_plans_later_days_follow_from_its_decision():
    env = started(greif(demand="uniform"))
    planner = Planner(effort=0.1)
    for _ in range(8):
        plan = planner.plan(env.state)
        stock = env.state.stock + plan.quantities[0]
        room = env.instance.capacity - np.maximum(stock - plan.forecast.mean[0], 0)
        assert (plan.quantities[1] <= room + 0.02 * env.instance.capacity).all()
        env.step(plan.decision)


def test_the_planner_is_within_one_per_cent_of_the_optimum():
    regret = 0.0
    least = 0.0
    for seed in range(12):
        instance = recipes.tiny(seed).replace(demand_stated=False)
        episode = run_episode(instance, "planner:effort=0.2", router="fast")
        regret += solve(instance).regrets(episode.outcomes).sum()
        least += solve(instance).expected_cost
    assert regret < 0.01 * least
