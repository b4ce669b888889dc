"""A rule that sets the expected cost of shortages against that of driving. It searches nothing.

1. It stays at home while today's shortages cost little beside a tour (`_is_worth_a_tour`).
2. If one load can see all who are at risk through tomorrow, it visits them (`_frees_tomorrow`).
   Otherwise it visits only those whose shortage today is worth a detour (`_at_risk`).
3. It spends spare space on their neighbours (`_with_neighbours`).
4. It gives each unit to whoever gains most from it (`_value`, and `load_by_marginal_value`).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irp_env import Network, State
from irp_env.dynamics import deliverable, obligatory_loads
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, IntArray, count, number

from ..forecasting import Forecast, forecast
from .base import Rule
from .savings import DeliverySavings, delivery_savings, load_by_marginal_value

_NEAREST_SITES = 3
_TOUR_OVER_NEAREST = 1.3  # a tour's length over the distances to each stop's nearest other


class _Prospects(NamedTuple):
    """What the rule knows of the coming days.

    Attributes:
        savings: What today's deliveries would change.
        chances: (days, customers) On how many days after today each has been open, by each day.
            So for one who is closed tomorrow, "today" lasts until it opens again.
        daily_demand: (customers,) The mean demand.
        detour: (customers,) What a visit typically adds to the cost of a tour.
    """

    savings: DeliverySavings
    chances: IntArray
    daily_demand: FloatArray
    detour: FloatArray

    def avoidable(self, later_chances: float = math.inf) -> FloatArray:
        """(customers,) The shortage cost that a full delivery averts, within so many chances."""
        counted = self.chances <= later_chances
        return np.asarray(self.savings.shortage[-1].sum(axis=0, where=counted))


@dataclass(kw_only=True)
class MarginalValue(Rule):
    """Visits those whose expected shortage is worth the drive, and loads by marginal value.

    The first five defaults are tuned on generated instances, by `python -m benchmarks tuning`.

    Attributes:
        patience: How much shortage it bears before it drives. At 0 it never waits.
        urgency: A customer is at risk if its expected shortage costs this many detours.
        residual: A load sees customers through tomorrow if the shortage that it leaves is less
            than this share of what the rule bears.
        neighbour: A neighbour is added if its delivery is worth this many times the drive to it.
        postponement: What putting off a customer's next visit is worth, in detours.
        packing: The share of their space that several vehicles can be expected to fill.
        days: How far it looks ahead, and so the most days of demand that it delivers.
    """

    patience: float = 0.31
    urgency: float = 0.78
    residual: float = 0.72
    neighbour: float = 3.0
    postponement: float = 7.5
    packing: float = 0.95
    days: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("patience", "urgency", "residual", "neighbour", "postponement"):
            number(name, getattr(self, name))
        number("packing", self.packing, high=1, strict=True)
        count("days", self.days)

    def requests(self, state: State) -> FloatArray:
        """The loads of those who are visited, which fit the fleet's space and the depot's stock."""
        network = state.network
        prospects = _prospects(state, self._forecast(state))
        savings = prospects.savings
        obligatory = obligatory_loads(state)
        urgent = self._at_risk(network, prospects, later_chances=0) | (obligatory > 0)
        if not obligatory.any() and not self._is_worth_a_tour(network, prospects, urgent):
            return np.zeros(network.customers)

        space = self._space(state) - obligatory.sum()
        value = self._value(prospects)
        at_risk = urgent | self._at_risk(network, prospects, later_chances=1)
        loads = load_by_marginal_value(savings.quantity, value, at_risk, space)
        visits = at_risk if self._frees_tomorrow(network, prospects, at_risk, loads) else urgent

        visits = self._with_neighbours(network, visits, savings.quantity, value, space)
        loads = load_by_marginal_value(savings.quantity, value, visits, space)
        if network.order_up_to:
            return np.where(loads >= savings.largest - TOLERANCE, savings.largest, 0.0)
        return np.asarray(deliverable(loads, network.divisible))

    def _forecast(self, state: State) -> Forecast:
        """The demand of the days that it looks at."""
        return forecast(state, min(self.days, state.periods_left))

    def _at_risk(self, network: Network, prospects: _Prospects, later_chances: int) -> BoolArray:
        """Whose shortage would be worth a detour, if so many more chances to deliver went by."""
        threshold = self.urgency * prospects.detour
        worth_a_visit = prospects.avoidable() > threshold
        # A slow seller never loses a detour's cost in one day, so half a day's sales are enough.
        threshold = np.minimum(threshold, _daily_loss(network, prospects) / 2)
        return worth_a_visit & (prospects.avoidable(later_chances) > threshold + TOLERANCE)

    def _is_worth_a_tour(self, network: Network, prospects: _Prospects, visits: BoolArray) -> bool:
        """Whether a tour to some customers pays at all, and is better made today than later."""
        tour = _tour_cost(network, visits, prospects.savings.largest)
        if prospects.avoidable()[visits].sum() <= tour:
            return False
        today = prospects.avoidable(later_chances=0)[visits].sum()
        return bool(today >= self._bearable(network, prospects, tour))

    def _frees_tomorrow(
        self, network: Network, prospects: _Prospects, visits: BoolArray, loads: FloatArray
    ) -> bool:
        """Whether some loads leave so little shortage tomorrow that it could stay at home then."""
        shortage = prospects.savings.shortage_after(loads).sum(where=prospects.chances == 1)
        tour = _tour_cost(network, visits, prospects.savings.largest)
        return bool(shortage < self.residual * self._bearable(network, prospects, tour))

    def _bearable(self, network: Network, prospects: _Prospects, tour: float) -> float:
        """The cost of a day's shortages up to which it is better to stay at home.

        As in the economic order quantity, it goes with the square root of a tour's cost and of the
        rate at which the daily loss grows while the stores run empty.
        """
        days_of_storage = np.maximum(network.capacity / prospects.daily_demand, 1.0)
        growth = (_daily_loss(network, prospects) / days_of_storage).sum()
        return min(self.patience * math.sqrt(tour * growth), tour)

    def _space(self, state: State) -> float:
        """The units that the fleet can carry and the depot can supply."""
        fleet = state.network.fleet
        carried = sum(
            len(vehicles) * kind.trips * kind.capacity
            for kind, vehicles in zip(fleet, fleet.numbers, strict=True)
        )
        if fleet.trips > 1:
            carried *= self.packing
        return float(min(carried, state.depot_supply[0]))

    def _value(self, prospects: _Prospects) -> FloatArray:
        """(sizes, customers) What each delivery is worth, net of its holding cost.

        A shortage counts in full if no later visit could avert it. Otherwise a unit is worth its
        share of putting that visit off, which is less the longer it waits to be sold.
        """
        savings = prospects.savings
        day = np.arange(len(prospects.chances))[:, None] + 1
        unit_worth = self.postponement * prospects.detour / prospects.daily_demand / day
        postponed = np.minimum(unit_worth * savings.sold, savings.shortage)
        daily = np.where(prospects.chances == 0, savings.shortage, postponed) - savings.holding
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


def _prospects(state: State, demand: Forecast) -> _Prospects:
    """Work out what the rule decides from."""
    is_open = state.network.open_days[state.period :][: len(demand.mean)]
    return _Prospects(
        savings=delivery_savings(state, demand),
        chances=is_open.cumsum(axis=0) - is_open[0],
        daily_demand=np.maximum(demand.mean.mean(axis=0), TOLERANCE),
        detour=_detour_costs(state.network),
    )


def _daily_loss(network: Network, prospects: _Prospects) -> FloatArray:
    """(customers,) What a day with an empty store costs."""
    return (network.shortage_cost + network.margin) * prospects.daily_demand + network.stockout_cost


def _detour_costs(network: Network) -> FloatArray:
    """(customers,) The cost of the mean drive to the nearest sites."""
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
