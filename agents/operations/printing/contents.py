"""What the printed pages say: an overview, a page for each vehicle, and who is at risk."""

from collections.abc import Sequence
from itertools import groupby

from irp_env import Network
from irp_env.routing import Trip, route_length

from ...evaluation.runs import plain_number
from ..deliveries import HIGH_RISK, NextDeliveries
from ..notices import LONGEST_DAY_HOURS, closed_notice, is_too_long
from ..wording import (
    LEAST_WAIT_SHOWN,
    amount,
    departure_hint,
    departure_text,
    distance_unit,
    duration_text,
    end_of_day_text,
    has_clock,
    heading,
    percent,
    period_name,
    quantity_unit,
    site_address,
    site_name,
    time_text,
    vehicle_name,
    window_text,
)
from .page import Page, PageColumn, PageGroup, PageRow

_MOST_IDLE_NAMED = 5


def overview_page(plan: NextDeliveries) -> Page:
    """The totals of the fleet, and a row for each vehicle that goes out."""
    network = plan.network
    rows = [
        {"vehicle": vehicle_name(network, trips[0].vehicle), **_totals(plan, trips)}
        for trips in _vehicles_trips(plan)
    ]
    columns = [PageColumn("vehicle", "Vehicle", "text"), *_total_columns(network)]
    facts: PageRow = {
        "Vehicles": len(rows),
        "Stops": sum(map(len, plan.routes)),
        heading("Total load", quantity_unit(network)): plain_number(plan.quantities.sum()),
        heading("Distance", distance_unit(network)): round(plan.distance, 1),
        "At risk, on no route": len(plan.left_at_risk),
    }
    notes = [_idle_vehicles(plan), departure_hint(network)] if rows else ["No vehicle goes out."]
    return Page(
        name="Overview",
        title="Delivery plan",
        date=period_name(network),
        facts=facts,
        warnings=plan.notices,
        columns=_in_use(columns, rows),
        groups=[PageGroup(rows)] if rows else [],
        notes=list(filter(None, notes)),
    )


def vehicle_pages(plan: NextDeliveries) -> list[Page]:
    """A driver's page for each vehicle that goes out."""
    return [_vehicle_page(plan, trips) for trips in _vehicles_trips(plan)]


def at_risk_page(plan: NextDeliveries) -> Page:
    """All the customers who get nothing and may well run out, the likeliest first."""
    network = plan.network
    unit = quantity_unit(network)
    rows = [_at_risk_cells(plan, index) for index in plan.left_at_risk.tolist()]
    columns = [
        PageColumn("name", "Customer", "text"),
        PageColumn("address", "Address", "text"),
        PageColumn("stock", heading("Stock", unit), "figure"),
        PageColumn("capacity", heading("Capacity", unit), "figure"),
        PageColumn("risk", "Risk", "amount"),
        PageColumn("next_visit", "Next visit", "label"),
        PageColumn("closed", "Note", "label"),
    ]
    notes = [f"Risk is the chance of running out {plan.risk_horizon}."]
    if not rows:
        notes.insert(0, f"No one is left out with a risk of {HIGH_RISK:.0%} or more.")
    closed = closed_notice(network)
    return Page(
        name="At risk",
        title="At risk, and on no route",
        date=period_name(network),
        facts={},
        warnings=[closed] if closed else [],
        columns=_in_use(columns, rows),
        groups=[PageGroup(rows)] if rows else [],
        notes=notes,
    )


def _vehicles_trips(plan: NextDeliveries) -> list[list[Trip]]:
    """The trips of each vehicle that goes out."""
    by_vehicle = groupby(plan.trips_by_vehicle, key=lambda trip: trip.vehicle)
    return [list(trips) for _, trips in by_vehicle]


def _idle_vehicles(plan: NextDeliveries) -> str:
    """A sentence on the vehicles that do not go out, so that no one looks for their pages."""
    network = plan.network
    out = {trip.vehicle for trip in plan.trips}
    count = network.fleet.vehicles - len(out)
    if count > _MOST_IDLE_NAMED:
        return f"The other {count:,} vehicles stay at the depot."
    idle = sorted(set(range(1, network.fleet.vehicles + 1)) - out)
    names = ", ".join(vehicle_name(network, vehicle) for vehicle in idle)
    return f"Staying at the depot: {names}." if idle else ""


def _in_use(columns: Sequence[PageColumn], rows: Sequence[PageRow]) -> list[PageColumn]:
    """The columns in which some row has something, and those to write in."""
    return [
        column
        for column in columns
        if column.kind == "blank" or any(row.get(column.key, "") != "" for row in rows)
    ]


def _shows_times(network: Network) -> bool:
    """Whether the network's times mean anything to a driver."""
    return network.has_timetable or network.presentation.is_in_minutes


def _total_columns(network: Network, *, reloads: bool = False) -> list[PageColumn]:
    """The totals of a vehicle's day, of which the load must not be taken for one trip's."""
    load = "Total load, all trips" if reloads else "Total load"
    return [
        PageColumn("load", heading(load, quantity_unit(network)), "amount"),
        PageColumn("trips", "Trips", "figure"),
        PageColumn("stops", "Stops", "figure"),
        PageColumn("distance", heading("Distance", distance_unit(network)), "figure"),
        PageColumn("leave", "Leave", "label"),
        PageColumn("back", "Back" if has_clock(network) else "Back after", "label"),
    ]


