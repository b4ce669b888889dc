"""What the search must respect in the coming days, laid out for compiled code."""

from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.routing.search import RoutingData, is_working_day, routing_data
from irp_env.utils import FloatArray, Records, record_type

from ..inventory.gaps import GapCosts
from ..inventory.limits import DeliveryLimits, open_days
from ..inventory.transport import transport_rates

_SAFETY_FACTOR = 10  # on the most that a plan could gain by breaking a rule
_LEAST_VISIT_COST = 1e-8  # of the cost of stock; the temperature must be above zero
_ROUTES_TRIED = 16
_TRIPS_TRIED = 6  # of a mixed fleet, beside one idle vehicle of each type

_DELIVERY = record_type(
    [
        ("obligatory", "f8"),  # a load that must be delivered, and that never enters stock
        ("most", "f8"),  # what the largest vehicle that can call could bring beside it
        ("open", "?"),  # whether the customer takes deliveries
    ]
)

TODAY: int = np.int64(0)  # type: ignore[assignment]
"""The day to decide. For a plain 0, numba would compile each callee once more."""


class SearchData(NamedTuple):
    """The part of a search that no move changes. Arrays over nodes have the depot at 0.

    Attributes:
        routing: The network, for `irp_env.routing.search`.
        storage: (nodes,) The size of each store.
        deliveries: (days, nodes) Whether the customer is `open`, its `obligatory` load, and the
            `most` that a visit can bring into stock.
        supply: (days,) The most that the depot can have sent into stock by the end of each day.
        no_visit_cost: (nodes,) The cost of having no visit at all, for those who are owed one.
        infeasibility_penalty: The cost of a missed obligation, or of a route that breaks any rule
            but that of capacity. It is more than a plan could gain by either.
        visit_cost: The cost of a typical visit.
        routes_tried: The most routes at whose ends a customer is tried.
        working_day: Whether routes differ, or must keep to shifts, windows or travel times.
    """

    routing: RoutingData
    storage: FloatArray
    deliveries: Records
    supply: FloatArray
    no_visit_cost: FloatArray
    infeasibility_penalty: float
    visit_cost: float
    routes_tried: int
    working_day: bool


def search_data(state: State, limits: DeliveryLimits, gaps: GapCosts) -> SearchData:
    """The data for the days of `limits`."""
    network = state.network
    fleet = network.fleet
    days = len(limits.supply)
    rates = transport_rates(network)

    most_stock_cost = _most_stock_cost(gaps)
    most_gain = most_stock_cost + days * float(rates.round_trip.max())
    infeasibility_penalty = _SAFETY_FACTOR * most_gain + 1
    no_visit_cost = np.where(limits.must_visit, infeasibility_penalty, 0.0)

    deliveries = np.zeros((days, network.customers + 1), _DELIVERY)
    deliveries["obligatory"][:, 1:] = limits.obligatory
    deliveries["most"][:, 1:] = np.maximum(network.largest_delivery - limits.obligatory, 0.0)
    deliveries["open"][:, 1:] = open_days(state, days)

    return SearchData(
        routing=routing_data(network),
        storage=np.pad(network.capacity, (1, 0)),
        deliveries=deliveries,
        supply=limits.supply,
        no_visit_cost=np.pad(no_visit_cost, (1, 0)),
        infeasibility_penalty=infeasibility_penalty,
        visit_cost=max(rates.visit_cost, _LEAST_VISIT_COST * (most_stock_cost + 1)),
        routes_tried=_ROUTES_TRIED if fleet.interchangeable else len(fleet) + _TRIPS_TRIED,
        working_day=is_working_day(network),
    )


def _most_stock_cost(gaps: GapCosts) -> float:
    """Roughly the most by which one customer's stock can change the cost of a plan."""
    without_visit = np.abs(gaps.unvisited["cost"]).max(axis=1)
    after_visit = np.abs(gaps.breakpoints["cost"]).max(axis=(1, 2, 3))
    return float((without_visit + after_visit).max())
