"""The shipped policy beside the planner and a rule, and PPO from scratch beside a rule."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from irp_agents import compare, make_agent
from irp_agents.evaluation.reporting import Table
from irp_agents.learned import Learned, train
from irp_env import InventoryRoutingEnv

from .planner import standard

_TRAINING_SOURCE = "dsirp:customers=10"
_TEST_EPISODES = 100
_QUICK_STRIDE = 7  # a quick run takes every seventh standard instance


def run(data: Path, quick: bool) -> Iterator[Table]:
    """Yield each table as soon as it is measured."""
    yield standard(data, ["learned", "reorder-mean"], _QUICK_STRIDE if quick else 1)
    yield decisions()
    yield from_scratch(seeds=1 if quick else 3)


def decisions() -> Table:
    """The time that the shipped policy and the planner take to decide a period."""
    agents = ["learned", "planner"]
    rows = []
    for customers in (10, 50, 200):
        milliseconds = [1e3 * _decision_seconds(spec, customers) for spec in agents]
        rows.append([customers, *milliseconds])
    return Table("Milliseconds a decision", ["Customers", *agents], rows)


def from_scratch(seeds: int) -> Table:
    """What PPO saves over the reorder rule with the default training, for each of some seeds."""
    title = f"PPO with no imitation on 10 customers, tested on {_TEST_EPISODES} unseen episodes"
    rows = [_train_and_test(seed) for seed in range(seeds)]
    note = (
        "Targets: a saving beyond its paired interval, within 300 seconds, "
        "under 10% of them in the environment."
    )
    return Table(title, list(rows[0]), [list(row.values()) for row in rows], [note])


def _train_and_test(seed: int) -> dict[str, float]:
    """One row of `from_scratch`, by column."""
    with tempfile.TemporaryDirectory() as folder:
        training = train(_TRAINING_SOURCE, out=Path(folder, "policy.npz"), seed=seed)
        agents = {"ppo": Learned(training.outputs.policy), "rule": "reorder:alpha=0.5"}
    comparison = compare(_TRAINING_SOURCE, agents, episodes=_TEST_EPISODES, router="lk")
    ppo, rule = comparison.require_complete().summary
    worse = rule if ppo.best else ppo  # differences are from the best, which has no interval
    low, high = worse.difference_ci95
    return {
        "Seed": seed,
        "PPO": ppo.mean,
        "reorder": rule.mean,
        "Saved": rule.mean - ppo.mean,
        "± 95%": (high - low) / 2,
        "Training seconds": training.seconds,
        "% in the environment": 100 * training.environment_seconds / training.seconds,
    }


def _decision_seconds(spec: str, customers: int) -> float:
    """An agent's mean time for a decision, over one episode."""
    agent = make_agent(spec)
    env = InventoryRoutingEnv(customers=customers, router="fast")
    env.reset(seed=0)
    agent.act(env.state)  # so that compilation is not timed

    seconds = 0.0
    for _ in range(env.instance.periods):
        state = env.state
        started = time.perf_counter()
        decision = agent.act(state)
        seconds += time.perf_counter() - started
        env.step(decision)
    return seconds / env.instance.periods
