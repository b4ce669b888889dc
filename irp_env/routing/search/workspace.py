"""The memory for routing one day, set aside beforehand so that the kernels allocate none."""

from typing import NamedTuple

import numpy as np

from ...utils import FloatArray, IntArray
from .routes import RouteSet, allocate_routes
from .tours import TOUR_ROWS

RANKED = TOUR_ROWS
ADMITTED = TOUR_ROWS + 1
"""The rows of `Workspace.scratch` for `rank_stops` and for `admit`, after those of a tour."""


class Workspace(NamedTuple):
    """Memory for routing one day. What it held before makes no difference.

    Attributes:
        routes: The routes being built.
        spare: Routes on which a change is tried out.
        scratch: (rows, customers + 2) Lists of nodes.
        legs: (customers + 2,) The lengths of a path's legs.
    """

    routes: RouteSet
    spare: RouteSet
    scratch: IntArray
    legs: FloatArray


def workspace(customers: int, routes: int = 0) -> Workspace:
    """Set aside the memory for routing one day at a time. Each thread needs its own.

    Args:
        customers: How many the networks have.
        routes: The most routes that a fleet can drive, where that is more than `customers`.

    Returns:
        A workspace for any network of that size.
    """
    routes = max(routes, customers)
    return Workspace(
        routes=allocate_routes(customers, routes),
        spare=allocate_routes(customers, routes),
        scratch=np.zeros((ADMITTED + 1, customers + 2), np.int64),
        legs=np.zeros(customers + 2),
    )
