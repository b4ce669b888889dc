"""What each algorithm learns on one network in a given CPU time, beside two rules and itself."""

import math
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import cast, get_args

import numpy as np

from irp_agents import Agent, compare
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.learned import Learned, train
from irp_agents.learned.training.settings import Algorithm
from irp_agents.statistics import mean_interval
from irp_env.utils import FloatArray, number, require_choice

from .ablation import untrained

_SOURCE = "dsirp:customers=10"
_RULES = ("reorder:alpha=0.5", "marginal-value")
_TEST_EPISODES = 100
_MINUTES = 10.0
_QUICK_MINUTES = 1.0
_TRIAL_SHARE = 0.05  # of the time, which is enough to tell the pace of training


def run(
    data: Path | None,
    quick: bool,
    minutes: float | None = None,
    algo: Sequence[str] = get_args(Algorithm),
) -> Iterator[Table]:
    """Yield a table for each algorithm in `algo`, as soon as it has been trained and tested."""
    if minutes is None:
        minutes = _QUICK_MINUTES if quick else _MINUTES
    seconds = 60 * number("--minutes", minutes, strict=True)
    for name in algo:
        require_choice("--algo", name, get_args(Algorithm))

    rules = {rule: _test_costs(rule) for rule in _RULES}
    # The untrained network beats both rules already, so only it shows whether anything is learned.
    rules["untrained"] = _test_costs(untrained())
    for name in cast(Sequence[Algorithm], algo):
        policy, steps, spent = _train(name, _steps_within(name, seconds))
        costs = _test_costs(policy)
        rows = [_saving(rule, theirs, costs) for rule, theirs in rules.items()]
        title = f"{name}, after {steps:,} steps in {spent / 60:.1f} CPU minutes"
        columns = ["Rule", "Its cost", name, "Saved", "± 95%", "Beaten"]
        notes = [
            f"Paired over {_TEST_EPISODES} unseen episodes of {_SOURCE}.",
            "Targets in ten minutes: all beat reorder and untrained, and ppo marginal-value.",
        ]
        yield Table(title, columns, rows, notes)


def _steps_within(algo: Algorithm, seconds: float) -> int:
    """About how many steps an algorithm makes in some CPU seconds, judged by shorter runs.

    Training cannot simply be stopped on time, since its learning rate falls over its steps.
    """
    _, steps, _ = _train(algo, 1)  # imports and compiles
    while True:
        _, steps, spent = _train(algo, steps)
        if spent >= _TRIAL_SHARE * seconds:
            return math.ceil(steps * seconds / spent)
        steps *= 2


def _train(algo: Algorithm, steps: int) -> tuple[Learned, int, float]:
    """A policy trained from scratch, the steps that were really made, and the CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.process_time()
        training = train(_SOURCE, out=Path(folder, "policy.npz"), algo=algo, steps=steps)
        spent = time.process_time() - started
        return Learned(training.outputs.policy), training.curve[-1].steps, spent


def _test_costs(agent: Agent | str) -> FloatArray:
    """(episodes,) An agent's total costs. Every agent meets the same demand."""
    comparison = compare(_SOURCE, agent, episodes=_TEST_EPISODES, router="lk").require_complete()
    return np.array([run.cost.total for run in comparison.runs])


def _saving(rule: str, theirs: FloatArray, ours: FloatArray) -> list[Cell]:
    """A row: what a policy saves on a rule, and whether its whole interval is above zero."""
    saved, interval = mean_interval(theirs - ours)
    assert interval is not None
    low, high = interval
    beaten = "yes" if low > 0 else "no"
    return [rule, float(theirs.mean()), float(ours.mean()), saved, (high - low) / 2, beaten]
