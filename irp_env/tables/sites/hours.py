"""When the sites take deliveries, and how long a stop takes.

The depot has hours too. Vehicles leave when it opens, are back when it closes, and do not go out
on its closed days.
"""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...utils import BoolArray, FloatArray
from ..cells.columns import other_columns
from ..cells.headings import heading_key
from ..cells.numbers import DecimalMark
from ..cells.table import Cells, InputTable
from ..cells.times import (
    MINUTES_PER_DAY,
    as_time,
    is_no_time,
    is_time_of_day,
    is_time_range,
    read_clock_times,
    read_due_minutes,
    read_durations,
    read_times_of_day,
    split_time_ranges,
)
from ..cells.weekdays import DAYS_PER_WEEK, Days, read_day_lists
from ..files.grid import Value
from ..notices import listed, notify, quoted

HEADINGS = {
    "due_time": ("due", "dueby", "deadline", "dueminutes", "duehours"),
    "unloading_time": (
        *("unloading", "unloadtime", "servicetime", "unloadingminutes", "unloadinghours"),
        *("unload", "stoptime"),
    ),
    "opens": ("opensat", "openingtime", "opentime", "openfrom", "earliesttime", "windowstart"),
    "closes": ("closesat", "closingtime", "closetime", "openuntil", "latesttime", "windowend"),
    "closed_days": ("closedday", "daysclosed", "closedon", "closingdays", "nodeliverydays"),
    "open_days": ("daysopen", "openingdays"),
}
DURATIONS = ("due_time", "unloading_time")

# These may mean something else, such as the year in which a shop opened, so their cells decide.
_LOOSE_HEADINGS = {
    "opens": ("open", "opening", "from", "earliest", "deliveryfrom", "earliestdelivery"),
    "closes": (
        *("close", "closing", "until", "to", "latest"),
        *("deliveryuntil", "deliveryto", "latestdelivery"),
    ),
    "closed_days": ("closed", "restday", "dayoff", "daysoff", "ruhetag"),
    "closed_dates": ("closeddates", "holidays"),
    "open_days": ("deliverydays",),
}
_HOURS_IN_ONE_CELL = (
    *("openinghours", "hours", "openingtimes", "deliverywindow", "timewindow", "window"),
    *("deliveryhours", "deliverytimes", "accesshours", "receivinghours", "businesshours"),
    *("öffnungszeiten", "lieferzeiten", "lieferfenster", "horaires", "horario", "openingstijden"),
)
_ABOUT_ACCESS = re.compile(r"open|clos|shut|window|deliver|receiv|access")
_ABOUT_THE_PAST = re.compile(r"last|previous|opened|since")
_NOT_CLOSED = ("", "-", "no", "n", "false", "0")
_USUAL_DEPARTURE = 360.0  # 06:00
_FIRST_ROUND = 120  # the minutes that it takes to reach the first sites
_HALF_A_DAY = MINUTES_PER_DAY / 2


class Hours(NamedTuple):
    """The sites' times, in minutes from the vehicles' departure.

    Attributes:
        departure: The minute of the day at which vehicles leave, if it is known.
        earliest: (customers,) The earliest start of unloading.
        due: (customers,) The latest start of unloading. Infinite where there is none.
        due_cells: (customers,) Where the table gives that.
        unloading: (customers,) The time that a stop takes.
        depot_closes: When the vehicles must be back. Infinite if the table does not say.
        closed: (nodes,) The days on which each site is closed.
    """

    departure: float | None
    earliest: FloatArray
    due: FloatArray
    due_cells: Cells
    unloading: FloatArray
    depot_closes: float
    closed: list[Days]


