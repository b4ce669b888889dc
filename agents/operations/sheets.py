"""The forms in which a dispatcher gets a plan: tables to print, and rows for a spreadsheet."""

import numpy as np

from irp_env import Feature, Network
from irp_env.routing import Trip, route_length
from irp_env.utils import IntArray

from ..evaluation.reporting import Cell, Table
from ..evaluation.runs import plain_number
from .deliveries import HIGH_RISK, NextDeliveries

_MOST_CUSTOMERS_LISTED = 20
_STOP_COLUMNS = (
    "vehicle",
    "type",
    "trip",
    "stop",
    "name",
    "quantity",
    "stockout_risk",
    "risk_if_skipped",
    "load",
    "distance",
    "cost",
    "arrival",
    "earliest_time",
    "due_time",
    "departure",
    "back",
)
_TIME_COLUMNS = ("arrival", "earliest_time", "due_time", "departure", "back")
_WORKING_DAY_COLUMNS = ("type", "trip", "cost", "earliest_time", "due_time", "departure", "back")


def dispatch_tables(plan: NextDeliveries) -> list[Table]:
    """An overview, a table for each trip, and the customers to keep an eye on, if any."""
    tables = [_overview(plan)]
    tables += [_trip_table(plan, trip) for trip in _by_vehicle(plan)]
    watch_lists = {
        "At risk, and on no route": _left_at_risk(plan),
        "Likely next": _likely_next(plan),
    }
    for title, customers in watch_lists.items():
        if len(customers):
            tables.append(_customer_table(plan, title, customers))
    return tables


def stop_rows(plan: NextDeliveries) -> list[list[Cell]]:
    """A header, and a row for each stop."""
    left_out: set[str] = set()
    if not plan.is_working_day:
        left_out.update(_WORKING_DAY_COLUMNS)
    if not plan.network.has_timetable:
        left_out.update(_TIME_COLUMNS)
    header = [column for column in _STOP_COLUMNS if column not in left_out]
    rows: list[list[Cell]] = [list(header)]
    for trip in _by_vehicle(plan):
        trip_cells = _trip_cells(plan, trip)
        for position in range(len(trip.stops)):
            cells = trip_cells | _stop_cells(plan, trip, position)
            rows.append([cells[column] for column in header])
    return rows


def _by_vehicle(plan: NextDeliveries) -> list[Trip]:
    """The trips, with each vehicle's together."""
    return sorted(plan.trips, key=lambda trip: (trip.vehicle, trip.number))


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
    }


def _stop_cells(plan: NextDeliveries, trip: Trip, position: int) -> dict[str, Cell]:
    """The cells of a trip's stop, whose position counts from 0."""
    network = plan.network
    index = trip.stops[position] - 1
    due = network.due_time[index]
    decimals = 2 if plan.is_working_day else 1  # version 1 has one
    return {
        "stop": position + 1,
        "name": network.labels[index + 1],
        "quantity": plain_number(plan.quantities[index]),
        "stockout_risk": float(plan.stockout_risk[index]),
        "risk_if_skipped": float(plan.risk_if_skipped[index]),
        "arrival": round(trip.arrivals[position], decimals),
        "earliest_time": plain_number(network.earliest_time[index]),
        "due_time": plain_number(due) if np.isfinite(due) else "",
    }


def _overview(plan: NextDeliveries) -> Table:
    """The totals of the whole fleet."""
    network = plan.network
    totals: dict[str, Cell] = {"Vehicles": len({trip.vehicle for trip in plan.trips})}
    if Feature.SEVERAL_TRIPS in network.features:
        totals["Trips"] = len(plan.trips)
    totals |= {
        "Stops": sum(map(len, plan.routes)),
        "Units": plain_number(plan.quantities.sum()),
        "Distance": float(sum(route_length(network, route) for route in plan.routes)),
        "Transport cost": float(plan.transport_cost),
    }
    if not plan.routes:
        notes = ["No vehicle goes out."]
    elif Feature.CLOSED_DAYS in network.features:
        notes = ["Risk is the chance of running out before the customer's next open period."]
    else:
        notes = ["Risk is the chance of running out during this period."]
    closed = np.count_nonzero(~network.open_days[0])
    if closed:
        notes.append(f"Closed in this period: {closed:,} of {network.customers:,} customers.")
    if plan.cycle > 1:
        notes.append(f"The forecast follows a cycle of {plan.cycle} periods.")
    title = f"Next deliveries by {plan.agent} ({network.name})"
    return Table(title, list(totals), [list(totals.values())], notes)


