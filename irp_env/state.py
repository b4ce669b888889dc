"""What an agent knows at the start of a period."""

from dataclasses import dataclass

import numpy as np

from .demand import DemandModel, moments
from .features import Feature, demand_feature
from .network import Network
from .utils import TOLERANCE, BoolArray, FloatArray, round_down


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """A snapshot of an episode that holds no unrevealed demand. Its arrays are copies.

    Attributes:
        network: The instance without its demand.
        period: The period to decide, from 0.
        stock: (customers,) The opening stock.
        depot_stock: Before this period's production arrives. Infinite if it never runs out.
        seen: (period, customers) The demand of this episode so far, lost sales included.
        visited: (customers,) Who has had a visit in this episode.
        distribution: The model that demand is drawn from, if the instance states it.
        schedule: (periods, customers) The whole episode's demand, if it is known in advance.
    """

    network: Network
    period: int
    stock: FloatArray
    depot_stock: float
    seen: FloatArray
    visited: BoolArray
    distribution: DemandModel | None = None
    schedule: FloatArray | None = None

    @property
    def name(self) -> str:
        """The instance's name."""
        return self.network.name

    @property
    def features(self) -> frozenset[Feature]:
        """The optional features that the instance uses."""
        return self.network.features | {demand_feature(self.schedule is not None)}

    @property
    def periods_left(self) -> int:
        """The periods to the stated horizon, this one included. A replay of tables ends sooner."""
        return self.network.periods - self.period

    @property
    def room(self) -> FloatArray:
        """(customers,) The most that each store can take, in whole units where goods come so."""
        room = np.maximum(self.network.capacity - self.stock, 0.0)
        return room if self.network.divisible else round_down(room)

    @property
    def can_receive(self) -> BoolArray:
        """(customers,) Who is open in this period, and has room that a vehicle may fill."""
        network = self.network
        if not self.periods_left:
            return np.zeros(network.customers, bool)
        on_vehicle = network.largest_delivery - network.fixed_orders[self.period]
        has_room = has_usable_room(self.room, on_vehicle, np.asarray(network.order_up_to))
        return has_room & network.open_days[self.period]

    @property
    def history(self) -> FloatArray:
        """(past periods, customers) The network's opening history, then the demand seen since."""
        return np.concatenate([self.network.history, self.seen])

    @property
    def owed_visits(self) -> BoolArray:
        """(customers,) Who must still be visited, and has no fixed order ahead to see to it."""
        has_order_ahead = self.network.fixed_orders[self.period :].any(axis=0)
        return (self.network.must_visit > 0) & ~self.visited & ~has_order_ahead

    @property
    def visits_due(self) -> BoolArray:
        """(customers,) Who is owed a visit, and takes no deliveries after this period."""
        return self.owed_visits & (self.network.last_open_period == self.period)

    @property
    def depot_supply(self) -> FloatArray:
        """(periods left,) The most that can be shipped up to each period, with fixed orders."""
        produced = self.network.production[self.period :].cumsum()
        return self.depot_stock + produced - self.network.depot_reserve[self.period :]

    def demand_moments(self) -> tuple[FloatArray, FloatArray]:
        """Each customer's mean demand and its standard deviation.

        They come from the first that there is of: the opening history, the stated distribution,
        the known demand, and the demand seen so far.

        Returns:
            Two arrays of shape (customers,). With too little to go by, they are zero.
        """
        if len(self.network.history):
            sample = self.network.history
        elif self.distribution is not None:
            return moments(self.distribution, self.network.periods)
        elif self.schedule is not None:
            sample = self.schedule
        else:
            sample = self.seen
        customers = self.network.customers
        mean = sample.mean(axis=0) if len(sample) else np.zeros(customers)
        deviation = sample.std(axis=0, ddof=1) if len(sample) > 1 else np.zeros(customers)
        return mean, deviation


def has_usable_room(room: FloatArray, on_vehicle: FloatArray, order_up_to: BoolArray) -> BoolArray:
    """Who has room for a delivery. Under order-up-to, all of it must fit the space `on_vehicle`."""
    can_be_filled = room <= on_vehicle + TOLERANCE
    return (room > TOLERANCE) & (can_be_filled | ~order_up_to)
