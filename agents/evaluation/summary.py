"""From runs to each agent's means, intervals and paired difference from the best."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from irp_env import Cost

from ..statistics import Interval, mean_interval
from .runs import Run


@dataclass(frozen=True, kw_only=True)
class AgentSummary:
    """Each source counts once. Intervals are over episodes if there is one source, and otherwise over the sources."""

    agent: str
    mean: float
    ci95: Interval | None
    best: bool
    """The lowest mean of those that finished the most runs, are feasible and are no oracle."""
    difference: float | None
    """This agent's cost less the best one's, on the runs that both finished."""
    difference_ci95: Interval | None
    cost: Cost
    fill_rate: float
    seconds: float
    """For an episode."""
    runs: int
    infeasible_runs: int
    oracle: bool

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"cost": self.cost._asdict()}


def summarise(runs: Sequence[Run]) -> list[AgentSummary]:
    """One summary for each agent, in the order of the runs."""
    by_agent: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        by_agent[run.agent].append(run)
    if not by_agent:
        return []
    best = min(by_agent.values(), key=_rank)
    return [_summarise_agent(own, best) for own in by_agent.values()]


def _rank(runs: Sequence[Run]) -> tuple[bool, int, bool, float]:
    return (
        runs[0].oracle,
        -len(runs),
        not all(run.feasible for run in runs),
        _samples(runs, _total).mean(),
    )


def _summarise_agent(runs: Sequence[Run], best: Sequence[Run]) -> AgentSummary:
    mean, interval = mean_interval(_samples(runs, _total))
    best_totals = {(run.source, run.episode): run.cost.total for run in best}
    shared = [run for run in runs if (run.source, run.episode) in best_totals]
    differences = _samples(
        shared, lambda run: run.cost.total - best_totals[run.source, run.episode]
    )
    difference, difference_interval = mean_interval(differences) if shared else (None, None)
    demand, lost, seconds = (
        _samples(runs, lambda run: (run.demand, run.lost, run.seconds)).mean(axis=0).tolist()
    )
    return AgentSummary(
        agent=runs[0].agent,
        mean=mean,
        ci95=interval,
        best=runs is best,
        difference=difference,
        difference_ci95=difference_interval,
        cost=Cost(*_samples(runs, lambda run: run.cost).mean(axis=0).tolist()),
        fill_rate=1 - lost / demand if demand else 1.0,
        seconds=seconds,
        runs=len(runs),
        infeasible_runs=sum(not run.feasible for run in runs),
        oracle=runs[0].oracle,
    )


def _samples(runs: Sequence[Run], value: Callable[[Run], Any]) -> np.ndarray:
    """The independent observations of a value. Episodes of one source are no evidence about other sources."""
    by_source = defaultdict(list)
    for run in runs:
        by_source[run.source].append(value(run))
    groups = list(by_source.values())
    return np.array(groups[0] if len(groups) == 1 else [np.mean(group, axis=0) for group in groups])


def _total(run: Run) -> float:
    return run.cost.total
