"""From runs to each agent's means, intervals and paired difference from the best."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from irp_env import Cost
from irp_env.utils import FloatArray

from ..statistics import Interval, mean_interval
from .runs import Run, per_unit


@dataclass(frozen=True, kw_only=True)
class AgentSummary:
    """One agent's figures over all of its runs.

    Each source counts once. Intervals are over episodes if there is one source, and otherwise over
    the sources. An interval that a single observation cannot give is `None`.

    Attributes:
        agent: The agent's label.
        mean: The mean total cost of an episode.
        ci95: The 95% interval of `mean`.
        best: Whether it is the best agent. Oracles and agents with an infeasible run never are. Of
            the others, it is the cheapest among those that finished the most runs.
        difference: Its cost less the best agent's, on the runs that both finished. `None` if there
            are no such runs, or if no agent is the best.
        difference_ci95: The 95% interval of `difference`.
        cost: The mean cost, by its terms.
        fill_rate: The share of demand that was served.
        cost_per_unit_sold: `mean` over the mean units sold. `None` if nothing was sold.
        opening_stock: The mean units at all customers before the first period.
        closing_stock: Those after the last. An agent that leaves less has put off deliveries. Both
            are `None` for a file of an earlier release.
        seconds: The mean time of an episode.
        runs: How many runs it finished.
        infeasible_runs: How many of them lost demand where the instance forbids it.
        oracle: Whether it was told demand in advance.
    """

    agent: str
    mean: float
    ci95: Interval | None
    best: bool
    difference: float | None
    difference_ci95: Interval | None
    cost: Cost
    fill_rate: float
    cost_per_unit_sold: float | None = None
    opening_stock: float | None = None
    closing_stock: float | None = None
    seconds: float
    runs: int
    infeasible_runs: int
    oracle: bool

    def to_dict(self) -> dict[str, Any]:
        """The summary as plain values."""
        return vars(self) | {"cost": self.cost._asdict()}


def summarise(runs: Sequence[Run]) -> list[AgentSummary]:
    """One summary for each agent, in the order of the runs."""
    by_agent: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        by_agent[run.agent].append(run)
    best = _best_agents_runs(by_agent.values())
    return [_summarise_agent(own, best) for own in by_agent.values()]


def _best_agents_runs(runs_by_agent: Iterable[Sequence[Run]]) -> Sequence[Run]:
    """The runs of the best agent, or none if every agent is an oracle or infeasible."""
    eligible = [
        runs for runs in runs_by_agent if all(run.feasible and not run.oracle for run in runs)
    ]
    return min(eligible, key=lambda runs: (-len(runs), _totals(runs).mean()), default=())


def _summarise_agent(runs: Sequence[Run], best: Sequence[Run]) -> AgentSummary:
    """The summary of one agent's runs, given those of the best agent."""
    mean, interval = mean_interval(_totals(runs))
    difference, difference_interval = _paired_difference(runs, best)
    cost_terms = observations(runs, lambda run: run.cost).mean(axis=0)
    demand = float(observations(runs, lambda run: run.demand).mean())
    lost = float(observations(runs, lambda run: run.lost).mean())
    return AgentSummary(
        agent=runs[0].agent,
        mean=mean,
        ci95=interval,
        best=runs is best,
        difference=difference,
        difference_ci95=difference_interval,
        cost=Cost(*cost_terms.tolist()),
        fill_rate=1 - lost / demand if demand else 1.0,
        cost_per_unit_sold=per_unit(mean, demand - lost),
        opening_stock=_mean_if_recorded(runs, lambda run: run.opening_stock),
        closing_stock=_mean_if_recorded(runs, lambda run: run.closing_stock),
        seconds=float(observations(runs, lambda run: run.seconds).mean()),
        runs=len(runs),
        infeasible_runs=sum(not run.feasible for run in runs),
        oracle=runs[0].oracle,
    )


def _mean_if_recorded(runs: Sequence[Run], measure: Callable[[Run], float | None]) -> float | None:
    """The mean of a measure, if every run has it."""
    if any(measure(run) is None for run in runs):
        return None
    return float(observations(runs, measure).mean())


def _paired_difference(
    runs: Sequence[Run], best: Sequence[Run]
) -> tuple[float | None, Interval | None]:
    """The mean excess over the best agent's cost on the same demand, and its interval."""
    best_totals = {(run.source, run.episode): run.cost.total for run in best}
    shared = [run for run in runs if (run.source, run.episode) in best_totals]
    if not shared:
        return None, None
    excess = observations(shared, lambda run: run.cost.total - best_totals[run.source, run.episode])
    return mean_interval(excess)


def _totals(runs: Sequence[Run]) -> FloatArray:
    """The independent observations of total cost."""
    return observations(runs, lambda run: run.cost.total)


def observations(runs: Sequence[Run], measure: Callable[[Run], Any]) -> FloatArray:
    """The independent observations of a measure: each episode's, or each source's mean.

    More episodes of one source are no evidence about other sources.
    """
    by_source = defaultdict(list)
    for run in runs:
        by_source[run.source].append(measure(run))
    groups = list(by_source.values())
    if len(groups) == 1:
        return np.array(groups[0])
    return np.array([np.mean(group, axis=0) for group in groups])
