"""Generated networks that differ only in some numbers, held as one."""

import copy
import dataclasses
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from . import roads
from .fleet import Fleet
from .network import Network
from .utils import TOLERANCE, BoolArray, FloatArray

_ONE_NUMBER = ("vehicle_capacity", "depot_stock", "production")


class NetworkBatch(Network):
    """A network for each of some lanes, unchecked, for the code that fills the kernels' arrays.

    A field that is the same in all lanes is the prototype's. Any other has a first axis of lanes,
    and so has what is derived from it. One number for each lane has the shape (lanes, 1).

    Args:
        prototype: A checked network of the same recipe, with coordinates in a plane, a plain fleet
            and every customer directly reachable.
        drawn: The fields that differ, which include the coordinates.
    """

    def __init__(self, prototype: Network, drawn: Mapping[str, Any]) -> None:
        held = vars(self)
        for field in dataclasses.fields(Network):
            held[field.name] = getattr(prototype, field.name)
        for name, values in drawn.items():
            values = np.asarray(values, dtype=np.float64)
            held[name] = values.reshape(-1, 1) if name in _ONE_NUMBER else values

        kind = copy.copy(prototype.fleet[0])
        vars(kind)["capacity"] = self.vehicle_capacity
        held["fleet"] = Fleet([kind], self.customers)
        held["direct_access"] = prototype.direct_access
        held["vehicle_access"] = prototype.vehicle_access
        held["largest_delivery"] = np.ones(self.customers) * self.vehicle_capacity

    @cached_property
    def typical_distance(self) -> FloatArray:  # type: ignore[override]
        """(lanes, 1) As of each network alone."""
        return roads.typical_lengths(self.depot_distances)

    @property
    def is_doubtful(self) -> BoolArray:
        """(lanes,) Which networks need the checks of a `Network`, and may well be refused."""
        is_late = self.driving_times[:, 0, 1:] > self.due_time - TOLERANCE
        is_oversized = self.fixed_orders.max(axis=-2) > self.largest_delivery
        return np.asarray((is_late | is_oversized).any(axis=-1))
