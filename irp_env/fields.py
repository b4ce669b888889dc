"""The checks of a network's fields, one by one: their types, shapes and ranges.

`checked_fields` turns what a user gave into read-only arrays of full shape. `Network` then checks
what depends on several fields together.
"""

import math
from enum import Enum
from typing import Any, Literal, get_args

import numpy as np

from .errors import FieldError
from .fleet import PLAIN_FLEET_FIELDS, Fleet, plain_fleet
from .presentation import checked_presentation
from .utils import (
    LARGEST_VALUE,
    BoolArray,
    FloatArray,
    amounts,
    as_floats,
    count,
    number,
    require_choice,
)

MAX_CUSTOMERS = 5_000
MAX_PERIODS = 5_000
"""The longest horizon that an instance may have."""

Rounding = Literal["nearest", "none"]
"""Whether distances between coordinates are rounded to whole numbers."""

Accounting = Literal["ledger", "roldan"]
"""How the depot's stock is charged: as it carries over, or as in Roldán et al. (2016)."""

HoldingBasis = Literal["closing", "average"]
DeliveryRule = Literal["maximum-level", "order-up-to"]

Fields = dict[str, Any]


class _NotGiven(Enum):
    """The default of a field that `fleet` may take the place of. `None` has a meaning already."""

    NOT_GIVEN = "not given"


NOT_GIVEN: Any = _NotGiven.NOT_GIVEN

PER_CUSTOMER = (
    "capacity",
    "initial_stock",
    "holding_cost",
    "shortage_cost",
    "stockout_cost",
    "margin",
    "space_cost",
    "unloading_time",
    "must_visit",
    "earliest_time",
    "due_time",
)
PER_PERIOD = ("fixed_orders", "open_days", "production")

_MAY_BE_INFINITE = ("due_time",)
_CHOICES = {
    "rounding": Rounding,
    "accounting": Accounting,
    "holding_basis": HoldingBasis,
    "delivery_rule": DeliveryRule,
}
_FLAGS = ("geographic", "divisible", "lost_sales_allowed", "depot_holds_demand")
_DEPOT = 0


def checked_fields(given: Fields) -> Fields:
    """A network's fields in the form in which it keeps them.

    Raises:
        InputError: A field is wrong.
    """
    periods = count("periods", given["periods"], high=MAX_PERIODS)
    options = _options(given)
    sites = _sites(given)
    customers = max(len(sites["coordinates"]), len(sites["distance_matrix"])) - 1
    return {
        "periods": periods,
        "name": str(given["name"]),
        **options,
        **sites,
        **_customers(given, periods, customers),
        **_fleet(given, customers),
        **_depot(given, periods),
    }


def resizable(fields: Fields, periods: object) -> Fields:
    """Checked fields in a form that also fits another horizon, or other customers.

    An array that is the same in every period, or for every customer, loses that axis. One that
    changes from period to period is cut to `periods`.
    """
    loose = dict(fields)
    for name in PER_PERIOD:
        values = fields[name]
        if (values == values[0]).all():
            loose[name] = _one_if_equal(values[0])
        else:
            loose[name] = values[: count("periods", periods)]
    for name in PER_CUSTOMER:
        loose[name] = _one_if_equal(fields[name])
    return loose


def _one_if_equal(values: FloatArray) -> Any:
    first = values.flat[0]
    return first if (values == first).all() else values


def _options(given: Fields) -> Fields:
    for name, choices in _CHOICES.items():
        require_choice(name, given[name], get_args(choices))
    for name in _FLAGS:
        if not isinstance(given[name], bool | np.bool_):
            raise FieldError(f"{name} must be True or False, not {given[name]!r}.", name)
    return {name: bool(given[name]) for name in _FLAGS}


def _sites(given: Fields) -> Fields:
    coordinates = _optional_array("coordinates", given)
    matrix = _optional_array("distance_matrix", given)
    if not coordinates.size and not matrix.size:
        message = "Give coordinates or a distance_matrix, with the depot first."
        raise FieldError(message, "coordinates")
    if coordinates.size and coordinates.shape[1:] != (2,):
        message = f"coordinates has shape {coordinates.shape}. Give an (x, y) for each node."
        raise FieldError(message, "coordinates")

    nodes = len(coordinates) or len(np.atleast_1d(matrix))
    _check_matrix("distance_matrix", "distance", matrix, nodes)
    travel_times = _optional_array("travel_times", given)
    _check_matrix("travel_times", "travel time", travel_times, nodes)
    count("The number of customers", nodes - 1, high=MAX_CUSTOMERS)
    if coordinates.size:
        _check_coordinates(coordinates, given["geographic"])

    names = tuple(map(str, given["names"]))
    if names and len(names) != nodes:
        message = f"There are {len(names)} names for {nodes} nodes. Name each, the depot first."
        raise FieldError(message, "names")
    return {
        "coordinates": coordinates,
        "distance_matrix": matrix,
        "travel_times": travel_times,
        "names": names,
        "presentation": checked_presentation(given["presentation"], nodes),
    }


