from . import wrappers
from .costs import Cost, Outcome
from .decision import Decision, Routes, Vehicles
from .envs.actions import to_action, to_decision
from .envs.single import InventoryRoutingEnv
from .envs.transitions import transition
from .envs.vector import InventoryRoutingVectorEnv
from .errors import InfeasiblePlanError, InputError, IRPError, MissingExtraError, UnsupportedError
from .features import ROUTING_FEATURES, Feature, check_support
from .fleet import Fleet, VehicleType
from .instance import Instance
from .network import MAX_PERIODS, Accounting, Network, Rounding
from .presentation import Presentation
from .rationing import RATIONING_RULES, RationingRule, check_rationing
from .sources import load_instance, read_instance
from .state import State

__all__ = [
    "MAX_PERIODS",
    "RATIONING_RULES",
    "ROUTING_FEATURES",
    "Accounting",
    "Cost",
    "Decision",
    "Feature",
    "Fleet",
    "IRPError",
    "InfeasiblePlanError",
    "InputError",
    "Instance",
    "InventoryRoutingEnv",
    "InventoryRoutingVectorEnv",
    "MissingExtraError",
    "Network",
    "Outcome",
    "Presentation",
    "RationingRule",
    "Rounding",
    "Routes",
    "State",
    "UnsupportedError",
    "VehicleType",
    "Vehicles",
    "check_rationing",
    "check_support",
    "load_instance",
    "read_instance",
    "to_action",
    "to_decision",
    "transition",
    "wrappers",
]

__version__: str
