"""The exact model, in both of its formulations."""

import math
from itertools import combinations, permutations, product

import numpy as np
import pytest
from ortools.math_opt.python import mathopt

from irp_agents import run_episode
from irp_agents.literature import Milp
from irp_agents.literature.milp import search
from irp_agents.literature.milp.highs import solve, solve_relaxation
from irp_agents.literature.milp.program import MixedIntegerProgram
from irp_agents.literature.milp.route_list import list_routes
from irp_env import Decision, InfeasiblePlanError, UnsupportedError
from irp_env.demand import KnownDemand
from irp_env.dynamics import check_routes
from irp_env.routing import route_length
from irp_env.scenarios import profit
from support import (
    by_way_of_another,
    mixed_instance,
    started,
    tiny,
    with_closed_road,
    with_known_demand,
)


@pytest.fixture(params=["routes", "arcs"])
def formulation(request, monkeypatch):
    """Make `milp` use one formulation, and fail if it builds the other."""
    if request.param == "arcs":
        monkeypatch.setattr(search, "_MOST_ROUTES", 0)
        monkeypatch.setattr(search.RouteFormulation, "__init__", None)
    else:
        monkeypatch.setattr(search.ArcFormulation, "__init__", None)


def play(instance, agent):
    return run_episode(instance, agent, router="fast")


def brute_force(instance):
    """The least cost of two customers, over every plan that the environment accepts."""
    routes = [[], [[1]], [[2]], [[1, 2]], [[2, 1]], [[1], [2]]]
    quantities = product(*(range(int(capacity) + 1) for capacity in instance.capacity))
    decisions = [Decision(amounts, routes=ways) for amounts, ways in product(quantities, routes)]
    env = started(instance)
    least = math.inf
    for plan in product(decisions, repeat=instance.periods):
        env.reset(seed=0)
        try:
            least = min(least, -sum(env.step(decision)[1] for decision in plan))
        except InfeasiblePlanError:
            continue
    return least


def assert_proves_optimum(instance, optimum):
    episode = play(instance, Milp())
    assert episode.cost.total == pytest.approx(optimum, rel=0, abs=1e-4)
    assert episode.notes["objective"] == pytest.approx(optimum, rel=0, abs=1e-4)
    assert episode.notes["bound"] == pytest.approx(optimum, rel=0, abs=1e-4)
    assert episode.notes["optimal"]


@pytest.mark.parametrize(
    ("name", "optimum"), [("S_abs1n5_2_L3", 1373.41), ("S_abs1n5_2_H3", 2027.75)]
)
def test_the_checked_optima(data, name, optimum):
    episode = play(data / "dimacs" / f"{name}.dat", Milp())
    assert episode.cost.total == pytest.approx(optimum, abs=0.005)
    assert episode.feasible
    assert episode.notes["optimal"]


@pytest.mark.usefixtures("formulation")
def test_the_optimum_is_that_of_brute_force():
    instance = tiny(
        coordinates=[(0, 0), (3, 0), (0, 4)],
        capacity=[3, 2],
        vehicle_capacity=4,
        vehicle_cost=2,
        margin=[9, 6],
        holding_cost=[1, 2],
        holding_basis="average",
        demand=KnownDemand([[1, 2], [2, 1]]),
    )
    assert_proves_optimum(instance, brute_force(instance))


@pytest.mark.usefixtures("formulation")
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"demand": KnownDemand([[0, 2], [0, 1]])},
        {"shortage_cost": 0, "fixed_orders": [[0, 0], [1, 1]]},
        {"shortage_cost": 0, "must_visit": [0, 1]},
    ],
    ids=["both sell", "the first needs nothing", "fixed order", "required visit"],
)
def test_a_customer_is_reached_by_way_of_another(changes):
    usual = {"capacity": [1, 2], "holding_cost": 1, "demand": KnownDemand([[1, 2], [1, 1]])}
    instance = by_way_of_another(**usual | changes)
    assert_proves_optimum(instance, brute_force(instance))


def five_shops(**changes):
    """Obligations, and due times for some, so that the model needs all of its big constants."""
    arguments = {
        "coordinates": [(0, 0), (10, 0), (20, 5), (15, 15), (0, 20), (-10, 5)],
        "capacity": 12,
        "vehicles": 2,
        "vehicle_capacity": 20,
        "margin": 10,
        "holding_cost": 0.3,
        "unloading_time": 4,
        "due_time": [np.inf, 26, np.inf, 24, 14],
        "fixed_orders": [[0, 2, 0, 0, 0], [0, 0, 0, 3, 0]],
        "must_visit": 1,
        "demand": KnownDemand([[5, 4, 6, 3, 4], [3, 6, 2, 5, 4]]),
    }
    return tiny(**arguments | changes)


