"""The audit of finished plans and of routers' answers, in plain Python.

It states the rules once more, apart from the compiled searches, so that it can catch their
mistakes. Each message names who breaks which rule.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..decision import Routes, Vehicles, routes_and_vehicles
from ..errors import InfeasiblePlanError, InputError
from ..features import ROUTING_FEATURES, check_support
from ..network import Network
from ..routing.protocol import Router
from ..routing.timetable import Trip, timetable, vehicles_of
from ..state import State
from ..utils import TOLERANCE, BoolArray, FloatArray

_MOST_NAMED = 5  # customers in one message


def check_plan(
    state: State,
    quantities: FloatArray,
    loads: FloatArray,
    routes: Routes,
    vehicles: Vehicles | None = None,
) -> None:
    """Audit a finished plan for one period.

    Args:
        state: The state at the start of the period.
        quantities: (customers,) What enters each customer's stock.
        loads: (customers,) The same, with the obligations.
        routes: The routes.
        vehicles: Each route's vehicle, which may be left out where all routes are alike.

    Raises:
        InfeasiblePlanError: The plan breaks a rule.
    """
    _check_quantities(state, quantities)
    check_routes(state.network, loads, routes, vehicles)
    _check_open(state, routes, vehicles)
    supply = state.depot_supply[0]
    if loads.sum() > supply + TOLERANCE:
        raise InfeasiblePlanError(
            f"The plan ships {loads.sum():.10g}, but the depot's stock can spare {supply:.10g}."
        )


def check_routes(
    network: Network, loads: FloatArray, routes: Routes, vehicles: Vehicles | None = None
) -> None:
    """Audit one period's routes.

    Args:
        network: The network.
        loads: (customers,) What each customer is to receive. A positive load needs a visit.
        routes: The routes.
        vehicles: Each route's vehicle, which may be left out where all routes are alike.

    Raises:
        InfeasiblePlanError: The routes miss a load, or break a rule.
    """
    vehicles = _checked_vehicles(network, routes, vehicles)
    names = _trip_names(network, vehicles)
    visited: set[int] = set()
    for who, route, vehicle in zip(names, routes, vehicles, strict=True):
        _check_stops(network, who, route, visited)
        _check_load(network, who, route, vehicle, loads)
    if network.is_timed:
        for who, trip in zip(names, timetable(network, routes, vehicles), strict=True):
            _check_times(network, who, trip)

    for index in np.flatnonzero(loads > 0).tolist():
        if index + 1 not in visited:
            raise InfeasiblePlanError(
                f"No route visits {network.describe(index + 1)}, who is to receive "
                f"{loads[index]:g} (a fixed order or a required visit counts too)."
            )


def check_router(router: Router, network: Network) -> None:
    """Refuse, before an episode begins, a network that a router cannot serve.

    Args:
        router: The router.
        network: The network.

    Raises:
        UnsupportedError: The router does not support a feature of the network.
        InputError: It cannot deliver some period's fixed orders, even with nothing else on board.
    """
    if hasattr(router, "check"):
        router.check(network)
    check_support(router, network, among=ROUTING_FEATURES)

    doubtful = ~_fit_on_direct_trips(network)
    for period in np.flatnonzero(doubtful):
        orders = network.fixed_orders[period]
        routes, _ = checked_routes(router, network, orders, orders)
        visited = set().union(*routes)
        missed = [stop for stop in (np.flatnonzero(orders) + 1).tolist() if stop not in visited]
        if missed:
            raise InputError(
                f"The fleet cannot carry the fixed orders of period {period + 1}: "
                f"{orders.sum():g} units, on {network.fleet.vehicles} vehicles of up to "
                f"{network.vehicle_capacity:g}. No room or time is left for "
                f"{_listing(network, missed)}. Add vehicles or capacity, or allow more time."
            )


def checked_routes(
    router: Router, network: Network, loads: FloatArray, priorities: FloatArray
) -> tuple[Routes, Vehicles | None]:
    """A router's routes and vehicles, once found to keep the rules and to account for each load."""
    if not loads.any():
        return (), None
    answer = router.route(network, loads.copy(), priorities.copy())
    try:
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise InputError("It must return Routing(routes, unserved).")
        routes, vehicles = routes_and_vehicles(answer[0], getattr(answer, "vehicles", None))
        unserved = set(answer[1]).difference(*routes)
        is_unserved = np.isin(np.arange(1, len(loads) + 1), list(unserved))
        check_routes(network, np.where(is_unserved, 0.0, loads), routes, vehicles)
    except (InputError, TypeError) as error:
        message = f"The router {type(router).__name__} gave a wrong answer. {error}"
        raise InfeasiblePlanError(message) from None
    return routes, vehicles


def _fit_on_direct_trips(network: Network) -> BoolArray:
    """(periods,) Where any of the vehicles can take any fixed order alone, and there are enough."""
    orders = network.fixed_orders
    smallest = min(kind.capacity for kind in network.fleet)
    any_vehicle_will_do = network.direct_access.all(axis=0) & (orders <= smallest)
    enough = np.count_nonzero(orders, axis=1) <= network.fleet.vehicles
    return enough & (any_vehicle_will_do | (orders == 0)).all(axis=1)


