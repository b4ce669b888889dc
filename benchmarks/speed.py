"""The environment's steps beside a commit and other peers; its growth, memory and start-up.

Contestants take turns, so that a busy moment slows them alike. A figure is the median of the
rounds, and a ratio is the median of the rounds' own ratios.
"""

import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from irp_agents.evaluation.reporting import Cell, Table
from irp_env import InventoryRoutingVectorEnv
from irp_env.scenarios import dsirp
from irp_env.utils import FloatArray

from .commits import WORKING_TREE, Contestant, check_out
from .obvious import ObviousEnv
from .step_profile import profile
from .stopwatch import CUSTOMERS, PERIODS, make, stepper

LANES = 1_024

_FUTURES = 256  # lanes that look ahead from a state
_STEPS_AHEAD = 5
_SINGLE_STEPS = 1_000


class _Case(NamedTuple):
    """An environment to time, for a whole number of episodes."""

    steps: int
    lanes: int | None
    options: dict[str, Any]


_CASES = {
    "One environment": _Case(100 * PERIODS, None, {}),
    "Fixed, one thread": _Case(3 * PERIODS, LANES, {"threads": 1}),
    "Fixed, two threads": _Case(3 * PERIODS, LANES, {"threads": 2}),
    "Resampled, one thread": _Case(PERIODS, LANES, {"threads": 1, "resample": True}),
    "Resampled, two threads": _Case(PERIODS, LANES, {"threads": 2, "resample": True}),
}

_FIRST_STEP = """
import gymnasium, irp_env
env = gymnasium.make("irp_env/IRP-v0", router={router!r})
env.reset()
env.step(env.action_space.sample())
"""


def run(data: Path | None, quick: bool, commit: str | None = None) -> Iterator[Table]:
    """Yield the benchmark's tables. The first measures a commit too, if one is given."""
    rounds = 7 if quick else 25
    yield _rates(commit, rounds)
    yield _options(rounds)
    yield profile(LANES, rounds)
    yield _ten_times(1 if quick else 5)
    yield _peers(3 if quick else 9)
    yield _growth(quick)
    yield _start_up(quick)


def run_python(*arguments: str) -> tuple[float, str]:
    """The seconds that a new Python process takes, and what it prints."""
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - started, done.stdout


def _in_turns(measures: Mapping[str, Callable[[], Any]], rounds: int) -> dict[str, FloatArray]:
    """Each function's results, with a row for each round. A first round only warms them up."""
    results = [[measure() for measure in measures.values()] for _ in range(rounds + 1)]
    return {name: np.array([row[at] for row in results[1:]]) for at, name in enumerate(measures)}


