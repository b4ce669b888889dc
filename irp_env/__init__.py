"""Inventory routing as a Gymnasium environment. Importing this package registers its environment ids."""

from .costs import Cost, Outcome
from .decision import Decision
from .errors import InfeasiblePlanError, InputError, IRPError, MissingExtraError, UnsupportedError
from .instance import Instance
from .network import Network
from .state import State

__all__ = [
    "Cost",
    "Decision",
    "IRPError",
    "InfeasiblePlanError",
    "InputError",
    "Instance",
    "MissingExtraError",
    "Network",
    "Outcome",
    "State",
    "UnsupportedError",
]
