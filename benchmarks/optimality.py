"""How far the planner is above the exact optimum, on instances small enough to solve.

An episode's excess is the sum of its decisions' regrets under the optimal value function, which
leaves out the luck of the demand. Agents see 200 periods of history, and not the distribution.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, stdev

from irp_agents import run_episode
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.optimal import solve
from irp_env import Instance
from irp_env.suites import recipes

DEMANDS = ("Poisson", "Two-peaked", "Lumpy")
"""Those of `recipes.tiny`, which successive seeds go through in turn."""

_FIRST_SEED = 30_000  # no constant was chosen on these
_INSTANCES = 120
_QUICK_INSTANCES = 24


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    """A table for each delivery rule. A quick run takes fewer instances."""
    seeds = range(_FIRST_SEED, _FIRST_SEED + (_QUICK_INSTANCES if quick else _INSTANCES))
    instances = [recipes.tiny(seed).replace(demand_stated=False) for seed in seeds]
    title = f"Per cent above optimal, on {len(instances)} instances of 3 and 4 customers"
    yield gaps(f"{title} (target for planner: 1.0)", instances, ["planner", "reorder-mean"])
    filled = [instance.replace(delivery_rule="order-up-to") for instance in instances]
    yield gaps("The same, with order-up-to deliveries", filled, ["planner", "reorder-mean"])


def gaps(title: str, instances: Sequence[Instance], agents: Sequence[str]) -> Table:
    """Each agent's mean gap over one episode of each instance, by the kind of demand."""
    rows: list[list[Cell]] = []
    for agent in agents:
        by_instance = [_gap(instance, agent, seed) for seed, instance in enumerate(instances)]
        by_demand = [fmean(by_instance[kind :: len(DEMANDS)]) for kind in range(len(DEMANDS))]
        standard_error = stdev(by_instance) / len(by_instance) ** 0.5
        rows.append([agent, *by_demand, fmean(by_instance), standard_error])
    return Table(title, ["Agent", *DEMANDS, "All", "Standard error"], rows)


def _gap(instance: Instance, agent: str, seed: int) -> float:
    """An episode's regret, in per cent of the least expected cost."""
    optimum = solve(instance)
    episode = run_episode(instance, agent, router="lk", seed=seed)
    return 100 * float(optimum.regrets(episode.outcomes).sum()) / optimum.expected_cost
