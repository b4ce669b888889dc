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
from ..utils import TOLERANCE, count, number, require_choice
from . import distances as distance_table
from . import sales as demand_table
from . import sites as site_table
from .dates import DateOrder
from .names import Names
from .notices import counted, notify
from .numbers import DecimalMark
from .opening import TableFiles, TableSource
from .periods import Missing, Period, Series, by_period, fill_missing
from .times import read_departure

LOOK_AHEAD = 28
"""The periods of an instance made for planning: so many that no planner runs stocks down for the end."""
LONGEST_DEFAULT_REPLAY = 28
DEFAULT_SPEED = 60.0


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
    """Make an instance from CSV files, xlsx files or pandas data frames. Each option is also a flag of `irp plan`.

    Args:
        sites: A row for the depot and for each customer.
        demand: Past sales, long (`date, name, quantity`) or wide (a column for each customer).
        vehicles, vehicle_capacity: The fleet. `None` vehicles are as many as it takes.
        distances: Road distances by name, in place of those between the coordinates.
        replay_periods: How many of the latest periods are replayed, with only the earlier ones as history. By default
            a third, and at most 28. With 0, for planning, all are history, and the future is drawn like them.
        vehicle_cost, distance_cost: For each route, and for each kilometre or unit of distance.
        holding_cost, shortage_cost: For all customers, in place of the columns.
        speed, departure: The distance covered in an hour (60), and when vehicles leave. Times become minutes.
        period: Whether a period is a day or a week. By default, as the dates are spaced.
        missing: Whether a period with no record had no sales, or the customer's mean.
        date_order, decimal, encoding, sheet: Settle what a file leaves ambiguous.

    What was assumed is logged as warnings of the logger `irp_env`. A fault in a table raises `InputError`.
    """
    choices = {
        "period": (period, Period),
        "missing": (missing, Missing),
        "decimal": (decimal, DecimalMark),
    }
    for option, (value, kind) in (choices | {"date_order": (date_order, DateOrder)}).items():
        if value is not None or option == "missing":
            require_choice(option, value, get_args(kind))
    costs = {"holding_cost": holding_cost, "shortage_cost": shortage_cost}
    sources = {"sites": sites, "demand": demand} | (
        {} if distances is None else {"distances": distances}
    )
    files = TableFiles(sources, encoding, [sheet] if isinstance(sheet, str) else sheet)

    arguments, due_times = site_table.read_sites(
        files.open("sites", site_table.score_header),
        costs={field: number(field, cost) for field, cost in costs.items() if cost is not None},
        placed=distances is not None,
        decimal=decimal,
        departure=None if departure is None else read_departure(departure),
    )
    names = Names(arguments["names"])
    if distances is not None:
        table = files.open("distances", partial(distance_table.score_header, names=names))
        arguments["distance_matrix"] = distance_table.read_distances(table, names, decimal)
    table = files.open("demand", partial(demand_table.score_header, names=names))
    records = demand_table.read_records(table, names, decimal=decimal, date_order=date_order)
    series = by_period(table.name, records, names, period)

    due_time = arguments.pop("due_time", np.inf)
    instance = Instance(
        **arguments,
        **_horizon(table.name, series, missing, replay_periods),
        name=f"sales by {series.period} to {series.last_date}",
        divisible=any(
            (values % 1).any()
            for values in (series.demand, arguments["capacity"], arguments["initial_stock"])
        ),
        vehicles=vehicles,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
        distance_cost=distance_cost,
        speed=number("speed", DEFAULT_SPEED if speed is None else speed, strict=True) / 60,
    )
    if due_times is None or np.isinf(due_time).all():
        return instance
    if speed is None:
        notify(
            f"For the due times, vehicles cover {DEFAULT_SPEED:g} km or units an hour. Set another with --speed."
        )
    latest = np.append(np.inf, due_time + TOLERANCE)
    unloading = np.append(0.0, instance.unloading_time)
    arrivals = earliest_arrivals(instance.distances / instance.speed, unloading, latest)
    late = (arrivals > latest)[1:]
    due_times.reject(
        late,
        "is too early even by the quickest way. Give a time of day or minutes, or a higher --speed.",
    )
    due_times.table.check()
    return instance.replace(due_time=due_time)


def _horizon(source: str, series: Series, missing: Missing, replay: int | None) -> dict[str, Any]:
    """The arguments that split the records into history and demand."""
    recorded = len(series.demand)
    default = min(max(recorded // 3, 1), LONGEST_DEFAULT_REPLAY)
    replay = default if replay is None else count("replay_periods", replay, low=0)
    if replay >= recorded:
        raise InputError(
            f"{source} covers {counted(recorded, series.period)}, too few to replay {replay} and keep some as history. "
            f"Give more records{', or a smaller --replay-periods' * (replay > 1)}."
        )
    demand = fill_missing(source, series, missing, recorded - replay)
    if not replay:
        return {"periods": LOOK_AHEAD, "history": demand, "demand": ResampledDemand(demand)}
    return {"periods": replay, "history": demand[:-replay], "demand": demand[-replay:]}
