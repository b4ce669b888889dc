"""Why a choice is masked, in words that complete an error message."""

from ...routing.search.data import DEPOT
from .builder import DayBuilder

_NO_COMPLETION = "no way was found to make the visits that are still needed after it"


def why_not_depot(builder: DayBuilder) -> str:
    """Why the route or the day may not end."""
    if builder.is_chosen:
        return "the vehicle that was just taken must make a stop"
    if builder.node != DEPOT:
        return f"the way back would overrun the shift, or {_NO_COMPLETION}"
    if not builder.needed:
        return "more of the required visits must be made today, for they cannot all wait"
    return f"{builder.state.network.describe(min(builder.needed))} must be visited today"


def why_not_vehicle(builder: DayBuilder, position: int) -> str:
    """Why a fresh vehicle of the type at a position in the fleet may not be taken."""
    if position >= len(builder.state.network.fleet):
        return "this instance has no such vehicle type"
    if builder.node != DEPOT:
        return "the vehicle that is out must first drive back to the depot"
    if not builder.day.types["fresh"][position]:
        return "all vehicles of that type have gone out"
    if builder.kind is not None and not builder.trips:
        return "a fresh vehicle is in hand already"
    return "a vehicle of that type has no feasible stop"


def why_not_stop(builder: DayBuilder, customer: int, level: int) -> str:
    """Why a customer may not be the next stop, at a level."""
    network = builder.state.network
    index = customer - 1
    if customer > network.customers:
        return f"customer {customer} is padding"
    who = network.describe(customer)
    if not network.open_days[builder.state.period, index]:
        return f"{who} is closed"
    if not builder.day.nodes["available"][customer]:
        return f"{who} has had today's visit"
    if builder.kind is None:
        has_vehicles = builder.day.types["fresh"].any()
        return "a vehicle must be taken first" if has_vehicles else "no vehicle has a trip left"
    if customer in network.fleet[builder.kind].excluded:
        return f"this vehicle's type may not visit {who}"
    if not builder.stops[index, 0]:
        return f"the vehicle lacks the time or the room for {who}, or {_NO_COMPLETION}"
    if builder.offers.quantities[index, level] == 0:
        if network.order_up_to and builder.state.room[index] > 0:
            return f"a delivery must fill the store of {who}, which takes the top level and space"
        return f"level {level} would bring {who} nothing"
    if builder.offers.loads[index, level] < builder.day.nodes["owed"][customer]:
        return f"level {level} would bring {who} less than the unit of its required visit"
    return f"with so much for {who}, {_NO_COMPLETION}"
