"""Everything about a problem that a decider may know before the first period."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import geometry, roads
from .errors import FieldError
from .features import ROUTING_FEATURES, Feature
from .fields import (
    MAX_CUSTOMERS,
    MAX_PERIODS,
    Accounting,
    HoldingBasis,
    Rounding,
    checked_fields,
    resizable,
)
from .utils import TOLERANCE, BoolArray, FloatArray, as_floats, require_choice, round_half_up

__all__ = ["MAX_CUSTOMERS", "MAX_PERIODS", "Accounting", "HoldingBasis", "Network", "Rounding"]

# Defaults for fields that are read as arrays.
_ZERO: Any = 0.0
_NEVER: Any = math.inf
_EMPTY: Any = ()


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Network:
    """A problem's sites, fleet, costs and past demand: an `Instance` without its future demand.

    Arrays over nodes have the depot at 0. Arrays over customers leave it out, so customer `i` is
    at index `i - 1`. One number stands for the same value everywhere. Every array is copied,
    checked and made read-only.

    Attributes:
        periods: The length of the horizon.
        name: How tables and messages refer to the problem.
        coordinates: (nodes, 2). They may be left out if there is a `distance_matrix`.
        geographic: Whether coordinates are (longitude, latitude), and distances great-circle
            kilometres.
        distance_matrix: (nodes, nodes), from row to column, in place of the distances between the
            coordinates. Read `distances`.
        rounding: `"nearest"` rounds distances to whole numbers.
        names: (nodes,), the depot's first. Read `labels`.
        capacity: (customers,) Storage. Zero for a customer that only places fixed orders.
        initial_stock: (customers,) The stock before the first period.
        holding_cost: (customers,) For a unit held for a period.
        holding_basis: Holding is charged on `"closing"` stock, or on its `"average"` with the
            stock after delivery.
        shortage_cost: (customers,) For a unit of demand lost.
        stockout_cost: (customers,) For a period in which any demand is lost.
        margin: (customers,) Earned on a unit sold from stock.
        space_cost: (customers,) For a unit of storage, each period, used or not.
        divisible: Whether a delivery may be a fraction of a unit.
        lost_sales_allowed: If not, a run that loses any demand is reported as infeasible.
        history: (past periods, customers) Demand before the first period, the oldest first.
        fixed_orders: (periods, customers) Always delivered, and never part of the stock.
        must_visit: (customers,) 1 where the customer needs a visit within the horizon.
        vehicle_capacity: The most that a vehicle carries.
        vehicles: Each drives at most one route a period. `None` is an unlimited fleet.
        vehicle_cost: For each route driven.
        distance_cost: For each unit of distance.
        speed: The distance covered in a unit of time. Vehicles leave the depot at time 0.
        unloading_time: (customers,) The time that a stop takes.
        due_time: (customers,) The latest arrival.
        depot_stock: The opening stock. If it is infinite, the depot never runs out and costs
            nothing.
        depot_holds_demand: Whether the depot also opens with the horizon's total demand, which
            must be known in advance.
        production: (periods,) Reaches the depot before the vehicles leave.
        depot_holding_cost: For a unit at the depot for a period.
        accounting: The depot is charged on its closing stock (`"ledger"`), or twice on the
            period's production less its deliveries (`"roldan"`).

    Raises:
        InputError: A field is wrong. The message names it, and the customer if there is one.
    """

    periods: int
    name: str = "instance"

    coordinates: FloatArray = _EMPTY
    geographic: bool = False
    distance_matrix: FloatArray = _EMPTY
    rounding: Rounding = "none"
    names: Sequence[str] = ()

    capacity: FloatArray
    initial_stock: FloatArray = _ZERO
    holding_cost: FloatArray = _ZERO
    holding_basis: HoldingBasis = "closing"
    shortage_cost: FloatArray = _ZERO
    stockout_cost: FloatArray = _ZERO
    margin: FloatArray = _ZERO
    space_cost: FloatArray = _ZERO
    divisible: bool = False
    lost_sales_allowed: bool = True
    history: FloatArray = _EMPTY

    fixed_orders: FloatArray = _ZERO
    must_visit: FloatArray = _ZERO

    vehicle_capacity: float
    vehicles: int | None = 1
    vehicle_cost: float = 0.0
    distance_cost: float = 1.0
    speed: float = 1.0
    unloading_time: FloatArray = _ZERO
    due_time: FloatArray = _NEVER

    depot_stock: float = math.inf
    depot_holds_demand: bool = False
    production: FloatArray = _ZERO
    depot_holding_cost: float = 0.0
    accounting: Accounting = "ledger"

    if TYPE_CHECKING:
        # The fields are read as arrays, but numbers and sequences may be given for them.
        def __init__(self, *, periods: int, capacity: ArrayLike, **others: Any) -> None: ...

    def __post_init__(self) -> None:
        vars(self).update(checked_fields(vars(self)))
        self._check_stock()
        self._check_due_times()
        self._check_fixed_orders()

    @property
    def customers(self) -> int:
        """The number of customers."""
        return len(self.capacity)

    @property
    def fleet_size(self) -> int:
        """The most routes that a period can have."""
        return min(self.vehicles or self.customers, self.customers)

    @cached_property
    def features(self) -> frozenset[Feature]:
        """The optional features that this network uses."""
        used = {
            Feature.SEVERAL_VEHICLES: self.fleet_size > 1,
            Feature.LIMITED_FLEET: self.fleet_size < self.customers,
            Feature.DUE_TIMES: self.has_due_times,
            Feature.LIMITED_DEPOT: self.depot_stock < math.inf,
            Feature.FIXED_ORDERS: self.fixed_orders.any(),
            Feature.REQUIRED_VISITS: self.must_visit.any(),
            Feature.STOCKOUT_COST: self.stockout_cost.any(),
            Feature.MARGIN: self.margin.any(),
        }
        return frozenset(feature for feature, present in used.items() if present)

    @cached_property
    def has_due_times(self) -> bool:
        """Whether any customer has a due time."""
        return bool(np.isfinite(self.due_time).any())

    @property
    def single_tour(self) -> bool:
        """Whether routing is a plain travelling salesman problem, with one vehicle."""
        return self.features & ROUTING_FEATURES <= {Feature.LIMITED_FLEET}

    @cached_property
    def distances(self) -> FloatArray:
        """(nodes, nodes) The distances that are charged: from row to column, after rounding."""
        if self.distance_matrix.size:
            matrix = self.distance_matrix.copy()
        elif self.geographic:
            matrix = geometry.great_circle(self.coordinates)
        else:
            matrix = geometry.euclidean(self.coordinates)
        if self.rounding == "nearest":
            matrix = round_half_up(matrix)
        np.fill_diagonal(matrix, 0.0)
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def symmetric(self) -> bool:
        """Whether every distance is the same in both directions."""
        if not self.distance_matrix.size:
            return True
        return bool(np.array_equal(self.distances, self.distances.T))

    @cached_property
    def open_distances(self) -> FloatArray:
        """(nodes, nodes) `distances`, with a way round in place of each closed road.

        A road counts as closed if it is many times longer than any way round by the depot. Use
        these for scales and estimates, and `distances` to price a route.
        """
        if not self.distance_matrix.size:
            return self.distances
        return roads.bypass_closed_roads(self.distances)

    @cached_property
    def depot_distances(self) -> FloatArray:
        """(customers,) The mean of the way from the depot and the way back, on open roads."""
        round_trips = self.open_distances[0, 1:] + self.open_distances[1:, 0]
        return as_floats("depot_distances", round_trips / 2)

    @cached_property
    def typical_distance(self) -> float:
        """The mean of `depot_distances`, without a customer that lies vastly further than most."""
        return roads.typical_length(self.depot_distances)

    @cached_property
    def directly_reachable(self) -> BoolArray:
        """(customers,) Who is reached in time by a vehicle that drives straight there.

        Any other can only be served after a call at another customer.
        """
        return self.distances[0, 1:] / self.speed <= self.due_time + TOLERANCE

    @cached_property
    def positions(self) -> FloatArray:
        """(nodes, 2) Points in a plane, in units of distance, however the sites were given."""
        if not self.coordinates.size:
            return as_floats("positions", geometry.embed(self.open_distances))
        if self.geographic:
            return as_floats("positions", geometry.local_plane(self.coordinates))
        return self.coordinates

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """(nodes,) The names, or the numbers where there are none."""
        return tuple(self.names) or ("depot", *map(str, range(1, self.customers + 1)))

    @cached_property
    def depot_reserve(self) -> FloatArray:
        """(periods,) What must stay at the depot after each period, for later fixed orders."""
        reserve = np.zeros(self.periods)
        if self.fixed_orders.any():
            shortfall = self.fixed_orders.sum(axis=1) - self.production
            for period in reversed(range(self.periods - 1)):
                reserve[period] = max(reserve[period + 1] + shortfall[period + 1], 0.0)
        return as_floats("depot_reserve", reserve)

    def describe(self, customer: int) -> str:
        """How a message refers to a customer.

        Args:
            customer: Its number, from 1.

        Returns:
            The number, with the name if there is one.
        """
        if self.names:
            return f"customer {customer} ({self.names[customer]})"
        return f"customer {customer}"

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that make this object again."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed.

        A field that is the same in every period, or for every customer, stays so if their number
        changes. One that differs between periods is cut to a shorter horizon.

        Args:
            **changes: New values, by the names of the fields.

        Returns:
            The copy.

        Raises:
            InputError: There is no such field, or the copy would be wrong.
        """
        arguments = self.arguments()
        for name in changes:
            require_choice("field", name, arguments)
        kept = resizable(arguments, changes.get("periods", self.periods))
        return type(self)(**kept | changes)

    def __reduce__(self) -> tuple[Any, ...]:
        # Going through the constructor leaves the caches behind and keeps the arrays read-only.
        return _rebuild, (type(self), self.arguments())

    def __repr__(self) -> str:
        size = f"{self.customers} customers, {self.periods} periods"
        return f"<{type(self).__name__} {self.name!r}: {size}>"

    def _check_stock(self) -> None:
        overfull = self.initial_stock > self.capacity
        if overfull.any():
            index = int(overfull.argmax())
            raise FieldError(
                f"The stock of {self.describe(index + 1)}, {self.initial_stock[index]:g}, is above "
                f"its capacity of {self.capacity[index]:g}. Lower the stock or raise the capacity.",
                "initial_stock",
                index + 1,
            )

    def _check_due_times(self) -> None:
        if not self.has_due_times or self.directly_reachable.all():
            return
        latest = np.append(np.inf, self.due_time + TOLERANCE)
        unloading = np.append(0.0, self.unloading_time)
        arrivals = roads.earliest_arrivals(self.distances / self.speed, unloading, latest)
        late = arrivals > latest
        if late.any():
            customer = int(late.argmax())
            raise FieldError(
                f"No vehicle can reach {self.describe(customer)} by its due time of "
                f"{self.due_time[customer - 1]:g}: the quickest way takes {arrivals[customer]:g}. "
                "Set a later time or a higher speed.",
                "due_time",
                customer,
            )

    def _check_fixed_orders(self) -> None:
        oversized = self.fixed_orders > self.vehicle_capacity + TOLERANCE
        if oversized.any():
            period, index = np.argwhere(oversized)[0]
            raise FieldError(
                f"The fixed order of {self.describe(index + 1)} in period {period + 1}, "
                f"{self.fixed_orders[period, index]:g}, is more than a vehicle's capacity of "
                f"{self.vehicle_capacity:g}. Split it over periods, or use larger vehicles.",
                "fixed_orders",
                int(index) + 1,
            )
        needed = self.depot_reserve[0] + self.fixed_orders[0].sum() - self.production[0]
        if needed > self.depot_stock + TOLERANCE:
            raise FieldError(
                "The depot cannot cover the fixed orders. "
                f"Raise depot_stock to {needed:g}, or produce more.",
                "depot_stock",
                0,
            )


def _rebuild(kind: type[Network], arguments: dict[str, Any]) -> Network:
    """Unpickle a network. Users' pickles refer to this function by its name."""
    return kind(**arguments)
