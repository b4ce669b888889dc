"""A site's readings and deliveries. Times are in days, and a whole number is a midnight."""

from typing import NamedTuple, Self

import numpy as np

from ...utils import BoolArray, FloatArray

SAME_MOMENT = 1e-4
"""Readings that are fewer days apart, such as one before a refill and one after, took no time."""


class DeliveryLog(NamedTuple):
    """Arrays with an entry for each delivery, whose time is known only within bounds.

    Attributes:
        earliest: It came at this time or later.
        latest: It came at this time or earlier.
        quantities: What it brought.
    """

    earliest: FloatArray
    latest: FloatArray
    quantities: FloatArray


NO_DELIVERIES = DeliveryLog(np.zeros(0), np.zeros(0), np.zeros(0))


class SiteLog(NamedTuple):
    """What was recorded at one site.

    Attributes:
        times: (readings,) In rising order.
        levels: (readings,) The stock at each.
        deliveries: The deliveries, if any were recorded.
    """

    times: FloatArray
    levels: FloatArray
    deliveries: DeliveryLog = NO_DELIVERIES

    def keeping(self, kept: BoolArray) -> Self:
        """Return the log with only some of its readings."""
        return self._replace(times=self.times[kept], levels=self.levels[kept])

    def until(self, time: float) -> Self:
        """Return what had been recorded by a time."""
        middles = (self.deliveries.earliest + self.deliveries.latest) / 2
        deliveries = DeliveryLog(*(values[middles <= time] for values in self.deliveries))
        return self.keeping(self.times <= time)._replace(deliveries=deliveries)

    def earlier_by(self, days: float) -> Self:
        """Return the log on a clock that is so many days behind."""
        earliest, latest, quantities = self.deliveries
        deliveries = DeliveryLog(earliest - days, latest - days, quantities)
        return self._replace(times=self.times - days, deliveries=deliveries)
