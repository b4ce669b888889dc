"""PPO from scratch with the default training, beside a rule."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from irp_agents import compare
from irp_agents.evaluation.reporting import Table
from irp_agents.learned import Learned, train

_TRAINING_SOURCE = "dsirp:customers=10"
_TEST_EPISODES = 100


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    """Yield the table. A quick run trains from one seed."""
    yield from_scratch(seeds=1 if quick else 3)


def from_scratch(seeds: int) -> Table:
    """What PPO saves over the reorder rule with the default training, for each of some seeds."""
    title = f"PPO with no imitation on 10 customers, tested on {_TEST_EPISODES} unseen episodes"
    rows = [_train_and_test(seed) for seed in range(seeds)]
    note = "Targets: a saving beyond its paired interval, within 300 seconds."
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
        "% in the environment and the computed steps": 100
        * training.environment_seconds
        / training.seconds,
    }