@pytest.mark.usefixtures("formulation")
@pytest.mark.parametrize("road", [(1, 3), (2, 3), (0, 3)])
def test_it_makes_no_difference_how_long_a_closed_road_is(road):
    # No plan drives a road of 1,000, which is still an ordinary number to the solver.
    optimum = play(with_closed_road(five_shops(), *road, 1_000), Milp()).cost.total
    for length in (99_999, 1e9, 1e12):
        assert_proves_optimum(with_closed_road(five_shops(), *road, length), optimum)


@pytest.mark.usefixtures("formulation")
@pytest.mark.parametrize(("changes", "cost"), [({}, 10 + 1000), ({"must_visit": 1}, 10 + 99_999)])
def test_a_closed_road_is_driven_only_if_an_obligation_leaves_no_other_way(changes, cost):
    demand = KnownDemand([[5, 10]])
    dead_end = by_way_of_another(periods=1, due_time=np.inf, demand=demand, **changes)
    assert_proves_optimum(with_closed_road(dead_end, 0, 2), cost)


@pytest.mark.parametrize("seed", range(12))
def test_the_environment_prices_mixed_plans_as_claimed(seed):
    instance = with_known_demand(mixed_instance(seed, "maximum-level"))
    episode = play(instance, Milp(effort=0.01))
    assert episode.cost.total == pytest.approx(episode.notes["objective"], abs=1e-4)
    for rule in ("none", "reorder-mean", "reorder-oracle"):
        assert episode.notes["bound"] <= play(instance, rule).cost.total + 1e-4


@pytest.mark.usefixtures("formulation")
def test_a_first_plan_is_completed_however_small_the_effort(monkeypatch):
    monkeypatch.setattr(search, "_TINY_MODEL", 0)
    episode = play(profit(customers=4, periods=3), Milp(effort=1e-6))
    assert episode.cost.total == pytest.approx(episode.notes["objective"])
    assert episode.notes["bound"] < episode.cost.total
    assert not episode.notes["optimal"]
    assert sum(outcome.delivered for outcome in episode.outcomes).all()


def test_a_failure_of_the_solver_is_explained(monkeypatch):
    def fail(*arguments, **options):
        raise mathopt.InternalMathOptError("HighsStatus: kError")

    monkeypatch.setattr(mathopt, "solve", fail)
    with pytest.raises(UnsupportedError, match="orders of magnitude"):
        play(five_shops(), Milp())


def test_no_route_is_driven_if_every_one_needs_a_closed_road():
    distances = [[0, 5, 5], [1e9, 0, 5], [1e9, 5, 0]]
    instance = by_way_of_another(distance_matrix=distances, demand=KnownDemand([[1, 1], [1, 1]]))
    assert_proves_optimum(instance, 4 * 100)


def test_obligations_that_no_plan_can_meet_are_reported():
    instance = tiny(
        periods=1,
        must_visit=1,
        unloading_time=5,
        due_time=30,
        demand=KnownDemand([[5, 5, 5]]),
    )
    with pytest.raises(UnsupportedError, match="no plan that makes every"):
        play(instance, Milp(effort=0.01))


@pytest.mark.parametrize("seed", range(3))
def test_the_list_has_the_shortest_timely_route_of_every_set(seed):
    rng = np.random.default_rng(seed)
    distances = rng.integers(1, 30, (6, 6))  # one-way roads, with no triangle inequality
    network = tiny(
        coordinates=None,
        distance_matrix=distances,
        capacity=10,
        unloading_time=3,
        due_time=distances[0, 1:] + rng.integers(0, 25, 5),
        demand=np.ones((2, 5)),
    ).network

    def is_on_time(route):
        try:
            check_routes(network, np.zeros(5), (route,))
        except InfeasiblePlanError:
            return False
        return True

    shortest = {}
    for size in range(1, 6):
        for members in combinations(range(1, 6), size):
            timely = filter(is_on_time, permutations(members))
            lengths = [route_length(network, route) for route in timely]
            if lengths:
                shortest[members] = min(lengths)

    listed = list_routes(network, limit=100)
    sets = [tuple(sorted(route)) for route in listed.stops]
    assert 5 < len(shortest) < 31
    assert dict(zip(sets, listed.costs, strict=True)) == shortest
    assert all(map(is_on_time, listed.stops))


def test_a_program_and_its_relaxation():
    program = MixedIntegerProgram()
    program.constant = 1.0
    amounts = program.variables(upper=[4, 4], cost=[-1, -3], integer=True)
    program.add(program.at_most(7), amounts, [1, 2])
    whole = solve(program, nodes=10)
    assert whole.values == pytest.approx([1, 3])
    assert whole.objective == pytest.approx(-9)
    relaxed = solve_relaxation(program)
    assert relaxed.values == pytest.approx([0, 3.5])
    assert relaxed.duals == pytest.approx([-1.5])
