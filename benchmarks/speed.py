"""The environment's steps beside CartPole and the obvious one; its growth, memory and start-up."""

import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np

from irp_agents.evaluation.reporting import Table
from irp_env.scenarios import dsirp

from .obvious import ObviousEnv

ID = "irp_env/IRP-v0"
CUSTOMERS = 25
LANES = 1_024

_FIRST_STEP = """
import gymnasium, irp_env
env = gymnasium.make("irp_env/IRP-v0", router={router!r})
env.reset()
env.step(env.action_space.sample())
"""
_LARGE_EPISODE = """
import gymnasium, irp_env, resource
env = gymnasium.make("irp_env/IRP-v0", customers=2000, router={router!r})
env.reset(seed=0)
for _ in range(20):
    env.step(env.action_space.sample())
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    """Yield the benchmark's tables."""
    yield _steps(3 if quick else 9)
    yield _growth()
    yield _start_up(quick)


def run_python(*arguments: str, **environment: str) -> tuple[float, str]:
    """The seconds that a new Python process takes, and what it prints."""
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - started, done.stdout


def _stepper(env: Any, steps: int) -> Callable[[], float]:
    """A function that gives the seconds of a lane's step, with random actions and resets."""
    env.action_space.seed(0)
    actions = [env.action_space.sample() for _ in range(min(steps, 97))]
    lanes = getattr(env, "num_envs", 0)

    def measure() -> float:
        env.reset(seed=0)
        started = time.perf_counter()
        for step in range(steps):
            _, _, terminated, truncated, _ = env.step(actions[step % len(actions)])
            if not lanes and (terminated or truncated):
                env.reset()
        return (time.perf_counter() - started) / steps / max(lanes, 1)

    measure()
    return measure


def _median_seconds(steppers: dict[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """The contestants take turns, so that a busy moment slows them alike."""
    times = np.array([[measure() for measure in steppers.values()] for _ in range(rounds)])
    return dict(zip(steppers, np.median(times, axis=0).tolist(), strict=True))


def _steps(rounds: int) -> Table:
    options: dict[str, Any] = {"customers": CUSTOMERS, "router": "fast"}

    def vector(name: str, **more: Any) -> Callable[[], float]:
        # In this mode every step is a real one; in next-step mode a reset would count as a step.
        envs = gym.make_vec(name, LANES, autoreset_mode="SameStep", **options, **more)
        return _stepper(envs, 100)

    steppers = {
        "CartPole-v1": _stepper(gym.make("CartPole-v1"), 10_000),
        "NumPy and a fresh OR-Tools solve": _stepper(ObviousEnv(dsirp(customers=CUSTOMERS)), 40),
        "One environment": _stepper(gym.make(ID, **options), 10_000),
        f"{LANES:,} lanes, one thread": vector(ID, threads=1),
        f"{LANES:,} lanes": vector(ID),
    }
    seconds = _median_seconds(steppers, rounds)
    cartpole, obvious, *_ = seconds.values()
    return Table(
        f"Steps with {CUSTOMERS} customers, the fast router and random actions",
        ["", "µs a step", "Steps a second", "× CartPole", "× obvious"],
        [
            [name, 1e6 * each, round(1 / each), cartpole / each, obvious / each]
            for name, each in seconds.items()
        ],
        [
            "Targets: one environment at least 1/3 of CartPole; "
            "the lanes 4 times CartPole and 1,000 times the obvious."
        ],
    )


def _growth() -> Table:
    sizes = (200, 500, 1_000, 2_000)
    steppers = {str(n): _stepper(gym.make(ID, customers=n, router="fast"), 100) for n in sizes}
    seconds = list(_median_seconds(steppers, 5).values())
    rows: list[list[Any]] = [[sizes[0], 1e6 * seconds[0], None]]
    for size, each in zip(sizes[1:], seconds[1:], strict=True):
        rows.append([size, 1e6 * each, math.log(each / seconds[0]) / math.log(size / sizes[0])])
    notes = []
    for router in ("fast", "ortools"):
        _, kilobytes = run_python("-c", _LARGE_EPISODE.format(router=router))
        megabytes = int(kilobytes) // 1024
        notes.append(f"Peak memory of a 2,000-customer episode with {router}: {megabytes} MB.")
    title = "Growth of a step (target: an exponent of at most 1.5)"
    return Table(title, ["Customers", "µs", "Exponent"], rows, notes)


def _start_up(quick: bool) -> Table:
    commands = {
        "import gymnasium, numba": ("-c", "import gymnasium, numba"),
        "irp --help": ("-m", "irp_agents", "--help"),
        "import and first step, ortools": ("-c", _FIRST_STEP.format(router="ortools")),
        "import and first step, fast": ("-c", _FIRST_STEP.format(router="fast")),
        "irp compare": ("-m", "irp_agents", "compare"),
    }
    seconds = {}
    for name, command in commands.items():
        seconds[name] = min(run_python(*command)[0] for _ in range(3))
    if not quick:
        with tempfile.TemporaryDirectory() as empty:
            cold, _ = run_python(*commands["irp compare"], NUMBA_CACHE_DIR=empty)
        seconds["irp compare, with nothing compiled"] = cold
    peer = seconds["import gymnasium, numba"]
    rows = [[name, each, each / peer] for name, each in seconds.items()]
    return Table("Start-up", ["", "Seconds", "× the imports"], rows)
