"""Each agent's gap to the optimum, from the regret of its decisions.

The sum of an episode's regrets has the same expectation as its cost less the optimal expected cost.
It leaves out the luck of the demand, so few episodes give a narrow interval.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from irp_env import UnsupportedError
from irp_env.suites import member_named

from ...optimal import solve
from ..episode import Episode
from ..runs import Run
from .gaps import Gap, relative_gap

NOTE = "against_optimal"
"""The key in a run's notes of its `regret`, and of the optimal `expected_cost`."""


def regret_notes(episode: Episode) -> dict[str, Any]:
    """What to add to the notes of an episode, if its instance is of a suite that can be solved."""
    member = member_named(episode.instance.name)
    if member is None or not member.suite.solvable:
        return {}
    try:
        optimum = solve(episode.instance)
    except UnsupportedError:  # it has been changed into one that cannot be
        return {}
    regret = float(optimum.regrets(episode.outcomes).sum())
    return {NOTE: {"regret": regret, "expected_cost": optimum.expected_cost}}


def optimality_gaps(runs: Sequence[Run]) -> list[Gap]:
    """The gap of each agent whose runs have a regret."""
    by_agent = defaultdict(list)
    for run in runs:
        if NOTE in run.notes:
            by_agent[run.agent].append(run)
    return [
        relative_gap(
            own,
            "optimal",
            excess=lambda run: run.notes[NOTE]["regret"],
            reference=lambda run: run.notes[NOTE]["expected_cost"],
        )
        for own in by_agent.values()
    ]
