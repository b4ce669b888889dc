"""The routers on working days beside PyVRP called directly, and the step beside IRP-v0's."""

import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import gymnasium as gym
import numpy as np

from irp_agents.evaluation.reporting import Cell, Table
from irp_env import Network
from irp_env.dynamics.feasibility import check_routes
from irp_env.routing import Routing, make_router, transport_cost
from irp_env.utils import FloatArray

from .generated_days import KINDS, PEER_ITERATIONS, generated_day, peer_routing

ROUTERS = ("ils", "ortools", "fast", "pyvrp")
SIZES = (20, 40, 80)

_FIRST_SEED = 1_000  # the routers were tuned on lower ones
_CUSTOMERS = 25
_LANES = 1_024
_STEPS = 140  # whole episodes of both ids


class Result(NamedTuple):
    """One router on one day. Its `gap`, in % above PyVRP's cost, is NaN if it left someone out."""

    kind: str
    customers: int
    router: str
    gap: float
    seconds: float


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    """Yield the benchmark's tables."""
    yield steps(3 if quick else 9)
    for name in ROUTERS:
        _routing(name, *generated_day("light loads", 4, 0))  # compiles it
    seeds = range(_FIRST_SEED, _FIRST_SEED + (1 if quick else 3))
    results = [result for day in product(KINDS, SIZES, seeds) for result in _compare(*day)]
    yield _by_size(results)
    yield _by_kind(results)


def _compare(kind: str, customers: int, seed: int) -> list[Result]:
    """PyVRP and each router on a day, or nothing if PyVRP cannot serve everyone."""
    network, loads = generated_day(kind, customers, seed)
    results = []
    costs = {}
    for name in ("PyVRP", *ROUTERS):
        started = time.process_time()
        routing = _routing(name, network, loads)
        seconds = time.process_time() - started
        if routing is None:
            return []
        costs[name] = _checked_cost(network, loads, routing)
        gap = 100 * (costs[name] / costs["PyVRP"] - 1)
        results.append(Result(kind, customers, name, gap, seconds))
    return results


def _routing(name: str, network: Network, loads: FloatArray) -> Routing | None:
    """The answer of a router, with equal priorities, or of the peer."""
    if name == "PyVRP":
        return peer_routing(network, loads)
    return make_router(name).route(network, loads, np.zeros_like(loads))


def _checked_cost(network: Network, loads: FloatArray, routing: Routing) -> float:
    """The cost of audited routes, or NaN if they leave someone out."""
    is_unserved = np.isin(np.arange(1, len(loads) + 1), routing.unserved)
    check_routes(network, np.where(is_unserved, 0.0, loads), routing.routes, routing.vehicles)
    if routing.unserved:
        return np.nan
    return transport_cost(network, routing.routes, routing.vehicles)


def _by_size(results: list[Result]) -> Table:
    rows: list[list[Cell]] = []
    for size, name in product(SIZES, ("PyVRP", *ROUTERS)):
        own = [each for each in results if (each.customers, each.router) == (size, name)]
        gaps = np.array([each.gap for each in own])
        short = int(np.isnan(gaps).sum())
        milliseconds = 1e3 * np.mean([each.seconds for each in own])
        rows.append([size, name, len(own), short, np.nanmean(gaps), np.nanmax(gaps), milliseconds])
    return Table(
        f"Generated days: % above PyVRP after {PEER_ITERATIONS:,} iterations, and processor time",
        ["Customers", "Router", "Days", "Days short", "Mean %", "Worst %", "Milliseconds"],
        rows,
        [
            "Targets: ils 2% with no day short, ortools 5%, fast 15%. A day is short if someone "
            "goes unserved, and then has no gap. Days on which PyVRP is short are left out."
        ],
    )


def _by_kind(results: list[Result]) -> Table:
    def mean_gap(kind: str, name: str) -> Cell:
        gaps = [each.gap for each in results if (each.kind, each.router) == (kind, name)]
        return None if np.isnan(gaps).all() else float(np.nanmean(gaps))

    rows = [[kind, *(mean_gap(kind, name) for name in ROUTERS)] for kind in KINDS]
    return Table("The same days by their kind: mean % above PyVRP", ["Kind", *ROUTERS], rows)


def steps(rounds: int) -> Table:
    """The vector step of both ids. They take turns, so that a busy moment slows them alike."""
    names = ("irp_env/IRP-v0", "irp_env/WorkingDay-v0")
    timers = [_step_timer(name) for name in names]
    seconds = np.median([[timer() for timer in timers] for _ in range(rounds)], axis=0)
    return Table(
        f"{_LANES:,} lanes on one thread: {_CUSTOMERS} customers, the fast router, random actions",
        ["", "µs a step", "Steps a second", "× IRP-v0"],
        [
            [name, 1e6 * each, round(1 / each), seconds[0] / each]
            for name, each in zip(names, seconds.tolist(), strict=True)
        ],
        ["Target: at least 0.2 times the speed of IRP-v0. Times are the processor's."],
    )


def _step_timer(name: str) -> Callable[[], float]:
    """A function that gives the seconds of a lane's step, with its share of the resets."""
    envs = gym.make_vec(
        name, _LANES, autoreset_mode="SameStep", threads=1, customers=_CUSTOMERS, router="fast"
    )
    envs.action_space.seed(0)
    actions = [envs.action_space.sample() for _ in range(_STEPS)]

    def measure() -> float:
        envs.reset(seed=0)
        started = time.process_time()
        for action in actions:
            envs.step(action)
        return (time.process_time() - started) / _STEPS / _LANES

    measure()
    return measure
