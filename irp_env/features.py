"""The optional features of a problem, and the one check that an agent or router supports them.

An instance lists the features that it uses in `features`. An agent or router lists those that it
handles in `supports`. It names them one by one, so that it refuses a feature that is added later.
"""

from collections.abc import Set
from enum import Enum
from typing import Protocol

from .errors import UnsupportedError

_USUAL_REMEDY = "Choose one that can: `irp compare --list` shows what each supports."


class Feature(Enum):
    """Something in a problem that not every method handles. The value is how a message names it."""

    SEVERAL_VEHICLES = "several vehicles"
    LIMITED_FLEET = "a limited fleet"
    MIXED_FLEET = "several types of vehicle"
    EXCLUDED_CUSTOMERS = "customers that some vehicles may not visit"
    SEVERAL_TRIPS = "several trips for a vehicle"
    SHIFTS = "shifts"
    TRAVEL_TIMES = "travel times apart from distances"
    EARLIEST_TIMES = "earliest times"
    DUE_TIMES = "due times"
    CLOSED_DAYS = "closed days"
    LIMITED_DEPOT = "a limited depot stock"
    FIXED_ORDERS = "fixed orders"
    REQUIRED_VISITS = "required visits"
    ORDER_UP_TO = "order-up-to deliveries"
    STOCKOUT_COST = "a cost for each stock-out"
    MARGIN = "a margin on sales"
    KNOWN_DEMAND = "demand known in advance"
    UNCERTAIN_DEMAND = "demand that is not known in advance"


ROUTING_FEATURES = frozenset(
    {
        Feature.SEVERAL_VEHICLES,
        Feature.LIMITED_FLEET,
        Feature.MIXED_FLEET,
        Feature.EXCLUDED_CUSTOMERS,
        Feature.SEVERAL_TRIPS,
        Feature.SHIFTS,
        Feature.TRAVEL_TIMES,
        Feature.EARLIEST_TIMES,
        Feature.DUE_TIMES,
    }
)
"""The features that decide which routes are feasible. A router answers for these alone.

An agent that leaves all routing to the environment supports them all.
"""


class HasFeatures(Protocol):
    """A `Network`, an `Instance` or a `State`."""

    @property
    def name(self) -> str:
        """How a message refers to the problem."""

    @property
    def features(self) -> Set[Feature]:
        """The optional features that the problem uses."""


def demand_feature(known: bool) -> Feature:
    """The feature that says whether demand is known in advance."""
    return Feature.KNOWN_DEMAND if known else Feature.UNCERTAIN_DEMAND


def check_support(
    method: object,
    problem: HasFeatures,
    *,
    name: str | None = None,
    among: Set[Feature] = frozenset(Feature),
    remedy: str | None = None,
) -> None:
    """Refuse a problem with a feature that an agent or router has not declared in `supports`.

    Args:
        method: The agent or router. One with no attribute `supports` is taken at its word.
        problem: A network, an instance or a state.
        name: How the message refers to `method`. By default, the name of its class.
        among: The features to look at: for a router, `ROUTING_FEATURES`.
        remedy: The last sentence of the message. By default, the method's `remedy`: a sentence,
            or a function from the features that are needed to one.

    Raises:
        UnsupportedError: It names each feature that is in the way.
    """
    supported = getattr(method, "supports", None)
    if not isinstance(supported, Set):
        return
    needed = problem.features & among
    unsupported = needed - supported
    if unsupported:
        listing = " or ".join(feature.value for feature in Feature if feature in unsupported)
        who = name or type(method).__name__
        advice = remedy or getattr(method, "remedy", _USUAL_REMEDY)
        if callable(advice):
            advice = advice(needed)
        raise UnsupportedError(f"{who} cannot handle {listing}, which {problem.name} has. {advice}")
