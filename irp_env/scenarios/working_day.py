"""A distributor's working day: lorries and vans, shifts, trips, time windows and closed days.

Distances are in kilometres, and times in minutes from the start of the shift. Period 0 is a Monday.
"""

import numpy as np

from ..demand import SeasonalDemand
from ..fleet import VehicleType
from ..geometry import euclidean
from ..instance import Instance
from ..network import MAX_PERIODS
from ..utils import BoolArray, FloatArray, count
from .sites import network_rng, random_layout

_KILOMETRES = 0.6  # in a unit of the layout, whose square has sides of 100
_WEEK = np.array([0.85, 0.85, 0.95, 1.05, 1.3, 1.35, 0.65])  # multiples of the mean demand
_SATURDAY = 5
_SUNDAY = 6
_HISTORY = 8 * len(_WEEK)  # whole weeks, so that the episode carries on in phase

_CUSTOMERS_PER_LORRY = 25
_CUSTOMERS_PER_VAN = 12

# Shares of the customers.
_MORNING_WINDOWS = 0.3
_LATE_OPENERS = 0.1
_NO_LORRIES = 0.2
_CLOSED_ON_SATURDAY = 0.15


def working_day(*, customers: int = 20, periods: int = 14, network_seed: int = 0) -> Instance:
    """Lorries and vans, with shifts, several trips, time windows and closed days.

    Demand has a weekly cycle, and eight weeks of history. No one takes deliveries on Sunday, and
    some take none on Saturday, although all go on selling. Some have a window in the morning, some
    open late, and some have no room for a lorry. The fleet grows with the customers.

    Args:
        customers: The number of customers.
        periods: The number of days, from a Monday.
        network_seed: Seeds everything but the episode's demand.

    Returns:
        The instance.

    Raises:
        InputError: An argument is out of range.
    """
    rng = network_rng(network_seed)
    coordinates = _KILOMETRES * random_layout(rng, customers, 1, "mixed").coordinates
    mean = rng.integers(10, 61, customers).astype(float)
    capacity = rng.integers(4, 8, customers) * mean
    holding = rng.integers(2, 11, customers) / 100
    weekly_mean = _WEEK[:, None] * mean
    demand = SeasonalDemand(weekly_mean, rng.uniform(0.1, 0.3, customers) * weekly_mean)
    earliest, due = _time_windows(rng, customers)
    return Instance(
        name="working-day",
        periods=periods,
        coordinates=coordinates,
        capacity=capacity,
        initial_stock=np.rint(rng.uniform(0.3, 0.9, customers) * capacity),
        holding_cost=holding,
        shortage_cost=rng.integers(4, 13, customers),
        history=demand.sample(rng, _HISTORY),
        demand=demand,
        fleet=_fleet(rng, customers),
        travel_times=_travel_times(rng, coordinates),
        unloading_time=rng.integers(8, 21, customers),
        earliest_time=earliest,
        due_time=due,
        open_days=_open_days(rng, customers, count("periods", periods, high=MAX_PERIODS)),
    )


def _fleet(rng: np.random.Generator, customers: int) -> list[VehicleType]:
    lorries = VehicleType(
        name="lorry",
        count=max(round(customers / _CUSTOMERS_PER_LORRY), 1),
        capacity=600,
        cost=90,
        distance_cost=2,
        shift=540,
        trips=2,
        reload_time=40,
        excluded=(np.flatnonzero(rng.random(customers) < _NO_LORRIES) + 1).tolist(),
    )
    vans = VehicleType(
        name="van",
        count=max(round(customers / _CUSTOMERS_PER_VAN), 1),
        capacity=220,
        cost=40,
        distance_cost=1,
        shift=480,
        trips=3,
        reload_time=20,
    )
    return [lorries, vans]


def _travel_times(rng: np.random.Generator, coordinates: FloatArray) -> FloatArray:
    """Whole minutes, at 40 to 55 km an hour on each road and direction, and two more to park."""
    distances = euclidean(coordinates)
    speeds = rng.uniform(40, 55, distances.shape)
    minutes = np.ceil(60 * distances / speeds) + 2
    np.fill_diagonal(minutes, 0)
    return minutes


def _time_windows(rng: np.random.Generator, customers: int) -> tuple[FloatArray, FloatArray]:
    """Each customer's earliest and due time, on the half hour."""
    kind = rng.random(customers)
    in_morning = kind < _MORNING_WINDOWS
    opens_late = kind > 1 - _LATE_OPENERS
    morning_start = 30.0 * rng.integers(0, 4, customers)
    morning_length = 30.0 * rng.integers(4, 7, customers)
    late_start = 30.0 * rng.integers(6, 11, customers)
    earliest = np.select([in_morning, opens_late], [morning_start, late_start], 0.0)
    due = np.where(in_morning, morning_start + morning_length, np.inf)
    return earliest, due


def _open_days(rng: np.random.Generator, customers: int, periods: int) -> BoolArray:
    week = np.ones((len(_WEEK), customers), dtype=bool)
    week[_SATURDAY] = rng.random(customers) >= _CLOSED_ON_SATURDAY
    week[_SUNDAY] = False
    return week[np.arange(periods) % len(_WEEK)]
