"""An instance's periods and opening stock, from readings and deliveries."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...utils import FloatArray, round_half_up
from ..cells.dates import iso_date
from ..cells.weekdays import DAYS_PER_WEEK
from ..goods import Goods
from ..horizon import Horizon, periods_replayed, plan_horizon, replay_horizon
from ..notices import listed
from ..sales.periods import Period, check_span
from ..sites.table import SiteData
from . import findings
from .clock import whole_days
from .estimation import LevelModel
from .events import LevelRecords
from .logs import SiteLog
from .site_logs import reading_logs, with_deliveries

_LATEST_DELIVERY = 7  # days after the last reading. A later one is more likely still to come.
_SMALLEST_COUNTED_STORE = 20  # with levels as shares, the goods of a smaller store are not rounded
_DECIMALS = 6


class LevelHistory(NamedTuple):
    """What the readings give an instance.

    Attributes:
        horizon: Its periods, with their demand.
        stock: (customers,) The stock at the start of the first.
    """

    horizon: Horizon
    stock: FloatArray


def history_from_levels(
    records: LevelRecords,
    sites: SiteData,
    goods: Goods,
    *,
    period: Period | None,
    replay_periods: int | None,
    date: int | None,
) -> LevelHistory:
    """Estimate the demand, and split it into a past and a future.

    Args:
        records: The readings and the deliveries.
        sites: The table of sites, whose stock stands for a customer that has no reading.
        goods: How the instance counts goods.
        period: The length of a period, by default a day.
        replay_periods: How many of the latest periods are replayed. With 0, for a plan, none.
        date: The day number of a plan, if it is not the day after the records.

    Returns:
        The periods and the opening stock.

    Raises:
        InputError: If a reading is impossible, or there are too few to show any demand.
    """
    source = records.readings.source
    capacity = goods.convert(sites.stores.customer_capacity)
    period = period or "day"
    period_days = 1 if period == "day" else DAYS_PER_WEEK

    logs = reading_logs(records.readings, goods, capacity, date)
    start, stop = whole_days(logs)
    plan_day = date or _day_after(records, stop)
    if records.deliveries is not None:
        logs = with_deliveries(logs, records.deliveries, goods, capacity, plan_day)
    periods = (stop - start) // period_days
    _check_periods(source, periods, period)
    start = stop - periods * period_days
    logs = [log.earlier_by(start) for log in logs]

    replayed = periods_replayed(source, periods, period, replay_periods)
    past = (periods - replayed) * period_days
    model = LevelModel(logs, capacity, past, is_all_history=not replayed)
    if not any(model.fitted):
        raise InputError(
            f"{source} shows no demand{' before the replay' if replayed else ''}, as no site has "
            "two readings with no refill between them. Give more readings, or --deliveries."
        )
    demand = model.demand(stop - start).reshape(periods, period_days, -1).sum(axis=1)
    first_day = start + past if replayed else plan_day
    read_stock, ages = model.stock_on(first_day - start)
    listed_stock = goods.convert(sites.stores.stock.quantities)[1:]
    stock = _with_unread_sites(read_stock, listed_stock, logs, sites, source)

    is_whole = _counts_whole_units(model.logs, capacity, are_shares=records.are_shares)
    if is_whole:  # by the running total, so that slow sales do not round to none
        demand = np.diff(round_half_up(demand.cumsum(axis=0)), axis=0, prepend=0.0)
        stock = round_half_up(stock)
    demand = demand.round(_DECIMALS)

    names = sites.names[1:]
    findings.report_demand(records, model, names, period_days)
    name = f"levels by {period} to {iso_date(stop - 1)}"
    if replayed:
        horizon = replay_horizon(name, demand[:-replayed], demand[-replayed:], stop, period_days)
    else:
        horizon = plan_horizon(name, demand, stop, plan_day, period_days)
        if date is None:
            findings.report_plan_day(records.readings, plan_day)
        findings.report_stock(source, names, stock, listed_stock, ages, plan_day)
    return LevelHistory(horizon, np.minimum(stock.round(_DECIMALS), capacity))


def _day_after(records: LevelRecords, stop: int) -> int:
    """Return the day after the last record, which may be a delivery since the last reading."""
    if records.deliveries is None:
        return stop
    days = records.deliveries.days
    return int((days[days < stop + _LATEST_DELIVERY] + 1).max(initial=stop))


def _check_periods(source: str, periods: int, period: Period) -> None:
    """Refuse readings that cover no period, or too many."""
    if periods < 1:
        raise InputError(
            f"The readings in {source} cover less than a {period}, so they show no demand. Give "
            "earlier ones too. One reading of each site belongs in the sites' column 'stock'."
        )
    check_span(source, periods, period)


def _with_unread_sites(
    stock: FloatArray,
    listed_stock: FloatArray,
    logs: Sequence[SiteLog],
    sites: SiteData,
    source: str,
) -> FloatArray:
    """Give a site with no reading yet its first one, or else the stock in the table of sites."""
    first_levels = np.array([log.levels[0] if len(log.levels) else np.nan for log in logs])
    stock = np.where(np.isnan(stock), first_levels, stock)
    stock = np.where(np.isnan(stock), listed_stock, stock)
    unknown = [sites.names[customer + 1] for customer in np.flatnonzero(np.isnan(stock))]
    if unknown:
        raise InputError(
            f"{source} has no reading of {listed(unknown)}. Add one, or give the site a 'stock' "
            f"in {sites.table.name}, or remove it from there."
        )
    return stock


def _counts_whole_units(logs: Sequence[SiteLog], capacity: FloatArray, *, are_shares: bool) -> bool:
    """Tell whether the goods come in whole units, by the logs of the history alone."""
    amounts = [capacity, *(log.deliveries.quantities for log in logs)]
    if not are_shares or capacity.min() < _SMALLEST_COUNTED_STORE:
        amounts += [log.levels for log in logs]
    return not (np.concatenate(amounts) % 1).any()