def _median_seconds(steppers: dict[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    times = _in_turns(steppers, rounds)
    return {name: float(np.median(each[:, 0])) for name, each in times.items()}


def _rates(commit: str | None, rounds: int) -> Table:
    """The rates of the working tree and of a commit, each in a process of its own."""
    trees = {"own": WORKING_TREE} | ({"peer": check_out(commit)} if commit is not None else {})
    with ExitStack() as stack:
        contestants = {side: stack.enter_context(Contestant(tree)) for side, tree in trees.items()}
        measures = {
            f"{side} {name}": partial(contestant.measure, case.steps, case.lanes, **case.options)
            for name, case in _CASES.items()
            for side, contestant in contestants.items()
        }
        times = _in_turns(measures, rounds)

    rows: list[list[Cell]] = []
    for name in _CASES:
        own = times[f"own {name}"]
        rows.append([name, round(1 / np.median(own[:, 0]))])
        if commit is not None:
            peer = times[f"peer {name}"]
            by_clock, by_cpu, _ = np.median(peer / own, axis=0).tolist()
            rows[-1] += [round(1 / np.median(peer[:, 0])), by_clock, by_cpu]
    columns = ["", "Steps a second"]
    notes = []
    if commit is not None:
        columns += [f"At {trees['peer'].name[:7]}", "Ratio", "Ratio by CPU time"]
        notes.append("Targets beside 3173f6c: 1 for one environment, 2 fixed and 8 resampled.")
    for network in ("Fixed", "Resampled"):
        ratios = times[f"own {network}, one thread"] / times[f"own {network}, two threads"]
        notes.append(
            f"{network}: two threads over one, {np.median(ratios[:, 0]):.2f} (target 1.7)."
        )
    title = f"Steps with {CUSTOMERS} customers and random actions, alone and in {LANES:,} lanes"
    return Table(title, columns, rows, notes)


def _options(rounds: int) -> Table:
    """What the dictionary observation and looking ahead cost, beside plain steps."""
    env = make(None)
    env.reset(seed=0)
    state = env.unwrapped.state
    actions = np.random.default_rng(0).uniform(-1, 1, (_STEPS_AHEAD, _FUTURES, CUSTOMERS))

    def look_ahead() -> tuple[float, float]:
        started = time.perf_counter()
        cpu_started = time.process_time()
        futures = InventoryRoutingVectorEnv.from_state(state, _FUTURES)
        futures.reset(seed=0)
        for action in actions:
            futures.step(action)
        return time.perf_counter() - started, time.process_time() - cpu_started

    measures = {
        "flat": stepper(make(LANES), 3 * PERIODS),
        "dict": stepper(make(LANES, observation="dict"), 3 * PERIODS),
        "single flat": stepper(env, _SINGLE_STEPS),
        "single dict": stepper(make(None, observation="dict"), _SINGLE_STEPS),
        "ahead": look_ahead,
    }
    times = _in_turns(measures, rounds)
    ratios = {
        f"Rate of dict over flat, {LANES:,} lanes": (times["flat"] / times["dict"], "≥ 0.5"),
        "The same, one environment": (times["single flat"] / times["single dict"], "≥ 0.5"),
        f"from_state, {_FUTURES} lanes × {_STEPS_AHEAD}, over {_SINGLE_STEPS:,} steps": (
            times["ahead"] / (_SINGLE_STEPS * times["single flat"]),
            "≤ 1",
        ),
    }
    rows = [
        [name, *np.median(each, axis=0).tolist(), target] for name, (each, target) in ratios.items()
    ]
    title = "The dictionary observation, and the time of looking ahead"
    return Table(title, ["", "Ratio", "By CPU time", "Target"], rows)


def _ten_times(rounds: int) -> Table:
    """Time and memory with ten times the lanes, and with ten times the customers."""
    rows: list[list[Cell]] = []
    for resample in (False, True):
        for lanes, customers in (
            (LANES, CUSTOMERS),
            (10 * LANES, CUSTOMERS),
            (LANES, 10 * CUSTOMERS),
        ):
            # An episode of the largest takes seconds, which fewer rounds measure well enough.
            repeats = rounds if customers > CUSTOMERS else 3 * rounds
            with Contestant(WORKING_TREE) as contestant:
                timings = [
                    contestant.measure(PERIODS, lanes, customers=customers, resample=resample)
                    for _ in range(repeats)
                ]
            seconds, cpu_seconds, _ = np.median(timings, axis=0).tolist()
            megabytes = round(timings[-1].peak_bytes / 1e6)
            network = "Resampled" if resample else "Fixed"
            rows.append([network, lanes, customers, 1e6 * seconds, 1e6 * cpu_seconds, megabytes])
    return Table(
        "Ten times the lanes, and ten times the customers, each in a new process",
        ["Network", "Lanes", "Customers", "µs a step", "CPU µs", "Peak MB"],
        rows,
    )


def _peers(rounds: int) -> Table:
    steppers = {
        "CartPole-v1": stepper(gym.make("CartPole-v1"), 10_000),
        "NumPy and a fresh OR-Tools solve": stepper(ObviousEnv(dsirp(customers=CUSTOMERS)), 40),
        "One environment": stepper(make(None), 10_000),
        f"{LANES:,} lanes": stepper(make(LANES), 100),
    }
    seconds = _median_seconds(steppers, rounds)
    cartpole, obvious, *_ = seconds.values()
    return Table(
        "Beside other environments",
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


def _growth(quick: bool) -> Table:
    sizes = (200, 500, 1_000, 2_000)
    steppers = {str(n): stepper(make(None, customers=n), 100) for n in sizes}
    seconds = list(_median_seconds(steppers, 5).values())
    rows: list[list[Any]] = [[sizes[0], 1e6 * seconds[0], None]]
    for size, each in zip(sizes[1:], seconds[1:], strict=True):
        rows.append([size, 1e6 * each, math.log(each / seconds[0]) / math.log(size / sizes[0])])
    notes = []
    for router in ("fast",) if quick else ("fast", "ortools"):
        with Contestant(WORKING_TREE) as contestant:
            timing = contestant.measure(PERIODS - 1, None, customers=2_000, router=router)
        megabytes = round(timing.peak_bytes / 1e6)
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
        seconds[name] = min(run_python(*command)[0] for _ in range(2 if quick else 3))
    peer = seconds["import gymnasium, numba"]
    rows: list[list[Cell]] = [[name, each, each / peer] for name, each in seconds.items()]
    return Table("Start-up", ["", "Seconds", "× the imports"], rows)
