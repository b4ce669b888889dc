"""A rule that sets the expected cost of shortages against that of driving. It searches nothing.

1. It stays at home while today's shortages cost little beside a tour (`_is_worth_a_tour`).
2. If one load can see all who are at risk through tomorrow, it visits them, to stay at home then.
   Otherwise it visits only those whose shortage today is worth a detour (`requests`).
3. It spends spare space on their neighbours (`_with_neighbours`).
4. It gives each unit to whoever gains most from it (`_value`, and `load_by_marginal_value`).
"""

import math
from dataclasses import dataclass

import numpy as np

from irp_env import Network, State
from irp_env.dynamics import deliverable, obligatory_loads
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, IntArray, count, number

from ..forecasting import Forecast, forecast
from .base import Rule
from .savings import DeliverySavings, delivery_savings, load_by_marginal_value

_NEAREST_SITES = 3
_TOUR_OVER_NEAREST = 1.3  # a tour's length over the distances to each stop's nearest other


@dataclass(kw_only=True)
class MarginalValue(Rule):
    """Visits those whose expected shortage is worth the drive, and loads by marginal value.

    The defaults were tuned on generated instances of `dsirp` and `varied`.

    Attributes:
        patience: How much shortage it bears before it drives. At 0 it never waits.
        urgency: A customer is at risk if its expected shortage costs this many detours.
        residual: A load sees customers through tomorrow if the shortage that remains costs less
            than this share of a tour.
        neighbour: A neighbour is added if its delivery is worth this many times the drive to it.
        carry_over: The share of a shortage that is still feared after each later chance to deliver.
        postponement: What putting off a customer's next visit is worth, in detours.
        packing: The share of their space that several vehicles can be expected to fill.
        days: How far it looks ahead, and so the most days of demand that it delivers.
    """

    patience: float = 0.31
    urgency: float = 0.65
    residual: float = 0.17
    neighbour: float = 2.0
    carry_over: float = 0.08
    postponement: float = 5.0
    packing: float = 0.95
    days: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("patience", "urgency", "residual", "neighbour", "postponement"):
            number(name, getattr(self, name))
        number("carry_over", self.carry_over, high=1)
        number("packing", self.packing, high=1, strict=True)
        count("days", self.days)

    def requests(self, state: State) -> FloatArray:
        """The loads of those who are visited, which fit the fleet's space and the depot's stock."""
        network = state.network
        demand = self._forecast(state)
        daily_demand = np.maximum(demand.mean.mean(axis=0), TOLERANCE)
        savings = delivery_savings(state, demand)
        largest = savings.quantity[-1]
        detour = _detour_costs(network)

        # For a customer who is closed tomorrow, "today" lasts until it opens again.
        chances = _later_chances(state, len(demand.mean))
        today = (savings.shortage[-1] * (chances == 0)).sum(axis=0)
        two_days = (savings.shortage * (chances <= 1)).sum(axis=1)
        all_days = savings.shortage[-1].sum(axis=0)

        # A slow seller never loses a detour's cost in one day, so half its sales are enough.
        at_stake = np.minimum(self.urgency * detour, _daily_loss(network, daily_demand) / 2)
        at_stake = np.where(all_days > self.urgency * detour, at_stake + TOLERANCE, np.inf)
        obligatory = obligatory_loads(state)
        urgent = (today > at_stake) | (obligatory > 0)
        if not obligatory.any():
            tour = _tour_cost(network, urgent, largest)
            pays = all_days[urgent].sum() > tour
            if not pays or today[urgent].sum() < self._bearable(network, tour, daily_demand):
                return np.zeros(network.customers)

        space = self._space(state, obligatory.sum())
        value = self._value(savings, chances, detour / daily_demand)
        at_risk = urgent | (two_days[-1] > at_stake)
        loads = load_by_marginal_value(savings.quantity, value, at_risk, space)
        sizes = (savings.quantity >= loads - TOLERANCE).argmax(axis=0)
        remaining = two_days[-1].sum() - two_days[sizes, np.arange(network.customers)].sum()
        lasts_two_days = remaining < self.residual * _tour_cost(network, at_risk, largest)

        visits = at_risk if lasts_two_days else urgent
        visits = self._with_neighbours(network, visits, savings.quantity, value, space)
        loads = load_by_marginal_value(savings.quantity, value, visits, space)
        if network.order_up_to:
            return np.where(loads >= largest - TOLERANCE, largest, 0.0)
        return np.asarray(deliverable(loads, network.divisible))

    def _forecast(self, state: State) -> Forecast:
        """The demand of the days that it looks at."""
        return forecast(state, min(self.days, state.periods_left))

    def _bearable(self, network: Network, tour: float, daily_demand: FloatArray) -> float:
        """The cost of today's shortages up to which it is better to stay at home.

        As in the economic order quantity, it goes with the square root of a tour's cost and of the
        rate at which the daily loss grows while the stores run empty.
        """
        days_of_storage = np.maximum(network.capacity / daily_demand, 1.0)
        growth = (_daily_loss(network, daily_demand) / days_of_storage).sum()
        return min(self.patience * math.sqrt(tour * growth), tour)

    def _space(self, state: State, obligatory: float) -> float:
        """The units that the fleet can carry and the depot can supply, beside the obligations."""
        fleet = state.network.fleet
        carried = sum(
            len(vehicles) * kind.trips * kind.capacity
            for kind, vehicles in zip(fleet, fleet.numbers, strict=True)
        )
        if fleet.trips > 1:
            carried *= self.packing
        return float(min(carried, state.depot_supply[0]) - obligatory)

    def _value(
        self, savings: DeliverySavings, chances: IntArray, detour_per_unit: FloatArray
    ) -> FloatArray:
        """(sizes, customers) What each delivery is worth, net of its holding cost.

        A shortage that a later visit could avert counts only in part. For the rest, a unit is worth
        its share of putting that visit off, which is less the longer it waits to be sold.
        """
        feared = self.carry_over**chances
        day = np.arange(len(chances))[:, None] + 1
        postponed = np.minimum(
            self.postponement * detour_per_unit / day * savings.sold, savings.shortage
        )
        daily = feared * savings.shortage + (1 - feared) * postponed - savings.holding
        return np.asarray(daily.sum(axis=1))

    def _with_neighbours(
        self,
        network: Network,
        visits: BoolArray,
        quantity: FloatArray,
        value: FloatArray,
        space: float,
    ) -> BoolArray:
        """Add those whose delivery is worth most for the drive to them, while there is space."""
        wanted = quantity[value.argmax(axis=0), np.arange(network.customers)]
        drive = network.distance_cost * network.open_distances[1:, 1:][visits].min(axis=0)
        worth = value.max(axis=0) / np.maximum(drive, TOLERANCE)
        candidates = np.flatnonzero(~visits & (worth > self.neighbour))
        candidates = candidates[np.argsort(-worth[candidates], kind="stable")]
        fits = wanted[candidates].cumsum() <= space - wanted[visits].sum()
        extended = visits.copy()
        extended[candidates[fits]] = True
        return extended


