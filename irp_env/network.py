"""Everything about a problem that a decider may know before the first period."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import access, geometry, roads
from .errors import FieldError
from .features import ROUTING_FEATURES, Feature
from .fields import (
    MAX_CUSTOMERS,
    MAX_PERIODS,
    NOT_GIVEN,
    Accounting,
    DeliveryRule,
    HoldingBasis,
    Rounding,
    checked_fields,
    resizable,
)
from .fleet import PLAIN_FLEET_FIELDS, Fleet
from .presentation import NO_PRESENTATION, Presentation
from .utils import (
    TOLERANCE,
    BoolArray,
    FloatArray,
    IntArray,
    as_floats,
    require_choice,
    round_half_up,
)

__all__ = ["MAX_CUSTOMERS", "MAX_PERIODS", "Accounting", "HoldingBasis", "Network", "Rounding"]

# Defaults for fields that are read as arrays.
_ZERO: Any = 0.0
_NEVER: Any = math.inf
_EMPTY: Any = ()
_ALWAYS: Any = True
_NONE: Any = None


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
        presentation: The dates, addresses and units in which plans are shown to people.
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
        delivery_rule: A delivery into stock may be any part of the free room (`"maximum-level"`),
            or must be all of it (`"order-up-to"`).
        lost_sales_allowed: If not, a run that loses any demand is reported as infeasible.
        history: (past periods, customers) Demand before the first period, the oldest first.
        fixed_orders: (periods, customers) Always delivered, and never part of the stock.
        must_visit: (customers,) 1 where the customer needs a visit within the horizon.
        fleet: A list of `VehicleType`. For one plain type, the next four fields may be given in
            its place. Either way, both forms can be read.
        vehicle_capacity: The most that a vehicle carries. Of a mixed fleet, the largest.
        vehicles: The number of vehicles, by default 1. `None` is an unlimited fleet.
        vehicle_cost: For each vehicle that goes out, by default 0. Of a mixed fleet, the largest
            vehicle's.
        distance_cost: For each unit of distance, by default 1. Of a mixed fleet, likewise.
        speed: The distance covered in a unit of time. Vehicles leave the depot at time 0.
        travel_times: (nodes, nodes), from row to column, in place of distance over speed. Read
            `driving_times`.
        unloading_time: (customers,) The time that a stop takes.
        earliest_time: (customers,) The earliest start of unloading. A vehicle waits for it.
        due_time: (customers,) The latest start of unloading.
        open_days: (periods, customers) Whether the customer takes deliveries. Its demand goes on.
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
    presentation: Presentation = NO_PRESENTATION

    capacity: FloatArray
    initial_stock: FloatArray = _ZERO
    holding_cost: FloatArray = _ZERO
    holding_basis: HoldingBasis = "closing"
    shortage_cost: FloatArray = _ZERO
    stockout_cost: FloatArray = _ZERO
    margin: FloatArray = _ZERO
    space_cost: FloatArray = _ZERO
    divisible: bool = False
    delivery_rule: DeliveryRule = "maximum-level"
    lost_sales_allowed: bool = True
    history: FloatArray = _EMPTY

    fixed_orders: FloatArray = _ZERO
    must_visit: FloatArray = _ZERO

    fleet: Fleet = _NONE
    vehicle_capacity: float = NOT_GIVEN
    vehicles: int | None = NOT_GIVEN
    vehicle_cost: float = NOT_GIVEN
    distance_cost: float = NOT_GIVEN

    speed: float = 1.0
    travel_times: FloatArray = _EMPTY
    unloading_time: FloatArray = _ZERO
    earliest_time: FloatArray = _ZERO
    due_time: FloatArray = _NEVER
    open_days: BoolArray = _ALWAYS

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
        self._check_windows()
        self._check_access()
        self._check_obligations()

    @property
    def customers(self) -> int:
        """The number of customers."""
        return self.capacity.shape[-1]

    @property
    def fleet_size(self) -> int:
        """The most routes that a period can have."""
        return min(self.fleet.trips, self.customers)

    @cached_property
    def features(self) -> frozenset[Feature]:
        """The optional features that this network uses."""
        vehicles = min(self.fleet.vehicles, self.customers)
        used = {
            Feature.SEVERAL_VEHICLES: vehicles > 1,
            Feature.LIMITED_FLEET: vehicles < self.customers,
            Feature.MIXED_FLEET: len(self.fleet) > 1,
            Feature.EXCLUDED_CUSTOMERS: any(kind.excluded for kind in self.fleet),
            Feature.SEVERAL_TRIPS: any(kind.trips > 1 for kind in self.fleet),
            Feature.SHIFTS: self.has_shifts,
            Feature.TRAVEL_TIMES: self.travel_times.size > 0,
            Feature.EARLIEST_TIMES: self.earliest_time.any(),
            Feature.DUE_TIMES: self.has_due_times,
            Feature.CLOSED_DAYS: not self.open_days.all(),
            Feature.LIMITED_DEPOT: self.depot_stock < math.inf,
            Feature.FIXED_ORDERS: self.fixed_orders.any(),
            Feature.REQUIRED_VISITS: self.must_visit.any(),
            Feature.ORDER_UP_TO: self.order_up_to,
            Feature.STOCKOUT_COST: self.stockout_cost.any(),
            Feature.MARGIN: self.margin.any(),
        }
        return frozenset(feature for feature, present in used.items() if present)

    @property
    def order_up_to(self) -> bool:
        """Whether every delivery into stock must fill the store."""
        return self.delivery_rule == "order-up-to"

    @cached_property
    def has_due_times(self) -> bool:
        """Whether any customer has a due time."""
        return bool(np.isfinite(self.due_time).any())

    @cached_property
    def has_shifts(self) -> bool:
        """Whether any vehicle must be back by some time."""
        return any(kind.shift < math.inf for kind in self.fleet)

    @property
    def is_timed(self) -> bool:
        """Whether time can make a route infeasible."""
        return self.has_due_times or self.has_shifts

    @property
    def has_timetable(self) -> bool:
        """Whether times are worth showing: there are shifts, windows or travel times."""
        timing = {Feature.SHIFTS, Feature.DUE_TIMES, Feature.EARLIEST_TIMES, Feature.TRAVEL_TIMES}
        return bool(self.features & timing)

    @property
    def single_tour(self) -> bool:
        """Whether routing is a plain travelling salesman problem, with one vehicle."""
        return self.features & ROUTING_FEATURES <= {Feature.LIMITED_FLEET}

    @cached_property
    def distances(self) -> FloatArray:
        """(nodes, nodes) The distances that are charged: from row to column, after rounding."""
        if self.distance_matrix.size:
            matrix = self.distance_matrix.copy()
            np.fill_diagonal(matrix, 0.0)
        elif self.geographic:
            matrix = geometry.great_circle(self.coordinates)
        else:
            matrix = geometry.euclidean(self.coordinates)
        if self.rounding == "nearest":
            matrix = round_half_up(matrix)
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
        round_trips = self.open_distances[..., 0, 1:] + self.open_distances[..., 1:, 0]
        return as_floats("depot_distances", round_trips / 2)

    @cached_property
    def typical_distance(self) -> float:
        """The mean of `depot_distances`, without a customer that lies vastly further than most."""
        return roads.typical_length(self.depot_distances)

    @cached_property
    def driving_times(self) -> FloatArray:
        """(nodes, nodes) From row to column: `travel_times`, or else distance over speed."""
        if not self.travel_times.size and self.speed == 1:
            return self.distances
        times = self.travel_times.copy() if self.travel_times.size else self.distances / self.speed
        np.fill_diagonal(times, 0.0)
        times.flags.writeable = False
        return times

    @cached_property
    def typical_speed(self) -> float:
        """`speed`, or with `travel_times` the typical distance from the depot over its time."""
        if not self.travel_times.size:
            return self.speed
        times = roads.bypass_closed_roads(self.driving_times)
        typical_time = roads.typical_length((times[0, 1:] + times[1:, 0]) / 2)
        return (self.typical_distance or 1.0) / (typical_time or 1.0)

    @cached_property
    def direct_access(self) -> BoolArray:
        """(types, customers) Whom each vehicle type may serve, and can on a trip of their own."""
        allowed = access.permitted(self.fleet, self.customers)
        if self.is_timed:
            times = self._site_times()
            direct = access.direct_visits(times)
            allowed &= [direct.in_time(times, kind.shift) for kind in self.fleet]
        allowed.flags.writeable = False
        return allowed

    @cached_property
    def vehicle_access(self) -> BoolArray:
        """(types, customers) Whom each type may serve, and can, perhaps only by way of others."""
        allowed = access.permitted(self.fleet, self.customers)
        for row, direct, kind in zip(allowed, self.direct_access, self.fleet, strict=True):
            if not np.array_equal(row, direct):
                times = self._site_times()
                row &= access.quickest_visits(times, row).in_time(times, kind.shift)
        allowed.flags.writeable = False
        return allowed

    @property
    def directly_reachable(self) -> BoolArray:
        """(customers,) Who can be served on a trip of their own, and not only by way of others."""
        return np.asarray(self.direct_access.any(axis=0))

    @cached_property
    def largest_delivery(self) -> FloatArray:
        """(customers,) The capacity of the largest vehicle that can serve each customer."""
        capacities = np.array([[kind.capacity] for kind in self.fleet])
        return as_floats("largest_delivery", (capacities * self.vehicle_access).max(axis=0))

    @cached_property
    def last_open_period(self) -> IntArray:
        """(customers,) The last period in which each customer takes deliveries, or -1."""
        return np.where(self.open_days, np.arange(self.periods)[:, None], -1).max(axis=0)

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
        reserve = np.zeros(self.fixed_orders.shape[:-1])
        if self.fixed_orders.any():
            shortfall = self.fixed_orders.sum(axis=-1) - self.production
            for period in reversed(range(self.periods - 1)):
                needed = reserve[..., period + 1] + shortfall[..., period + 1]
                reserve[..., period] = np.maximum(needed, 0.0)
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
        left_out = {"fleet"} if self.fleet.is_plain else set(PLAIN_FLEET_FIELDS)
        if not self.presentation:
            left_out.add("presentation")
        names = (field.name for field in dataclasses.fields(self))
        return {name: getattr(self, name) for name in names if name not in left_out}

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
        for name in changes:
            require_choice("field", name, [field.name for field in dataclasses.fields(self)])
        kept = resizable(self.arguments(), self._horizon_after(changes))
        if changes.get("fleet") is not None:
            kept = {name: kept[name] for name in kept if name not in PLAIN_FLEET_FIELDS}
        return type(self)(**kept | changes)

    def __reduce__(self) -> tuple[Any, ...]:
        # Going through the constructor leaves the caches behind and keeps the arrays read-only.
        return _rebuild, (type(self), self.arguments())

    def __repr__(self) -> str:
        size = f"{self.customers} customers, {self.periods} periods"
        return f"<{type(self).__name__} {self.name!r}: {size}>"

    def _horizon_after(self, changes: dict[str, Any]) -> Any:
        """The periods that the fields must cover after some changes."""
        return changes.get("periods", self.periods)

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

    def _site_times(self) -> access.SiteTimes:
        return access.SiteTimes(
            driving=self.driving_times,
            earliest=np.append(0.0, self.earliest_time),
            latest=np.append(np.inf, self.due_time),
            unloading=np.append(0.0, self.unloading_time),
        )

    def _check_windows(self) -> None:
        backwards = self.due_time < self.earliest_time
        if backwards.any():
            index = int(backwards.argmax())
            raise FieldError(
                f"The time window of {self.describe(index + 1)} ends before it starts: its due "
                f"time is {self.due_time[index]:g}, and its earliest time "
                f"{self.earliest_time[index]:g}. Correct one of them.",
                "due_time",
                index + 1,
            )

    def _check_access(self) -> None:
        """Name a customer that no vehicle can ever serve, and the rule that is in the way."""
        served = self.vehicle_access.any(axis=0)
        if served.all():
            return
        index = int(served.argmin())
        customer = self.describe(index + 1)
        allowed = access.permitted(self.fleet, self.customers)
        types = np.flatnonzero(allowed[:, index])
        if not len(types):
            message = f"Every vehicle type excludes {customer}. Let one of them visit it."
            raise FieldError(message, "fleet", index + 1)

        visits = [access.quickest_visits(self._site_times(), allowed[each]) for each in types]
        start = min(visit.start[index] for visit in visits)
        if start > self.due_time[index] + TOLERANCE:
            raise FieldError(
                f"No vehicle can reach {customer} by its due time of {self.due_time[index]:g}: "
                f"the quickest way takes {start:g}. Set a later time or a higher speed.",
                "due_time",
                index + 1,
            )
        back = min(visit.back[index] for visit in visits)
        shift = max(self.fleet[each].shift for each in types)
        raise FieldError(
            f"No vehicle can serve {customer} within its shift: it would be back at {back:g}, and "
            f"the longest shift of those that may go there is {shift:g}. Set a longer shift.",
            "fleet",
            index + 1,
        )

    def _check_obligations(self) -> None:
        oversized = self.fixed_orders > self.largest_delivery + TOLERANCE
        if oversized.any():
            period, index = np.argwhere(oversized)[0]
            raise FieldError(
                f"The fixed order of {self.describe(index + 1)} in period {period + 1}, "
                f"{self.fixed_orders[period, index]:g}, is more than a vehicle's capacity of "
                f"{self.largest_delivery[index]:g}. Split it over periods, or use larger vehicles.",
                "fixed_orders",
                int(index) + 1,
            )
        undeliverable = (self.fixed_orders > 0) & ~self.open_days
        if undeliverable.any():
            period, index = np.argwhere(undeliverable)[0]
            raise FieldError(
                f"The fixed order of {self.describe(index + 1)} in period {period + 1} falls on a "
                "closed day. Move it, or open that day.",
                "fixed_orders",
                int(index) + 1,
            )
        never_open = (self.must_visit > 0) & ~self.open_days.any(axis=0)
        if never_open.any():
            customer = int(never_open.argmax()) + 1
            raise FieldError(
                f"A visit to {self.describe(customer)} is required, but it is closed in every "
                "period. Open a day, or drop the requirement.",
                "open_days",
                customer,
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