def read_hours(
    table: InputTable,
    columns: Mapping[str, int],
    decimal: DecimalMark | None,
    departure: float | None,
) -> Hours:
    """Read the columns of times and days. `departure` is the user's, as a minute of the day."""
    columns = {**_loosely_headed_columns(table, columns), **columns}
    fields = [field for field in (*HEADINGS, "closed_dates") if field in columns]
    cells = {field: table.column(columns[field]) for field in fields}
    if "opens" not in cells and "closes" not in cells:
        cells |= _hours_in_one_cell(table, columns)
        columns |= {field: int(each.columns[0]) for field, each in cells.items()}
    blank = np.full(len(table.rows), np.nan)
    opens = read_times_of_day(cells["opens"]) if "opens" in cells else blank
    closes = read_times_of_day(cells["closes"]) if "closes" in cells else blank
    closes = np.where(closes == 0, MINUTES_PER_DAY, closes)
    never_closes = (np.nan_to_num(opens) == 0) & (closes >= MINUTES_PER_DAY - 1)
    closes[never_closes] = np.nan
    due_by_clock = read_clock_times(cells["due_time"]) if "due_time" in cells else blank
    departure = _choose_departure(table, departure, opens, np.fmin(closes, due_by_clock))

    earliest = latest = due = unloading = blank
    if departure is not None:
        earliest, latest = _windows(opens, closes, departure, cells)
    if "due_time" in cells:
        heading = table.headings[columns["due_time"]]
        due = read_due_minutes(cells["due_time"], heading, decimal, departure or 0.0)
        cells["due_time"].reject(due < earliest, "is before the site opens. Correct one of them.")
    if "unloading_time" in cells:
        heading = table.headings[columns["unloading_time"]]
        unloading = read_durations(cells["unloading_time"], heading, decimal).values

    closes_first = np.isnan(due) | (latest < due)
    due_columns = np.where(closes_first, columns.get("closes", 0), columns.get("due_time", 0))
    _report_unread_hours(table, columns)
    return Hours(
        departure=departure,
        earliest=np.nan_to_num(earliest[1:]),
        due=np.nan_to_num(np.fmin(due, latest)[1:], nan=np.inf),
        due_cells=Cells(table, table.rows[1:], due_columns[1:]),
        unloading=np.nan_to_num(unloading[1:]),
        depot_closes=float(np.nan_to_num(latest[0], nan=np.inf)),
        closed=_read_closed_days(cells, len(table.rows)),
    )


def _loosely_headed_columns(table: InputTable, columns: Mapping[str, int]) -> dict[str, int]:
    """Return the columns with headings such as `Open` or `Closed` that hold times or days."""
    found = {}
    for column in other_columns(table, columns.values()):
        for field, headings in _LOOSE_HEADINGS.items():
            if heading_key(table.headings[column]) not in headings:
                continue
            values = table.column(column).distinct
            if field in ("opens", "closes"):
                fits = any(map(is_time_of_day, values))
            else:
                lists = list(filter(None, read_day_lists(values)))
                fits = any(days.weekdays or field == "closed_dates" for days in lists)
            if fits:
                found[field] = column
    return found


def _hours_in_one_cell(table: InputTable, columns: Mapping[str, int]) -> dict[str, Cells]:
    """Return the cells of `opens` and `closes` from a column of ranges like 08:00-17:00."""
    for column in other_columns(table, columns.values()):
        cells = table.column(column)
        heading = table.headings[column]
        if heading_key(heading) in _HOURS_IN_ONE_CELL and any(map(is_time_range, cells.distinct)):
            notify(
                f"{table.name}: took {quoted(heading)} as the hours in which deliveries may come."
            )
            _report_unread_ranges(cells)
            return dict(zip(("opens", "closes"), split_time_ranges(cells), strict=True))
    return {}


def _report_unread_ranges(cells: Cells) -> None:
    """Name the hours that are more than one stretch of a day, such as those with a lunch break."""
    unread = [value for value in cells.distinct if not (is_time_range(value) or is_no_time(value))]
    if unread:
        notify(
            f"{cells.table.name}: left out the hours {listed(unread)}, which the plan will not "
            "keep to. Give each site one window like 08:00-17:00, and its days under 'closed days'."
        )


def _report_unread_hours(table: InputTable, columns: Mapping[str, int]) -> None:
    """Name the other columns that seem to say when a site takes deliveries."""
    unread = [
        table.headings[column]
        for column in other_columns(table, columns.values())
        if _limits_deliveries(heading_key(table.headings[column]), table.column(column).distinct)
    ]
    if unread:
        notify(
            f"{table.name}: left out {listed(unread)}, which the plan will not keep to. Give times "
            "like 08:00 under 'opens' and 'closes', and days like 'Sat, Sun' under 'closed days'."
        )


