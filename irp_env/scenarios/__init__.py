"""The models. Each is a function that builds the same `Instance` from the same arguments."""

from collections.abc import Callable

from ..instance import Instance
from .demand_patterns import DemandPattern
from .dsirp import dsirp
from .greif import DemandShape, greif
from .profit import profit
from .single_period import single_period
from .sites import Pattern
from .varied import varied
from .weekly import weekly
from .working_day import working_day

SCENARIOS: dict[str, Callable[..., Instance]] = {
    "dsirp": dsirp,
    "weekly": weekly,
    "profit": profit,
    "single-period": single_period,
    "greif": greif,
    "working-day": working_day,
    "varied": varied,
}
"""Each built-in scenario's function, by its name in a spec."""

__all__ = [
    "SCENARIOS",
    "DemandPattern",
    "DemandShape",
    "Pattern",
    "dsirp",
    "greif",
    "profit",
    "single_period",
    "varied",
    "weekly",
    "working_day",
]
