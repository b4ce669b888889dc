from .actions import action_space, to_action, to_decision
from .layouts import (
    AHEAD,
    CUSTOMER_FEATURES,
    GLOBAL_FEATURES,
    LAYOUT_VERSION,
    RECENT,
    WORKING_DAY_CUSTOMER_FEATURES,
    WORKING_DAY_GLOBAL_FEATURES,
    Observation,
    observation_space,
    split_observation,
)
from .observation import observe
from .seeding import demand_stream
from .single import InventoryRoutingEnv
from .transitions import transition
from .vector import InventoryRoutingVectorEnv

__all__ = [
    "AHEAD",
    "CUSTOMER_FEATURES",
    "GLOBAL_FEATURES",
    "LAYOUT_VERSION",
    "RECENT",
    "WORKING_DAY_CUSTOMER_FEATURES",
    "WORKING_DAY_GLOBAL_FEATURES",
    "InventoryRoutingEnv",
    "InventoryRoutingVectorEnv",
    "Observation",
    "action_space",
    "demand_stream",
    "observation_space",
    "observe",
    "split_observation",
    "to_action",
    "to_decision",
    "transition",
]
