"""What the user is told about the demand and the stock that readings gave."""

from collections.abc import Sequence

import numpy as np

from ...utils import BoolArray, FloatArray
from ..cells.dates import iso_date
from ..notices import counted, listed, notify
from .estimation import LevelModel
from .events import Events, LevelRecords
from .timelines import SiteTimeline

_LONG_GAP = 2.5  # periods
_MOST_REFILLS = 0.4  # as a share of the intervals
_FEWEST_INTERVALS = 10
_MOST_UNSEEN = 0.25
_SAME_STOCK = 0.02  # as a share of the larger


def report_demand(
    records: LevelRecords, model: LevelModel, names: Sequence[str], period_days: int
) -> None:
    """Say where demand was estimated, and where that is doubtful."""
    source = records.readings.source
    intervals = [timeline.intervals for timeline in model.timelines]
    refills = sum(int(own.is_refill.sum()) for own in intervals)
    if refills:
        remedy = "For exact figures, add --deliveries FILE."
        if records.deliveries is not None:
            remedy = f"Check whether {records.deliveries.source} lacks those, or has another unit."
        notify(
            f"{source}: took {counted(refills, 'rise')} as refills of unknown size, and estimated "
            f"the demand meanwhile from the other readings. {remedy}"
        )
    ran_empty = np.array([own.ran_empty.any() for own in intervals])
    if ran_empty.any():
        notify(
            f"{source}: {_some(names, ran_empty)} ran empty, or may have. The demand that was "
            "lost then is estimated from the other readings, and counts as demand."
        )
    glitches = np.array(model.glitches)
    if glitches.any():
        notify(
            f"{source}: left out {counted(int(glitches.sum()), 'reading')} of "
            f"{_some(names, glitches > 0)} that leapt away and back, as a faulty gauge's do."
        )
    _report_doubts(source, model, names, period_days)


def report_plan_day(readings: Events, plan_day: int) -> None:
    """Say when the last readings were taken, if the plan's day rests on an assumption."""
    if np.isnan(readings.fractions).all():
        notify(
            f"{readings.source} has no times, so each level is taken as that day's closing stock. "
            "If it is read in the morning, add a column 'time'."
        )
    elif plan_day <= readings.days.max():
        notify(
            f"{readings.source}: the last readings are from the morning of {iso_date(plan_day)}, "
            f"so the plan is for that day. For the next, add --date {iso_date(plan_day + 1)}."
        )


def report_stock(
    source: str,
    names: Sequence[str],
    stock: FloatArray,
    listed_stock: FloatArray,
    ages: FloatArray,
    plan_day: int,
) -> None:
    """Say where a plan's stock is not simply the latest reading, or not that of the sites."""
    is_old = ages > 0
    if is_old.any():
        notify(
            f"{source}: {_some(names, is_old)} had no reading for up to "
            f"{counted(max(round(ages[is_old].max()), 1), 'day')} before {iso_date(plan_day)}. "
            "The stock there is the last reading, plus deliveries, less the demand expected since."
        )
    differs = np.abs(stock - listed_stock) > _SAME_STOCK * np.fmax(stock, listed_stock)
    if differs.any():
        notify(
            f"{source}: the stock of {_some(names, differs)} is taken from the readings, and not "
            "from the table of sites. To change it, add a reading."
        )


def _report_doubts(source: str, model: LevelModel, names: Sequence[str], period_days: int) -> None:
    """Name the sites whose readings show too little of their demand."""
    is_unfitted = np.array([demand is None for demand in model.fitted])
    if is_unfitted.any():
        notify(
            f"{source} has too few readings to show the demand of {_some(names, is_unfitted)}, "
            "which is taken to be like the other sites', in proportion to the capacity."
        )
    unseen = np.array([demand.distribution.unseen if demand else 0 for demand in model.fitted])
    is_hidden = np.array([_is_mostly_hidden(timeline) for timeline in model.timelines])
    is_rough = (is_hidden | (unseen > _MOST_UNSEEN)) & ~is_unfitted
    if is_rough.any():
        notify(
            f"{source}: {_some(names, is_rough)} sold out or got a refill between so many readings "
            "that the demand there is a rough guess, and may be far higher. "
            "Read the level more often."
        )
    is_refill = np.concatenate([timeline.intervals.is_refill for timeline in model.timelines])
    if len(is_refill) >= _FEWEST_INTERVALS and is_refill.mean() > _MOST_REFILLS:
        gaps = np.concatenate([timeline.gaps for timeline in model.timelines])
        if gaps[is_refill].sum() > _MOST_REFILLS * gaps.sum():
            notify(
                f"{source}: the level rises after {is_refill.mean():.0%} of the readings, so the "
                "demand is uncertain without all deliveries. If these are sales, give --demand."
            )
    gaps = np.array([demand.standard_gap if demand else 0 for demand in model.fitted])
    is_sparse = gaps > _LONG_GAP * period_days
    if is_sparse.any():
        notify(
            f"{source}: the readings of {_some(names, is_sparse)} are several days apart. The days "
            "between them look alike, so the risk of a stock-out on any one may be understated."
        )


def _is_mostly_hidden(timeline: SiteTimeline) -> bool:
    """Tell whether most of a site's time lies in intervals whose demand had to be estimated."""
    is_exact = timeline.intervals.is_exact
    return bool(timeline.gaps[~is_exact].sum() > timeline.gaps[is_exact].sum())


def _some(names: Sequence[str], chosen: BoolArray) -> str:
    """List some of the customers."""
    return listed([names[customer] for customer in np.flatnonzero(chosen).tolist()], most=3)
