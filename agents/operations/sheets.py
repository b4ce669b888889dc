"""The forms in which a dispatcher gets a plan: tables to print, and rows for a spreadsheet."""

import numpy as np

from irp_env.routing import arrival_times, route_length, transport_cost
from irp_env.utils import IntArray

from ..evaluation.reporting import Cell, Table
from ..evaluation.runs import plain_number
from .deliveries import HIGH_RISK, NextDeliveries

_MOST_CUSTOMERS_LISTED = 20
_STOP_COLUMNS = (
    "vehicle",
    "stop",
    "name",
    "quantity",
    "stockout_risk",
    "risk_if_skipped",
    "load",
    "distance",
)


def dispatch_tables(plan: NextDeliveries) -> list[Table]:
    """An overview, a table for each vehicle, and the customers to keep an eye on, if any."""
    tables = [_overview(plan)]
    for vehicle, route in enumerate(plan.routes, start=1):
        tables.append(_route_table(plan, vehicle, route))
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
    network = plan.network
    header: list[Cell] = list(_STOP_COLUMNS)
    if network.has_due_times:
        header.append("arrival")
    rows = [header]
    for vehicle, route in enumerate(plan.routes, start=1):
        load = plan.load(route)
        distance = round(route_length(network, route), 2)
        arrivals = arrival_times(network, route)
        for position, stop in enumerate(route):
            row: list[Cell] = [
                vehicle,
                position + 1,
                network.labels[stop],
                plain_number(plan.quantities[stop - 1]),
                float(plan.stockout_risk[stop - 1]),
                float(plan.risk_if_skipped[stop - 1]),
                load,
                distance,
            ]
            if network.has_due_times:
                row.append(round(float(arrivals[position]), 1))
            rows.append(row)
    return rows


def _overview(plan: NextDeliveries) -> Table:
    """The totals of the whole fleet."""
    network = plan.network
    totals = {
        "Vehicles": len(plan.routes),
        "Stops": sum(map(len, plan.routes)),
        "Units": plain_number(plan.quantities.sum()),
        "Distance": float(sum(route_length(network, route) for route in plan.routes)),
        "Transport cost": float(transport_cost(network, plan.routes)),
    }
    if plan.routes:
        notes = ["Risk is the chance of running out during this period."]
    else:
        notes = ["No vehicle goes out."]
    if plan.cycle > 1:
        notes.append(f"The forecast follows a cycle of {plan.cycle} periods.")
    title = f"Next deliveries by {plan.agent} ({network.name})"
    return Table(title, list(totals), [list(totals.values())], notes)


def _route_table(plan: NextDeliveries, vehicle: int, route: tuple[int, ...]) -> Table:
    """One vehicle's stops, in order."""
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
        for position, stop in enumerate(route, start=1)
    ]
    if network.has_due_times:
        columns.append("Time from depot")
        for row, arrival in zip(rows, arrival_times(network, route), strict=True):
            row.append(float(arrival))
    load = f"load {plan.load(route):,g} of {network.vehicle_capacity:,g}"
    distance = f"distance {route_length(network, route):,.1f}"
    if network.geographic:
        distance += " km"
    return Table(f"Vehicle {vehicle}: {load}, {distance}", columns, rows)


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
    notes = []
    if len(customers) > len(rows):
        notes.append(f"And {len(customers) - len(rows):,} more, which --json lists.")
    return Table(title, ["Name", "Stock", "Risk", "Periods to next visit"], rows, notes)


def _percent(risk: float) -> str:
    """A risk as text. A forecast is never certain, so the ends are shown as bounds."""
    if risk < 0.01:
        return "<1%"
    if risk > 0.99:
        return ">99%"
    return f"{risk:.0%}"
