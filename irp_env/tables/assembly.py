"""What the tables give, put together as an instance in one set of units."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import FieldError, InputError
from ..instance import Instance
from ..presentation import MINUTES, Presentation
from ..utils import FloatArray, round_half_up
from .cells.times import as_time
from .cells.weekdays import Days
from .delivery_days import open_days
from .goods import Goods, check_assumed_unit
from .horizon import Horizon
from .notices import listed, notify
from .prices import amount_in_a_period, check_currencies, cost_of_goods
from .sites.stores import Stores
from .sites.table import SiteData
from .travel import Travel, report_assumed_speed
from .vehicles import Vehicles


class Business(NamedTuple):
    """All that the tables and the options say, but for the sales.

    Attributes:
        sites: The table of sites.
        travel: Distances and times.
        vehicles: The fleet.
        costs: Costs for all customers, which take the place of their columns.
        closed: The days on which no one takes deliveries.
        delivery_rule: As `Instance` has it.
        stock: (customers,) In the instance's unit, if readings give it and not the sites.
    """

    sites: SiteData
    travel: Travel
    vehicles: Vehicles
    costs: Mapping[str, float]
    closed: Days
    delivery_rule: str
    stock: FloatArray | None = None


def assemble(business: Business, horizon: Horizon, goods: Goods) -> Instance:
    """Make the instance, and say what its plans will rest on."""
    sites = business.sites
    hours = sites.hours
    check_currencies([*sites.stores.costs.values(), *business.vehicles.cost_columns])
    arguments = {
        "names": sites.names,
        "presentation": _presentation(business, horizon, goods),
        "delivery_rule": business.delivery_rule,
        "earliest_time": hours.earliest,
        "due_time": hours.due,
        "unloading_time": hours.unloading,
        "open_days": open_days(hours.closed, business.closed, horizon),
        **business.travel.arguments,
        **horizon.arguments,
        **_amounts(business, goods, horizon),
        **_costs(sites.stores, goods, horizon.period_days),
        **business.costs,
        **business.vehicles.arguments(sites, goods, business.travel.unit, horizon.period_days),
    }
    try:
        instance = Instance(**arguments)
    except FieldError as error:
        raise _in_terms_of_tables(error, business) from None

    sales = instance.history[instance.history > 0]
    check_assumed_unit(
        goods,
        storage=float(np.median(instance.capacity)),
        sale=float(np.median(sales)) if sales.size else math.nan,
        load=instance.vehicle_capacity,
    )
    if instance.is_timed or hours.earliest.any():
        report_assumed_speed(business.travel)
    _report_stores_beyond_a_load(instance)
    _report_never_open(instance, sites)
    return instance


def _presentation(business: Business, horizon: Horizon, goods: Goods) -> Presentation:
    """Return the dates, addresses and units in which plans are shown."""
    departure = business.sites.hours.departure
    return Presentation(
        start_date=horizon.start_date,
        period_days=horizon.period_days,
        departure=None if departure is None else as_time(departure),
        depot_closes=business.sites.hours.depot_closes,
        addresses=business.sites.addresses,
        distance_unit=str(business.travel.unit or ""),
        quantity_unit=str(goods.unit or ""),
        time_unit=MINUTES,
    )


def _amounts(business: Business, goods: Goods, horizon: Horizon) -> dict[str, Any]:
    """Return the arguments for storage and stock, at the customers and at the depot."""
    stores = business.sites.stores
    capacity = goods.convert(stores.customer_capacity)
    stock = goods.convert(stores.stock.quantities)
    if business.stock is not None:
        stock = np.append(stock[0], business.stock)
    # Agents see whether goods are divisible, so that may not depend on the records replayed.
    in_whole_units = _is_whole(capacity) and _is_whole(horizon.arguments["history"])
    is_poured = goods.unit is not None and goods.unit.kind in ("volume", "mass")
    if stores.stock_is_share and in_whole_units and not is_poured and not _is_whole(stock[1:]):
        notify(f"{stores.stock.cells.table.name}: rounded the stocks to whole units.")
        stock = round_half_up(stock)

    arguments = {
        "capacity": capacity,
        "initial_stock": stock[1:],
        "divisible": not (in_whole_units and _is_whole(stock[1:])),
    }
    if stores.production is not None:
        production = amount_in_a_period(stores.production, goods, horizon.period_days)
        arguments |= {"depot_stock": float(np.nan_to_num(stock[0])), "production": production[0]}
    return arguments


def _is_whole(values: FloatArray) -> bool:
    """Tell whether no value has a fraction."""
    return not (values % 1).any()


def _costs(stores: Stores, goods: Goods, period_days: int) -> dict[str, FloatArray]:
    """Return the arguments for the customers' costs. Holding costs more the longer it lasts."""
    return {
        field: cost_of_goods(cost, goods, period_days if field == "holding_cost" else None)[1:]
        for field, cost in stores.costs.items()
    }


def _in_terms_of_tables(error: FieldError, business: Business) -> InputError:
    """Point to the row of a customer that no vehicle can serve in time."""
    sites = business.sites
    if not error.node or error.field not in ("due_time", "fleet"):
        return error
    faster = ""
    if "travel_times" not in business.travel.arguments:
        faster = ", or a higher --speed"
    if error.field == "fleet":
        closing = ", and end when the depot closes" if sites.hours.depot_closes < math.inf else ""
        return InputError(
            f"{sites.table.name}, row {sites.table.rows[error.node] + 1}: {error} "
            f"Shifts are in minutes from the departure{closing}."
        )
    cells = sites.hours.due_cells
    cells.reject(
        np.arange(len(cells.rows)) == error.node - 1,
        "is too early even by the quickest way. "
        f"Give a later time, or an earlier --departure{faster}.",
    )
    try:
        sites.table.raise_faults()
    except InputError as fault:
        return fault
    return error


def _report_never_open(instance: Instance, sites: SiteData) -> None:
    """Name the customers who are closed in every period, unless all are."""
    never_open = np.flatnonzero(~instance.network.open_days.any(axis=0))
    if 0 < len(never_open) < len(instance.capacity):
        names = listed([instance.names[index + 1] for index in never_open.tolist()])
        notify(f"{sites.table.name}: closed on every day, and so never visited: {names}.")


def _report_stores_beyond_a_load(instance: Instance) -> None:
    """Name the stores that may become too empty to be served, where a delivery must fill them."""
    too_large = np.flatnonzero(instance.capacity > instance.largest_delivery).tolist()
    if instance.order_up_to and too_large:
        notify(
            f"No vehicle can fill {listed([instance.names[index + 1] for index in too_large])} "
            "from empty, so under --delivery-rule order-up-to there is no delivery while the free "
            "room is more than a load."
        )
