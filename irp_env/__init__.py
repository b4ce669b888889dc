"""Inventory routing as a Gymnasium environment. Importing this package registers its environment ids."""

from typing import TYPE_CHECKING

from .costs import Cost, Outcome
from .decision import Decision
from .envs.registration import register_environments
from .errors import InfeasiblePlanError, InputError, IRPError, MissingExtraError, UnsupportedError
from .instance import Instance
from .lazy import lazy_names
from .network import Network
from .sources import load_instance, read_instance
from .state import State

if TYPE_CHECKING:
    from .envs.single import InventoryRoutingEnv
    from .envs.vector import InventoryRoutingVectorEnv

__version__ = "0.1.0"
__all__ = [
    "Cost",
    "Decision",
    "IRPError",
    "InfeasiblePlanError",
    "InputError",
    "Instance",
    "InventoryRoutingEnv",
    "InventoryRoutingVectorEnv",
    "MissingExtraError",
    "Network",
    "Outcome",
    "State",
    "UnsupportedError",
    "load_instance",
    "read_instance",
]
__getattr__ = lazy_names(__name__, {"InventoryRoutingEnv": ".envs.single", "InventoryRoutingVectorEnv": ".envs.vector"})

register_environments()
