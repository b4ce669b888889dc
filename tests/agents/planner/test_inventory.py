"""The planner's inventory half, against obvious versions and brute force."""

import itertools

import numpy as np
import pytest

from irp_agents.forecasting import WEIGHTS, forecast
from irp_agents.planner.inventory.economics import marginal_costs
from irp_agents.planner.inventory.flows import best_quantities, total_stock_cost
from irp_agents.planner.inventory.grid import LEVELS, step_back, stock_grid
from irp_agents.planner.inventory.known_gaps import known_gaps
from irp_agents.planner.inventory.limits import delivery_limits
from irp_agents.planner.inventory.loading import load_vehicles
from irp_agents.planner.inventory.uncertain_gaps import uncertain_gaps
from irp_agents.planner.search.schedule import one_vehicle_each
from irp_env import Decision
from irp_env.demand import GammaDemand, KnownDemand
from support import mixed_instance, started, tiny, with_known_demand

GAMMA = GammaDemand([8, 5, 12], [4, 1, 6])


def uncertain_state(**changes):
    arguments = {"periods": 3, "demand": GAMMA, "holding_cost": 0.3, "shortage_cost": 5}
    return started(tiny(divisible=True, **arguments | changes)).state


def grid_of(state):
    demand = forecast(state, state.periods_left)
    return stock_grid(state, demand, marginal_costs(state, demand.mean), state.periods_left)


@pytest.mark.parametrize("seed", range(30))
def test_marginal_costs_differ_from_the_environments_by_a_constant(seed):
    instance = with_known_demand(mixed_instance(seed)).replace(must_visit=0)
    rng = np.random.default_rng(seed)
    differences = []
    for _ in range(3):
        env = started(instance)
        state = env.state
        charged = 0.0
        delivered = []
        for orders in instance.fixed_orders:
            env.step(Decision(rng.integers(0, 30, instance.customers)))
            charged += env.outcome.cost.total - env.outcome.cost.transport
            delivered.append(env.outcome.delivered - orders)
        costs = marginal_costs(state, state.schedule)
        differences.append(charged - total_stock_cost(state, state.schedule, costs, delivered))
    assert np.ptp(differences) < 1e-6


def test_a_known_gap_costs_what_its_days_do():
    demand = np.array([[4, 9, 0], [7, 9, 3], [2, 9, 30]])
    instance = tiny(
        periods=3, demand=KnownDemand(demand), holding_cost=0.5, shortage_cost=3, stockout_cost=11
    )
    state = started(instance).state
    gaps = known_gaps(state, state.schedule, marginal_costs(state, state.schedule))
    for index in range(3):
        for first, last in itertools.combinations_with_replacement(range(3), 2):
            count = gaps.curves[index, first, last]["breakpoints"]
            points = gaps.breakpoints[index, first, last, :count]
            assert points["level"][[0, -1]].tolist() == [0, instance.capacity[index]]
            for point in points:
                stock = point["level"]
                cost = 0.0
                for wanted in demand[first : last + 1, index]:
                    if wanted > stock:
                        cost += 11 + 3 * (wanted - stock)
                    stock = max(stock - wanted, 0)
                    cost += 0.5 * stock
                assert (point["cost"], point["left"]) == pytest.approx((cost, stock))


def test_the_grid_holds_the_expectations_of_the_forecast():
    state = uncertain_state(capacity=200)
    grid = grid_of(state)
    demand = forecast(state, 1).quantiles[0][:, None, :]
    levels = grid.step[:, None] * np.arange(LEVELS)
    surplus = levels[..., None] - demand
    assert grid.closing_stock[0] == pytest.approx(np.maximum(surplus, 0) @ WEIGHTS, abs=1e-6)
    assert grid.shortage_cost[0] == pytest.approx(5 * np.maximum(-surplus, 0) @ WEIGHTS, abs=1e-6)

    chance = grid.demand_chance[0]
    mean = (chance * levels).sum(axis=1)
    deviation = np.sqrt((chance * levels**2).sum(axis=1) - mean**2)
    assert chance.sum(axis=1) == pytest.approx(1)
    assert mean == pytest.approx(GAMMA.mean, rel=0.01)
    assert deviation == pytest.approx(GAMMA.deviation, rel=0.02)


def test_the_grid_prices_a_stockout_by_its_chance():
    grid = grid_of(uncertain_state(shortage_cost=0, stockout_cost=10))
    levels = np.arange(LEVELS)[:, None] * grid.step
    assert pytest.approx(10 * (1 - GAMMA.cdf(levels)), abs=0.1) == grid.shortage_cost[0].T