def _limits_deliveries(key: str, values: Sequence[Value]) -> bool:
    """Tell from its heading's key and its values whether a column is about hours or closed days."""
    if key == "closed" or key in _HOURS_IN_ONE_CELL:
        return any(str(value).casefold() not in _NOT_CLOSED for value in values)
    if _ABOUT_THE_PAST.search(key):
        return False
    if not _ABOUT_ACCESS.search(key):  # in any language, 08:00-17:00 is a window
        return any(":" in str(value) and is_time_range(value) for value in values)
    has_times = any(is_time_of_day(value) or is_time_range(value) for value in values)
    return has_times or any(days and days.weekdays for days in read_day_lists(values))


def _choose_departure(
    table: InputTable, given: float | None, opens: FloatArray, closes: FloatArray
) -> float | None:
    """Return the user's time of departure, or else the depot's opening, or else a likely one."""
    if given is not None:
        if given < opens[0]:
            notify(
                f"{table.name}: the depot opens at {as_time(opens[0]):%H:%M}, but vehicles leave "
                f"at {as_time(given):%H:%M}, as --departure says."
            )
        return given
    if not math.isnan(opens[0]):
        return float(opens[0])
    has_opening = opens > 0  # midnight stands for a site that never closes
    first_opening = opens[has_opening].min(initial=np.inf)
    first_closing = np.fmin.reduce(closes[~has_opening], initial=np.inf)
    if math.isinf(min(first_opening, first_closing)):
        return None
    if first_opening <= max(first_closing - _FIRST_ROUND, _USUAL_DEPARTURE):
        departure = float(first_opening)
        reason = "when the first site opens"
    else:
        departure = _USUAL_DEPARTURE
        reason = "as the depot has no opening time"
    notify(
        f"{table.name}: vehicles leave at {as_time(departure):%H:%M}, {reason}. "
        "Set another time with --departure."
    )
    return departure


def _windows(
    opens: FloatArray, closes: FloatArray, departure: float, cells: Mapping[str, Cells]
) -> tuple[FloatArray, FloatArray]:
    """Return the (nodes,) opening and closing in minutes from the departure, or NaN for none."""
    if "closes" in cells:
        overnight = _find_overnight(opens, closes, cells["closes"])
        still_open = overnight & (closes > departure)  # since last night
        opens = np.where(still_open, np.nan, opens)
        closes = np.where(overnight & ~still_open, closes + MINUTES_PER_DAY, closes)
        cells["closes"].reject(
            closes <= departure,
            f"is not after the vehicles leave, at {as_time(departure):%H:%M}. "
            "Correct it, or set an earlier --departure.",
        )
    return np.maximum(opens - departure, 0.0), closes - departure


def _find_overnight(opens: FloatArray, closes: FloatArray, cells: Cells) -> BoolArray:
    """Return which sites close after midnight, and reject a time that may lack its "pm"."""
    overnight = closes + _HALF_A_DAY <= opens
    cells.reject(
        (closes <= opens) & ~overnight,
        "is not after the site opens. Write 5 pm as 17:00, and 24:00 for any time after midnight.",
    )
    if overnight.any():
        example = cells.distinct[cells.value_index[overnight.argmax()]]
        notify(f"{cells.table.name}: took the closing time {quoted(example)} as after midnight.")
    return overnight


def _read_closed_days(cells: Mapping[str, Cells], nodes: int) -> list[Days]:
    """Return each site's closed days, which are also those that its open days leave out."""
    closed = _read_days(cells["closed_days"]) if "closed_days" in cells else [Days()] * nodes
    if "closed_dates" in cells:
        closed = list(map(Days.union, closed, _read_days(cells["closed_dates"])))
    if "open_days" not in cells:
        return closed
    opened = _read_days(cells["open_days"])
    has_dates = np.array([bool(days.dates) for days in opened])
    cells["open_days"].reject(has_dates, "has a date. Give only days of the week here.")
    week = frozenset(range(DAYS_PER_WEEK))
    return [
        shut._replace(weekdays=shut.weekdays | (week - days.weekdays)) if days else shut
        for shut, days in zip(closed, opened, strict=True)
    ]


def _read_days(cells: Cells) -> list[Days]:
    """Read a column of lists of days."""
    distinct = read_day_lists(cells.distinct)
    lists = [distinct[index] for index in cells.value_index.ravel().tolist()]
    cells.reject(
        np.array([days is None for days in lists]),
        "is no list of days. Write it like 'Sat, Sun' or 'Mon-Wed', and a date like 2026-12-25.",
    )
    return [days or Days() for days in lists]
