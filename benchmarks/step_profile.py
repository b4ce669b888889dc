"""Where the time of a step of many lanes goes, by timing its private parts."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from irp_agents.evaluation.reporting import Cell, Table

from .stopwatch import PERIODS, make, stepper


def profile(lanes: int, rounds: int) -> Table:
    """The CPU time of each part, on a fixed network and with new ones."""
    fixed = _parts(lanes, rounds, resample=False)
    resampled = _parts(lanes, rounds, resample=True)
    rows: list[list[Cell]] = []
    for name in fixed:
        row: list[Cell] = [name]
        for parts in (fixed, resampled):
            row += [round(1e9 * parts[name]), f"{parts[name] / sum(parts.values()):.0%}"]
        rows.append(row)
    return Table(
        f"Where the time goes, with {lanes:,} lanes on one thread",
        ["", "Fixed, ns a step", "Share", "Resampled, ns a step", "Share"],
        rows,
        [
            "The second part is a step with no visits, and the first is what visits add.",
            "Threads share all but the last part, of which a second thread makes the infos.",
        ],
    )


def _parts(lanes: int, rounds: int, *, resample: bool) -> dict[str, float]:
    """The median CPU seconds that each part adds to a lane's step."""
    env = make(lanes, threads=1, resample=resample)
    episode = stepper(env, PERIODS)
    simulation = env._simulation
    spent: dict[str, float] = defaultdict(float)
    _count_time(simulation._stepper, "_kernel", spent)
    _count_time(simulation.resets, "_restart_share", spent)
    _count_time(simulation.resets, "_generate_networks", spent)
    no_visits = np.full(env.action_space.shape, -1, np.float32)

    samples = []
    for _ in range(rounds):
        spent.clear()
        total = episode()[1] * lanes * PERIODS
        usual = spent.copy()
        spent.clear()
        for _ in range(PERIODS):
            env.step(no_visits)
        samples.append(
            {
                "Rationing and the tour": usual["_kernel"] - spent["_kernel"],
                "Stock, costs and the observation": spent["_kernel"],
                "Resets: demand and the start": usual["_restart_share"]
                - usual["_generate_networks"],
                "Resets: new networks": usual["_generate_networks"],
                "Python: checks, infos and masks": total
                - usual["_kernel"]
                - usual["_restart_share"],
            }
        )
    return {
        name: float(np.median([sample[name] for sample in samples])) / (lanes * PERIODS)
        for name in samples[0]
    }


def _count_time(owner: object, name: str, spent: dict[str, float]) -> None:
    """From now on, add the CPU time of each call of an attribute to `spent[name]`."""
    function: Callable[..., Any] = getattr(owner, name)

    def timed(*arguments: Any) -> Any:
        started = time.process_time()
        result = function(*arguments)
        spent[name] += time.process_time() - started
        return result

    setattr(owner, name, timed)
