"""The stops that can be made next: those after which the day has a witness."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...dynamics.stock import deliverable
from ...routing.search.data import DEPOT
from ...routing.search.segments import excess_load
from ...utils import TOLERANCE, BoolArray, FloatArray, IntArray, inlined, lean_kernel, specialised
from .backtracking import IMPOSSIBLE, backtrack
from .moves import (
    RoutingDay,
    count_spare_vehicles,
    drive_back,
    drive_to,
    mark_waiting,
    vehicle_in_hand,
)
from .repair import GAVE_UP, repair

FEW_NEEDED = 8
"""With more visits than this still needed, backtracking is not tried."""


class WitnessSearch(NamedTuple):
    """What the search for the next witness starts from.

    Attributes:
        needed: The customers who must still be visited today, the largest load first.
        witness: Moves that visit them all, from where the vehicle is.
        effort: The most moves that backtracking may make.
        found: Receives the next witness.
    """

    needed: IntArray
    witness: IntArray
    effort: int
    found: IntArray


class Offers(NamedTuple):
    """What each stop would bring. Level 0 brings only what is owed.

    Attributes:
        wanted: (customers, levels + 1) What takes the stock to each level.
        orders: (customers,) The fixed orders.
        divisible: Whether a delivery may be a fraction of a unit.
        order_up_to: Whether only the top level is offered, and only if it need not be cut.
        quantities: (customers, levels + 1) Receives `wanted`, cut to the vehicle and the depot.
        loads: (customers, levels + 1) Receives the same, with what is owed.
    """

    wanted: FloatArray
    orders: FloatArray
    divisible: bool
    order_up_to: bool
    quantities: FloatArray
    loads: FloatArray


_machine_code: dict[Callable[..., Any], Callable[..., Any]] = {}


def run(kernel: Callable[..., Any], *arguments: Any) -> Any:
    """Call a kernel that always gets the same types. To check them would take longer than it."""
    if kernel not in _machine_code:
        _machine_code[kernel] = specialised(kernel, *arguments)
    return _machine_code[kernel](*arguments)


@lean_kernel
def witness_after(
    day: RoutingDay, search: WitnessSearch, fresh: int, node: int, load: float
) -> int:
    """Seek a witness for the day after a move, which is not made.

    Returns:
        Its length in `search.found`, or else `GAVE_UP` or `IMPOSSIBLE`.
    """
    start = drive_to(day, vehicle_in_hand(day, fresh), node, load)
    if not start.feasible:
        return IMPOSSIBLE
    needed = search.needed
    if len(needed) == 0 and drive_back(day, start).feasible:
        return 0

    day.nodes[node].available = False
    mark_waiting(day, needed, True)
    count_spare_vehicles(day, fresh)
    length = repair(day, start, fresh, needed, search.witness, search.found)
    if length == GAVE_UP:
        mark_waiting(day, needed, True)
        count_spare_vehicles(day, fresh)
        effort = search.effort if len(needed) <= FEW_NEEDED else 0
        length = backtrack(day, start, needed, effort, search.found)
    mark_waiting(day, needed, False)
    day.nodes[node].available = node != DEPOT
    return length


@lean_kernel
def allow_stops(
    day: RoutingDay,
    search: WitnessSearch,
    offers: Offers,
    fresh: int,
    supply: float,
    allowed: BoolArray,
    proven: FloatArray,
) -> int:
    """Mark the stops that a vehicle can make next, and return how many customers have one.

    Args:
        day: The day so far.
        search: The witness of the day so far.
        offers: Receives what each stop would bring.
        fresh: The type of a fresh vehicle, or `SAME_VEHICLE`.
        supply: What the depot can spare beyond all that is owed.
        allowed: (customers, levels + 1) Is set where a stop is feasible, and never cleared.
        proven: (customers,) Receives the largest load that has a witness, or -1. That witness
            serves for each smaller load too.
    """
    start = vehicle_in_hand(day, fresh)
    room = -excess_load(day.vehicles[start.kind], start.load.load)
    reachable = 0
    for index in range(len(proven)):
        customer = index + 1
        owed = day.nodes[customer].owed
        proven[index] = -1.0
        if not day.nodes[customer].available:
            continue
        if witness_after(day, search, fresh, customer, owed) < 0:
            continue
        reachable += 1
        proven[index] = owed
        allowed[index, 0] = True
        _make_offers(offers, index, owed, min(room, supply + owed))
        refused = -1.0
        for level in range(allowed.shape[1] - 1, 0, -1):
            load = offers.loads[index, level]
            if offers.quantities[index, level] == 0 or load < owed or load == refused:
                continue
            if load <= proven[index] or witness_after(day, search, fresh, customer, load) >= 0:
                proven[index] = max(proven[index], load)
                allowed[index, level] = True
            else:
                refused = load
    return reachable


@inlined
def _make_offers(offers: Offers, index: int, owed: float, largest_load: float) -> None:
    """Write what each level brings to one customer."""
    order = offers.orders[index]
    for level in range(offers.wanted.shape[1]):
        most = min(offers.wanted[index, level], largest_load - order)
        quantity = deliverable(most, offers.divisible)
        if offers.order_up_to:
            room = deliverable(offers.wanted[index, -1], offers.divisible)
            is_top_level = level == offers.wanted.shape[1] - 1
            quantity = room if is_top_level and quantity > room - TOLERANCE / 10 else 0.0
        if quantity > TOLERANCE:
            # A quantity takes the place of a required visit's unit, but not of a fixed order.
            offers.quantities[index, level] = quantity
            offers.loads[index, level] = quantity + order
        else:
            offers.quantities[index, level] = 0.0
            offers.loads[index, level] = owed
