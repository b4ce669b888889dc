"""A plan as one table with a row for each stop, which programs and spreadsheets read.

The columns of format version 1 come first, whatever else the plan has, so that a program may take
them by their places.
"""

import datetime

import numpy as np

from irp_env.routing import Trip, route_length

from ..evaluation.reporting import Cell
from ..evaluation.runs import plain_number
from .deliveries import NextDeliveries
from .wording import distance_unit, has_clock, iso_date, quantity_unit, site_address

_FIRST_COLUMNS = (
    "vehicle",
    "stop",
    "name",
    "quantity",
    "stockout_risk",
    "risk_if_skipped",
    "load",
    "distance",
)
_COLUMNS_FOR_PEOPLE = ("date", "trip", "address", "time", "distance_unit", "quantity_unit")
_WORKING_DAY_COLUMNS = ("type", "cost")
_TIMETABLE_COLUMNS = ("earliest_time", "due_time", "departure", "back")


def stop_rows(plan: NextDeliveries) -> list[list[Cell]]:
    """A header, and a row for each stop."""
    header = _header(plan)
    rows: list[list[Cell]] = [list(header)]
    for trip in plan.trips_by_vehicle:
        trip_cells = _trip_cells(plan, trip)
        for position in range(len(trip.stops)):
            cells = trip_cells | _stop_cells(plan, trip, position)
            rows.append([cells[column] for column in header])
    return rows


def _header(plan: NextDeliveries) -> list[str]:
    """The columns that this plan has."""
    header = list(_FIRST_COLUMNS)
    if plan.network.has_timetable:
        header.append("arrival")
    header += _COLUMNS_FOR_PEOPLE
    if plan.is_working_day:
        header += _WORKING_DAY_COLUMNS
    if plan.is_working_day and plan.network.has_timetable:
        header += _TIMETABLE_COLUMNS
    return header


def _trip_cells(plan: NextDeliveries, trip: Trip) -> dict[str, Cell]:
    """The cells that are the same for all of a trip's stops."""
    return {
        "vehicle": trip.vehicle,
        "type": plan.network.fleet.type_of(trip.vehicle).name,
        "trip": trip.number,
        "load": plan.load(trip.stops),
        "distance": round(route_length(plan.network, trip.stops), 2),
        "cost": round(plan.trip_cost(trip), 2),
        "departure": round(trip.departure, 2),
        "back": round(trip.back, 2),
        "distance_unit": distance_unit(plan.network),
        "quantity_unit": quantity_unit(plan.network),
    }


def _stop_cells(plan: NextDeliveries, trip: Trip, position: int) -> dict[str, Cell]:
    """The cells of a trip's stop, whose position counts from 0."""
    network = plan.network
    index = trip.stops[position] - 1
    arrival = trip.arrivals[position]
    due = network.due_time[index]
    decimals = 2 if plan.is_working_day else 1  # version 1 has one
    date, time = _date_and_time(plan, arrival)
    return {
        "stop": position + 1,
        "name": network.labels[index + 1],
        "quantity": plain_number(plan.quantities[index]),
        "stockout_risk": float(plan.stockout_risk[index]),
        "risk_if_skipped": float(plan.risk_if_skipped[index]),
        "arrival": round(arrival, decimals),
        "date": iso_date(date),
        "address": site_address(network, index + 1),
        "time": time,
        "earliest_time": plain_number(network.earliest_time[index]),
        "due_time": plain_number(due) if np.isfinite(due) else "",
    }


def _date_and_time(plan: NextDeliveries, arrival: float) -> tuple[datetime.date | None, str]:
    """A stop's date, which after midnight is later than the plan's, and its time of day."""
    if not has_clock(plan.network):
        return plan.date, ""
    days, clock = plan.network.presentation.clock(arrival)
    if plan.date is None:
        return None, clock
    days = min(days, (datetime.date.max - plan.date).days)  # a closed road takes ages
    return plan.date + datetime.timedelta(days), clock
