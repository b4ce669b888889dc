"""Backward induction agrees with brute force and with simulation, and refuses what it cannot do."""

import dataclasses
import functools
import itertools
import math

import numpy as np
import pytest
from scipy import stats

from irp_agents import compare, make_agent, run_episode
from irp_agents.optimal import Optimal, solve, solving
from irp_agents.statistics import mean_interval
from irp_env import (
    Decision,
    Feature,
    InfeasiblePlanError,
    InputError,
    Instance,
    UnsupportedError,
    VehicleType,
    load_instance,
    transition,
)
from irp_env.demand import (
    DiscreteDemand,
    GammaDemand,
    KnownDemand,
    LumpyDemand,
    NormalDemand,
    PoissonDemand,
    UniformDemand,
)
from support import started

# The second customer's demand of 3 is more than its store holds.
CHANCES = np.array([[0.3, 0.5], [0.0, 0.0], [0.7, 0.0], [0.0, 0.5]])
ALL_ROUTES = [[], [[1]], [[2]], [[1, 2]], [[2, 1]], [[1], [2]]]


def pair(**changes):
    arguments = {
        "periods": 3,
        "distance_matrix": [[0, 3, 5], [4, 0, 1], [2, 6, 0]],
        "capacity": [3, 2],
        "initial_stock": [1, 0],
        "holding_cost": [0.5, 0.3],
        "shortage_cost": [7, 9],
        "vehicle_capacity": 3,
        "demand": DiscreteDemand(CHANCES),
    }
    return Instance(**arguments | changes)


VARIANTS = {
    "plain": {},
    "two vehicles": {"vehicles": 2, "vehicle_capacity": 2.5, "vehicle_cost": 1.5},
    "every cost": {
        "holding_basis": "average",
        "stockout_cost": 2,
        "margin": 1.5,
        "space_cost": 0.1,
        "distance_cost": 0.7,
        "capacity": [3.5, 2],
    },
    "order-up-to": {"delivery_rule": "order-up-to"},
    "order-up-to with two vehicles": {
        "delivery_rule": "order-up-to",
        "capacity": [3.5, 2],
        "vehicles": 2,
        "vehicle_capacity": 2,
    },
    "closed days": {"open_days": [[True, False], [False, True], [True, True]]},
    "time windows": {"earliest_time": [6, 0], "due_time": [np.inf, 5], "vehicles": None},
    "a shift": {
        "fleet": [VehicleType(capacity=3, shift=9)],
        "travel_times": [[0, 4, 4], [4, 0, 4], [4, 1, 0]],
    },
    "by way of another": {"distance_matrix": [[0, 1, 30], [1, 0, 1], [1, 1, 0]]},
}


def variant(name):
    return pair().replace(**VARIANTS[name])


def brute_force(instance):
    """Try every plan against every demand, through the environment's own transition."""
    first = started(instance).state
    demands = [
        (demand, CHANCES[demand[0], 0] * CHANCES[demand[1], 1])
        for demand in itertools.product([0, 2], [0, 3])
    ]

    @functools.cache
    def value(period, stock):
        if period == instance.periods:
            return 0.0
        seen = np.zeros((period, 2))
        state = dataclasses.replace(first, period=period, stock=np.array(stock), seen=seen)
        quantities = itertools.product(*(range(int(room) + 1) for room in state.room))
        plans = itertools.product(quantities, ALL_ROUTES)
        return min(expected(state, Decision(units, routes=routes)) for units, routes in plans)

    def expected(state, decision):
        total = 0.0
        for demand, chance in demands:
            try:
                after, outcome = transition(state, decision, demand)
            except InfeasiblePlanError:
                return math.inf
            total += chance * (outcome.cost.total + value(after.period, tuple(after.stock)))
        return total

    return value, expected


@pytest.mark.parametrize("name", VARIANTS)
def test_every_value_and_decision_agrees_with_brute_force(name):
    instance = variant(name)
    value, expected = brute_force(instance)
    optimum = solve(instance)
    assert optimum.expected_cost == pytest.approx(value(0, (1.0, 0.0)))
    first = started(instance).state
    for stock in itertools.product([0.0, 1.0, 2.0, 3.0], [0.0, 1.0, 2.0]):
        assert optimum.value(1, stock) == pytest.approx(value(1, stock))
        state = dataclasses.replace(first, period=1, stock=np.array(stock), seen=np.zeros((1, 2)))
        assert expected(state, optimum.decision(1, stock)) == pytest.approx(value(1, stock))


def test_the_variants_cover_every_supported_feature_and_each_matters():
    instances = [variant(name) for name in VARIANTS]
    assert frozenset().union(*(each.features for each in instances)) == Optimal.supports
    assert len({round(solve(each).expected_cost, 6) for each in instances}) == len(instances)


def trio(demand, **changes):
    arguments = {
        "periods": 4,
        "coordinates": [(0, 0), (3, 4), (6, 0), (-2, 5)],
        "capacity": [6, 4, 5],
        "initial_stock": 2,
        "holding_cost": 0.4,
        "shortage_cost": 8,
        "vehicle_capacity": 8,
        "demand": demand,
    }
    return Instance(**arguments | changes)


