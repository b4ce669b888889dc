"""From the tables of sites, demand, roads and vehicles to an instance."""

import datetime
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, get_args

from ..errors import InputError
from ..fields import NOT_GIVEN, DeliveryRule
from ..instance import Instance
from ..utils import number, require_choice
from .assembly import Business, assemble
from .cells.columns import Notation
from .cells.dates import DateOrder
from .cells.names import SiteNames
from .cells.numbers import DecimalMark
from .cells.table import InputTable
from .cells.times import read_departure
from .cells.units import Quantities
from .delivery_days import DateLike, closed_on_days, read_closed, read_date
from .distances import Measure, RoadTable, read_roads, score_distances_header
from .files.grid import HeaderScore
from .files.opening import TableFiles, TableSource
from .fleet import read_fleet, score_fleet_header
from .goods import Goods, TableUnit, choose_goods_unit
from .horizon import choose_horizon, records_before
from .levels.events import LevelReader
from .levels.history import history_from_levels
from .measures import Conversions
from .sales.choices import Only, Repeats, sales_choices
from .sales.gaps import Missing
from .sales.mistaken import notice_mistaken_sales
from .sales.periods import Period, sum_by_period
from .sales.records import read_records
from .sales.sheets import open_sales
from .sites.table import read_sites, score_sites_header
from .travel import combine_travel
from .vehicles import check_vehicle_options


