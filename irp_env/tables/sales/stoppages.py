"""Stretches without sales that are no lack of demand: a shutdown, or a site that was not open.

A slow seller has such stretches too. So one counts only if it is long, and either chance is
unlikely to have put so many of the periods without sales together, or there are no others.
"""

from typing import NamedTuple

import numpy as np

from ...utils import BoolArray, IntArray
from ..cells.weekdays import DAYS_PER_WEEK
from .chance import chance_of_run, runs_of

# The shortest stretches, in periods, by the periods in a week.
_SHORTEST_SHUTDOWN = {DAYS_PER_WEEK: 4, 1: 2}  # a public holiday is shorter
_SHORTEST_PAUSE = {DAYS_PER_WEEK: 7, 1: 3}
_SHORTEST_WAIT_TO_OPEN = 3
_FEWEST_SALES = 3  # for "it sold in every other period" to mean anything
_FEWEST_SELLERS = 3  # likewise, for one period in which none of them sold
_CHANCE = 0.01  # of a false finding, among all the sites
_DENSE = 0.8  # the share of periods with a sale, where a site that is open nearly always sells


class Pause(NamedTuple):
    """A stretch in which one customer sold nothing while others did."""

    customer: int
    start: int
    stop: int


def find_shutdowns(sold: BoolArray, cycle: int) -> list[tuple[int, int]]:
    """Return the start and the stop of each stretch in which everyone was shut.

    Args:
        sold: (periods, customers) Where there were sales.
        cycle: The periods in a week.
    """
    trading = np.asarray(sold.any(axis=1))
    usually_open = _on_trading_weekdays(np.arange(len(trading)), trading, cycle)
    quiet = ~trading[usually_open]
    return [
        (start, stop)
        for start, stop in runs_of(~trading, _SHORTEST_SHUTDOWN[cycle])
        if (length := int(usually_open[start:stop].sum())) >= _SHORTEST_SHUTDOWN[cycle]
        and _is_remarkable(length, quiet, _CHANCE, anywhere=start > 0 and stop < len(trading))
    ]


def find_pauses(sold: BoolArray, recorded: BoolArray, cycle: int) -> list[Pause]:
    """Return the stretches in which one customer was shut, had not yet opened, or had closed.

    The arrays are (periods, customers), and `cycle` is the periods in a week.
    """
    periods = np.flatnonzero(sold.any(axis=1))
    quiet_by_customer = ~sold[periods].T
    rates = sold[periods].mean(axis=0) if len(periods) else np.zeros(1)
    is_dense = bool(np.median(rates) >= _DENSE)
    chance = _CHANCE / max(sold.shape[1], 10)
    pauses = []
    for customer in np.flatnonzero((rates > 0) & (rates < 1)).tolist():
        quiet = quiet_by_customer[customer]
        opened = 0
        runs = runs_of(quiet, min(_SHORTEST_WAIT_TO_OPEN, _SHORTEST_PAUSE[cycle]))
        for first, after in runs:
            start = int(periods[first - 1]) + 1 if first else 0
            stop = int(periods[after]) if after < len(periods) else len(sold)
            if first and stop - start < _SHORTEST_PAUSE[cycle]:
                continue
            is_inside = first > 0 and after < len(periods)
            # Where all others have a row for nearly every day, even a first day's sales tell.
            is_new = not first and is_dense and not quiet[after:].any()
            if (is_new and not recorded[:stop, customer].any()) or _is_remarkable(
                after - first, quiet[opened:], chance, anywhere=is_inside
            ):
                pauses.append(Pause(customer, start, stop))
                opened = opened if first else after
    return pauses


def last_real_day(days: IntArray, customers: IntArray, sold: BoolArray) -> int:
    """Return the last day of some records, apart from a tail of zeros for days still to come.

    Zeros on a day of the week on which nobody ever sells are real, if nothing follows them.
    """
    last_day = int(days.max())
    if not sold.any() or (last_sale := int(days[sold].max())) == last_day:
        return last_day
    dates = np.unique(days)
    trading = np.isin(dates, days[sold])
    usually_open = _on_trading_weekdays(dates, trading, DAYS_PER_WEEK)
    length = int((usually_open & (dates > last_sale)).sum())
    if length == 1 and len(np.unique(customers[sold])) < _FEWEST_SELLERS:
        return last_day
    is_tail = length > 0 and _is_remarkable(length, ~trading[usually_open], _CHANCE, anywhere=False)
    return last_sale if is_tail else last_day


def _on_trading_weekdays(periods: IntArray, trading: BoolArray, cycle: int) -> BoolArray:
    """Tell which periods fall on a day of the week on which anyone has ever sold."""
    return np.isin(periods % cycle, periods[trading] % cycle)


def _is_remarkable(length: int, quiet: BoolArray, chance: float, *, anywhere: bool) -> bool:
    """Tell whether a run of some of the `quiet` periods is the only one, or less likely than so."""
    all_quiet = int(np.count_nonzero(quiet))
    if all_quiet == length and len(quiet) - length >= _FEWEST_SALES:
        return True
    return chance_of_run(length, all_quiet, len(quiet), anywhere=anywhere) < chance
