"""The genetic algorithm, and the test problems of its paper."""

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.literature import Genetic, Milp, park_problems
from irp_agents.literature.genetic.selection import roulette
from irp_env.scenarios import profit
from support import mixed_instance, with_known_demand

QUICK = {"population": 10, "generations": 5, "mutation_rate": 0.5}


def play(instance, agent):
    return run_episode(instance, agent, router="fast")


@pytest.mark.parametrize("seed", range(12))
def test_the_environment_prices_mixed_plans_as_claimed(seed):
    instance = with_known_demand(mixed_instance(seed, "maximum-level"))
    instance = instance.replace(fixed_orders=0, must_visit=0, depot_stock=1e5)
    episode = play(instance, Genetic(**QUICK))
    assert episode.cost.total == pytest.approx(episode.notes["objective"], abs=1e-6)


def test_evolution_improves_on_its_founders_and_nears_the_optimum():
    instance = profit(customers=6, periods=4)
    founders = play(instance, Genetic(generations=0))
    evolved = play(instance, Genetic())
    exact = play(instance, Milp(effort=0.05))
    assert exact.notes["bound"] <= evolved.cost.total < founders.cost.total
    evolved_profit = -evolved.cost.total
    exact_profit = -exact.cost.total
    assert evolved_profit > (1 - 0.032) * exact_profit  # the paper's worst gap


def test_a_seed_repeats_and_another_differs():
    instance = park_problems()["9x6-1"]  # whose demand is the same with any seed
    costs = [run_episode(instance, Genetic(**QUICK), seed=seed).cost for seed in (0, 0, 1)]
    assert costs[0] == costs[1] != costs[2]


def test_the_roulette_follows_relative_fitness():
    assert roulette(np.array([-30.0, -10.0, -20.0]), 0.0) == pytest.approx([2 / 3, 0, 1 / 3])
    assert roulette(np.array([5.0, 5.0]), 0.0) == pytest.approx([0.5, 0.5])


def test_the_test_problems_follow_the_recipe():
    problems = park_problems()
    assert len(problems) == 27
    problem = problems["12x9-1"]
    assert (problem.customers, problem.periods) == (12, 9)
    assert (problem.vehicles, problem.vehicle_cost) == (4, 100)
