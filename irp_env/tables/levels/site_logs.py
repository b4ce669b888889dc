"""From the tables' events to each site's log, in the instance's unit and up to the plan's day."""

import numpy as np

from ...errors import InputError
from ...utils import FloatArray, IntArray
from ..cells.dates import iso_date
from ..goods import Goods
from ..notices import counted, notify
from ..sites.stores import GAUGE_ERROR
from .events import Events
from .logs import SAME_MOMENT, DeliveryLog, SiteLog
from .moments import in_order, spread_over_days

NOON = 0.5
"""A reading before this share of a day is nearer to the day's opening stock than to its closing."""

_MOST_CONFLICTS = 0.2  # as a share of the readings. Corrections and clock changes cause a few.


def reading_logs(
    readings: Events, goods: Goods, capacity: FloatArray, date: int | None
) -> list[SiteLog]:
    """Return each customer's readings up to the morning of a date, in order and checked."""
    readings = _before(readings, date)
    levels = goods.convert(readings.amounts)
    room = capacity[readings.customers]
    remedy = "Correct it, or empty the cell if the gauge failed."
    readings.reject(levels < -GAUGE_ERROR * room, f"is negative. {remedy}")
    readings.reject(
        levels > (1 + GAUGE_ERROR) * room,
        f"is above the site's capacity. {remedy} If the unit differs, add --level-unit NAME.",
    )

    has_times = not np.isnan(readings.fractions).all()
    times = readings.days + _with_usual_time(readings.fractions)
    order = in_order(readings.customers, times)
    # Exports that overlap repeat their readings.
    keys = np.column_stack([readings.customers, times, levels])[order]
    if not np.diff(keys[:, :2], axis=0).any(axis=1).all():
        order = order[np.sort(np.unique(keys, axis=0, return_index=True)[1])]
    _refuse_conflicts(readings, order, times, levels, has_times=has_times)

    logs = []
    for own in _by_customer(order, readings.customers, len(capacity)):
        own_times = times[own] if has_times else spread_over_days(readings.days[own], levels[own])
        logs.append(SiteLog(own_times, np.maximum(levels[own], 0.0)))
    return logs


def with_deliveries(
    logs: list[SiteLog], deliveries: Events, goods: Goods, capacity: FloatArray, end: int
) -> list[SiteLog]:
    """Add the deliveries that came before the day `end`, or before the site's last reading."""
    quantities = goods.convert(deliveries.amounts)
    deliveries.reject(
        quantities > (1 + GAUGE_ERROR) * capacity[deliveries.customers],
        "is more than the site can hold. Correct it, or write its unit in the heading.",
    )
    is_timed = ~np.isnan(deliveries.fractions)
    times = deliveries.days + deliveries.fractions
    earliest = np.where(is_timed, times, deliveries.days + SAME_MOMENT)
    latest = np.where(is_timed, times, deliveries.days + 1.0)

    last_readings = np.array([log.times.max(initial=0.0) for log in logs])
    is_past = (deliveries.days < end) | (earliest <= last_readings[deliveries.customers])
    if not is_past.all():
        notify(
            f"{deliveries.source}: left out {counted(int((~is_past).sum()), 'row')} from "
            f"{iso_date(end)} on, as the records end before that day."
        )
    order = in_order(deliveries.customers, earliest)
    groups = _by_customer(order[is_past[order]], deliveries.customers, len(logs))
    return [
        log._replace(deliveries=DeliveryLog(earliest[own], latest[own], quantities[own]))
        for log, own in zip(logs, groups, strict=True)
    ]


def _before(readings: Events, date: int | None) -> Events:
    """Leave out the readings after the morning of a date."""
    if date is None:
        return readings
    is_known = readings.days + _with_usual_time(readings.fractions) < date + NOON
    if not is_known.any():
        raise InputError(
            f"{readings.source} has no readings before --date {iso_date(date)}. "
            f"They start on {iso_date(int(readings.days.min()))}, so give a later date."
        )
    if not is_known.all():
        notify(
            f"{readings.source}: left out {counted(int((~is_known).sum()), 'reading')} after the "
            f"morning of {iso_date(date)}, because of --date."
        )
    return readings.keeping(is_known)


def _with_usual_time(fractions: FloatArray) -> FloatArray:
    """Give the readings that have no time the others' usual one, or else the end of the day."""
    is_missing = np.isnan(fractions)
    return np.where(is_missing, 1.0 if is_missing.all() else np.nanmedian(fractions), fractions)


def _refuse_conflicts(
    readings: Events, order: IntArray, times: FloatArray, levels: FloatArray, *, has_times: bool
) -> None:
    """Refuse levels that often fall in no time, as those of two stores under one name do."""
    is_same_moment = (np.diff(readings.customers[order]) == 0) & (np.diff(times[order]) == 0)
    steps = np.diff(levels[order])
    is_conflict = is_same_moment & (steps < 0)
    if not has_times:  # a level may fall within a day, but then it does not rise every night
        is_conflict &= np.append(steps[1:] > -steps[:-1] / 2, False)[: len(steps)]
    conflicts = order[1:][is_conflict]
    if len(conflicts) > _MOST_CONFLICTS * len(order):
        readings.reject(
            np.isin(np.arange(len(times)), conflicts),
            "differs from another reading of the site at that time. Keep one, "
            "or list each store as a site of its own.",
        )


def _by_customer(order: IntArray, customers: IntArray, count: int) -> list[IntArray]:
    """Split indices that are sorted by customer into those of each."""
    return np.split(order, np.searchsorted(customers[order], np.arange(1, count)))
