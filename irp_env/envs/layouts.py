"""How an observation is laid out. `InventoryRoutingEnv` documents each feature.

- `"flat"` is one array: a row of features for each customer, then a few global ones.
- `"working-day"` is the same, with more columns in each row and more global features.
- `"dict"` has the working day's rows and global features apart, with the distances and a mask.

Kernels write each of them as one row of numbers. The dictionary's arrays are views of that row.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from ..dynamics.lanes import BOUND as BOUND
from ..dynamics.networks import RECENT as RECENT
from ..errors import InputError
from ..utils import require_choice

LAYOUT_VERSION = 1
"""The version of the layout, which saved policies record."""

AHEAD = 3
"""The periods, from this one on, for which known demand and fixed orders are shown."""

CUSTOMER_FEATURES = (
    "capacity",
    "holding_cost",
    "shortage_cost",
    "stockout_cost",
    "margin",
    "x",
    "y",
    "depot_distance",
    "urgency",
    "unloading_time",
    "stock",
    "demand_mean",
    "demand_deviation",
    "visit_owed",
    *(f"demand_past_{back}" for back in range(1, RECENT + 1)),
    *(f"demand_ahead_{ahead}" for ahead in range(AHEAD)),
    *(f"fixed_order_{ahead}" for ahead in range(AHEAD)),
)
"""The names of the columns in a customer's row."""

GLOBAL_FEATURES = (
    "vehicle_capacity",
    "fleet_capacity",
    "vehicle_cost",
    "depot_holding_cost",
    "inverse_customers",
    "demand_known",
    "share_left",
    "inverse_periods_left",
    "depot_stock",
)
"""The names of the features that follow the rows."""

WEEK = 7
"""The periods, from this one on, for which open days are shown."""

WORKING_DAY_CUSTOMER_FEATURES = (
    *CUSTOMER_FEATURES,
    "earliest_time",
    "travel_time",
    "largest_delivery",
    "fleet_access",
    *(f"open_{ahead}" for ahead in range(WEEK)),
)
"""The names of the columns in a customer's row, in the layout `"working-day"`."""

WORKING_DAY_GLOBAL_FEATURES = (
    *GLOBAL_FEATURES,
    "smallest_vehicle",
    "inverse_vehicles",
    "inverse_trips",
    "shift",
    "reload_time",
)
"""The names of the features that follow the rows, in the layout `"working-day"`."""

LAYOUTS = ("flat", "working-day", "dict")

Observation = NDArray[np.float32]
"""A flat observation: each customer's row of features, and then the global ones."""


@dataclass(frozen=True)
class ObservationLayout:
    """A layout, for some number of customers with their padding."""

    name: str
    customers: int

    def __post_init__(self) -> None:
        require_choice("observation", self.name, LAYOUTS)

    @property
    def columns(self) -> int:
        """The length of a customer's row."""
        return len(CUSTOMER_FEATURES if self.name == "flat" else WORKING_DAY_CUSTOMER_FEATURES)

    @property
    def global_features(self) -> int:
        """The number of features that follow the rows."""
        return len(GLOBAL_FEATURES if self.name == "flat" else WORKING_DAY_GLOBAL_FEATURES)

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The parts of an observation, in the order in which kernels write them."""
        shapes: dict[str, tuple[int, ...]] = {
            "customers": (self.customers, self.columns),
            "globals": (self.global_features,),
        }
        if self.name == "dict":
            shapes["distances"] = (self.customers + 1, self.customers + 1)
            shapes["mask"] = (self.customers,)
        return shapes

    @cached_property
    def size(self) -> int:
        """The length of the row that kernels write."""
        return sum(map(math.prod, self.shapes.values()))

    def space(self) -> spaces.Space[Any]:
        """The space of one environment's observations."""
        if self.name != "dict":
            return spaces.Box(-BOUND, BOUND, (self.size,), np.float32)
        bounds = {
            "customers": (-BOUND, BOUND),
            "globals": (-BOUND, BOUND),
            "distances": (0.0, BOUND),
            "mask": (0.0, 1.0),
        }
        return spaces.Dict(
            {key: spaces.Box(*bounds[key], shape, np.float32) for key, shape in self.shapes.items()}
        )

    def parts(self, written: Observation) -> dict[str, Observation]:
        """Views of the parts of what kernels have written, for one lane or a batch."""
        views = {}
        start = 0
        for key, shape in self.shapes.items():
            end = start + math.prod(shape)
            views[key] = written[..., start:end].reshape(written.shape[:-1] + shape)
            start = end
        return views

    def present(self, written: Observation) -> Any:
        """What kernels have written, in the form of the space."""
        return self.parts(written) if self.name == "dict" else written

    def present_each(self, written: Observation) -> Iterable[Any]:
        """`present` for each row of a batch."""
        if self.name != "dict":
            return written
        parts = self.parts(written)
        return (dict(zip(parts, own, strict=True)) for own in zip(*parts.values(), strict=True))


def observation_space(customers: int, layout: str = "flat") -> spaces.Space[Any]:
    """The space of one environment's observations.

    Args:
        customers: The number of customers, with any padding.
        layout: `"flat"`, `"working-day"` or `"dict"`.

    Returns:
        A box from -20 to 20, or a dictionary of boxes.
    """
    return ObservationLayout(layout, customers).space()


def split_observation(
    observation: Observation, layout: str = "flat"
) -> tuple[Observation, Observation]:
    """Part an observation that is one array into the customers' rows and the global features.

    Args:
        observation: One observation, or a batch of them.
        layout: `"flat"` or `"working-day"`.

    Returns:
        Views of shape (..., customers, columns) and (..., global features).

    Raises:
        InputError: No observation of that layout has this length.
    """
    require_choice("layout of one array", layout, ("flat", "working-day"))
    empty = ObservationLayout(layout, 0)
    customers, rest = divmod(observation.shape[-1] - empty.global_features, empty.columns)
    if rest:
        raise InputError(
            f"No observation of the layout {layout!r} has length {observation.shape[-1]}. "
            "Give its layout: flat or working-day."
        )
    parts = ObservationLayout(layout, customers).parts(observation)
    return parts["customers"], parts["globals"]
