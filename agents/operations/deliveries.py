"""The next period's deliveries as data, apart from the sheets that show them.

Version 2 of the JSON adds the working day. A plan without one is written as version 1, in which
each route has a vehicle of its own. A key that changes no other's meaning needs no new version.
"""

import datetime
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from irp_env import Feature, Network, Routes, Vehicles
from irp_env.routing import Trip, route_length, time_trips, transport_cost
from irp_env.utils import FloatArray, IntArray

from ..evaluation.runs import plain_number
from .notices import closed_notice, long_day_notice, next_open_period
from .wording import distance_unit, has_clock, iso_date, quantity_unit, site_address

FORMAT_VERSION = 2
_FORMAT_VERSION_WITHOUT_WORKING_DAY = 1

HIGH_RISK = 0.2
"""The chance of running out from which a customer needs a dispatcher's attention."""


@dataclass(frozen=True, eq=False, kw_only=True)
class NextDeliveries:
    """The fields of a `DeliveryPlan`, which documents them."""

    network: Network
    agent: str
    routes: Routes
    quantities: FloatArray
    stockout_risk: FloatArray
    risk_if_skipped: FloatArray
    next_visit: IntArray
    cycle: int
    vehicles: Vehicles | None = None

    @cached_property
    def trips(self) -> list[Trip]:
        """Each route with its vehicle and its times, in the order of `routes`."""
        return time_trips(self.network, self.routes, self.vehicles)

    @property
    def trips_by_vehicle(self) -> list[Trip]:
        """The trips, with each vehicle's together."""
        return sorted(self.trips, key=lambda trip: (trip.vehicle, trip.number))

    @property
    def date(self) -> datetime.date | None:
        """The first day of the planned period, if the network has dates."""
        return self.network.presentation.start_date

    @property
    def next_open_date(self) -> datetime.date | None:
        """If no one takes deliveries on `date`, the next date on which someone does."""
        period = next_open_period(self.network)
        return self.network.presentation.date_of(period) if period else None

    @property
    def notices(self) -> list[str]:
        """What to hear before driving: that all are closed, or that a day is too long."""
        notices = (closed_notice(self.network), long_day_notice(self.network, self.trips))
        return [notice for notice in notices if notice]

    @property
    def left_at_risk(self) -> IntArray:
        """The indices of those who get nothing and may well run out, the likeliest first."""
        customers = np.flatnonzero((self.quantities == 0) & (self.stockout_risk >= HIGH_RISK))
        return customers[np.argsort(-self.stockout_risk[customers], kind="stable")]

    @property
    def is_daily(self) -> bool:
        """Whether the planned period is known to be a day."""
        return self.date is not None and self.network.presentation.period_days == 1

    @property
    def risk_horizon(self) -> str:
        """The time that the risks cover, in words."""
        if Feature.CLOSED_DAYS in self.network.features:
            return f"before the customer's next open {'day' if self.is_daily else 'period'}"
        return "during the day" if self.is_daily else "during this period"

    @property
    def distance(self) -> float:
        """The length of all routes together."""
        return float(sum(route_length(self.network, route) for route in self.routes))

    @property
    def transport_cost(self) -> float:
        """The cost of the vehicles that go out and of the distance, each at its own prices."""
        return transport_cost(self.network, self.routes, self.vehicles)

    @property
    def is_working_day(self) -> bool:
        """Whether the network has vehicle types, travel times, earliest times or closed days."""
        features = {Feature.TRAVEL_TIMES, Feature.EARLIEST_TIMES, Feature.CLOSED_DAYS}
        return not self.network.fleet.is_plain or bool(self.network.features & features)

    def trip_cost(self, trip: Trip) -> float:
        """Price a trip.

        Args:
            trip: One of `trips`.

        Returns:
            The cost of its distance and, if it is the vehicle's first, of the vehicle.
        """
        kind = self.network.fleet.type_of(trip.vehicle)
        vehicle_cost = kind.cost if trip.number == 1 else 0.0
        return vehicle_cost + kind.distance_cost * route_length(self.network, trip.stops)

    def load(self, route: tuple[int, ...]) -> float:
        """The units that a vehicle sets out with.

        Args:
            route: One of `routes`.

        Returns:
            The sum of its stops' quantities.
        """
        return plain_number(self.quantities[np.array(route) - 1].sum())

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain values, with customers by name."""
        network = self.network
        version = FORMAT_VERSION if self.is_working_day else _FORMAT_VERSION_WITHOUT_WORKING_DAY
        return {
            "format_version": version,
            "instance": network.name,
            "agent": self.agent,
            "routes": [
                list(map(self._stop_to_dict, trip.stops, trip.arrivals)) for trip in self.trips
            ],
            "vehicles": [self._trip_to_dict(trip) for trip in self.trips],
            "transport_cost": self.transport_cost,
            "customers": [self._customer_to_dict(index) for index in range(network.customers)],
            "forecast_cycle": self.cycle,
            "date": iso_date(self.date),
            "next_open_date": iso_date(self.next_open_date),
            "distance_unit": distance_unit(network) or None,
            "quantity_unit": quantity_unit(network) or None,
            "notices": self.notices,
        }

    def to_json(self) -> str:
        """`to_dict` as text."""
        return json.dumps(self.to_dict(), allow_nan=False)

    def _trip_to_dict(self, trip: Trip) -> dict[str, Any]:
        """What concerns a route as a whole."""
        content: dict[str, Any] = {
            "load": self.load(trip.stops),
            "distance": route_length(self.network, trip.stops),
        }
        if self.is_working_day:
            content |= {
                "vehicle": trip.vehicle,
                "type": self.network.fleet.type_of(trip.vehicle).name,
                "trip": trip.number,
                "departure": plain_number(trip.departure),
                "back": plain_number(trip.back),
                "cost": self.trip_cost(trip),
            }
        if has_clock(self.network):
            _, content["departure_time"] = self.network.presentation.clock(trip.departure)
            _, content["back_time"] = self.network.presentation.clock(trip.back)
        return content

    def _stop_to_dict(self, stop: int, arrival: float) -> dict[str, Any]:
        """The delivery at a stop, which is numbered from 1."""
        content = {
            "name": self.network.labels[stop],
            "quantity": plain_number(self.quantities[stop - 1]),
        }
        if self.is_working_day:
            content["arrival"] = plain_number(arrival)
        presentation = self.network.presentation
        if presentation.addresses:
            content["address"] = site_address(self.network, stop)
        if has_clock(self.network):
            _, content["time"] = presentation.clock(arrival)
        return content

    def _customer_to_dict(self, index: int) -> dict[str, Any]:
        """The outlook of a customer, whose index counts from 0."""
        content = {
            "name": self.network.labels[index + 1],
            "stockout_risk": float(self.stockout_risk[index]),
            "risk_if_skipped": float(self.risk_if_skipped[index]),
            "next_visit": int(self.next_visit[index]) or None,
        }
        if self.is_working_day:
            content["open"] = bool(self.network.open_days[0, index])
        return content
