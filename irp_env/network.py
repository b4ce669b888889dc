"""Everything about a problem that a decider may know before the first period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from . import geometry
from .errors import FieldError
from .features import ROUTING_FEATURES, Feature
from .utils import (
    LARGEST_VALUE,
    TOLERANCE,
    FloatArray,
    amounts,
    as_floats,
    count,
    number,
    require_choice,
    round_half_up,
)

MAX_CUSTOMERS = 5_000
MAX_PERIODS = 5_000

Rounding = Literal["nearest", "none"]
Accounting = Literal["ledger", "roldan"]
HoldingBasis = Literal["closing", "average"]

_ZERO: Any = 0.0
_NEVER: Any = math.inf
_EMPTY: Any = ()
_PER_CUSTOMER = (
    "capacity",
    "initial_stock",
    "holding_cost",
    "shortage_cost",
    "stockout_cost",
    "margin",
    "space_cost",
    "unloading_time",
    "must_visit",
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Network:
    """The sites, fleet, costs and past demand of a problem: an `Instance` without its future demand.

    Arrays over nodes have the depot at 0. Arrays over customers leave it out, so customer `i` is at index `i - 1`.
    One number stands for the same value everywhere. Every array is copied, checked and made read-only.
    """

    periods: int
    name: str = "instance"

    coordinates: FloatArray = _EMPTY
    """(nodes, 2). May be left out if there is a `distance_matrix`."""
    geographic: bool = False
    """Whether coordinates are (longitude, latitude), and distances great-circle kilometres."""
    distance_matrix: FloatArray = _EMPTY
    """(nodes, nodes), from row to column, in place of the distances between the coordinates. Read `distances`."""
    rounding: Rounding = "none"
    names: Sequence[str] = ()
    """(nodes,), the depot's first. Read `labels`."""

    capacity: FloatArray
    """(customers,) Storage. Zero for a customer that only places fixed orders."""
    initial_stock: FloatArray = _ZERO
    holding_cost: FloatArray = _ZERO
    """(customers,) For a unit held for a period."""
    holding_basis: HoldingBasis = "closing"
    """Holding is charged on closing stock, or on its average with the stock after delivery."""
    shortage_cost: FloatArray = _ZERO
    """(customers,) For a unit of demand lost."""
    stockout_cost: FloatArray = _ZERO
    """(customers,) For a period in which any demand is lost."""
    margin: FloatArray = _ZERO
    """(customers,) Earned on a unit sold from stock."""
    space_cost: FloatArray = _ZERO
    """(customers,) For a unit of storage, each period, used or not."""
    divisible: bool = False
    """Whether a delivery may be a fraction of a unit."""
    lost_sales_allowed: bool = True
    """If not, a run that loses any demand is reported as infeasible."""
    history: FloatArray = _EMPTY
    """(past periods, customers) Demand before the first period, the oldest first."""
    fixed_orders: FloatArray = _ZERO
    """(periods, customers) Always delivered, and never part of the customer's stock."""
    must_visit: FloatArray = _ZERO
    """(customers,) 1 where the customer needs a visit within the horizon, and otherwise 0."""

    vehicle_capacity: float
    vehicles: int | None = 1
    """Each drives at most one route a period. `None` is an unlimited fleet."""
    vehicle_cost: float = 0.0
    """For each route driven."""
    distance_cost: float = 1.0
    speed: float = 1.0
    """Distance covered in a unit of time. Vehicles leave the depot at time 0."""
    unloading_time: FloatArray = _ZERO
    due_time: FloatArray = _NEVER
    """(customers,) The latest arrival."""

    depot_stock: float = math.inf
    """The opening stock. If it is infinite, the depot never runs out and costs nothing."""
    depot_holds_demand: bool = False
    """Whether the depot also opens with the horizon's total demand, which must be known in advance."""
    production: FloatArray = _ZERO
    """(periods,) Reaches the depot before the vehicles leave."""
    depot_holding_cost: float = 0.0
    accounting: Accounting = "ledger"
    """The depot is charged on its closing stock, or (`roldan`) twice on the period's production less deliveries."""

    if TYPE_CHECKING:
        # The fields are read as arrays, but numbers and sequences may be given for them.
        def __init__(
            self, *, periods: int, capacity: ArrayLike, vehicle_capacity: float, **others: Any
        ) -> None: ...

    def __post_init__(self) -> None:
        self._store("periods", count("periods", self.periods, high=MAX_PERIODS))
        self._store("name", str(self.name))
        self._check_options()
        self._check_sites()
        self._check_customers()
        self._check_fleet()
        self._check_depot()

    @property
    def customers(self) -> int:
        return max(len(self.coordinates), len(self.distance_matrix)) - 1

    @property
    def fleet_size(self) -> int:
        """The most routes that a period can have."""
        return min(self.vehicles or self.customers, self.customers)

    @cached_property
    def distances(self) -> FloatArray:
        """(nodes, nodes) The distances that are charged: from row to column, after rounding."""
        if self.distance_matrix.size:
            matrix = self.distance_matrix.copy()
        else:
            matrix = (geometry.great_circle if self.geographic else geometry.euclidean)(
                self.coordinates
            )
        if self.rounding == "nearest":
            matrix = round_half_up(matrix)
        np.fill_diagonal(matrix, 0.0)
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def positions(self) -> FloatArray:
        """(nodes, 2) Points in a plane, in units of distance, whichever way the sites were given."""
        if not self.coordinates.size:
            return as_floats("positions", geometry.embed(self.distances))
        return (
            as_floats("positions", geometry.local_plane(self.coordinates))
            if self.geographic
            else self.coordinates
        )

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """(nodes,) The names, or the numbers where there are none."""
        return tuple(self.names) or ("depot", *map(str, range(1, self.customers + 1)))

    @cached_property
    def symmetric(self) -> bool:
        return not self.distance_matrix.size or bool(
            np.array_equal(self.distances, self.distances.T)
        )

    @cached_property
    def has_due_times(self) -> bool:
        return bool(np.isfinite(self.due_time).any())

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

    @property
    def single_tour(self) -> bool:
        """Whether routing is a plain travelling salesman problem: one vehicle, and no due times."""
        return self.features & ROUTING_FEATURES <= {Feature.LIMITED_FLEET}

    @cached_property
    def depot_reserve(self) -> FloatArray:
        """(periods,) What must stay at the depot at the end of each period, for later fixed orders."""
        reserve = np.zeros(self.periods)
        if self.fixed_orders.any():
            shortfall = self.fixed_orders.sum(axis=1) - self.production
            for period in range(self.periods - 2, -1, -1):
                reserve[period] = max(reserve[period + 1] + shortfall[period + 1], 0.0)
        return as_floats("depot_reserve", reserve)

    def describe(self, customer: int) -> str:
        """How a message refers to a customer, numbered from 1."""
        return (
            f"customer {customer} ({self.names[customer]})"
            if self.names
            else f"customer {customer}"
        )

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that make this object again."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        arguments = self.arguments()
        for name in changes:
            require_choice("field", name, arguments)
        return type(self)(**arguments | changes)

    def __reduce__(self) -> tuple[Any, ...]:
        # Going through the constructor leaves the caches behind and keeps the arrays read-only.
        return _rebuild, (type(self), self.arguments())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {self.customers} customers, {self.periods} periods>"

    def _store(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _check_options(self) -> None:
        for name, kind in (
            ("rounding", Rounding),
            ("accounting", Accounting),
            ("holding_basis", HoldingBasis),
        ):
            require_choice(name, getattr(self, name), get_args(kind))
        for name in ("geographic", "divisible", "lost_sales_allowed", "depot_holds_demand"):
            if not isinstance(getattr(self, name), bool | np.bool_):
                raise FieldError(
                    f"{name} must be True or False, not {getattr(self, name)!r}.", name
                )
            self._store(name, bool(getattr(self, name)))

    def _check_sites(self) -> None:
        for name in ("coordinates", "distance_matrix"):
            given = getattr(self, name)
            self._store(name, as_floats(name, () if given is None else given))
        coordinates, matrix = self.coordinates, self.distance_matrix
        if not coordinates.size and not matrix.size:
            raise FieldError(
                "Give coordinates or a distance_matrix, with the depot first.", "coordinates"
            )
        if coordinates.size and coordinates.shape[1:] != (2,):
            raise FieldError(
                f"coordinates has shape {coordinates.shape}. Give an (x, y) for each node.",
                "coordinates",
            )
        if matrix.ndim == 0 or (
            matrix.size and matrix.shape != (len(coordinates) or len(matrix),) * 2
        ):
            raise FieldError(
                f"distance_matrix has shape {matrix.shape}. Give a row and a column for each node, the depot's first.",
                "distance_matrix",
            )
        count("The number of customers", self.customers, high=MAX_CUSTOMERS)
        if coordinates.size:
            inside = np.abs(coordinates) <= ((360, 90) if self.geographic else LARGEST_VALUE)
            if not inside.all():
                node = int(np.argmin(inside.all(axis=1)))
                remedy = (
                    "a longitude and a latitude in degrees"
                    if self.geographic
                    else "two finite numbers"
                )
                message = f"The coordinates of node {node} are {coordinates[node].tolist()}. Give {remedy}."
                raise FieldError(message, "coordinates", node)
        if not (valid := (matrix >= 0) & (matrix <= LARGEST_VALUE)).all():
            start, end = np.argwhere(~valid)[0]
            message = f"The distance from node {start} to {end} is {matrix[start, end]:g}. Give a finite number from 0."
            raise FieldError(message, "distance_matrix", int(start))
        self._store("names", tuple(map(str, self.names)))
        if self.names and len(self.names) != self.customers + 1:
            message = f"There are {len(self.names)} names for {self.customers + 1} nodes. Name each, the depot first."
            raise FieldError(message, "names")

    def _check_customers(self) -> None:
        row = (self.customers,)
        for name in _PER_CUSTOMER:
            self._store(name, amounts(name, getattr(self, name), row))
        self._store("due_time", amounts("due_time", self.due_time, row, infinite=True))
        self._store(
            "fixed_orders", amounts("fixed_orders", self.fixed_orders, (self.periods, *row))
        )
        history = as_floats("history", self.history)
        if history.size and history.shape[1:] != row:
            message = f"history has shape {history.shape}. Give a row of {self.customers} demands for each past period."
            raise FieldError(message, "history")
        self._store("history", amounts("history", history.reshape(-1, *row)))
        if (overfull := self.initial_stock > self.capacity).any():
            index = int(overfull.argmax())
            raise FieldError(
                f"The stock of {self.describe(index + 1)}, {self.initial_stock[index]:g}, is above its capacity of "
                f"{self.capacity[index]:g}. Lower the stock or raise the capacity.",
                "initial_stock",
                index + 1,
            )

    def _check_fleet(self) -> None:
        for name in ("vehicle_capacity", "speed"):
            self._store(name, number(name, getattr(self, name), strict=True))
        for name in ("vehicle_cost", "distance_cost"):
            self._store(name, number(name, getattr(self, name)))
        if self.vehicles is not None:
            self._store("vehicles", count("vehicles", self.vehicles))
        if (
            self.has_due_times
            and (late := self.distances[0, 1:] / self.speed > self.due_time + TOLERANCE).any()
        ):
            index = int(late.argmax())
            raise FieldError(
                f"No vehicle can reach {self.describe(index + 1)} by its due time of {self.due_time[index]:g}: the "
                f"direct trip takes {self.distances[0, index + 1] / self.speed:g}. Set a later time or a higher speed.",
                "due_time",
                index + 1,
            )
        if (oversized := self.fixed_orders > self.vehicle_capacity + TOLERANCE).any():
            period, index = np.argwhere(oversized)[0]
            raise FieldError(
                f"The fixed order of {self.describe(index + 1)} in period {period + 1}, "
                f"{self.fixed_orders[period, index]:g}, is more than a vehicle's capacity of "
                f"{self.vehicle_capacity:g}. Split it over periods, or use larger vehicles.",
                "fixed_orders",
                int(index) + 1,
            )

    def _check_depot(self) -> None:
        try:
            self._store("depot_stock", number("depot_stock", self.depot_stock, high=math.inf))
            self._store("depot_holding_cost", number("depot_holding_cost", self.depot_holding_cost))
            production = as_floats("production", self.production)
            for amount in (production.min(initial=0), production.max(initial=0)):
                number("production", amount)
            self._store("production", amounts("production", production, (self.periods,)))
        except FieldError as error:
            raise FieldError(str(error), error.field, 0) from None
        if self.depot_stock == math.inf and (self.depot_holding_cost or self.depot_holds_demand):
            message = "A depot with a holding cost or with depot_holds_demand needs a finite depot_stock. Give one."
            raise FieldError(message, "depot_stock", 0)
        needed = self.depot_reserve[0] + self.fixed_orders[0].sum() - self.production[0]
        if needed > self.depot_stock + TOLERANCE:
            message = f"The depot cannot cover the fixed orders. Raise depot_stock to {needed:g}, or produce more."
            raise FieldError(message, "depot_stock", 0)


def _rebuild(kind: type[Network], arguments: dict[str, Any]) -> Network:
    return kind(**arguments)
