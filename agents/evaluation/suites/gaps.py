"""Each agent's paired gap to a suite's shipped baselines, or the reasons that there is none."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from irp_env.suites import Suite, SuiteMember, member_named

from ...statistics import Interval, mean_interval
from ..results import ComparisonResults, counted
from ..runs import Run
from ..summary import observations
from .baselines import Baseline, read_baselines
from .membership import CHANGES_SETTING

_PROVENANCE = ("role", "agent", "router", "command", "versions")


@dataclass(frozen=True, kw_only=True)
class Gap:
    """How much more one agent costs than a reference, on the same instances.

    Attributes:
        agent: The agent's label.
        reference: The spec of the agent that it is set against.
        reference_mean: The mean cost of that one.
        gap: The difference of their means, as a share of `reference_mean`.
        ci95: The 95% interval of `gap`, over instances if there are several and otherwise over
            episodes. It is `None` for a single run.
        runs: How many runs it rests on.
    """

    agent: str
    reference: str
    reference_mean: float
    gap: float
    ci95: Interval | None
    runs: int


@dataclass(frozen=True, kw_only=True)
class SuiteGaps:
    """A comparison's runs on one suite, set against its shipped baselines.

    Attributes:
        suite: The suite's name.
        instances: How many instances of its test split were played.
        baselines: The shipped baselines.
        gaps: Of each agent to each baseline. There are none if there is an obstacle.
        obstacles: The reasons that the baselines do not apply, if there are any.
    """

    suite: str
    instances: int
    baselines: Sequence[Baseline]
    gaps: Sequence[Gap]
    obstacles: Sequence[str]

    def to_dict(self) -> dict[str, Any]:
        """The same as plain values, without each episode's figures."""
        return vars(self) | {
            "baselines": [
                {name: getattr(baseline, name) for name in _PROVENANCE}
                for baseline in self.baselines
            ],
            "gaps": [asdict(gap) for gap in self.gaps],
        }


def baseline_gaps(results: ComparisonResults) -> list[SuiteGaps]:
    """The gaps on each suite that a comparison has runs of."""
    by_suite = defaultdict(list)
    for run in results.runs:
        member = member_named(run.instance)
        if member is not None:
            by_suite[member.suite].append(run)
    return [_suite_gaps(suite, runs, results.settings) for suite, runs in by_suite.items()]


def relative_gap(
    runs: Sequence[Run],
    name: str,
    *,
    excess: Callable[[Run], float],
    reference: Callable[[Run], float],
) -> Gap:
    """The gap of one agent's runs, given each run's excess over a reference and that one's cost."""
    reference_mean = float(observations(runs, reference).mean())
    scale = abs(reference_mean) or 1.0
    gap, interval = mean_interval(observations(runs, excess) / scale)
    return Gap(
        agent=runs[0].agent,
        reference=name,
        reference_mean=reference_mean,
        gap=gap,
        ci95=interval,
        runs=len(runs),
    )


def _suite_gaps(suite: Suite, runs: Sequence[Run], settings: Mapping[str, Any]) -> SuiteGaps:
    """The gaps of the runs on one suite."""
    baselines = list(read_baselines(suite.name).values())
    tested = [run for run in runs if _member(run).split == "test"]
    obstacles = _obstacles(suite, tested, settings, baselines)
    by_agent = defaultdict(list)
    if not obstacles:
        for run in tested:
            by_agent[run.agent].append(run)
    return SuiteGaps(
        suite=suite.name,
        instances=len({run.instance for run in tested}),
        baselines=baselines,
        gaps=[_paired_gap(own, baseline) for own in by_agent.values() for baseline in baselines],
        obstacles=obstacles,
    )


def _paired_gap(runs: Sequence[Run], baseline: Baseline) -> Gap:
    """One agent's gap to one baseline."""

    def reference(run: Run) -> float:
        """The baseline's cost in the same episode."""
        return baseline.costs[_member(run).position][run.episode]

    return relative_gap(
        runs,
        baseline.agent,
        excess=lambda run: run.cost.total - reference(run),
        reference=reference,
    )


def _obstacles(
    suite: Suite, runs: Sequence[Run], settings: Mapping[str, Any], baselines: Sequence[Baseline]
) -> list[str]:
    """Each way in which the runs on a test split were not made as the baselines were."""
    if not baselines:
        return ["none are shipped"]
    if not runs:
        return ["they are of the test split"]
    if not settings:
        return ["these results do not record their settings"]

    obstacles = []
    if settings["seed"] != 0:
        obstacles.append(f"they have seed 0, not {settings['seed']}")
    episodes = max(run.episode for run in runs) + 1
    if episodes != suite.episodes:
        own = counted(suite.episodes, "episode")
        obstacles.append(f"they have {own} of each instance, not {episodes}")
    for router in sorted({baseline.router for baseline in baselines} - {settings["router"]}):
        obstacles.append(f"they have the router {router}, not {settings['router']}")
    if settings.get(CHANGES_SETTING):
        obstacles.append(f"the instances have another {', '.join(settings[CHANGES_SETTING])}")
    if not obstacles and not all(_met_same_demand(run, baselines[0]) for run in runs):
        made_with = baselines[0].versions["numpy"]
        obstacles.append(f"they met other demand, drawn by NumPy {made_with}")
    return obstacles


def _met_same_demand(run: Run, baseline: Baseline) -> bool:
    """Whether a run's demand adds up as the baseline's did. NumPy may change what a seed draws."""
    return math.isclose(run.demand, baseline.demand[_member(run).position][run.episode])


def _member(run: Run) -> SuiteMember:
    """The suite's member that a run is known to be on."""
    member = member_named(run.instance)
    assert member is not None
    return member