def _trip_table(plan: NextDeliveries, trip: Trip) -> Table:
    """One trip's stops, in order."""
    network = plan.network
    columns = ["Stop", "Name", "Quantity", "Stock", "Risk", "Risk if skipped"]
    rows: list[list[Cell]] = [
        [
            position,
            network.labels[stop],
            plain_number(plan.quantities[stop - 1]),
            plain_number(network.initial_stock[stop - 1]),
            _percent(plan.stockout_risk[stop - 1]),
            _percent(plan.risk_if_skipped[stop - 1]),
        ]
        for position, stop in enumerate(trip.stops, start=1)
    ]
    notes = []
    if network.has_timetable and plan.is_working_day:
        columns += ["Arrival", "Window"]
        for row, stop, arrival in zip(rows, trip.stops, trip.arrivals, strict=True):
            row += [_time(arrival), _window(network, stop)]
        notes.append(_departure_and_return(network, trip))
    elif network.has_timetable:
        columns.append("Time from depot")
        for row, arrival in zip(rows, trip.arrivals, strict=True):
            row.append(arrival)
    return Table(_trip_title(plan, trip), columns, rows, notes)


def _trip_title(plan: NextDeliveries, trip: Trip) -> str:
    """Who drives a trip, how full and how far."""
    network = plan.network
    kind = network.fleet.type_of(trip.vehicle)
    title = network.fleet.describe(trip.vehicle)
    if kind.trips > 1:
        title += f", trip {trip.number}"
    title += f": load {plan.load(trip.stops):,g} of {kind.capacity:,g}"
    title += f", distance {route_length(network, trip.stops):,.1f}"
    if network.geographic:
        title += " km"
    if plan.is_working_day:
        title += f", cost {plan.trip_cost(trip):,.2f}"
    return title


def _departure_and_return(network: Network, trip: Trip) -> str:
    """When a trip starts and ends, beside the end of the shift."""
    text = f"Leaves at {_time(trip.departure)}, and is back at {_time(trip.back)}."
    shift = network.fleet.type_of(trip.vehicle).shift
    if np.isfinite(shift):
        text += f" The shift ends at {_time(shift)}."
    return text


def _window(network: Network, stop: int) -> str:
    """When unloading may start at a stop, or nothing if it may at any time."""
    earliest = network.earliest_time[stop - 1]
    due = network.due_time[stop - 1]
    if np.isfinite(due):
        return f"{_time(earliest)} to {_time(due)}"
    return f"from {_time(earliest)}" if earliest else ""


def _time(time: float) -> str:
    """A time to at most two decimals, as its unit may be hours."""
    return f"{round(time, 2):,.10g}"


def _left_at_risk(plan: NextDeliveries) -> IntArray:
    """The customers who get nothing and may well run out, the likeliest first."""
    customers = np.flatnonzero((plan.quantities == 0) & (plan.stockout_risk >= HIGH_RISK))
    return customers[np.argsort(-plan.stockout_risk[customers], kind="stable")]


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
            plan.network.labels[index + 1],
            plain_number(plan.network.initial_stock[index]),
            _percent(plan.stockout_risk[index]),
            int(plan.next_visit[index]) or None,
        ]
        for index in customers[:_MOST_CUSTOMERS_LISTED]
    ]
    columns = ["Name", "Stock", "Risk", "Periods to next visit"]
    is_open = plan.network.open_days[0, customers[: len(rows)]]
    if not is_open.all():
        columns.append("Open now")
        for row, open_now in zip(rows, is_open.tolist(), strict=True):
            row.append(open_now)
    notes = []
    if len(customers) > len(rows):
        notes.append(f"And {len(customers) - len(rows):,} more, which --json lists.")
    return Table(title, columns, rows, notes)


def _percent(risk: float) -> str:
    """A risk as text. A forecast is never certain, so the ends are shown as bounds."""
    if risk < 0.01:
        return "<1%"
    if risk > 0.99:
        return ">99%"
    return f"{risk:.0%}"
