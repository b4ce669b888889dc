"""Timing steps, with random actions and resets included, through the released interface alone.

As a script, it answers each line of JSON from a `commits.Contestant` with another.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium as gym

import irp_env

CUSTOMERS = 25
PERIODS = 20

_DISTINCT_ACTIONS = 23  # a prime, so that episodes differ


def make(lanes: int | None, **options: Any) -> Any:
    """`IRP-v0` with the `fast` router: so many lanes, or with `None` a single environment."""
    options = {"customers": CUSTOMERS, "periods": PERIODS, "router": "fast", **options}
    if lanes is None:
        return gym.make("irp_env/IRP-v0", **options)
    # In this mode every step is a real one; in next-step mode a reset would count as a step.
    return gym.make_vec("irp_env/IRP-v0", lanes, autoreset_mode="SameStep", **options)


def stepper(env: Any, steps: int) -> Callable[[], tuple[float, float]]:
    """A function that makes some more steps, and gives the seconds and CPU seconds of a lane's."""
    env.action_space.seed(0)
    actions = [env.action_space.sample() for _ in range(_DISTINCT_ACTIONS)]
    lanes = getattr(env, "num_envs", 0)
    env.reset(seed=0)
    made = 0

    def measure(steps: int = steps) -> tuple[float, float]:
        nonlocal made
        started = time.perf_counter()
        cpu_started = time.process_time()
        for step in range(made, made + steps):
            _, _, terminated, truncated, _ = env.step(actions[step % len(actions)])
            if not lanes and (terminated or truncated):
                env.reset()
        cpu_seconds = time.process_time() - cpu_started
        seconds = time.perf_counter() - started
        made += steps
        lane_steps = steps * max(lanes, 1)
        return seconds / lane_steps, cpu_seconds / lane_steps

    measure(1)  # which may compile
    return measure


def peak_bytes() -> int:
    """The most memory that this process has held."""
    # Linux counts the parent's memory towards a new process's `ru_maxrss`.
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _serve(tree: Path) -> None:
    if not Path(irp_env.__file__).is_relative_to(tree):
        sys.exit(f"Python imported {irp_env.__file__}, and not the irp_env of {tree}.")
    steppers = {}
    for request in sys.stdin:
        if request not in steppers:
            steps, lanes, options = json.loads(request)
            steppers[request] = stepper(make(lanes, **options), steps)
        print(json.dumps([*steppers[request](), peak_bytes()]), flush=True)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
