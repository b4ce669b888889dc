"""From the tables of sites, demand and distances to an instance."""

import datetime
from collections.abc import Sequence
from functools import partial
from typing import Any, get_args

import numpy as np

from ..demand import ResampledDemand
from ..errors import InputError
from ..instance import Instance
from ..roads import earliest_arrivals
from ..stated_horizon import LOOK_AHEAD, horizon_beyond
from ..utils import TOLERANCE, count, number, require_choice
from .cells.dates import DateOrder
from .cells.names import SiteNames
from .cells.numbers import DecimalMark
from .cells.table import InputTable
from .cells.times import MINUTES_PER_HOUR, read_departure
from .distances import read_distances, score_distances_header
from .files.grid import HeaderScore
from .files.opening import TableFiles, TableSource
from .notices import counted, notify
from .sales.periods import Missing, Period, SalesSeries, fill_missing, sum_by_period
from .sales.records import read_records, score_sales_header
from .sites import DueTimes, read_sites, score_sites_header

_LONGEST_DEFAULT_REPLAY = 28
_DEFAULT_SPEED = 60.0


def read_tables(
    sites: TableSource,
    demand: TableSource,
    *,
    vehicles: int | None,
    vehicle_capacity: float,
    distances: "TableSource | None" = None,
    replay_periods: int | None = None,
    vehicle_cost: float = 0.0,
    distance_cost: float = 1.0,
    holding_cost: float | None = None,
    shortage_cost: float | None = None,
    speed: float | None = None,
    departure: str | datetime.time | None = None,
    period: Period | None = None,
    missing: Missing = "zero",
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | Sequence[str] = (),
) -> Instance:
    """Make an instance from CSV files, xlsx files or pandas data frames.

    Each option is also a flag of `irp plan`. What was assumed is logged as warnings of the logger
    `irp_env`.

    Args:
        sites: A row for the depot and for each customer.
        demand: Past sales, long (`date, name, quantity`) or wide (a column for each customer).
        vehicles: The size of the fleet. `None` is as many as it takes.
        vehicle_capacity: What one vehicle carries.
        distances: Road distances by name, in place of those between the coordinates.
        replay_periods: How many of the latest periods are replayed, with only the earlier ones as
            history. By default a third, and at most 28. With 0, for planning, all are history,
            and the future is drawn like them. Agents are not told when a replay ends: see
            `Instance.stated_periods`.
        vehicle_cost: The cost of each route driven.
        distance_cost: The cost of a kilometre, or of a unit of distance.
        holding_cost: The cost of a unit held for a period, for all customers, in place of a column.
        shortage_cost: The cost of a unit of sales lost, likewise.
        speed: The distance covered in an hour, by default 60.
        departure: The time of day at which vehicles leave, for due times written like 10:30.
        period: Whether a period is a day or a week. By default, as the dates are spaced.
        missing: Whether a period with no record had no sales, or the customer's mean.
        date_order: The order of day, month and year in a date like 01/02/2026.
        decimal: The decimal mark in a number like 1,234.
        encoding: The code page of text files that are not in Unicode. By default it is inferred.
        sheet: The sheet or sheets to read, where several in a workbook could hold a table.

    Returns:
        The instance. Its times are minutes from the vehicles' departure.

    Raises:
        InputError: If an option is wrong, or a table is faulty or ambiguous. The message names the
            file, the row, the column and the remedy.
    """
    require_choice("missing", missing, get_args(Missing))
    _check_optional_choice("period", period, Period)
    _check_optional_choice("decimal", decimal, DecimalMark)
    _check_optional_choice("date_order", date_order, DateOrder)
    costs = _given_costs(holding_cost=holding_cost, shortage_cost=shortage_cost)
    hourly_speed = _DEFAULT_SPEED if speed is None else number("speed", speed, strict=True)

    sources = {"sites": sites, "demand": demand}
    if distances is not None:
        sources["distances"] = distances
    files = TableFiles(sources, encoding, [sheet] if isinstance(sheet, str) else sheet)

    arguments, due_times = read_sites(
        _open_table(files, "sites", score_sites_header),
        costs=costs,
        has_distances=distances is not None,
        decimal=decimal,
        departure=None if departure is None else read_departure(departure),
    )
    names = SiteNames(arguments["names"])

    if distances is not None:
        table = _open_table(files, "distances", partial(score_distances_header, names=names))
        arguments["distance_matrix"] = read_distances(table, names, decimal)

    table = _open_table(files, "demand", partial(score_sales_header, names=names))
    records = read_records(table, names, decimal=decimal, date_order=date_order)
    series = sum_by_period(table.name, records, names, period)

    split = _history_and_demand(series, missing, replay_periods)
    # Agents see whether goods are divisible, so that may not depend on the records replayed.
    quantities = (split["history"], arguments["capacity"], arguments["initial_stock"])
    instance = Instance(
        **arguments,
        **split,
        name=f"sales by {series.period} to {series.last_date}",
        divisible=any((values % 1).any() for values in quantities),
        vehicles=vehicles,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
        distance_cost=distance_cost,
        speed=hourly_speed / MINUTES_PER_HOUR,
    )
    if due_times is None:
        return instance
    if speed is None:
        notify(
            f"For the due times, vehicles cover {_DEFAULT_SPEED:g} km or units an hour. "
            "Set another with --speed."
        )
    return _with_due_times(instance, due_times)


