"""The models. Each is a function that builds the same `Instance` from the same arguments."""

from collections.abc import Callable

from ..instance import Instance
from .dsirp import dsirp
from .greif import DemandShape, greif
from .profit import profit
from .single_period import single_period
from .sites import Pattern
from .weekly import weekly
from .working_day import working_day

SCENARIOS: dict[str, Callable[..., Instance]] = {
    "dsirp": dsirp,
    "weekly": weekly,
    "profit": profit,
    "single-period": single_period,
    "greif": greif,
    "working-day": working_day,
}

__all__ = [
    "SCENARIOS",
    "DemandShape",
    "Pattern",
    "dsirp",
    "greif",
    "profit",
    "single_period",
    "weekly",
    "working_day",
]
