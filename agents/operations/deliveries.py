"""The next period's deliveries as data, apart from the sheets that show them."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from irp_env import Network, Routes
from irp_env.routing import route_length, transport_cost
from irp_env.utils import FloatArray, IntArray

from ..evaluation.runs import plain_number

FORMAT_VERSION = 1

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
        return {
            "format_version": FORMAT_VERSION,
            "instance": network.name,
            "agent": self.agent,
            "routes": [[self._stop_to_dict(stop) for stop in route] for route in self.routes],
            "vehicles": [
                {"load": self.load(route), "distance": route_length(network, route)}
                for route in self.routes
            ],
            "transport_cost": transport_cost(network, self.routes),
            "customers": [self._customer_to_dict(index) for index in range(network.customers)],
            "forecast_cycle": self.cycle,
        }

    def to_json(self) -> str:
        """`to_dict` as text."""
        return json.dumps(self.to_dict(), allow_nan=False)

    def _stop_to_dict(self, stop: int) -> dict[str, Any]:
        """The delivery at a stop, which is numbered from 1."""
        return {
            "name": self.network.labels[stop],
            "quantity": plain_number(self.quantities[stop - 1]),
        }

    def _customer_to_dict(self, index: int) -> dict[str, Any]:
        """The outlook of a customer, whose index counts from 0."""
        return {
            "name": self.network.labels[index + 1],
            "stockout_risk": float(self.stockout_risk[index]),
            "risk_if_skipped": float(self.risk_if_skipped[index]),
            "next_visit": int(self.next_visit[index]) or None,
        }
