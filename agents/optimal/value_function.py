"""The least expected cost from every state, and what follows from it."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from irp_env import Decision, InputError, Network, Outcome
from irp_env.dynamics import deliverable, stock_after_delivery
from irp_env.utils import FloatArray, amounts, count

from .induction import best_decision, best_values
from .limits import stock_levels
from .stores import Store, expected_value
from .tours import fleet_plans, open_plans


class ValueFunction:
    """The least expected cost to the horizon, from every stock in every period. `solve` makes it.

    Args:
        network: The network.
        stores: What demand does to each of its customers.

    Attributes:
        values: (periods + 1, levels of customer 1, levels of customer 2, ...) The cost from each
            opening stock. It is zero after the last period.
        values_after_delivery: (periods, levels of customer 1, ...) The cost from each stock after
            the period's deliveries, without their transport.
    """

    def __init__(self, network: Network, stores: Sequence[Store]) -> None:
        self.network = network
        self._plans = fleet_plans(network)
        self._load = int(deliverable(network.vehicle_capacity, divisible=False))
        levels = stock_levels(network)
        self.values = np.zeros((network.periods + 1, *levels))
        self.values_after_delivery = np.zeros((network.periods, *levels))
        for period in reversed(range(network.periods)):
            after_delivery = expected_value(stores, self.values[period + 1])
            plans = open_plans(self._plans, network, period)
            self.values_after_delivery[period] = after_delivery
            self.values[period] = best_values(
                after_delivery, plans, self._load, network.order_up_to
            )
        # Everyone who solves the same instance shares this object.
        self.values.flags.writeable = False
        self.values_after_delivery.flags.writeable = False

    @property
    def expected_cost(self) -> float:
        """The optimal policy's expected cost for an episode."""
        return self.value(0, self.network.initial_stock)

    def value(self, period: int, stock: ArrayLike) -> float:
        """The least expected cost from the start of a period to the horizon.

        Args:
            period: From 0. After the last one, the value is zero.
            stock: (customers,) The opening stock.

        Returns:
            The cost.

        Raises:
            InputError: The instance has no such period or stock.
        """
        period = count("period", period, low=0, high=self.network.periods)
        return float(self.values[period][self._levels(stock)])

    def decision(self, period: int, stock: ArrayLike) -> Decision:
        """An optimal decision.

        Args:
            period: From 0.
            stock: (customers,) The opening stock.

        Returns:
            The quantities, with their routes.

        Raises:
            InputError: The instance has no such period or stock.
        """
        after_delivery = self._after_delivery(period)
        plans = open_plans(self._plans, self.network, period)
        levels = self._levels(stock)
        return best_decision(after_delivery, plans, self._load, self.network.order_up_to, levels)

    def regret(self, period: int, stock: ArrayLike, outcome: Outcome) -> float:
        """What one decision adds to the expected cost, if all later ones are optimal.

        Args:
            period: From 0.
            stock: (customers,) The opening stock.
            outcome: What the decision came to, from `step` or `transition`. Only its deliveries and
                the cost of its routes count, and not the demand that followed.

        Returns:
            The regret, which is zero for an optimal decision.

        Raises:
            InputError: The instance has no such period or stock.
        """
        least = self.value(period, stock)
        available = stock_after_delivery(stock, outcome.delivered, self.network.capacity)
        chosen = outcome.cost.transport + self._after_delivery(period)[self._levels(available)]
        return float(chosen - least)

    def regrets(self, outcomes: Iterable[Outcome]) -> FloatArray:
        """The regret of each decision of an episode.

        For an agent that is no oracle, the expectation of their sum is its expected cost less
        `expected_cost`. The sum varies far less than the episode's cost does.

        Args:
            outcomes: Those of the episode, from its first period.

        Returns:
            A regret for each.

        Raises:
            InputError: The outcomes do not fit the instance.
        """
        regrets = []
        stock = self.network.initial_stock
        for period, outcome in enumerate(outcomes):
            regrets.append(self.regret(period, stock, outcome))
            stock = outcome.stock
        return np.array(regrets)

    def _after_delivery(self, period: int) -> FloatArray:
        """A period's part of `values_after_delivery`."""
        period = count("period", period, low=0, high=self.network.periods - 1)
        return self.values_after_delivery[period]

    def _levels(self, stock: ArrayLike) -> tuple[int, ...]:
        """A stock as an index."""
        units = amounts("stock", stock, (self.network.customers,))
        if np.any(units % 1) or np.any(units >= self.values.shape[1:]):
            raise InputError(
                f"{self.network.name} cannot have the stock {units.tolist()}. "
                "Give whole units that fit each store."
            )
        return tuple(map(int, units))
