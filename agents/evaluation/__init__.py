"""Running episodes, and comparing agents on the same demand."""

import importlib
from typing import Any

from .comparing import compare
from .comparison import Comparison, read_results
from .episode import Episode, run_episode
from .hindsight import run_in_hindsight
from .making_baselines import make_baselines
from .runs import Failure, Run
from .suites.baselines import Baseline, read_baselines
from .suites.gaps import Gap, SuiteGaps
from .summary import AgentSummary

# These public names belong to packages that are built on this one. Importing them here would make
# a circle, so each is looked up by name when it is asked for. Our own code never asks.
_FROM_ABOVE = {
    "DeliveryPlan": "irp_agents.operations",
    "plan_deliveries": "irp_agents.operations",
    "Study": "irp_agents.studies",
    "reproduce": "irp_agents.studies",
}

__all__ = [
    "AgentSummary",
    "Baseline",
    "Comparison",
    "DeliveryPlan",
    "Episode",
    "Failure",
    "Gap",
    "Run",
    "Study",
    "SuiteGaps",
    "compare",
    "make_baselines",
    "plan_deliveries",
    "read_baselines",
    "read_results",
    "reproduce",
    "run_episode",
    "run_in_hindsight",
]


def __getattr__(name: str) -> Any:
    """Find one of the names in `_FROM_ABOVE`."""
    if name not in _FROM_ABOVE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_FROM_ABOVE[name]), name)


def __dir__() -> list[str]:
    """The module's names, with those that are found on demand."""
    return sorted({*globals(), *_FROM_ABOVE})
