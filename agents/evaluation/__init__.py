"""Episodes, comparisons, their files and reports, and the papers' studies."""

from .comparing import compare
from .comparison import Comparison
from .episode import Episode, run_episode
from .hindsight import run_in_hindsight
from .runs import Failure, Run
from .storage import read_results
from .studies import Study, reproduce
from .summary import AgentSummary

__all__ = [
    "AgentSummary",
    "Comparison",
    "Episode",
    "Failure",
    "Run",
    "Study",
    "compare",
    "read_results",
    "reproduce",
    "run_episode",
    "run_in_hindsight",
]
