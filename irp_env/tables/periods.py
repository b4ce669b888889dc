"""From dated records to each period's demand."""

from typing import Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..network import MAX_PERIODS
from ..utils import BoolArray, FloatArray, IntArray, round_half_up
from .dates import iso_date
from .names import Names
from .notices import counted, listed, notify
from .sales import Records

Period = Literal["day", "week"]
Missing = Literal["zero", "mean"]


class Series(NamedTuple):
    demand: FloatArray
    """(periods, customers)"""
    recorded: BoolArray
    period: Period
    last_date: str


def by_period(source: str, records: Records, names: Names, period: Period | None) -> Series:
    """Add up the records of each period, and say once what became of returns."""
    gaps = np.diff(np.unique(records.days)).astype(np.int64)
    sparse = bool(len(gaps) and np.median(gaps) >= 5)
    period = period or _infer_period(source, gaps, sparse)
    ago = records.days.max() - records.days
    periods = int(ago.max()) + 1
    if period == "week" and sparse:
        ago = (ago + 3) // 7  # a holiday may move a week's date by a day or two
        periods = int(ago.max()) + 1
    elif period == "week":
        ago, periods = ago // 7, max(periods // 7, 1)
        if (ago >= periods).any():
            notify(
                f"{source}: weeks end on the last date, so the first days, which make no whole week, are left out."
            )
    if periods > MAX_PERIODS:
        raise InputError(
            f"{source} spans {periods:,} {period}s, above the limit of {MAX_PERIODS:,}. Remove old rows."
        )
    shape, kept = (periods, len(names) - 1), ago < periods
    places = np.ravel_multi_index((periods - 1 - ago[kept], records.customers[kept]), shape)
    # Rounding makes the sums the same in whatever order the rows come.
    sums = (
        np.bincount(places, records.quantities[kept], shape[0] * shape[1]).reshape(shape).round(9)
    )
    recorded = np.bincount(places, minlength=sums.size).reshape(shape) > 0
    if returns := int((records.quantities < 0).sum()):
        notify(
            f"{source}: took {counted(returns, 'negative value')} as returns, off the same {period}'s sales. "
            f"A {period} never counts as less than zero."
        )
    if unseen := [
        names.names[customer + 1] for customer in np.flatnonzero(~recorded.any(axis=0)).tolist()
    ]:
        notify(f"{source} has no record of {listed(unseen)}, so no sales are expected there.")
    return Series(np.maximum(sums, 0.0) + 0.0, recorded, period, iso_date(int(records.days.max())))


def fill_missing(source: str, series: Series, missing: Missing, past: int) -> FloatArray:
    """Say once what became of missing records. Means come from the first `past` periods, so none sees the replay."""
    gaps = int((~series.recorded[:, series.recorded.any(axis=0)]).sum())
    if not gaps:
        return series.demand
    found = f"{source}: {counted(gaps, f'missing {series.period}')}, over all customers,"
    if missing == "zero":
        notify(f"{found} counted as zero sales. If the sales are unknown, add --missing mean.")
        return series.demand
    cycle = 7 if series.period == "day" else 1
    notify(f"{found} filled with the customer's mean{' for that day of the week' * (cycle > 1)}.")
    known = np.ma.masked_array(series.demand, ~series.recorded)[:past]
    overall = known.mean(axis=0).filled(0.0)
    means = np.array(
        [
            known[phase::cycle].mean(axis=0).filled(overall) if phase < past else overall
            for phase in range(cycle)
        ]
    )
    if not (series.demand % 1).any():
        means = round_half_up(means)
    return np.where(series.recorded, series.demand, means[np.arange(len(series.demand)) % cycle])


def _infer_period(source: str, gaps: IntArray, sparse: bool) -> Period:
    if not sparse:
        return "day"
    if np.median(gaps) == 7 and not (gaps % 7).any():
        notify(
            f"{source} has a date every seven days, so a period is a week. If it is a day, add --period day."
        )
        return "week"
    raise InputError(
        f"The dates in {source} are neither daily nor a week apart: the usual gap is {np.median(gaps):g} days. Add "
        "--period day if nothing was sold on the other days, or --period week if each record is a week's sales."
    )
