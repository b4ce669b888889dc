"""A day's first witness: routes, before any move is made, for all who need a visit."""

from collections.abc import Collection

import numpy as np

from ...network import Network
from ...routing import make_router
from ...routing.search.data import DEPOT
from ...routing.timetable import vehicles_of
from ...utils import TOLERANCE, IntArray
from .masks import WitnessSearch, run, witness_after
from .moves import SAME_VEHICLE, RoutingDay, taking
from .repair import GAVE_UP

NO_MOVES = np.zeros(0, np.int64)

_FIRST_EFFORT = 100_000  # moves; a day has one such search, so it may take some milliseconds
_EFFORT = 5_000  # moves, for each stop that might come next
_ROOM_PER_NODE = 5  # moves: a witness has up to three, and its repair adds up to two
_ROUTERS = ("fast", "ils")


def first_witness(
    day: RoutingDay,
    customers: Collection[int],
    known: IntArray = NO_MOVES,
    network: Network | None = None,
) -> WitnessSearch | None:
    """Seek a witness for a day on which no move has been made.

    Args:
        day: The day.
        customers: Who needs a visit, besides those who are owed a load.
        known: Moves that may be a witness, or most of one.
        network: The day's network. If it is given, the routers are asked as a last resort.

    Returns:
        The search that holds the witness, or `None` if none was found.
    """
    owed = day.nodes["owed"]
    listed = sorted({*customers, *np.flatnonzero(owed).tolist()})
    needed = np.array(listed, np.int64)
    needed = needed[np.argsort(-owed[needed], kind="stable")]
    found = np.zeros(_ROOM_PER_NODE * len(owed), np.int64)

    def seek(moves: IntArray, effort: int) -> int:
        search = WitnessSearch(needed, moves, effort, found)
        length: int = run(witness_after, day, search, SAME_VEHICLE, DEPOT, 0.0)
        return length

    length = seek(known, _FIRST_EFFORT)
    for router in _ROUTERS:
        if length == GAVE_UP and network is not None:
            length = seek(_routed(router, network, day, needed), 0)
    if length < 0:
        return None
    return WitnessSearch(needed, found[:length].copy(), _EFFORT, found)


def _routed(router: str, network: Network, day: RoutingDay, needed: IntArray) -> IntArray:
    """The moves of a router's routes for the needed customers."""
    loads = np.zeros(network.customers)
    # Routers call only where there is a load.
    loads[needed - 1] = np.maximum(day.nodes["owed"][needed], 2 * TOLERANCE)
    answer = make_router(router).route(network, loads, loads)
    vehicles = vehicles_of(network, answer.routes, getattr(answer, "vehicles", None))
    moves = []
    for kind, numbers in enumerate(network.fleet.numbers):
        for vehicle in sorted(set(vehicles).intersection(numbers)):
            moves.append(taking(kind))
            for route, driver in zip(answer.routes, vehicles, strict=True):
                if driver == vehicle:
                    moves += [*route, DEPOT]
    return np.array(moves, np.int64)