def read_tables(
    sites: TableSource,
    demand: "TableSource | None" = None,
    *,
    levels: "TableSource | None" = None,
    deliveries: "TableSource | None" = None,
    vehicles: int | None = NOT_GIVEN,
    vehicle_capacity: float | None = None,
    fleet: "TableSource | None" = None,
    distances: "TableSource | None" = None,
    travel_times: "TableSource | None" = None,
    date: DateLike | None = None,
    closed: DateLike | Iterable[DateLike] = (),
    delivery_rule: DeliveryRule = "maximum-level",
    unit: str | None = None,
    convert: str | Iterable[str] = (),
    level_unit: str | None = None,
    distance_unit: str | None = None,
    travel_time_unit: str | None = None,
    replay_periods: int | None = None,
    vehicle_cost: float | None = None,
    distance_cost: float | None = None,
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
    quantity_column: str | None = None,
    only: Only = (),
    add_up: str | Sequence[str] = (),
    ignore_site: str | Sequence[str] = (),
    repeats: Repeats | None = None,
    keep_dates: bool = False,
    keep_zeros: bool = False,
) -> Instance:
    """Make an instance from CSV files, xlsx files or pandas data frames.

    Each option is also a flag of `irp plan`. What was assumed is logged as warnings of the logger
    `irp_env`.

    Args:
        sites: A row for the depot and for each customer.
        demand: Past sales, long (`date, name, quantity`) or wide (a column for each customer).
        levels: Readings of the stock, in place of `demand` and in its shapes. The demand is
            estimated from them, and the latest ones are the stock.
        deliveries: What was delivered between those readings, in the same shapes.
        vehicles: The size of the fleet. `None` is as many as it takes.
        vehicle_capacity: What one vehicle carries.
        fleet: A row for each type of vehicle, in place of `vehicles` and `vehicle_capacity`.
        distances: Road distances by name, in place of those between the coordinates.
        travel_times: Driving times by name, in place of distance over speed.
        date: The day of a plan, by default the one after the last record. Records from that day
            on are left out, of a replay too.
        closed: Dates on which no one takes deliveries. Each may also be a range such as
            `2026-12-24..2026-12-26`, or a day of every week such as `Sun`.
        delivery_rule: With `"order-up-to"`, every delivery fills the store.
        unit: The unit of goods in the instance, and of each amount and cost that names none.
        convert: What units hold that have no one size, such as `case=24` or `gal=US gal`.
        level_unit: The unit of the readings, such as `percent`, `fraction` or `L`.
        distance_unit: The unit of distances that name none, such as `miles`.
        travel_time_unit: The unit of travel times that name none, by default minutes.
        replay_periods: How many of the latest periods are replayed, with only the earlier ones as
            history. By default a third, and at most 28. With 0, for planning, all are history,
            and the future is drawn like them. Agents are not told when a replay ends: see
            `Instance.stated_periods`.
        vehicle_cost: The cost of each vehicle that goes out. By default the fleet's, or 0.
        distance_cost: The cost of a unit of distance. By default the fleet's, or 1.
        holding_cost: The cost of a unit held for a period, for all customers, in place of a column.
        shortage_cost: The cost of a unit of sales lost, likewise.
        speed: The distance covered in an hour, in the distances' unit. By default 60 km.
        departure: The time of day at which vehicles leave. By default, when the depot opens.
        period: Whether a period is a day or a week. By default, as the dates are spaced.
        missing: Whether a period with no record had no sales (`zero`), the customer's mean unless
            it seems to have been shut (`mean`), or that mean in any case (`mean-always`).
        date_order: The order of day, month and year in a date like 01/02/2026.
        decimal: The decimal mark in a number like 1,234.
        encoding: The code page of text files that are not in Unicode. By default it is inferred.
        sheet: The sheet or sheets to read, where several in a workbook could hold a table.
        quantity_column: The heading of the sales or the levels, where several columns could be.
        only: Which rows of the sales to read, as `"Product=Diesel"`, a list of such conditions, or
            `{"Product": "Diesel"}`. A row may have any of the values given for a column.
        add_up: The heading or headings of columns whose kinds of row are all sales of one stock.
        ignore_site: A name or names in the sales that are no site's, and are left out.
        repeats: Whether to `drop` or `keep` a block of rows that is in the sales twice.
        keep_dates: Whether a date far from all the others is right, and not mistyped.
        keep_zeros: Whether every stretch without sales is a lack of demand, and not a shutdown,
            the time before a site opened, or days still to come.

    Returns:
        The instance. Its times are minutes from the vehicles' departure.

    Raises:
        InputError: If an option is wrong, or a table is faulty or ambiguous. The message names the
            file, the row, the column and the remedy.
    """
    _check_records(demand, levels, deliveries=deliveries, level_unit=level_unit)
    require_choice("missing", missing, get_args(Missing))
    require_choice("delivery_rule", delivery_rule, get_args(DeliveryRule))
    _check_optional_choice("period", period, Period)
    _check_optional_choice("decimal", decimal, DecimalMark)
    _check_optional_choice("date_order", date_order, DateOrder)
    choices = sales_choices(
        quantity_column=quantity_column,
        only=only,
        add_up=add_up,
        ignore_site=ignore_site,
        repeats=repeats,
        keep_dates=keep_dates,
        keep_zeros=keep_zeros,
    )
    costs = _given_costs(holding_cost=holding_cost, shortage_cost=shortage_cost)
    plain_fleet = _given(
        vehicle_capacity=vehicle_capacity, vehicle_cost=vehicle_cost, distance_cost=distance_cost
    )
    if vehicles is not NOT_GIVEN and (vehicles is not None or fleet is None):
        plain_fleet["vehicles"] = vehicles
    vehicle_data = check_vehicle_options(fleet is not None, plain_fleet)
    plan_day = None if date is None else read_date("--date", date, date_order)
    closed_days = read_closed(closed, date_order)
    notation = Notation(decimal, Conversions([convert] if isinstance(convert, str) else convert))

    sources = {"sites": sites} | _given(demand=demand, levels=levels, deliveries=deliveries)
    sources |= _given(distances=distances, fleet=fleet, **{"travel times": travel_times})
    files = TableFiles(sources, encoding, [sheet] if isinstance(sheet, str) else sheet)

    site_data = read_sites(
        _open_table(files, "sites", score_sites_header),
        notation,
        given_costs=costs,
        has_roads=distances is not None or travel_times is not None,
        departure=None if departure is None else read_departure(departure),
        needs_stock=levels is None,
    )
    names = SiteNames(site_data.names, site_data.table)

    def roads(kind: str, measure: Measure) -> RoadTable | None:
        """Read the table of distances or of travel times, if it was given."""
        if kind not in sources:
            return None
        table = _open_table(files, kind, partial(score_distances_header, names=names))
        return read_roads(table, names, decimal, measure, has_times=travel_times is not None)

    travel = combine_travel(
        site_data.places,
        roads("distances", "distance"),
        roads("travel times", "time"),
        speed=None if speed is None else number("speed", speed, strict=True),
        distance_unit=distance_unit,
        travel_time_unit=travel_time_unit,
    )
    if fleet is not None:
        table = _open_table(files, "fleet", score_fleet_header)
        fleet_data = read_fleet(table, notation, vehicle_data.given_costs)
        vehicle_data = vehicle_data._replace(table=fleet_data)

    def goods_unit(records_unit: TableUnit) -> Goods:
        """Choose the unit of the instance, given that of the sales or the readings."""
        sites_unit = TableUnit(site_data.table.name, site_data.stores.unit)
        return choose_goods_unit(
            [records_unit, sites_unit, *vehicle_data.table_units],
            notation.conversions,
            wanted=unit,
            stores=site_data.stores,
            bare_load=vehicle_data.bare_load,
        )

    business = Business(site_data, travel, vehicle_data, costs, closed_days, delivery_rule)
    if levels is not None:
        reader = LevelReader(files, names, notation, date_order, choices)
        readings = reader.read(site_data.stores, level_unit, has_deliveries=deliveries is not None)
        goods = goods_unit(readings.table_unit)
        horizon, stock = history_from_levels(
            readings, site_data, goods, period=period, replay_periods=replay_periods, date=plan_day
        )
        return assemble(business._replace(stock=stock), horizon, goods)

    table = open_sales(files, names)
    records = read_records(
        table,
        names,
        decimal=decimal,
        date_order=date_order,
        choices=choices,
        stock_unit=site_data.stores.unit or notation.conversions.unit_named(str(unit)),
        conversions=notation.conversions,
    )

    goods = goods_unit(TableUnit(table.name, records.unit))
    records = records_before(table.name, records, plan_day, period)
    records = records._replace(
        quantities=goods.convert(Quantities(records.quantities, records.unit)), unit=goods.unit
    )
    notice_mistaken_sales(table.name, records, goods.convert(site_data.stores.customer_capacity))
    closed_on = partial(closed_on_days, site_data.hours.closed, closed_days)
    series = sum_by_period(
        table.name, records, names, period, keep_zeros=keep_zeros, closed_on=closed_on
    )
    horizon = choose_horizon(
        series, records, missing=missing, replay_periods=replay_periods, date=plan_day
    )
    return assemble(business, horizon, goods)


def _check_records(demand: object, levels: object, **options_of_levels: object) -> None:
    """Check that there are either sales or readings, and that the options fit them."""
    if (demand is None) == (levels is None):
        raise InputError(
            "Give just one of --demand FILE, with the sales, and --levels FILE, with readings of "
            "the stock."
        )
    for name in _given(**options_of_levels):
        if levels is None:
            flag = f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} goes with --levels. With --demand, leave it out.")


def _given(**options: Any) -> dict[str, Any]:
    """Return the options that are not `None`."""
    return {name: value for name, value in options.items() if value is not None}


def _check_optional_choice(option: str, value: str | None, literal: Any) -> None:
    """Check that an option is `None` or one of a `Literal`'s values."""
    if value is not None:
        require_choice(option, value, get_args(literal))


def _given_costs(**costs: float | None) -> dict[str, float]:
    """Check the costs that the user gave, and leave out the others."""
    return {name: number(name, cost) for name, cost in _given(**costs).items()}


def _open_table(files: TableFiles, kind: str, score: HeaderScore) -> InputTable:
    """Read one kind of table, and find its header."""
    return InputTable(files.grid(kind, score), score)