def _check_optional_choice(option: str, value: str | None, literal: Any) -> None:
    """Check that an option is `None` or one of a `Literal`'s values."""
    if value is not None:
        require_choice(option, value, get_args(literal))


def _given_costs(**costs: float | None) -> dict[str, float]:
    """Check the costs that the user gave, and leave out the others."""
    return {name: number(name, cost) for name, cost in costs.items() if cost is not None}


def _open_table(files: TableFiles, kind: str, score: HeaderScore) -> InputTable:
    """Read one kind of table, and find its header."""
    return InputTable(files.grid(kind, score), score)


def _history_and_demand(
    series: SalesSeries, missing: Missing, replay_periods: int | None
) -> dict[str, Any]:
    """Return the arguments of `Instance` that split the sales into a past and a future."""
    periods = len(series.demand)
    if replay_periods is None:
        replayed = min(max(periods // 3, 1), _LONGEST_DEFAULT_REPLAY)
    else:
        replayed = count("replay_periods", replay_periods, low=0)
    if replayed >= periods:
        remedy = "Give more records"
        if replayed > 1:
            remedy += ", or a smaller --replay-periods"
        raise InputError(
            f"{series.source} covers {counted(periods, series.period)}, too few to replay "
            f"{replayed} and keep some as history. {remedy}."
        )

    past = periods - replayed
    sales = fill_missing(series, missing, past)
    if replayed:
        return {
            "periods": replayed,
            "stated_periods": horizon_beyond(replayed),
            "history": sales[:past],
            "demand": sales[past:],
        }
    return {"periods": LOOK_AHEAD, "history": sales, "demand": ResampledDemand(sales)}


def _with_due_times(instance: Instance, due_times: DueTimes) -> Instance:
    """Add the due times. `Network` would refuse an impossible one too, but not by its cell."""
    latest = np.append(np.inf, due_times.minutes + TOLERANCE)
    if (instance.distances[0] / instance.speed > latest).any():
        # A way through other customers may be quicker than the direct road.
        unloading = np.append(0.0, instance.unloading_time)
        arrivals = earliest_arrivals(instance.distances / instance.speed, unloading, latest)
        due_times.cells.reject(
            (arrivals > latest)[1:],
            "is too early even by the quickest way. "
            "Give a time of day or minutes, or a higher --speed.",
        )
        due_times.cells.table.raise_faults()
    return instance.replace(due_time=due_times.minutes)
