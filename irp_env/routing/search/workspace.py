"""The memory for routing one day, set aside beforehand so that the kernels allocate none."""

from typing import Any, NamedTuple

import numpy as np

from ...fleet import MAX_VEHICLE_TYPES
from ...utils import FloatArray, IntArray, Records, record_type
from .routes import RouteSet, allocate_routes
from .segments import LOAD_FIELDS, TIME_FIELDS
from .tours import TOUR_ROWS

RANKED = TOUR_ROWS
ADMITTED = TOUR_ROWS + 1
"""The rows of `Workspace.scratch` for `rank_stops` and for `admit`, after those of a tour."""

_SIFTED_AT_ONCE = 48  # savings pairs

_CHAIN_END = record_type(
    [
        ("far_end", "i8"),
        ("inner", "i8"),  # its two neighbours on the chain, in no order, or the depot
        ("outer", "i8"),
        *LOAD_FIELDS,
        *TIME_FIELDS,
        ("distance", "f8"),
        ("cost", "f8"),
        ("type", "i8"),
        ("share", "f8"),
    ]
)
_TYPE = record_type([("first", "i8"), ("spare", "f8")])


class DayMemory(NamedTuple):
    """What the search of a working day needs besides. Each array has room for every node.

    Attributes:
        best: The best routes so far.
        stops: The customers to serve.
        unserved: Those of them who are on no route.
        pool: Those who are to be inserted.
        absences: Over nodes: how often each has been left out.
        sizes: Over nodes: the loads.
        keys: For sorting `pool`.
        generator: Of random numbers.
        chains: Over nodes, for `trip_savings`.
        types: Over vehicle types, likewise.
        sifted: The positions of some savings pairs, likewise.
    """

    best: RouteSet
    stops: IntArray
    unserved: IntArray
    pool: IntArray
    absences: IntArray
    sizes: FloatArray
    keys: FloatArray
    generator: IntArray
    chains: Records
    types: Records
    sifted: IntArray


class Workspace(NamedTuple):
    """Memory for routing one day. What it held before makes no difference.

    Attributes:
        routes: The routes being built.
        spare: Routes on which a change is tried out.
        scratch: (rows, customers + 2) Lists of nodes.
        legs: (customers + 2,) The lengths of a path's legs.
        day: A `DayMemory` if it is from `day_workspace`, and otherwise `None`.
    """

    routes: RouteSet
    spare: RouteSet
    scratch: IntArray
    legs: FloatArray
    day: Any


def workspace(customers: int, routes: int = 0) -> Workspace:
    """Set aside the memory for routing one day at a time. Each thread needs its own.

    Args:
        customers: The most that a network has.
        routes: The most routes that a fleet can drive, where that is more than `customers`.

    Returns:
        A workspace for any network of that size, but for a working day.
    """
    routes = max(routes, customers)
    return Workspace(
        routes=allocate_routes(customers, routes),
        spare=allocate_routes(customers, routes),
        scratch=np.zeros((ADMITTED + 1, customers + 2), np.int64),
        legs=np.zeros(customers + 2),
        day=None,
    )


def day_workspace(customers: int, routes: int) -> Workspace:
    """A `workspace` that serves for working days too."""
    nodes = customers + 1
    memory = DayMemory(
        best=allocate_routes(customers, max(routes, customers)),
        stops=np.zeros(nodes, np.int64),
        unserved=np.zeros(nodes, np.int64),
        pool=np.zeros(nodes, np.int64),
        absences=np.zeros(nodes, np.int64),
        sizes=np.zeros(nodes),
        keys=np.zeros(nodes),
        generator=np.ones(1, np.int64),
        chains=np.zeros(nodes, _CHAIN_END),
        types=np.zeros(MAX_VEHICLE_TYPES, _TYPE),
        sifted=np.zeros(_SIFTED_AT_ONCE, np.int64),
    )
    return workspace(customers, routes)._replace(day=memory)
