"""Episodes, comparisons, their files and reports, and the papers' studies."""

from .comparing import compare
from .comparison import Comparison
from .delivery_plan import DeliveryPlan
from .dispatch import plan_deliveries
from .episode import Episode, run_episode
from .hindsight import run_in_hindsight
from .runs import Failure, Run
from .storage import read_results
from .studies import Study, reproduce
from .summary import AgentSummary

__all__ = [
    "AgentSummary",
    "Comparison",
    "DeliveryPlan",
    "Episode",
    "Failure",
    "Run",
    "Study",
    "compare",
    "plan_deliveries",
    "read_results",
    "reproduce",
    "run_episode",
    "run_in_hindsight",
]
