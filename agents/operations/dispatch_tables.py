"""A plan as tables for the terminal."""

import numpy as np

from irp_env import Feature, Network
from irp_env.routing import Trip, route_length
from irp_env.utils import IntArray

from ..evaluation.reporting import Cell, Table
from ..evaluation.runs import plain_number
from .deliveries import NextDeliveries
from .notices import closed_notice
from .wording import (
    amount,
    departure_hint,
    departure_text,
    distance_text,
    distance_unit,
    end_of_day_text,
    has_clock,
    heading,
    moment_text,
    percent,
    period_name,
    printable,
    quantity_unit,
    site_name,
    time_text,
    vehicle_name,
    window_text,
)

_MOST_CUSTOMERS_LISTED = 20


def dispatch_tables(plan: NextDeliveries) -> list[Table]:
    """An overview, a table for each trip, and the customers to keep an eye on, if any."""
    tables = [_overview(plan)]
    tables += [_trip_table(plan, trip) for trip in plan.trips_by_vehicle]
    watch_lists = {
        "At risk, and on no route": plan.left_at_risk,
        "Likely next": _likely_next(plan),
    }
    for title, customers in watch_lists.items():
        if len(customers):
            tables.append(_customer_table(plan, title, customers))
    return tables


def _overview(plan: NextDeliveries) -> Table:
    """The totals of the whole fleet."""
    network = plan.network
    unit = quantity_unit(network)
    totals: dict[str, Cell] = {"Vehicles": len({trip.vehicle for trip in plan.trips})}
    if Feature.SEVERAL_TRIPS in network.features:
        totals["Trips"] = len(plan.trips)
    totals |= {
        "Stops": sum(map(len, plan.routes)),
        heading("Load", unit) if unit else "Units": plain_number(plan.quantities.sum()),
        heading("Distance", distance_unit(network)): plan.distance,
        "Transport cost": float(plan.transport_cost),
    }
    if plan.routes:
        notes = [f"Risk is the chance of running out {plan.risk_horizon}."]
        notes += filter(None, [departure_hint(network)])
    else:
        notes = [closed_notice(network) or "No vehicle goes out."]
    closed = np.count_nonzero(~network.open_days[0])
    if closed:
        when = "on this day" if plan.is_daily else "in this period"
        notes.append(f"Closed {when}: {closed:,} of {network.customers:,} customers.")
    if plan.cycle > 1:
        notes.append(f"The forecast follows a cycle of {plan.cycle} periods.")
    title = printable(f"Next deliveries by {plan.agent} ({network.name})")
    if plan.date is not None:
        title = f"{period_name(network)}. {title}"
    return Table(title, list(totals), [list(totals.values())], notes)


def _trip_table(plan: NextDeliveries, trip: Trip) -> Table:
    """One trip's stops, in order."""
    network = plan.network
    amounts = [heading(name, quantity_unit(network)) for name in ("Quantity", "Stock")]
    columns = ["Stop", "Name", *amounts, "Risk", "Risk if skipped"]
    rows: list[list[Cell]] = [
        [
            position,
            site_name(network, stop),
            plain_number(plan.quantities[stop - 1]),
            plain_number(network.initial_stock[stop - 1]),
            percent(plan.stockout_risk[stop - 1]),
            percent(plan.risk_if_skipped[stop - 1]),
        ]
        for position, stop in enumerate(trip.stops, start=1)
    ]
    notes = []
    if has_clock(network) or (network.has_timetable and plan.is_working_day):
        columns.append("Time" if has_clock(network) else "Arrival")
        for row, arrival in zip(rows, trip.arrivals, strict=True):
            row.append(time_text(network, arrival))
        if network.has_timetable:
            columns.append("Window")
            for row, stop in zip(rows, trip.stops, strict=True):
                row.append(window_text(network, stop))
        notes.append(_departure_and_return(network, trip))
    elif network.has_timetable:
        columns.append(heading("Time from depot", printable(network.presentation.time_unit)))
        for row, arrival in zip(rows, trip.arrivals, strict=True):
            row.append(arrival)
    return Table(_trip_title(plan, trip), columns, rows, notes)


def _trip_title(plan: NextDeliveries, trip: Trip) -> str:
    """Who drives a trip, how full and how far."""
    network = plan.network
    kind = network.fleet.type_of(trip.vehicle)
    title = vehicle_name(network, trip.vehicle)
    if kind.trips > 1:
        title += f", trip {trip.number}"
    capacity = amount(kind.capacity, quantity_unit(network))
    title += f": load {amount(plan.load(trip.stops))} of {capacity}"
    title += f", distance {distance_text(network, route_length(network, trip.stops))}"
    if plan.is_working_day:
        title += f", cost {plan.trip_cost(trip):,.2f}"
    return title


def _departure_and_return(network: Network, trip: Trip) -> str:
    """When a trip starts and ends, beside the end of the shift."""
    departure = departure_text(network, trip)
    text = f"Leaves {departure}, and is back {moment_text(network, trip.back)}."
    return f"{text} {end_of_day_text(network, trip.vehicle)}".rstrip()


def _likely_next(plan: NextDeliveries) -> IntArray:
    """The customers who are due soonest, and after them those due later who get nothing today."""
    due = np.flatnonzero(plan.next_visit)
    if not len(due):
        return due
    due = due[np.argsort(plan.next_visit[due], kind="stable")]
    is_soonest = plan.next_visit[due] == plan.next_visit[due[0]]
    return due[is_soonest | (plan.quantities[due] == 0)]


def _customer_table(plan: NextDeliveries, title: str, customers: IntArray) -> Table:
    """The outlook of the first of some customers, whose indices count from 0."""
    rows: list[list[Cell]] = [
        [
            site_name(plan.network, index + 1),
            plain_number(plan.network.initial_stock[index]),
            percent(plan.stockout_risk[index]),
            _next_visit(plan, index),
        ]
        for index in customers[:_MOST_CUSTOMERS_LISTED]
    ]
    stock = heading("Stock", quantity_unit(plan.network))
    columns = ["Name", stock, "Risk", "Next visit" if plan.date else "Periods to next visit"]
    is_open = plan.network.open_days[0, customers[: len(rows)]]
    if not is_open.all():
        columns.append("Open now")
        for row, open_now in zip(rows, is_open.tolist(), strict=True):
            row.append(open_now)
    notes = []
    if len(customers) > len(rows):
        notes.append(f"And {len(customers) - len(rows):,} more, which --json lists.")
    return Table(title, columns, rows, notes)


def _next_visit(plan: NextDeliveries, index: int) -> Cell:
    """The date of a customer's next visit, or without dates the periods until then."""
    wait = int(plan.next_visit[index])
    if not wait:
        return None
    return period_name(plan.network, wait) or wait
