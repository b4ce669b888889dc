"""From each period's recorded sales to a history and a replay, by what the gaps in them mean.

Whatever changes the history is worked out from the history alone, so that it shows nothing of the
periods that are replayed. Those keep their shutdowns, as nothing could be sold in them.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ...utils import BoolArray, FloatArray, round_half_up
from ..notices import counted, listed, notify, quoted
from .periods import SalesSeries
from .stand_ins import with_stand_ins
from .stoppages import Pause, find_pauses, find_shutdowns

Missing = Literal["zero", "mean", "mean-always"]
"""What a period with no record had. Only `mean-always` fills those in which a site seems shut."""

_OVERRIDE = "If there was no demand then, add --keep-zeros."
_FEWEST_WEEKS_SHUT = 2  # a day of the week without a record so often, and never with one, is shut
_MOST_STRETCHES_SHOWN = 4


def history_and_replay(
    series: SalesSeries, missing: Missing, past_periods: int
) -> tuple[FloatArray, FloatArray]:
    """Split the sales after `past_periods`, deal with the gaps, and say what was done.

    Returns:
        The history, which is shorter by whole weeks if it had a shutdown, and the later demand.
    """
    sold = series.demand > 0
    shutdowns = []
    pauses = []
    closures = []
    if not series.keep_zeros:
        shutdowns = find_shutdowns(sold[:past_periods], series.cycle)
        pauses = _pauses_that_ended(series, missing, past_periods)
        found = find_pauses(sold, series.recorded, series.cycle)
        closures = [pause for pause in found if pause.stop == len(sold)]
    left_out = _whole_weeks(shutdowns, past_periods, series.cycle)

    is_explained = np.zeros(sold.shape, bool)
    for start, stop in shutdowns:
        is_explained[start:stop] = True
    for customer, start, stop in pauses:
        is_explained[start:stop, customer] = True
    if left_out.any():
        _say_shutdowns(series, shutdowns)
    _say_pauses(series, pauses)
    _say_closures(series, closures, missing)

    is_missing = ~series.recorded & series.recorded.any(axis=0) & ~is_explained
    if series.closed is not None:
        # A shop that takes no deliveries on some days may still sell on them.
        sells_when_closed = (sold & series.closed)[:past_periods].any(axis=0)
        is_missing &= ~series.closed | sells_when_closed
    if missing != "zero":
        known = (series.recorded & ~is_explained)[:past_periods]
        if missing == "mean":
            is_missing &= ~_periods_shut(series, is_missing, known)
        demand = _with_means(series, is_missing, known)
    else:
        for customer, start, stop in closures:
            is_missing[start:stop, customer] = False
        demand = series.demand
        if is_missing.any():
            notify(
                f"{_missing_periods(series, is_missing)} counted as zero sales. "
                "If the sales are unknown, add --missing mean."
            )

    history = demand[:past_periods]
    if pauses:
        history = with_stand_ins(history, pauses, left_out)
    return history[~left_out], demand[past_periods:]


def _pauses_that_ended(series: SalesSeries, missing: Missing, past_periods: int) -> list[Pause]:
    """Return the pauses in the history after which the customer sold again."""
    recorded = series.recorded[:past_periods]
    pauses = find_pauses(series.demand[:past_periods] > 0, recorded, series.cycle)
    return [
        Pause(customer, start, stop)
        for customer, start, stop in pauses
        if stop < past_periods
        # With --missing mean, records that are missing midway are just that.
        and (missing == "zero" or start == 0 or recorded[start:stop, customer].any())
    ]


def _whole_weeks(shutdowns: Sequence[tuple[int, int]], periods: int, cycle: int) -> BoolArray:
    """Mark the shutdowns, each with so many periods before it that the weekdays stay in step."""
    left_out = np.zeros(periods, bool)
    earliest = periods
    for start, stop in reversed(shutdowns):
        stop = min(stop, earliest)
        if stop > start:
            earliest = max(start - (start - stop) % cycle, 0)
            left_out[earliest:stop] = True
    return left_out & ~left_out.all()


def _periods_shut(series: SalesSeries, is_missing: BoolArray, known: BoolArray) -> BoolArray:
    """Return where a customer was shut, given the history's periods whose sales are `known`."""
    cycle = series.cycle
    past_periods = len(known)
    is_shut = np.zeros_like(is_missing)
    if known.any(axis=0).sum() > 1:
        is_shut[~series.demand.any(axis=1)] = True
    for phase in range(cycle if cycle > 1 else 0):
        never_known = ~known[phase::cycle].any(axis=0) & known.any(axis=0)
        weeks_missing = is_missing[phase:past_periods:cycle].sum(axis=0)
        is_shut[phase::cycle] |= never_known & (weeks_missing >= _FEWEST_WEEKS_SHUT)

    if (is_missing & is_shut).any():
        notify(
            f"{_missing_periods(series, is_missing & is_shut)} counted as shut, with no sales: "
            "nobody sold anything then, or the customer never has a record on that day of the "
            "week. If those records were lost, use --missing mean-always."
        )
    return is_shut


