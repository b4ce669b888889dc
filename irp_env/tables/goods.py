"""The one unit in which an instance counts its goods, where the tables name several or none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..utils import FloatArray
from .cells.units import Quantities, conversion_factor, tidy
from .measures import GOODS, UNITS, Conversions, Unit, conversion_remedy
from .notices import notify
from .sites.stores import Stores

# A vehicle carries from a twentieth of a usual customer's storage to that of 200 customers.
_LEAST_LOAD = 1 / 20
_GREATEST_LOAD = 200
# Likewise for a period's sales.
_LEAST_SALE = 1 / 2000
_GREATEST_SALE = 20


class TableUnit(NamedTuple):
    """The unit in which one table counts goods.

    Attributes:
        source: How messages refer to the table.
        unit: The unit, or `None` if the table names none.
    """

    source: str
    unit: Unit | None


class Goods(NamedTuple):
    """How the instance counts goods.

    Attributes:
        unit: Its unit, or `None` if nothing names one.
        conversions: How other units convert to it.
        inferred_from: The units of the sales, the sites and perhaps the fleet, if they decided it.
    """

    unit: Unit | None
    conversions: Conversions
    inferred_from: Sequence[TableUnit] = ()

    def convert(self, quantities: Quantities) -> FloatArray:
        """Return quantities in the instance's unit. Those that name none are in it already."""
        factor = self.size_of(quantities.unit)
        return quantities.values if factor == 1 else tidy(factor * quantities.values)

    def size_of(self, unit: Unit | None, source: str = "A table") -> float:
        """Return how many of the instance's unit make one of another.

        Raises:
            InputError: That is not known. The message starts with the other unit's `source`.
        """
        if unit is None or self.unit is None:
            return 1.0
        factor = conversion_factor(unit, self.unit, self.conversions)
        if factor is None:
            raise InputError(
                f"{source} counts in {unit}, but other amounts are in {self.unit}. "
                f"{conversion_remedy(unit, self.unit)}"
            )
        return factor


def choose_goods_unit(
    tables: Sequence[TableUnit],
    conversions: Conversions,
    *,
    wanted: str | None,
    stores: Stores,
    bare_load: float | None,
) -> Goods:
    """Choose the unit of the plan, check that all tables convert to it, and say what was assumed.

    Args:
        tables: The units of the sales, the sites and perhaps the fleet, in that order.
        conversions: How units convert.
        wanted: The name of the unit that the user chose.
        stores: What the sites hold.
        bare_load: The largest vehicle's capacity, if that names no unit.

    Returns:
        How the instance counts goods.
    """
    named = [table for table in tables if table.unit is not None]
    if wanted is not None:
        goods = Goods(_wanted_unit(wanted, conversions), conversions)
    elif not named:
        return Goods(None, conversions)
    else:
        _refuse_money(named, stores.capacity.unit)
        # "Units" may stand for whatever another table counts in.
        first = min(named, key=lambda table: table.unit == UNITS)
        goods = Goods(first.unit, conversions)

    sizes = [goods.size_of(table.unit, table.source) for table in named]
    if wanted is None and bare_load is not None and set(sizes) != {1}:
        fitting = _unit_that_fits_load(named, conversions, stores.customer_capacity, bare_load)
        goods = Goods(fitting, conversions)
    _report(tables, goods, chosen=wanted is not None)
    return goods._replace(inferred_from=tables if wanted is None else ())


def check_assumed_unit(goods: Goods, storage: float, sale: float, load: float) -> None:
    """Stop if the amounts of a table that names no unit cannot be in that of the others.

    Args:
        goods: How the instance counts goods. The other arguments are in its unit.
        storage: A usual customer's capacity.
        sale: A usual customer's sales in a period that has any, or NaN.
        load: The largest vehicle's capacity.
    """
    if not goods.inferred_from or not storage:
        return
    sales, sites, *fleet = goods.inferred_from
    clashes = []
    if sale < _LEAST_SALE * storage or sale > _GREATEST_SALE * storage:
        clashes.append((sales, f"a usual sale is {sale:g}"))
    if fleet and (load < sale or not _LEAST_LOAD * storage <= load <= _GREATEST_LOAD * storage):
        clashes.append((fleet[0], f"the largest vehicle carries {load:g}"))
    for table, amount in clashes:
        silent = [each.source for each in (table, sites) if each.unit is None]
        if len(silent) == 1:
            raise InputError(
                f"{silent[0]} names no unit. If it is {goods.unit} too, {amount} and a usual store "
                f"holds {storage:g}. Give its unit with --unit, or confirm with "
                f"--unit '{goods.unit}'."
            )


def _wanted_unit(name: str, conversions: Conversions) -> Unit:
    """Return the unit that the user named."""
    unit = conversions.unit_named(str(name))
    if unit is None or unit.kind not in (*GOODS, "money"):
        raise InputError(
            f"--unit {name!r} is no unit of goods. Give one such as L, m3, kg, t, units or cases, "
            f"or say what it holds with --convert '{name}=N'."
        )
    return unit


def _refuse_money(named: Sequence[TableUnit], storage_unit: Unit | None) -> None:
    """Refuse amounts of money, unless the stores hold money, as cash machines do."""
    for source, unit in named:
        if unit is not None and unit.kind == "money" and unit != storage_unit:
            raise InputError(
                f"{source} counts in {unit}, which is money. Give amounts of goods, or add "
                f"--unit '{unit}' if stock, storage and vehicles are all counted in money."
            )


def _unit_that_fits_load(
    named: Sequence[TableUnit], conversions: Conversions, storage: Quantities, load: float
) -> Unit | None:
    """Return the only one of the tables' units in which a vehicle's capacity is plausible."""
    units = list(dict.fromkeys(table.unit for table in named))
    fitting = []
    for unit in units:
        usual_storage = np.median(Goods(unit, conversions).convert(storage))
        if _LEAST_LOAD * usual_storage <= load <= _GREATEST_LOAD * usual_storage:
            fitting.append(unit)
    if len(fitting) == 1:
        return fitting[0]
    found = " and ".join(f"{source} counts in {unit}" for source, unit in named)
    flags = " or ".join(f"--unit '{unit}'" for unit in units)
    raise InputError(f"{found}, so a vehicle's capacity of {load:g} could be either. Add {flags}.")


def _report(tables: Sequence[TableUnit], goods: Goods, chosen: bool) -> None:
    """Say what was converted, and which table's unit was assumed."""
    converted = [
        f"{source} from {unit} (1 = {goods.size_of(unit):g} {goods.unit})"
        for source, unit in tables
        if goods.size_of(unit) != 1
    ]
    if converted:
        remedy = "" if chosen else " Choose another with --unit."
        notify(
            f"Converted {' and '.join(converted)}. The plan is in {goods.unit}, and so are vehicle "
            f"capacities and costs that name no unit.{remedy}"
        )
    silent = [source for source, unit in tables if unit in (None, UNITS)]
    if silent and not chosen and goods.unit != UNITS:
        notify(
            f"Took the amounts in {' and '.join(silent)} to be in {goods.unit} too. "
            "If they are not, write their unit in the heading."
        )
