"""The environment's steps against CartPole and the obvious implementation; its growth, memory and start-up."""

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

from irp_agents.evaluation.tables import Table
from irp_env.scenarios import dsirp

from .obvious import ObviousEnv

ID = "irp_env/IRP-v0"
CUSTOMERS = 25
LANES = 1_024

_FIRST_STEP = f"import gymnasium as gym, irp_env; e = gym.make({ID!r}, %s); e.reset(); e.step(e.action_space.sample())"
_LARGE_EPISODE = (
    f"import gymnasium as gym, irp_env, resource; e = gym.make({ID!r}, customers=2000, router=%r); e.reset(seed=0)\n"
    "for _ in range(20): e.step(e.action_space.sample())\n"
    "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
)


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    yield _steps(3 if quick else 9)
    yield _growth()
    yield _start_up(quick)


def _stepper(env: Any, steps: int) -> Callable[[], float]:
    """A function that times `steps` steps with random actions, resets included, and gives a lane's mean."""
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

    def vector(**more: Any) -> Callable[[], float]:
        # In this mode every step is a real one; in next-step mode a reset would count as a step.
        return _stepper(gym.make_vec(ID, LANES, autoreset_mode="SameStep", **options, **more), 100)

    seconds = _median_seconds(
        {
            "CartPole-v1": _stepper(gym.make("CartPole-v1"), 10_000),
            "NumPy and a fresh OR-Tools solve": _stepper(
                ObviousEnv(dsirp(customers=CUSTOMERS)), 40
            ),
            "One environment": _stepper(gym.make(ID, **options), 10_000),
            f"{LANES:,} lanes, one thread": vector(threads=1),
            f"{LANES:,} lanes": vector(),
        },
        rounds,
    )
    cartpole, obvious, *_ = seconds.values()
    rows = [
        [name, 1e6 * each, round(1 / each), cartpole / each, obvious / each]
        for name, each in seconds.items()
    ]
    columns = ["", "µs a step", "Steps a second", "× CartPole", "× obvious"]
    note = "Targets: one environment at least 1/3 of CartPole; the lanes 4 times CartPole and 1,000 times the obvious."
    return Table(
        f"Steps with {CUSTOMERS} customers, the fast router and random actions",
        columns,
        rows,
        [note],
    )


def _growth() -> Table:
    sizes = (200, 500, 1_000, 2_000)
    steppers = {str(n): _stepper(gym.make(ID, customers=n, router="fast"), 100) for n in sizes}
    seconds = list(_median_seconds(steppers, 5).values())
    rows = [
        [
            n,
            1e6 * each,
            math.log(each / seconds[0]) / math.log(n / sizes[0]) if n > sizes[0] else None,
        ]
        for n, each in zip(sizes, seconds, strict=True)
    ]
    peaks = {
        router: int(run_python("-c", _LARGE_EPISODE % router)[1]) // 1024
        for router in ("fast", "ortools")
    }
    notes = [
        f"Peak memory of a 2,000-customer episode with {router}: {peak} MB."
        for router, peak in peaks.items()
    ]
    return Table(
        "Growth of a step (target: an exponent of at most 1.5)",
        ["Customers", "µs", "Exponent"],
        rows,
        notes,
    )


def _start_up(quick: bool) -> Table:
    commands = {
        "import gymnasium, numba": ("-c", "import gymnasium, numba"),
        "irp --help": ("-m", "irp_agents", "--help"),
        "import and first step, ortools": ("-c", _FIRST_STEP % "router='ortools'"),
        "import and first step, fast": ("-c", _FIRST_STEP % "router='fast'"),
        "irp compare": ("-m", "irp_agents", "compare"),
    }
    seconds = {
        name: min(run_python(*command)[0] for _ in range(3)) for name, command in commands.items()
    }
    if not quick:
        with tempfile.TemporaryDirectory() as empty:
            seconds["irp compare, with nothing compiled"] = run_python(
                *commands["irp compare"], NUMBA_CACHE_DIR=empty
            )[0]
    peer = next(iter(seconds.values()))
    return Table(
        "Start-up",
        ["", "Seconds", "× the imports"],
        [[name, each, each / peer] for name, each in seconds.items()],
    )


def run_python(*arguments: str, **environment: str) -> tuple[float, str]:
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - started, done.stdout
