"""What a decider chooses for a period."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .errors import InputError
from .utils import FloatArray, amounts

if TYPE_CHECKING:
    from .rationing import RationingRule

Routes = tuple[tuple[int, ...], ...]
"""Each route lists its customers in order, numbered from 1, and leaves out the depot."""


@dataclass(frozen=True, eq=False, init=False)
class Decision:
    """The units requested for each customer's stock, apart from fixed orders.

    The environment cuts the requests to what fits, by `rationing` if it is given, and routes them. A decision with
    `routes` is a finished plan instead: it is checked and priced but never cut. Its routes must also call on those
    who have a fixed order, and in the last period on those who are still owed a visit.
    """

    quantities: FloatArray
    rationing: "str | RationingRule | None"
    routes: Routes | None

    def __init__(
        self,
        quantities: ArrayLike,
        rationing: "str | RationingRule | None" = None,
        routes: Iterable[Iterable[int]] | None = None,
    ) -> None:
        if rationing is not None and routes is not None:
            raise InputError(
                "A decision with routes is never cut. Give routes or a rationing rule, not both."
            )
        object.__setattr__(self, "quantities", amounts("The quantity", quantities))
        object.__setattr__(self, "rationing", rationing)
        object.__setattr__(self, "routes", None if routes is None else as_routes(routes))


def as_routes(routes: Iterable[Iterable[int]]) -> Routes:
    """Routes as tuples of Python integers, without the empty ones."""
    try:
        return tuple(stops for route in routes if (stops := tuple(map(operator.index, route))))
    except TypeError:
        raise InputError(
            "Routes must be lists of customer numbers, such as [[2, 5], [1]]."
        ) from None
