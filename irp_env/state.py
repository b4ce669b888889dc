"""What a decider knows at the start of a period."""

from dataclasses import dataclass

import numpy as np

from .demand import DemandModel, moments
from .features import Feature, demand_feature
from .network import Network
from .utils import TOLERANCE, BoolArray, FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """A snapshot that holds no unrevealed demand. Its arrays are copies."""

    network: Network
    period: int
    """The period to decide, from 0."""
    stock: FloatArray
    """(customers,)"""
    depot_stock: float
    """Before this period's production arrives. Infinite if the depot never runs out."""
    seen: FloatArray
    """(period, customers) The demand of this episode so far, lost sales included."""
    visited: BoolArray
    """(customers,) Who has had a visit in this episode."""
    distribution: DemandModel | None = None
    """The model that demand is drawn from, if the instance states it."""
    schedule: FloatArray | None = None
    """(periods, customers) The whole episode's demand, if it is known in advance."""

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
        """This period included."""
        return self.network.periods - self.period

    @property
    def room(self) -> FloatArray:
        """(customers,) The most that each customer can take, in whole units unless goods are divisible."""
        room = np.maximum(self.network.capacity - self.stock, 0.0)
        return room if self.network.divisible else np.floor(room + TOLERANCE)

    @property
    def history(self) -> FloatArray:
        """(past periods, customers) The network's opening history, followed by the demand seen since."""
        return np.concatenate([self.network.history, self.seen])

    @property
    def owed_visits(self) -> BoolArray:
        """(customers,) Who must still be visited, and has no fixed order ahead that would see to it."""
        return (
            (self.network.must_visit > 0)
            & ~self.visited
            & ~self.network.fixed_orders[self.period :].any(axis=0)
        )

    @property
    def depot_supply(self) -> FloatArray:
        """(periods left,) The most that can have been shipped, fixed orders included, by the end of each period."""
        network = self.network
        return (
            self.depot_stock
            + network.production[self.period :].cumsum()
            - network.depot_reserve[self.period :]
        )

    def demand_moments(self) -> tuple[FloatArray, FloatArray]:
        """Each customer's mean demand and its deviation.

        They come from the first that there is of: the opening history, the stated distribution, the known demand,
        and the demand seen so far.
        """
        sample = self.network.history
        if not len(sample):
            if self.distribution is not None:
                return moments(self.distribution, self.network.periods)
            sample = self.seen if self.schedule is None else self.schedule
        zeros = np.zeros(self.network.customers)
        return sample.mean(axis=0) if len(sample) else zeros, sample.std(axis=0, ddof=1) if len(
            sample
        ) > 1 else zeros