def _checked_vehicles(network: Network, routes: Routes, vehicles: Vehicles | None) -> Vehicles:
    """Each route's vehicle, if there are such vehicles and they may make so many trips."""
    fleet = network.fleet
    if vehicles is None and fleet.interchangeable and len(routes) > fleet.vehicles:
        raise InfeasiblePlanError(
            f"The plan has {len(routes)} routes, but the fleet has {fleet.vehicles} vehicles."
        )
    try:
        vehicles = vehicles_of(network, routes, vehicles)
    except InputError as error:
        raise InfeasiblePlanError(str(error)) from None
    for vehicle, trips in Counter(vehicles).items():
        if not 1 <= vehicle <= fleet.vehicles:
            raise InfeasiblePlanError(
                f"The plan uses vehicle {vehicle}, which there is not. "
                f"Number them from 1 to {fleet.vehicles}, through the types in order."
            )
        most = fleet.type_of(vehicle).trips
        if trips > most:
            raise InfeasiblePlanError(
                f"{fleet.describe(vehicle)} makes {trips} trips, above its limit of {most}."
            )
    return vehicles


def _trip_names(network: Network, vehicles: Vehicles) -> list[str]:
    """How a message refers to each route: by its vehicle, and by its trip unless all are alike."""
    names = []
    trips: Counter[int] = Counter()
    for vehicle in vehicles:
        trips[vehicle] += 1
        name = network.fleet.describe(vehicle)
        names.append(
            name if network.fleet.interchangeable else f"{name}, on trip {trips[vehicle]},"
        )
    return names


def _check_open(state: State, routes: Routes, vehicles: Vehicles | None) -> None:
    network = state.network
    is_open = network.open_days[state.period]
    if is_open.all():
        return
    names = _trip_names(network, vehicles_of(network, routes, vehicles))
    for who, route in zip(names, routes, strict=True):
        for stop in route:
            if not is_open[stop - 1]:
                raise InfeasiblePlanError(
                    f"{who} calls at {network.describe(stop)}, who is closed in period "
                    f"{state.period + 1} and takes no deliveries."
                )


def _check_quantities(state: State, quantities: FloatArray) -> None:
    network = state.network
    room = np.maximum(network.capacity - state.stock, 0.0)
    overfull = quantities > room + TOLERANCE
    if overfull.any():
        index = int(overfull.argmax())
        raise InfeasiblePlanError(
            f"The plan brings {quantities[index]:.10g} to {network.describe(index + 1)}, "
            f"whose storage capacity leaves room for {room[index]:.10g}."
        )
    fractional = np.abs(quantities - np.rint(quantities)) > TOLERANCE
    if fractional.any() and not network.divisible:
        index = int(fractional.argmax())
        raise InfeasiblePlanError(
            f"The plan brings {quantities[index]:.10g} to {network.describe(index + 1)}, "
            "but goods come in whole units."
        )
    if network.order_up_to:
        partial = (quantities > TOLERANCE) & (quantities < state.room - TOLERANCE)
        if partial.any():
            index = int(partial.argmax())
            raise InfeasiblePlanError(
                f"The plan brings {quantities[index]:.10g} to {network.describe(index + 1)}, but "
                f"an order-up-to delivery fills the store. Bring {state.room[index]:.10g}, or 0."
            )


def _check_stops(network: Network, who: str, route: Sequence[int], visited: set[int]) -> None:
    """Check that each stop is a customer who has no other visit, and add it to `visited`."""
    for stop in route:
        if not 1 <= stop <= network.customers:
            raise InfeasiblePlanError(
                f"{who} calls at {stop}, which is no customer. "
                f"Number them from 1 to {network.customers}, and leave out the depot."
            )
        if stop in visited:
            raise InfeasiblePlanError(
                f"{who} calls where there has been a visit: the plan visits "
                f"{network.describe(stop)} twice; a delivery is never split."
            )
        visited.add(stop)


def _check_load(
    network: Network, who: str, route: Sequence[int], vehicle: int, loads: FloatArray
) -> None:
    """Check that the vehicle may call at each stop, and can carry their loads."""
    kind = network.fleet.type_of(vehicle)
    barred = set(kind.excluded).intersection(route)
    if barred:
        raise InfeasiblePlanError(
            f"{who} calls at {network.describe(min(barred))}, which its type may not visit: "
            "the customer is excluded."
        )
    carried = np.cumsum(loads[np.array(route) - 1])
    overloaded = carried > kind.capacity + TOLERANCE
    if overloaded.any():
        first_too_many = route[int(overloaded.argmax())]
        raise InfeasiblePlanError(
            f"{who} carries {carried[-1]:.10g}, above its capacity of {kind.capacity:.10g}. "
            f"The load of {network.describe(first_too_many)} is the first not to fit."
        )


def _check_times(network: Network, who: str, trip: Trip) -> None:
    for stop, arrival in zip(trip.stops, trip.arrivals, strict=True):
        due = network.due_time[stop - 1]
        if arrival > due + TOLERANCE:
            raise InfeasiblePlanError(
                f"{who} reaches {network.describe(stop)} at {arrival:g}, "
                f"after its due time of {due:g}."
            )
    shift = network.fleet.type_of(trip.vehicle).shift
    if trip.back > shift + TOLERANCE:
        raise InfeasiblePlanError(
            f"{who} is back from {network.describe(trip.stops[-1])} at {trip.back:g}, "
            f"after its shift ends at {shift:g}."
        )


def _listing(network: Network, customers: Sequence[int]) -> str:
    named = ", ".join(map(network.describe, customers[:_MOST_NAMED]))
    return f"{named} and others" if len(customers) > _MOST_NAMED else named