def _totals(plan: NextDeliveries, trips: Sequence[Trip]) -> PageRow:
    """A vehicle's cells in `_total_columns`, without those that mean nothing here."""
    network = plan.network
    stops = tuple(stop for trip in trips for stop in trip.stops)
    totals: PageRow = {
        "load": plan.load(stops),
        "stops": len(stops),
        "distance": round(sum(route_length(network, trip.stops) for trip in trips), 1),
    }
    if any(trip.number > 1 for trip in plan.trips):
        totals["trips"] = len(trips)
    if has_clock(network):
        totals["leave"] = time_text(network, trips[0].departure)
    if _shows_times(network):
        totals["back"] = time_text(network, trips[-1].back)
    return totals


def _vehicle_page(plan: NextDeliveries, trips: Sequence[Trip]) -> Page:
    """One vehicle's loads, stops, times and returns."""
    network = plan.network
    name = vehicle_name(network, trips[0].vehicle)
    totals = _totals(plan, trips)
    total_columns = _in_use(_total_columns(network, reloads=len(trips) > 1), [totals])
    facts = {column.heading: totals[column.key] for column in total_columns}
    groups = [_trip_group(plan, trip, len(trips)) for trip in trips]
    columns = [
        PageColumn("trip", "Trip", "label"),
        PageColumn("stop", "Stop", "label"),
        PageColumn("time", "Time" if has_clock(network) else "Time from start", "label"),
        PageColumn("name", "Customer", "text"),
        PageColumn("address", "Address", "text"),
        PageColumn("quantity", heading("Deliver", quantity_unit(network)), "amount"),
        PageColumn("window", "Takes deliveries", "label"),
        PageColumn("leg", heading("Drive there", distance_unit(network)), "figure"),
        PageColumn("delivered", "Delivered", "blank"),
    ]
    too_long = f"This route takes more than {LONGEST_DAY_HOURS} hours."
    return Page(
        name=name,
        title=name,
        date=period_name(network),
        facts=facts,
        warnings=[too_long] if is_too_long(network, trips[-1]) else [],
        columns=_in_use(columns, [row for group in groups for row in group.rows]),
        groups=groups,
        notes=_driving_notes(network, trips),
    )


def _trip_group(plan: NextDeliveries, trip: Trip, trips: int) -> PageGroup:
    """What to load for one of a vehicle's trips, its stops, and its return."""
    network = plan.network
    legs = network.distances[[0, *trip.stops], [*trip.stops, 0]].tolist()
    rows = []
    for position, stop in enumerate(trip.stops):
        row = _site_cells(network, stop, trip.arrivals[position], legs[position])
        if trips > 1:  # a trip may run on to the next sheet of paper, without its heading
            row["trip"] = trip.number
        row["stop"] = position + 1
        row["quantity"] = plain_number(plan.quantities[stop - 1])
        row["window"] = f"{window_text(network, stop)}\n{_wait(network, trip, position)}".strip()
        rows.append(row)
    back = _site_cells(network, 0, trip.back, legs[-1])
    back["name"] = f"Back at {back['name']}"

    load = amount(plan.load(trip.stops), quantity_unit(network) or "units")
    stops = "1 stop" if len(rows) == 1 else f"{len(rows):,} stops"  # the last may be overleaf
    instruction = f"Load {load} for {stops}"
    departure = _departure(network, trip)
    if departure:
        instruction += f", and leave {departure}"
    if trips > 1:
        instruction = f"Trip {trip.number} of {trips}. {instruction}"
    return PageGroup(rows, f"{instruction}.", back)


def _departure(network: Network, trip: Trip) -> str:
    """When to leave, if that needs saying."""
    if has_clock(network) or (trip.departure and _shows_times(network)):
        return departure_text(network, trip)
    return ""


def _wait(network: Network, trip: Trip, position: int) -> str:
    """A warning that a stop will not be open yet, unless `_departure` has allowed for that."""
    wait = trip.arrivals[position] - trip.reached[position]
    if wait < LEAST_WAIT_SHOWN:
        return ""
    if not has_clock(network):
        return f"{duration_text(network, wait)} early"
    return f"wait from {time_text(network, trip.reached[position])}" if position else ""


def _site_cells(network: Network, node: int, time: float, leg: float) -> PageRow:
    """Where a vehicle gets to, when, and how far that is from its last stop."""
    return {
        "time": time_text(network, time) if _shows_times(network) else "",
        "name": site_name(network, node),
        "address": site_address(network, node),
        "leg": round(leg, 1),
    }


def _driving_notes(network: Network, trips: Sequence[Trip]) -> list[str]:
    """What the times stand for and rest on, and when the shift ends."""
    notes = [end_of_day_text(network, trips[0].vehicle)]
    if _shows_times(network):
        notes.append("A stop's time is when unloading starts.")
    if network.presentation.is_in_minutes:
        if not network.travel_times.size and distance_unit(network) != "minutes":
            speed = amount(60 * network.speed, distance_unit(network))
            notes.append(f"Times assume a speed of {speed} an hour.")
        if not network.unloading_time.any():
            notes.append("Times do not include unloading.")
    if not network.distance_matrix.size:
        notes.append("Distances are in a straight line, so the roads will be longer.")
    return list(filter(None, notes))


def _at_risk_cells(plan: NextDeliveries, index: int) -> PageRow:
    """The outlook of a customer, whose index counts from 0."""
    network = plan.network
    wait = int(plan.next_visit[index])
    next_visit = period_name(network, wait) or f"period {wait + 1}"
    closed = "closed today" if plan.is_daily else "closed"
    return {
        "name": site_name(network, index + 1),
        "address": site_address(network, index + 1),
        "stock": plain_number(network.initial_stock[index]),
        "capacity": plain_number(network.capacity[index]),
        "risk": percent(plan.stockout_risk[index]),
        "next_visit": next_visit if wait else "none in sight",
        "closed": "" if network.open_days[0, index] else closed,
    }
