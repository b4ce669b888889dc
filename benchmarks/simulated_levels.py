"""Readings of tanks whose demand is known, for measuring what `--levels` makes of them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from irp_env.tables import read_tables
from irp_env.utils import FloatArray

DemandKind = Literal["steady", "weekly", "growing", "spells", "lumpy"]

STEPS_A_DAY = 24
FIRST_DAY = "2026-01-05"

_WEEKDAY_FACTORS = np.array([0.7, 0.7, 0.8, 1.0, 1.4, 2.0, 0.4])
_CHANCE_OF_A_LUMP = 0.3
_PERSISTENCE = 0.8  # of a spell, such as cold weather, from one day to the next
_SPELL_SPREAD = 0.4
_OPEN_HOURS = slice(8, 20)


@dataclass(frozen=True, kw_only=True)
class Practice:
    """How a business refills its tanks and reads them.

    Attributes:
        refills: `late`, some days after the level is low; or `weekly`, on a fixed day for a site.
        cover: The fewest and the most days of demand that a tank holds.
        most_delay: The most days by which a `late` refill follows a low level.
        delivery_hours: The hours of the day from which each delivery's is drawn.
        reading_hours: The hours at which the tanks are read.
        reading_days: The days from one round of readings to the next.
        at_refills: Whether a tank is read only on the days of its refills.
        jitter: The most hours by which a reading is early or late.
        missed: The share of readings that are missed.
        noise: A reading's standard deviation, as a share of the capacity.
    """

    refills: Literal["late", "weekly"] = "late"
    cover: tuple[int, int] = (6, 12)
    most_delay: int = 4
    delivery_hours: tuple[int, ...] = (6,)
    reading_hours: tuple[int, ...] = (23,)
    reading_days: int = 1
    at_refills: bool = False
    jitter: int = 0
    missed: float = 0.0
    noise: float = 0.0


class SimulatedTanks(NamedTuple):
    """What happened at some tanks. The arrays but `capacity` have shape (hours, sites).

    Attributes:
        capacity: (sites,) The storage.
        demand: The demand in each hour.
        lost: The part of it that found the tank empty.
        delivered: What came at the start of each hour.
        readings: The level read at the start of each hour, or NaN.
    """

    capacity: FloatArray
    demand: FloatArray
    lost: FloatArray
    delivered: FloatArray
    readings: FloatArray


def simulate(
    kind: DemandKind, practice: Practice, sites: int, days: int, seed: int
) -> SimulatedTanks:
    """Run tanks that often run empty, hour by hour."""
    rng = np.random.default_rng(seed)
    means = rng.uniform(40, 400, sites)
    cover = rng.uniform(*practice.cover, sites)
    capacity = np.round(means * cover)
    demand = np.zeros((days, STEPS_A_DAY, sites))
    open_hours = _OPEN_HOURS.stop - _OPEN_HOURS.start
    demand[:, _OPEN_HOURS] = (means * _daily_factors(kind, days, sites, rng))[:, None] / open_hours

    delivered = np.zeros_like(demand)
    lost = np.zeros_like(demand)
    levels = np.zeros_like(demand)
    level = capacity * rng.uniform(0.5, 1, sites)
    weekdays = rng.integers(7, size=sites)
    due = np.full(sites, -1)
    for day in range(days):
        is_ordering = (level < 0.2 * capacity) & (due < day)
        due = np.where(is_ordering, day + rng.integers(0, practice.most_delay + 1, sites), due)
        is_due = weekdays == day % 7 if practice.refills == "weekly" else due == day
        hours = np.where(is_due, rng.choice(practice.delivery_hours, sites), -1)
        for hour in range(STEPS_A_DAY):
            delivered[day, hour] = np.where(hours == hour, np.floor(capacity - level), 0.0)
            level = levels[day, hour] = level + delivered[day, hour]
            lost[day, hour] = np.maximum(demand[day, hour] - level, 0.0)
            level = np.maximum(level - demand[day, hour], 0.0)

    by_hour = [values.reshape(-1, sites) for values in (demand, lost, delivered, levels)]
    readings = _read(by_hour[-1], capacity, practice, rng)
    if practice.at_refills:
        readings[~delivered.any(axis=1).repeat(STEPS_A_DAY, axis=0)] = np.nan
    return SimulatedTanks(capacity, *by_hour[:-1], readings)


def _daily_factors(kind: DemandKind, days: int, sites: int, rng: np.random.Generator) -> FloatArray:
    """(days, sites) Each day's demand over the mean."""
    if kind == "lumpy":
        is_lump = rng.random((days, sites)) < _CHANCE_OF_A_LUMP
        return is_lump * rng.gamma(4, 1 / 4, (days, sites)) / _CHANCE_OF_A_LUMP
    factors = rng.gamma(16, 1 / 16, (days, sites))
    if kind == "weekly":
        factors *= _WEEKDAY_FACTORS[np.arange(days) % 7, None]
    if kind == "growing":
        factors *= np.linspace(0.5, 1.5, days)[:, None]
    if kind == "spells":
        spell = rng.normal(size=sites)
        for day in range(days):
            spell = _PERSISTENCE * spell + (1 - _PERSISTENCE**2) ** 0.5 * rng.normal(size=sites)
            factors[day] *= np.exp(_SPELL_SPREAD * spell - _SPELL_SPREAD**2 / 2)
    return factors