def _later_chances(state: State, days: int) -> IntArray:
    """(days, customers) On how many days after today each customer has been open, by each day."""
    is_open = state.network.open_days[state.period :][:days]
    return np.asarray(is_open.cumsum(axis=0) - is_open[0])


def _daily_loss(network: Network, daily_demand: FloatArray) -> FloatArray:
    """(customers,) What a day with an empty store costs."""
    return (network.shortage_cost + network.margin) * daily_demand + network.stockout_cost


def _detour_costs(network: Network) -> FloatArray:
    """(customers,) What a visit typically adds to a tour: the mean drive to the nearest sites."""
    nearest = np.sort(network.open_distances[1:], axis=1)[:, 1 : _NEAREST_SITES + 1]
    return np.asarray(network.distance_cost * nearest.mean(axis=1))


def _tour_cost(network: Network, visits: BoolArray, loads: FloatArray) -> float:
    """Roughly what it costs to bring some customers their loads, without routing them."""
    if not visits.any():
        return 0.0
    sites = np.flatnonzero(np.append(True, visits))
    to_nearest = np.sort(network.open_distances[np.ix_(sites[1:], sites)], axis=1)[:, 1]
    from_depot = network.depot_distances[visits]
    routes = np.clip(np.ceil(loads[visits].sum() / network.vehicle_capacity), 1, network.fleet_size)
    length = to_nearest.sum() + from_depot.max() + (routes - 1) * from_depot.mean()
    driving = network.distance_cost * _TOUR_OVER_NEAREST * length
    return float(driving + routes * network.vehicle_cost)
