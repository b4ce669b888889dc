"""The shipped policy beside the planner and the best rule, and PPO from scratch beside the reorder rule."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from irp_agents import compare, make_agent
from irp_agents.evaluation.tables import Table
from irp_agents.learned import Learned, train
from irp_env import InventoryRoutingEnv

from .planner import standard


def run(data: Path, quick: bool) -> Iterator[Table]:
    yield standard(data, ["learned", "reorder-mean"], 7 if quick else 1)
    yield decisions()
    yield from_scratch(1 if quick else 3)


def decisions() -> Table:
    rows = [
        [size, *(1e3 * _decision_seconds(spec, size) for spec in ("learned", "planner"))]
        for size in (10, 50, 200)
    ]
    return Table("Milliseconds a decision", ["Customers", "learned", "planner"], rows)


def from_scratch(seeds: int) -> Table:
    rows = []
    for seed in range(seeds):
        with tempfile.TemporaryDirectory() as folder:
            training = train("dsirp:customers=10", out=Path(folder, "policy.npz"), seed=seed)
            agents = {"ppo": Learned(training.outputs.policy), "rule": "reorder:alpha=0.5"}
        ours, rule = (
            compare("dsirp:customers=10", agents, episodes=100, router="lk")
            .require_complete()
            .summary
        )
        low, high = (rule if ours.best else ours).difference_ci95
        share = 100 * training.environment_seconds / training.seconds
        rows.append(
            [
                seed,
                ours.mean,
                rule.mean,
                rule.mean - ours.mean,
                (high - low) / 2,
                training.seconds,
                share,
            ]
        )
    columns = [
        "Seed",
        "PPO",
        "reorder",
        "Saved",
        "± 95%",
        "Training seconds",
        "% in the environment",
    ]
    note = "Targets: a saving beyond its paired interval, within 300 seconds, under 10% of them in the environment."
    return Table(
        "PPO with no imitation on 10 customers, tested on 100 unseen episodes",
        columns,
        rows,
        [note],
    )


def _decision_seconds(spec: str, customers: int) -> float:
    env, agent = InventoryRoutingEnv(customers=customers, router="fast"), make_agent(spec)
    env.reset(seed=0)
    agent.act(env.state)  # compiles
    spent = 0.0
    for _ in range(env.instance.periods):
        state, started = env.state, time.perf_counter()
        decision = agent.act(state)
        spent += time.perf_counter() - started
        env.step(decision)
    return spent / env.instance.periods