def _read(
    levels: FloatArray, capacity: FloatArray, practice: Practice, rng: np.random.Generator
) -> FloatArray:
    """(hours, sites) The levels as they are read, with NaN where they are not."""
    hours, sites = levels.shape
    planned = np.flatnonzero(np.isin(np.arange(hours) % STEPS_A_DAY, practice.reading_hours))
    planned = planned[planned // STEPS_A_DAY % practice.reading_days == 0]
    shifts = rng.integers(-practice.jitter, practice.jitter + 1, (len(planned), sites))
    is_read = np.zeros(levels.shape, bool)
    is_read[np.clip(planned[:, None] + shifts, 0, hours - 1), np.arange(sites)] = True
    is_read &= rng.random(levels.shape) >= practice.missed
    noisy = np.clip(levels + rng.normal(0, practice.noise * capacity, levels.shape), 0, capacity)
    return np.where(is_read, noisy.round(1), np.nan)


def as_tables(tanks: SimulatedTanks) -> dict[str, pd.DataFrame]:
    """Return the tables of `sites`, `levels` and `deliveries`. Deliveries have only dates."""
    names = np.array([f"Tank {number}" for number in range(len(tanks.capacity))])
    sites = {
        "name": ["Depot", *names],
        "x": range(len(names) + 1),
        "y": 0,
        "capacity": [np.nan, *tanks.capacity],
        "holding_cost": 0.01,
        "shortage_cost": 2,
    }
    times = pd.date_range(FIRST_DAY, periods=len(tanks.demand), freq="h")
    hours, read = np.nonzero(~np.isnan(tanks.readings))
    levels = {"date": times[hours], "name": names[read], "level": tanks.readings[hours, read]}
    hours, filled = np.nonzero(tanks.delivered)
    deliveries = {
        "date": times[hours].date,
        "name": names[filled],
        "delivered": tanks.delivered[hours, filled],
    }
    tables = {"sites": sites, "levels": levels, "deliveries": deliveries}
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}


def errors_of_mean(tanks: SimulatedTanks, *, with_deliveries: bool) -> FloatArray:
    """Return (sites,) how far the mean demand from the readings is off, as a share of the true."""
    tables = as_tables(tanks)
    instance = read_tables(
        tables["sites"],
        levels=tables["levels"],
        deliveries=tables["deliveries"] if with_deliveries else None,
        vehicles=1,
        vehicle_capacity=tanks.capacity.max(),
        replay_periods=0,
    )
    return np.asarray(instance.history.mean(axis=0) / (STEPS_A_DAY * tanks.demand.mean(axis=0)) - 1)
