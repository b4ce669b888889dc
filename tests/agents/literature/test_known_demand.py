"""The genetic algorithm and the exact model."""

from itertools import product

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.literature import Genetic, Milp, park_problems
from irp_agents.literature.genetic.agent import roulette
from irp_agents.literature.milp import agent as milp_agent
from irp_env import Decision, UnsupportedError
from irp_env.demand import KnownDemand
from irp_env.scenarios import profit
from support import mixed_instance, started, tiny, with_known_demand


def play(instance, agent):
    return run_episode(instance, agent, router="fast")


@pytest.mark.parametrize(
    ("name", "optimum"), [("S_abs1n5_2_L3", 1373.41), ("S_abs1n5_2_H3", 2027.75)]
)
def test_milp_finds_the_checked_optima(data, name, optimum):
    episode = play(data / "dimacs" / f"{name}.dat", Milp())
    assert episode.cost.total == pytest.approx(optimum, abs=0.005)
    assert episode.feasible
    assert episode.notes["optimal"]


@pytest.mark.parametrize("routes_listed", [0, 100])
def test_both_formulations_agree_with_brute_force(monkeypatch, routes_listed):
    monkeypatch.setattr(milp_agent, "_MOST_ROUTES", routes_listed)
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

    def total(plan):
        env = started(instance)
        return -sum(env.step(Decision(quantities))[1] for quantities in plan)

    best = min(map(total, product(product(range(4), range(3)), repeat=2)))
    assert play(instance, Milp()).cost.total == pytest.approx(best)


@pytest.mark.parametrize("seed", range(12))
def test_the_environment_prices_mixed_plans_as_claimed(seed):
    instance = with_known_demand(mixed_instance(seed))
    exact = play(instance, Milp(effort=0.01))
    assert exact.cost.total == pytest.approx(exact.notes["objective"], abs=1e-4)
    assert exact.notes["bound"] <= play(instance, "reorder-mean").cost.total + 1e-4
    free = instance.replace(fixed_orders=0, must_visit=0, depot_stock=1e5)
    evolved = play(free, Genetic(population=10, generations=5, mutation_rate=0.5))
    assert evolved.cost.total == pytest.approx(evolved.notes["objective"], abs=1e-6)


def test_evolution_improves_on_its_founders_and_nears_the_optimum():
    instance = profit(customers=6, periods=4)
    founders, evolved, exact = (
        play(instance, a) for a in (Genetic(generations=0), Genetic(), Milp(effort=0.05))
    )
    assert exact.notes["bound"] <= evolved.cost.total < founders.cost.total
    assert evolved.cost.total < 0.968 * exact.cost.total
    assert play(instance, Genetic()).cost == evolved.cost


def test_the_roulette_follows_relative_fitness():
    assert roulette(np.array([-30.0, -10.0, -20.0])) == pytest.approx([2 / 3, 0, 1 / 3])
    assert roulette(np.array([5.0, 5.0])) == pytest.approx([0.5, 0.5])


def test_a_plan_is_made_again_if_its_decision_was_not_taken():
    env, agent = started(profit(customers=4, periods=3)), Genetic(generations=2)
    agent.act(env.state)
    env.step(Decision(np.zeros(4)))
    rewards = [env.step(agent.act(env.state))[1] for _ in range(2)]
    assert -sum(rewards) == pytest.approx(agent.notes["objective"])


def test_the_test_problems_follow_the_recipe():
    problems = park_problems()
    assert len(problems) == 27
    largest = problems["12x9-1"]
    assert (largest.customers, largest.periods, largest.vehicles, largest.vehicle_cost) == (
        12,
        9,
        4,
        100,
    )


@pytest.mark.parametrize("agent", ["genetic", "milp"])
def test_unknown_demand_and_huge_instances_are_refused(agent):
    with pytest.raises(UnsupportedError, match="not known in advance"):
        play(tiny(), agent)
    with pytest.raises(UnsupportedError, match="300 customers"):
        play(profit(customers=300), agent)