@pytest.mark.parametrize(
    "instance",
    [
        trio(PoissonDemand([2, 1, 3])),
        trio(LumpyDemand([0.4, 0.3, 0.5], 4), vehicles=2, vehicle_capacity=5),
        trio(NormalDemand([2, 1, 3], 1.5), stockout_cost=5),
    ],
    ids=["poisson", "lumpy", "normal"],
)
def test_the_expected_cost_agrees_with_simulation(instance):
    env = started(instance)
    agent = Optimal()
    costs = np.zeros(400)
    for episode in range(len(costs)):
        env.reset(seed=episode)
        for _ in range(instance.periods):
            costs[episode] -= env.step(agent.act(env.state))[1]
    error = stats.sem(costs)
    assert error < 0.03 * costs.mean()
    assert agent.notes["expected_cost"] == pytest.approx(costs.mean(), abs=3 * error)


def test_regrets_measure_the_gap_with_less_noise_than_costs():
    instance = trio(PoissonDemand([2, 1, 3]))
    optimum = solve(instance)
    episodes = [run_episode(instance, "reorder", seed=seed, router="fast") for seed in range(200)]
    regrets = np.array([optimum.regrets(episode.outcomes) for episode in episodes])
    excess = np.array([episode.cost.total for episode in episodes]) - optimum.expected_cost
    _, (low, high) = mean_interval(excess - regrets.sum(axis=1))
    assert regrets.min() > -1e-9
    assert low < 0 < high < excess.mean()
    assert regrets.sum(axis=1).std() < excess.std() / 2

    own = run_episode(instance, "optimal", router="fast")
    assert optimum.regrets(own.outcomes) == pytest.approx(np.zeros(4), abs=1e-9)


def test_an_instance_is_solved_once_and_another_afresh(monkeypatch):
    solved = []
    original = solving.ValueFunction
    monkeypatch.setattr(solving, "_solved", type(solving._solved)())
    monkeypatch.setattr(solving, "ValueFunction", lambda *a: solved.append(a) or original(*a))
    instances = [pair(), pair(demand=UniformDemand([0, 1], 2)), pair(vehicle_capacity=1)]
    study = compare(instances, "optimal", episodes=3, router="fast").require_complete()
    assert len(solved) == 3
    assert len({run.notes["expected_cost"] for run in study.runs}) == 3


def test_an_agent_that_is_not_reset_notices_another_instance():
    agent = Optimal()
    assert agent.act(started(pair()).state).routes
    assert not agent.act(started(pair(shortage_cost=0)).state).routes


def test_a_distribution_that_agents_cannot_see_is_solved_but_not_played():
    hidden = pair(demand_stated=False)
    assert solve(hidden).expected_cost == solve(pair()).expected_cost
    with pytest.raises(UnsupportedError, match="states none"):
        run_episode(hidden, "optimal", router="fast")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacity": [300, 2]}, "a store of 300 units.*4 customers with stores of 16"),
        ({"capacity": 200, "periods": 100}, "40,401 combinations .* each of 100 periods"),
        ({"demand": GammaDemand([1, 2], 1)}, "demand in fractions"),
        ({"demand": KnownDemand(PoissonDemand([1, 2]))}, Feature.KNOWN_DEMAND.value),
        ({"demand": np.ones((3, 2))}, "states none"),
        ({"divisible": True}, "whole units"),
        ({"initial_stock": 0.5}, "whole units"),
        ({"lost_sales_allowed": False}, "forbids"),
        ({"depot_stock": 5}, Feature.LIMITED_DEPOT.value),
        ({"must_visit": True}, Feature.REQUIRED_VISITS.value),
        ({"fixed_orders": 1}, Feature.FIXED_ORDERS.value),
    ],
)
def test_what_it_cannot_solve_is_refused(changes, message):
    with pytest.raises(UnsupportedError, match=message):
        solve(pair(**changes))
    with pytest.raises(UnsupportedError, match=message):
        make_agent("optimal").act(started(pair(**changes)).state)


def test_a_large_instance_is_refused_with_the_size_that_would_do():
    with pytest.raises(UnsupportedError, match=r"with 20 customers\. It takes up to 5"):
        run_episode("suite:name=lumpy-20,instance=0", "optimal", router="fast")
    with pytest.raises(UnsupportedError, match=r"depot stock.*It takes up to 5"):
        run_episode("dsirp:customers=20", "optimal", router="fast")
    with pytest.raises(UnsupportedError, match="194,481 combinations"):
        solve(load_instance("suite:name=tiny,instance=1").replace(capacity=20))


@pytest.mark.parametrize(("period", "stock"), [(4, [0, 0]), (0, [4, 0]), (0, [0.5, 0]), (0, [1])])
def test_a_state_that_cannot_occur_has_no_value(period, stock):
    with pytest.raises(InputError):
        solve(pair()).value(period, stock)
