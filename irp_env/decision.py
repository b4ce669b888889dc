"""What an agent chooses for a period."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

from numpy.typing import ArrayLike

from .errors import InputError
from .rationing import RationingRule
from .utils import FloatArray, amounts

Routes = tuple[tuple[int, ...], ...]
"""Each route lists its customers in order, numbered from 1, and leaves out the depot."""

Vehicles = tuple[int, ...]
"""Each route's vehicle, numbered from 1. The routes of one vehicle are its trips, in order."""


@dataclass(frozen=True, eq=False, init=False)
class Decision:
    """The units requested for each customer's stock, and perhaps the routes that bring them.

    Without routes, the environment cuts the requests to what fits, and routes them. With routes,
    the decision is a finished plan: it is checked and priced, but never cut.

    Attributes:
        quantities: (customers,) The requests, apart from fixed orders.
        rationing: The rule that cuts them, in place of the environment's.
        routes: Each route's customers in order, numbered from 1. They must also call on those who
            have a fixed order, and in the last period on those who are still owed a visit.
        vehicles: Each route's vehicle, numbered from 1. The routes of one vehicle are its trips,
            in order. They may be left out where there is one vehicle type, with one trip.

    Raises:
        InputError: A quantity is negative, a route is no list of numbers, the vehicles do not
            match the routes, or both `rationing` and `routes` are given.
    """

    quantities: FloatArray
    rationing: str | RationingRule | None
    routes: Routes | None
    vehicles: Vehicles | None = None

    def __init__(
        self,
        quantities: ArrayLike,
        rationing: str | RationingRule | None = None,
        routes: Iterable[Iterable[int]] | None = None,
        vehicles: Iterable[int] | None = None,
    ) -> None:
        if rationing is not None and routes is not None:
            raise InputError(
                "A decision with routes is never cut. Give routes or a rationing rule, not both."
            )
        if routes is not None:
            routes, vehicles = routes_and_vehicles(routes, vehicles)
        elif vehicles is not None:
            raise InputError("vehicles names each route's vehicle. Give routes too.")
        object.__setattr__(self, "quantities", amounts("The quantity", quantities))
        object.__setattr__(self, "rationing", rationing)
        object.__setattr__(self, "routes", routes)
        object.__setattr__(self, "vehicles", vehicles)


def as_routes(routes: Iterable[Iterable[int]]) -> Routes:
    """Routes as tuples of Python integers, without the empty ones."""
    return routes_and_vehicles(routes, None)[0]


def routes_and_vehicles(
    routes: Iterable[Iterable[int]], vehicles: Iterable[int] | None = None
) -> tuple[Routes, Vehicles | None]:
    """Routes and their vehicles as tuples of Python integers, without the empty routes."""
    try:
        listed = [tuple(map(operator.index, route)) for route in routes]
    except TypeError:
        message = "Routes must be lists of customer numbers, such as [[2, 5], [1]]."
        raise InputError(message) from None
    driven = tuple(route for route in listed if route)
    if vehicles is None:
        return driven, None

    try:
        numbers = list(map(operator.index, vehicles))
    except TypeError:
        message = "vehicles must be a list of the routes' vehicle numbers, such as [1, 1, 3]."
        raise InputError(message) from None
    if len(numbers) != len(listed):
        raise InputError(
            f"There are {len(numbers)} vehicles for {len(listed)} routes. Name each route's."
        )
    return driven, tuple(compress(numbers, listed))
