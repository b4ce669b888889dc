"""Tuning the constants of `marginal-value` by coordinate search, on generated instances only.

The search starts from the rule's defaults. Run it after changing the rule or the forecaster.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from irp_agents import Agent, run_episode
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.forecasting import Forecast
from irp_agents.rules import MarginalValue
from irp_env import Instance, State
from irp_env.scenarios import dsirp, varied

CONSTANTS = ("patience", "urgency", "residual", "neighbour", "postponement")

_FACTORS = (1.5, 1.2)  # by which a constant is raised or lowered, in the order tried
_LEAST_GAIN = 0.0005  # of the cost; a smaller one is likely to be noise
_SIZES = (5, 10, 15, 25, 40, 60, 100)
_PERIODS = (10, 20)
_TUNING_SEEDS = range(112)
_TEST_SEEDS = range(1000, 1028)
_DSIRP_ONE_IN = 5  # of the instances that are tuned on; a third of `varied` is like them too
_PEERS = ("reorder-mean", "reorder-safety")
_YARDSTICK = "planner:effort=0.3"

Constants = Mapping[str, Any]
Forecasts = dict[int, Forecast]


@dataclass(kw_only=True)
class RememberingRule(MarginalValue):
    """The rule, with an episode's forecasts kept by period, since no decision changes them."""

    forecasts: Forecasts

    def _forecast(self, state: State) -> Forecast:
        if state.period not in self.forecasts:
            self.forecasts[state.period] = super()._forecast(state)
        return self.forecasts[state.period]


class Objective:
    """The mean logarithm of the rule's cost, so that each instance counts alike."""

    def __init__(self, seeds: Sequence[int]) -> None:
        self._episodes: list[tuple[Instance, int, Forecasts]] = [
            (generate(seed, is_standard=seed % _DSIRP_ONE_IN == 0), seed, {}) for seed in seeds
        ]

    def __call__(self, constants: Constants) -> float:
        """Play every episode with these constants."""
        return fmean(
            math.log(_cost(instance, RememberingRule(forecasts=forecasts, **constants), seed))
            for instance, seed, forecasts in self._episodes
        )


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    """Yield the constants that the search finds, and then their costs on other instances."""
    defaults = {name: getattr(MarginalValue, name) for name in CONSTANTS}
    objective = Objective(_TUNING_SEEDS[: len(_TUNING_SEEDS) // 4] if quick else _TUNING_SEEDS)
    tuned = coordinate_search(objective, defaults)
    rows: list[list[Cell]] = [[name, f"{defaults[name]:g}", f"{tuned[name]:g}"] for name in tuned]
    yield Table("The constants of marginal-value", ["Constant", "Default", "Tuned"], rows)
    yield held_out(tuned)


def generate(seed: int, is_standard: bool) -> Instance:
    """An instance of `dsirp` or of `varied`. Successive seeds go through all sizes and lengths."""
    scenario = dsirp if is_standard else varied
    customers = _SIZES[seed % len(_SIZES)]
    periods = _PERIODS[seed % len(_PERIODS)]
    return scenario(customers=customers, periods=periods, network_seed=seed)


def coordinate_search(objective: Objective, start: Constants) -> Constants:
    """Raise or lower one constant at a time, for as long as that helps."""
    best = dict(start)
    lowest = objective(best)
    for factor in _FACTORS:
        for name in best:
            for step in (factor, 1 / factor):
                before = lowest
                while True:
                    trial = best | {name: float(f"{best[name] * step:.2g}")}
                    value = objective(trial)
                    if value > lowest - _LEAST_GAIN:
                        break
                    best = trial
                    lowest = value
                if lowest < before:
                    break
    return best


def held_out(constants: Constants) -> Table:
    """How far the rule and two of the paper's lie above the planner, on unseen instances."""
    tuned = "marginal-value:" + ",".join(f"{name}={constants[name]}" for name in constants)
    agents = {"marginal-value, tuned": tuned} | {peer: peer for peer in _PEERS}
    rows: list[list[Cell]] = [[label] for label in agents]
    for is_standard in (True, False):
        instances = {seed: generate(seed, is_standard) for seed in _TEST_SEEDS}
        planner = {seed: _cost(instances[seed], _YARDSTICK, seed) for seed in instances}
        for row, spec in zip(rows, agents.values(), strict=True):
            ratios = [_cost(instances[seed], spec, seed) / planner[seed] for seed in instances]
            row.append(100 * (fmean(ratios) - 1))
    title = f"Mean per cent above {_YARDSTICK}, on {len(_TEST_SEEDS)} unseen instances of each"
    return Table(title, ["Agent", "dsirp", "varied"], rows)


def _cost(instance: Instance, agent: Agent | str, seed: int) -> float:
    """The total cost of one episode."""
    return run_episode(instance, agent, seed=seed, router="fast").cost.total
