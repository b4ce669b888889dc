"""Dates that were probably mistyped, and would move the end of the records or their start.

A shutdown also leaves a long gap, but after it come whole days of records, in their place. The
dates beyond a gap are stray if the gap is very long, or if they are a few days that

- have far fewer rows than the others; or
- stand between rows of other dates, in a table that is otherwise in order; or
- would be the very next date, but for the month or the year.
"""

import datetime

import numpy as np

from ...utils import BoolArray, IntArray
from ..cells.dates import iso_date
from ..cells.table import Cells, InputTable
from ..notices import counted, notify, quoted
from .repeats import Sales

_LONGEST_GAP = 180  # days without any record, beyond which a date is more likely mistyped
_SHORTEST_GAP = 3  # in usual gaps
_MOST_STRAY_DAYS = 3
_FEWEST_DAYS_TO_COMPARE = 7
_MOST_OUT_OF_ORDER = 0.1  # the share of rows' dates, in a table that counts as in order


def refuse_stray_dates(dates: Cells, days: IntArray, recorded: BoolArray) -> None:
    """Raise an error that names the cells whose dates are stray.

    Args:
        dates: The cells, in the order of the table.
        days: Their day numbers.
        recorded: Which of them have any quantity.
    """
    in_order = days[recorded]
    distinct, rows = np.unique(in_order, return_counts=True)
    if len(distinct) < 2:
        return
    gaps = np.diff(distinct)
    step = int(np.quantile(gaps, 0.75, method="lower"))
    is_break = gaps > min(_SHORTEST_GAP * step, _LONGEST_GAP)
    groups = np.split(np.arange(len(distinct)), np.flatnonzero(is_break) + 1)
    main = int(np.argmax([rows[group].sum() for group in groups]))
    misplaced = _misplaced(in_order, step)

    def is_stray(group: IntArray, neighbour: int, longest_gap: int) -> bool:
        """Apply the rules to a group of dates, whose nearest other date is `neighbour`."""
        if longest_gap > _LONGEST_GAP:
            return True
        if len(group) > _MOST_STRAY_DAYS:
            return False
        if 2 * rows[group].max() <= np.quantile(rows[groups[main]], 0.1):
            return True
        if misplaced[np.isin(in_order, distinct[group])].all():
            return True
        return len(group) == 1 and _is_slip_for_next(int(distinct[group[0]]), neighbour, step)

    # From each end inwards, as far as the groups are stray.
    for end, inwards in ((len(groups) - 1, -1), (0, 1)):
        for index in range(end, main, inwards):
            group = groups[index]
            inner = int(group[0] if inwards < 0 else group[-1])
            neighbour = int(distinct[inner + inwards])
            first, last = sorted([inner, int(groups[main][0 if inwards > 0 else -1])])
            if not is_stray(group, neighbour, int(gaps[first:last].max())):
                break
            before, after = sorted([neighbour, int(distinct[inner])])
            dates.reject(
                np.isin(days, distinct[group]) & recorded,
                f"is cut off from the rest, with no record between {iso_date(before)} and "
                f"{iso_date(after)}. Correct the date, or add --keep-dates if it is right.",
            )
    dates.table.raise_faults()


def name_misplaced_dates(dates: Cells, days: IntArray, sites: IntArray) -> None:
    """Name a row whose date is out of order and gives its site a second row for the day.

    That is a slip in a table that has one row for each site and day, but not in a list of sales.
    `sites` has the shape of `days`, and is zero if each date has all the sites.
    """
    days = days.ravel()
    misplaced = np.flatnonzero(_misplaced(days, _usual_step(days)))
    if not len(misplaced):
        return
    site_days = sites.ravel() * (int(days.max()) + 1) + days
    _, index, rows = np.unique(site_days, return_inverse=True, return_counts=True)
    doubling = misplaced[rows[index[misplaced]] > 1]
    if len(doubling) and len(days) - len(rows) <= len(doubling) <= _MOST_STRAY_DAYS:
        for place in doubling:
            value = dates.distinct[dates.value_index.flat[place]]
            notify(
                f"{dates.table.grid.place(dates.rows.flat[place])}: {quoted(value)} is out of "
                "order, and another row has that date too. They were added up, so check the date."
            )


def name_thin_last_day(table: InputTable, sales: Sales) -> None:
    """Name the last day with sales, if far fewer sites sold on it than on nearly any other.

    Its date is mistyped by a little, or the export was made before the day was over.
    """
    if not len(sales.days):
        return
    days = sales.days - sales.days.min()
    sells = np.zeros((days.max() + 1, sales.sites.max() + 1), bool)
    sells[days, sales.sites] = True
    sellers = sells.sum(axis=1)
    earlier = sellers[:-1][sellers[:-1] > 0]
    if len(earlier) < _FEWEST_DAYS_TO_COMPARE or 2 * sellers[-1] >= np.quantile(earlier, 0.1):
        return
    row = sales.rows[days.argmax()]
    notify(
        f"{table.grid.place(row)}: the last day, {iso_date(sales.days.max())}, has sales at only "
        f"{counted(int(sellers[-1]), 'site')}, where {np.median(earlier):.0f} is usual. "
        "If the date is mistyped or the day is incomplete, correct or remove its rows."
    )


def _usual_step(days: IntArray) -> int:
    """Return the usual number of days by which the date changes from row to row."""
    steps = np.abs(np.diff(days[:10_000]))
    return int(np.median(steps[steps > 0])) if steps.any() else 1


def _misplaced(days: IntArray, step: int) -> BoolArray:
    """Tell which rows' dates are far from those above and below, which follow one another."""
    starts = np.flatnonzero(np.diff(days, prepend=-1))
    sequence = days[starts]
    near = _SHORTEST_GAP * step
    is_jump = np.abs(np.diff(sequence)) > near
    is_misplaced = np.zeros(len(sequence), bool)
    if len(sequence) > 2:
        bridges = np.abs(sequence[2:] - sequence[:-2]) <= near
        is_misplaced[1:-1] = is_jump[:-1] & is_jump[1:] & bridges
    if is_jump.sum() - 2 * is_misplaced.sum() > _MOST_OUT_OF_ORDER * len(sequence):
        is_misplaced[:] = False
    return np.repeat(is_misplaced, np.diff(starts, append=len(days)))


def _is_slip_for_next(day: int, neighbour: int, step: int) -> bool:
    """Tell whether a date is the one beyond its neighbour, with another month or year."""
    written = datetime.date.fromordinal(day)
    meant = datetime.date.fromordinal(neighbour + (step if day > neighbour else -step))
    is_swapped = (written.day, written.month) == (meant.month, meant.day)
    return written.day == meant.day or is_swapped