def _optional_array(name: str, given: Fields) -> FloatArray:
    return as_floats(name, () if given[name] is None else given[name])


def _check_coordinates(coordinates: FloatArray, geographic: bool) -> None:
    if geographic:
        valid = (np.abs(coordinates) <= (360, 90)).all(axis=1)
        remedy = "a longitude and a latitude in degrees"
    else:
        valid = (np.abs(coordinates) <= LARGEST_VALUE).all(axis=1)
        remedy = "two finite numbers"
    if not valid.all():
        node = int(valid.argmin())
        message = f"The coordinates of node {node} are {coordinates[node].tolist()}. Give {remedy}."
        raise FieldError(message, "coordinates", node)


def _check_matrix(name: str, entry: str, matrix: FloatArray, nodes: int) -> None:
    if matrix.size and matrix.shape != (nodes, nodes):
        raise FieldError(
            f"{name} has shape {matrix.shape}. "
            "Give a row and a column for each node, the depot's first.",
            name,
        )
    valid = (matrix >= 0) & (matrix <= LARGEST_VALUE)
    if not valid.all():
        start, end = np.argwhere(~valid)[0]
        raise FieldError(
            f"The {entry} from node {start} to {end} is {matrix[start, end]:g}. "
            "Give a finite number from 0.",
            name,
            int(start),
        )


def _customers(given: Fields, periods: int, customers: int) -> Fields:
    checked: Fields = {
        name: amounts(name, given[name], (customers,), infinite=name in _MAY_BE_INFINITE)
        for name in PER_CUSTOMER
    }
    checked["fixed_orders"] = amounts("fixed_orders", given["fixed_orders"], (periods, customers))
    checked["open_days"] = _open_days(given["open_days"], (periods, customers))

    history = as_floats("history", given["history"])
    if history.size and history.shape[1:] != (customers,):
        raise FieldError(
            f"history has shape {history.shape}. "
            f"Give a row of {customers} demands for each past period.",
            "history",
        )
    checked["history"] = amounts("history", history.reshape(-1, customers))
    return checked


def _open_days(given: Any, shape: tuple[int, int]) -> BoolArray:
    values = as_floats("open_days", given)
    periods, customers = shape
    if values.shape not in ((), (customers,), (periods, 1), shape):
        raise FieldError(
            f"open_days has shape {values.shape}. Give a row for each period and a column for each "
            f"customer: shape {shape}, or {(periods, 1)} if all are alike.",
            "open_days",
        )
    if not ((values == 0) | (values == 1)).all():
        raise FieldError("open_days must hold only True and False.", "open_days")
    is_open = np.broadcast_to(values, shape).astype(bool, order="C")
    is_open.flags.writeable = False
    return is_open


def _fleet(given: Fields, customers: int) -> Fields:
    """The fleet in both its forms, from whichever was given."""
    types = given["fleet"]
    plain = {name: given[name] for name in PLAIN_FLEET_FIELDS if given[name] is not NOT_GIVEN}
    if isinstance(types, Fleet) and len(plain) == len(PLAIN_FLEET_FIELDS):
        # `dataclasses.replace` passes on every field of a network, and so both forms.
        if types.is_plain:
            types = None
        elif plain == types.summary():
            plain = {}

    if types is not None and plain:
        raise FieldError(
            f"fleet takes the place of {' and '.join(plain)}. Give one or the other; a "
            "VehicleType has a count, a capacity, a cost and a distance_cost.",
            "fleet",
        )
    if types is None and "vehicle_capacity" not in plain:
        raise FieldError("Give a vehicle_capacity, or a fleet.", "vehicle_capacity")
    fleet = Fleet(plain_fleet(plain) if types is None else types, customers)
    speed = number("speed", given["speed"], strict=True)
    return {"fleet": fleet, **fleet.summary(), "speed": speed}


def _depot(given: Fields, periods: int) -> Fields:
    try:
        stock = number("depot_stock", given["depot_stock"], high=math.inf)
        holding_cost = number("depot_holding_cost", given["depot_holding_cost"])
        production = as_floats("production", given["production"])
        # Checked as plain numbers first, since `amounts` would blame a customer.
        number("production", production.min(initial=0))
        number("production", production.max(initial=0))
        production = amounts("production", production, (periods,))
    except FieldError as error:
        raise FieldError(str(error), error.field, _DEPOT) from None

    if stock == math.inf and (holding_cost or given["depot_holds_demand"]):
        raise FieldError(
            "A depot with a holding cost or with depot_holds_demand needs a finite depot_stock. "
            "Give one.",
            "depot_stock",
            _DEPOT,
        )
    return {"depot_stock": stock, "depot_holding_cost": holding_cost, "production": production}