def test_a_step_back_is_the_bellman_recursion():
    grid = grid_of(uncertain_state())
    rng = np.random.default_rng(0)
    later = rng.uniform(0, 50, LEVELS)
    delivery_cost = np.where(np.arange(LEVELS) < 40, rng.uniform(5, 20, LEVELS), np.inf)
    delivery_cost[0] = 0
    day = 1
    index = 2

    def after_delivery(level):
        cost = grid.shortage_cost[day, index, level] + 0.3 * grid.closing_stock[day, index, level]
        for demand, chance in enumerate(grid.demand_chance[day, index]):
            cost += chance * later[max(level - demand, 0)]
        return cost

    values = [after_delivery(level) for level in range(LEVELS)]
    expected = [(delivery_cost[: LEVELS - level] + values[level:]).min() for level in range(LEVELS)]
    value = later.copy()
    step_back(grid, day, index, delivery_cost, value, np.empty(LEVELS))
    assert value == pytest.approx(expected)


def test_an_uncertain_gap_costs_what_simulation_finds():
    state = uncertain_state(distance_cost=1_000)  # too dear for any early visit
    gaps = uncertain_gaps(state, grid_of(state))
    demand = GAMMA.sample(np.random.default_rng(0), 3 * 50_000).reshape(3, -1, 3)
    for index, last in itertools.product(range(3), range(3)):
        count = gaps.curves[index, 0, last]["breakpoints"]
        assert count >= 2
        for point in gaps.breakpoints[index, 0, last, :count]:
            stock = point["level"]
            cost = 0.0
            for wanted in demand[: last + 1, :, index]:
                cost += 5 * np.maximum(wanted - stock, 0).mean()
                stock = np.maximum(stock - wanted, 0)
                cost += 0.3 * stock.mean()
            assert point["cost"] == pytest.approx(cost, rel=0.02)
            assert point["left"] == pytest.approx(stock.mean(), abs=0.1)


@pytest.mark.parametrize("seed", range(15))
def test_the_flow_finds_the_cheapest_quantities_for_given_routes(seed):
    rng = np.random.default_rng(seed)
    instance = tiny(
        periods=3,
        demand=KnownDemand(rng.integers(0, 4, (3, 3))),
        capacity=rng.integers(2, 6, 3),
        initial_stock=rng.integers(0, 3, 3),
        holding_cost=rng.random(3),
        shortage_cost=rng.uniform(2, 2.1, 3),
        fixed_orders=[[1, 0, 0], [0, 0, 0], [0, 0, 0]],
        vehicles=2,
        vehicle_capacity=4,
        depot_stock=rng.integers(1, 8),
        production=rng.integers(0, 4, 3),
        depot_holding_cost=0.1,
    )
    state = started(instance).state
    costs = marginal_costs(state, state.schedule)
    routes = (((1, 2),), ((3,), (1,)), ((2, 3),))

    # Every choice of 0 to 4 units for each of the six visits.
    plans = np.zeros((5**6, 3, 3))
    plans[:, [0, 0, 1, 1, 2, 2], [0, 1, 2, 0, 1, 2]] = list(itertools.product(range(5), repeat=6))
    loads = plans + instance.fixed_orders
    feasible = (loads[:, [0, 2]].sum(axis=2) <= 4).all(axis=1)
    feasible &= (loads.sum(axis=2).cumsum(axis=1) <= state.depot_supply).all(axis=1)
    stock = state.stock
    cost = 0.0
    for day, demand in enumerate(state.schedule):
        available = stock + plans[:, day]
        feasible &= (available <= instance.capacity).all(axis=1)
        stock = np.maximum(available - demand, 0)
        cost += stock @ costs.holding + np.maximum(demand - available, 0) @ costs.lost[day]

    vehicles = tuple(map(one_vehicle_each, routes))
    limits = delivery_limits(state, 3)
    found = best_quantities(state, limits, state.schedule, costs, routes, vehicles)
    (chosen,) = np.flatnonzero((plans == found).all(axis=(1, 2)))
    assert feasible[chosen]
    assert cost[chosen] == pytest.approx(cost[feasible].min())


@pytest.mark.parametrize("seed", range(10))
def test_loading_finds_the_best_shares_of_a_vehicle(seed):
    rng = np.random.default_rng(seed)
    state = started(tiny(capacity=[9, 6, 12], initial_stock=[2, 0, 1], vehicle_capacity=11)).state
    values = rng.uniform(1, 3, (3, 1)) * (np.arange(LEVELS) - rng.uniform(2, 10, (3, 1))) ** 2

    def cost(quantities):
        return values[range(3), (state.stock + quantities).astype(int)].sum()

    choices = itertools.product(*(range(int(room) + 1) for room in state.room))
    least = min(cost(choice) for choice in choices if sum(choice) <= 11)
    limits = delivery_limits(state, 1)
    planned = rng.uniform(0, 12, 3)
    found = load_vehicles(state, limits, ((2, 1, 3),), [11.0], planned, values, np.ones(3))
    assert found.sum() <= 11
    assert cost(found) == pytest.approx(least)
