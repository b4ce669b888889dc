"""Who is to blame for a period's cost. One number for all is too noisy for a customer among hundreds to learn from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from irp_env import Instance
from irp_env.utils import FloatArray


class Credit:
    """The rewards of the nodes of some lanes, scaled to be about one a period at any size and in any currency.

    A customer answers for its stock, its lost sales and its detour. The depot answers for all stocks, lost sales and
    transport. What no decision can change, such as holding the production, is left out.
    """

    def __init__(self, instances: Sequence[Instance]) -> None:
        networks = [instance.network for instance in instances]
        if all(network is networks[0] for network in networks):
            networks = networks[:1]

        def gather(name: str) -> FloatArray:
            return np.array(
                [np.atleast_1d(getattr(network, name)) for network in networks], np.float32
            )

        self._travel = gather("distances") * gather("distance_cost")[..., None]
        self._travel = (self._travel + self._travel.transpose(0, 2, 1)) / 2
        self._holding = gather("holding_cost") - gather("depot_holding_cost")
        self._loss, self._stockout = (
            gather("shortage_cost") + gather("margin"),
            gather("stockout_cost"),
        )
        trips = 2 * self._travel[:, 0, 1:] + gather("vehicle_cost")
        # In a fleet, a load also takes up its share of a vehicle's trip.
        self._haulage = trips / gather("vehicle_capacity") * (1 - 1 / gather("fleet_size"))
        trip = trips.mean(axis=1, keepdims=True)
        self._unit = np.where(trip > 0, trip, 1.0)
        self._opening_stock = gather("initial_stock")
        self._passing = gather("fixed_orders")
        self._stock, self._period = self._opening_stock, 0

    def rewards(self, info: dict[str, Any]) -> FloatArray:
        """(lanes, nodes) for the episode's next period, given the vector environment's info of it."""
        delivered, lost = info["delivered"], info["lost"]
        stocked = delivered - self._passing[:, self._period]
        self._stock, self._period = self._stock + stocked - info["demand"] + lost, self._period + 1
        inventory = self._holding * self._stock + self._loss * lost + self._stockout * (lost > 0)
        own = inventory + detours(self._travel, delivered > 0) + self._haulage * stocked
        everything = inventory.sum(axis=1) + info["cost"]["routing"] + info["cost"]["vehicles"]
        root = np.sqrt(delivered.shape[1])
        return np.column_stack([everything / root, own * root]) / -self._unit


def detours(travel: FloatArray, visited: np.ndarray) -> FloatArray:
    """(lanes, customers) The cost of calling on each visited customer between the two nearest other stops."""
    lanes, customers = visited.shape
    travel = np.broadcast_to(travel, (lanes, customers + 1, customers + 1))
    lane, customer = np.nonzero(visited)
    stop, each = customer + 1, np.arange(len(lane))
    reach = np.where(
        np.column_stack([np.ones(lanes, bool), visited])[lane], travel[lane, stop], np.inf
    )
    reach[each, stop] = np.inf
    first = reach.argmin(axis=1)
    reach[each, first] = np.inf
    second = reach.argmin(axis=1)  # with no other stop, this is the depot again
    result = np.zeros((lanes, customers))
    result[lane, customer] = (
        travel[lane, stop, first] + travel[lane, stop, second] - travel[lane, first, second]
    )
    return np.maximum(result, 0.0)
