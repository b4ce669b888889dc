"""The next period's deliveries, and the forms in which a dispatcher gets them."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from irp_env import Network, Routes
from irp_env.routing import arrival_times, route_length, transport_cost
from irp_env.utils import FloatArray, IntArray, PathLike

from ..evaluation.reporting import Cell, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT_VERSION = 1
HIGH_RISK = 0.2

_MOST_LISTED = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class DeliveryPlan:
    """Every array has shape (customers,)."""

    network: Network
    agent: str
    routes: Routes
    quantities: FloatArray
    """All that is to be unloaded, fixed orders included."""
    stockout_risk: FloatArray
    """The chance of running out in this period, with the plan."""
    risk_if_skipped: FloatArray
    """The same, with no delivery."""
    next_visit: IntArray
    """How many periods after this one the next visit is likely, or 0 if none is in sight."""
    cycle: int
    """The length of the cycle that the forecast found in past demand, or 1."""

    def to_dict(self) -> dict[str, Any]:
        names = self.network.labels
        return {
            "format_version": FORMAT_VERSION,
            "instance": self.network.name,
            "agent": self.agent,
            "routes": [
                [
                    {"name": names[stop], "quantity": _units(self.quantities[stop - 1])}
                    for stop in route
                ]
                for route in self.routes
            ],
            "vehicles": [
                {"load": self._load(route), "distance": route_length(self.network, route)}
                for route in self.routes
            ],
            "transport_cost": transport_cost(self.network, self.routes),
            "customers": [
                {
                    "name": name,
                    "stockout_risk": float(risk),
                    "risk_if_skipped": float(skipped),
                    "next_visit": int(wait) or None,
                }
                for name, risk, skipped, wait in zip(
                    names[1:],
                    self.stockout_risk,
                    self.risk_if_skipped,
                    self.next_visit,
                    strict=True,
                )
            ],
            "forecast_cycle": self.cycle,
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    def save(self, path: PathLike) -> None:
        """Write a row for each stop to a .csv or .xlsx file."""
        from irp_env.tables import write_table

        timed = self.network.has_due_times
        header = [
            "vehicle",
            "stop",
            "name",
            "quantity",
            "stockout_risk",
            "risk_if_skipped",
            "load",
            "distance",
        ]
        rows: list[list[Cell]] = [[*header, *["arrival"] * timed]]
        for vehicle, route in enumerate(self.routes, start=1):
            totals = [self._load(route), round(route_length(self.network, route), 2)]
            for place, (stop, arrival) in enumerate(
                zip(route, arrival_times(self.network, route), strict=True), 1
            ):
                delivery: list[Cell] = [
                    self.network.labels[stop],
                    _units(self.quantities[stop - 1]),
                ]
                risks = [
                    float(risk[stop - 1]) for risk in (self.stockout_risk, self.risk_if_skipped)
                ]
                rows.append(
                    [
                        vehicle,
                        place,
                        *delivery,
                        *risks,
                        *totals,
                        *[round(float(arrival), 1)] * timed,
                    ]
                )
        write_table(path, rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The routes on a map."""
        from irp_env.pictures import plot_routes

        return plot_routes(
            self.network, self.routes, ax, title=f"Next deliveries ({self.network.name})"
        )

    def tables(self) -> list[Table]:
        vehicles = [
            self._route_table(vehicle, route) for vehicle, route in enumerate(self.routes, start=1)
        ]
        return [
            self._overview(),
            *vehicles,
            *(table for table in (self._left_at_risk(), self._next()) if table.rows),
        ]

    def print(self) -> None:
        for table in self.tables():
            table.print()

    def _load(self, route: tuple[int, ...]) -> float:
        return _units(self.quantities[np.array(route) - 1].sum())

    def _overview(self) -> Table:
        network = self.network
        distance = sum((route_length(network, route) for route in self.routes), 0.0)
        row = [
            len(self.routes),
            sum(map(len, self.routes)),
            _units(self.quantities.sum()),
            distance,
        ]
        notes = [
            "Risk is the chance of running out during this period."
            if self.routes
            else "No vehicle goes out."
        ]
        if self.cycle > 1:
            notes.append(f"The forecast follows a cycle of {self.cycle} periods.")
        return Table(
            f"Next deliveries by {self.agent} ({network.name})",
            ["Vehicles", "Stops", "Units", "Distance", "Transport cost"],
            [[*row, float(transport_cost(network, self.routes))]],
            notes,
        )

    def _route_table(self, vehicle: int, route: tuple[int, ...]) -> Table:
        network, timed = self.network, self.network.has_due_times
        rows: list[list[Cell]] = [
            [
                place,
                network.labels[stop],
                _units(self.quantities[stop - 1]),
                _units(network.initial_stock[stop - 1]),
                _percent(self.stockout_risk[stop - 1]),
                _percent(self.risk_if_skipped[stop - 1]),
                *[float(arrival)] * timed,
            ]
            for place, (stop, arrival) in enumerate(
                zip(route, arrival_times(network, route), strict=True), start=1
            )
        ]
        load = f"load {self._load(route):,g} of {network.vehicle_capacity:,g}"
        return Table(
            f"Vehicle {vehicle}: {load}, distance {route_length(network, route):,.1f}{' km' * network.geographic}",
            [
                "Stop",
                "Name",
                "Quantity",
                "Stock",
                "Risk",
                "Risk if skipped",
                *["Time from depot"] * timed,
            ],
            rows,
        )

    def _left_at_risk(self) -> Table:
        left = np.flatnonzero((self.quantities == 0) & (self.stockout_risk >= HIGH_RISK))
        return self._customer_table(
            "At risk, and on no route", left[np.argsort(-self.stockout_risk[left], kind="stable")]
        )

    def _next(self) -> Table:
        """Those due on the first period with any visit, and after them those who are on no route today."""
        due = np.flatnonzero(self.next_visit)
        due = due[np.argsort(self.next_visit[due], kind="stable")]
        first = self.next_visit[due] == self.next_visit[due[:1]].sum()
        return self._customer_table("Likely next", due[first | (self.quantities[due] == 0)])

    def _customer_table(self, title: str, customers: IntArray) -> Table:
        rows: list[list[Cell]] = [
            [
                self.network.labels[index + 1],
                _units(self.network.initial_stock[index]),
                _percent(self.stockout_risk[index]),
                int(self.next_visit[index]) or None,
            ]
            for index in customers[:_MOST_LISTED]
        ]
        more = [f"And {len(customers) - len(rows):,} more, which --json lists."] * (
            len(customers) > len(rows)
        )
        return Table(title, ["Name", "Stock", "Risk", "Periods to next visit"], rows, more)


def _units(quantity: float) -> float:
    return int(quantity) if float(quantity).is_integer() else float(quantity)


def _percent(risk: float) -> str:
    """A forecast is never certain, so the ends are shown as bounds."""
    return "<1%" if risk < 0.01 else ">99%" if risk > 0.99 else f"{risk:.0%}"
