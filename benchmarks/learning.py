"""The learned policy beside `marginal-value` and the planner: its cost, and its time to decide."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from irp_agents.evaluation.reporting import Cell, Table

from .commits import WORKING_TREE, check_out, serve
from .planner import standard

_QUICK_STRIDE = 7  # a quick run takes every seventh standard instance
_SIZES = (10, 50, 200)
_NETWORKS = 3

# Answers each source with the mean CPU seconds of a decision, through the released interface.
_DECISIONS = """
import sys
import time

from irp_agents import make_agent
from irp_env import InventoryRoutingEnv


def mean_seconds(source):
    env = InventoryRoutingEnv(source, router="fast")
    env.reset(seed=0)
    agent.reset(0)
    seconds = 0.0
    for _ in range(env.instance.periods):
        state = env.state
        started = time.process_time()
        decision = agent.act(state)
        seconds += time.process_time() - started
        env.step(decision)
    return seconds / env.instance.periods


agent = make_agent(sys.argv[1])
mean_seconds("dsirp:customers=30,periods=5")  # loads the kernels
for line in sys.stdin:
    print(mean_seconds(line.strip()), flush=True)
"""


def run(
    data: Path, quick: bool, commit: str | None = None, policy: Path | None = None
) -> Iterator[Table]:
    """Both tables, or with a `commit` only that of the times. `policy` replaces the shipped one."""
    learned = "learned" if policy is None else f"learned:path={policy}"
    agents = [learned, "marginal-value", "planner"]
    if commit is None:
        target = "Targets for learned on all 150: within 6% of planner, and below marginal-value."
        yield standard(data, agents, _QUICK_STRIDE if quick else 1, target)
    yield decisions(agents, commit, networks=1 if quick else _NETWORKS)


def decisions(agents: list[str], commit: str | None, networks: int) -> Table:
    """The CPU time of a decision, as the agents and a commit's planner take turns at episodes."""
    contestants = {spec: (WORKING_TREE, spec) for spec in agents}
    if commit is not None:
        contestants[f"planner of {commit}"] = (check_out(commit), "planner")

    seconds = np.zeros((len(contestants), len(_SIZES)))
    with ExitStack() as stack:
        timers = [
            stack.enter_context(serve(tree, _DECISIONS, spec))
            for tree, spec in contestants.values()
        ]
        for column, customers in enumerate(_SIZES):
            for seed in range(networks):
                source = f"dsirp:customers={customers},network_seed={seed}"
                seconds[:, column] += [timer(source)[0] / networks for timer in timers]

    rows: list[list[Cell]] = [
        [name, *(1e3 * times).tolist(), f"{times[-1] / seconds[-1, -1]:.3f}"]
        for name, times in zip(contestants, seconds, strict=True)
    ]
    columns = ["Agent", *map(str, _SIZES), f"× {rows[-1][0]}, at {_SIZES[-1]}"]
    note = "Target for learned: at most 0.1 of the planner of 3173f6c, at 200 customers."
    return Table("CPU milliseconds a decision, by number of customers", columns, rows, [note])