def _with_means(series: SalesSeries, is_filled: BoolArray, known: BoolArray) -> FloatArray:
    """Fill in each customer's mean, over the history's periods whose sales are `known`."""
    if not is_filled.any():
        return series.demand
    cycle = series.cycle
    past_periods = len(known)
    phases = np.arange(len(series.demand)) % cycle
    by_weekday = " for that day of the week" if cycle > 1 else ""
    notify(f"{_missing_periods(series, is_filled)} filled with the customer's mean{by_weekday}.")

    past = np.ma.masked_array(series.demand[:past_periods], ~known)
    overall = past.mean(axis=0).filled(0.0)
    means = np.tile(overall, (cycle, 1))
    for phase in range(min(cycle, past_periods)):
        means[phase] = past[phase::cycle].mean(axis=0).filled(overall)
    if not (past.data % 1).any():  # goods in whole units stay so
        means = round_half_up(means)
    return np.where(is_filled, means[phases], series.demand)


def _missing_periods(series: SalesSeries, is_missing: BoolArray) -> str:
    """Begin a notice with the number of some missing periods."""
    periods = counted(int(np.count_nonzero(is_missing)), f"missing {series.period}")
    return f"{series.source}: {periods}, over all customers,"


def _say_shutdowns(series: SalesSeries, shutdowns: Sequence[tuple[int, int]]) -> None:
    """Name the shutdowns, but for those that the user gave as closed days."""
    stretches = [
        _dates(series, start, stop)
        for start, stop in shutdowns
        if series.closed is None or not series.closed[start:stop].all()
    ]
    if stretches:
        notify(
            f"{series.source}: nobody sold anything {_some_of(stretches)}. That was taken as a "
            f"shutdown, and forecasts leave those weeks out. {_OVERRIDE}"
        )


def _say_pauses(series: SalesSeries, pauses: Sequence[Pause]) -> None:
    """Name the customers that opened late or were shut for a while."""
    stretches = []
    for customer, start, stop in pauses:
        when = _dates(series, start, stop) if start else f"before {series.date_of(stop)}"
        stretches.append(f"at {quoted(series.names[customer])} {when}")
    if stretches:
        notify(
            f"{series.source}: nothing was sold {_some_of(stretches)}. That was taken as not being "
            f"open, so forecasts go by the site's other sales. {_OVERRIDE}"
        )


def _say_closures(series: SalesSeries, closures: Sequence[Pause], missing: Missing) -> None:
    """Name the customers that have stopped selling."""
    if not closures:
        return
    names = listed([series.names[pause.customer] for pause in closures])
    last_sale = series.date_of(max(pause.start for pause in closures) - 1)
    remedy = "If a site has closed, remove it from the sites."
    if missing == "zero":
        remedy = f"So little or nothing is expected there. {remedy}"
        if not all(series.recorded[-1, pause.customer] for pause in closures):
            remedy += " If its sales are unknown, add --missing mean."
    notify(f"{series.source} has no sales at {names} after {last_sale}. {remedy}")


def _dates(series: SalesSeries, start: int, stop: int) -> str:
    """Write the dates of a stretch of periods."""
    return f"from {series.date_of(start)} to {series.date_of(stop - 1)}"


def _some_of(stretches: Sequence[str]) -> str:
    """List the first stretches, and count the others."""
    text = ", ".join(stretches[:_MOST_STRETCHES_SHOWN])
    others = len(stretches) - _MOST_STRETCHES_SHOWN
    return f"{text} and on {counted(others, 'more occasion')}" if others > 0 else text
