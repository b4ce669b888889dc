"""The instance's vehicles, from the table of the fleet or from a number and a capacity."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..fleet import VehicleType, plain_fleet
from ..utils import number
from .cells.columns import Measured
from .fleet import FleetData
from .goods import Goods, TableUnit
from .measures import Unit
from .prices import cost_of_distance, cost_of_going_out
from .sites.table import SiteData

_TYPE_FIELDS = {"vehicle_cost": "cost", "distance_cost": "distance_cost"}


class Vehicles(NamedTuple):
    """The fleet as the user gave it.

    Attributes:
        options: Those of the four fields of a plain fleet that were given, checked.
        table: The table of the fleet, if there is one.
    """

    options: dict[str, Any]
    table: FleetData | None = None

    @property
    def given_costs(self) -> dict[str, float]:
        """The costs for all types, by the fields of `VehicleType`."""
        given = self.options
        return {field: given[option] for option, field in _TYPE_FIELDS.items() if option in given}

    @property
    def cost_columns(self) -> list[Measured]:
        """The table's columns of costs."""
        return [] if self.table is None else list(self.table.costs.values())

    @property
    def table_units(self) -> list[TableUnit]:
        """The unit of the table's capacities, if there is a table and it names one."""
        if self.table is None or self.table.capacity.unit is None:
            return []
        return [TableUnit(self.table.source, self.table.capacity.unit)]

    @property
    def bare_load(self) -> float | None:
        """The largest capacity, if it names no unit."""
        if self.table is None:
            return float(self.options["vehicle_capacity"])
        return None if self.table_units else float(self.table.capacity.values.max())

    def arguments(
        self, sites: SiteData, goods: Goods, distance_unit: Unit | None, period_days: int
    ) -> dict[str, Any]:
        """Return the arguments of `Instance`, in its units. No shift outlasts the depot's hours."""
        if self.table is None:
            sites.entry.report_unused()
            types = list(plain_fleet(self.options))
        else:
            costs = _costs(self.table, distance_unit, period_days)
            types = _types_in_service(self.table, sites, goods, costs, self.given_costs)
        closing = sites.hours.depot_closes
        return {"fleet": [replace(kind, shift=min(kind.shift, closing)) for kind in types]}


def check_vehicle_options(has_table: bool, options: dict[str, Any]) -> Vehicles:
    """Check those fields of a plain fleet that the user gave, beside a table or in its place."""
    sizes = [name for name in ("vehicles", "vehicle_capacity") if name in options]
    if has_table and sizes:
        flags = " and ".join(f"--{name.replace('_', '-')}" for name in sizes)
        raise InputError(f"--fleet gives the vehicles and their capacities. Leave out {flags}.")
    if not has_table:
        if len(sizes) < 2:
            raise InputError("Give vehicles and vehicle_capacity, or a table of the fleet.")
        plain_fleet(options)
    costs = {name: number(name, options[name]) for name in _TYPE_FIELDS if name in options}
    return Vehicles(options | costs)


def _costs(fleet: FleetData, distance_unit: Unit | None, period_days: int) -> dict[str, Any]:
    """Return the table's columns of costs, in the instance's units."""
    costs = {}
    if "cost" in fleet.costs:
        costs["cost"] = cost_of_going_out(fleet.costs["cost"], period_days)
    if "distance_cost" in fleet.costs:
        costs["distance_cost"] = cost_of_distance(fleet.costs["distance_cost"], distance_unit)
    return costs


def _types_in_service(
    fleet: FleetData,
    sites: SiteData,
    goods: Goods,
    costs: dict[str, Any],
    given_costs: dict[str, float],
) -> list[VehicleType]:
    """Make a type of each row that has vehicles."""
    capacities = goods.convert(fleet.capacity.quantities)
    called = [list(filter(None, pair)) for pair in zip(fleet.names, fleet.kinds, strict=True)]
    barred = sites.entry.barred(called, in_service=fleet.counts > 0)
    types = []
    for row in np.flatnonzero(fleet.counts).tolist():
        own_costs = {name: cost[row] for name, cost in costs.items() if not math.isnan(cost[row])}
        types.append(
            VehicleType(
                name=fleet.names[row],
                count=int(fleet.counts[row]),
                capacity=capacities[row],
                shift=fleet.shift[row],
                trips=int(fleet.trips[row]),
                reload_time=fleet.reload_time[row],
                excluded=(np.flatnonzero(barred[:, row]) + 1).tolist(),
                **own_costs | given_costs,
            )
        )
    return types
