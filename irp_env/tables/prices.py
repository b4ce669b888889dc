"""Costs and rates from the tables, brought to the instance's units of goods, distance and time."""

from collections.abc import Iterable

from ..errors import InputError
from ..utils import FloatArray
from .cells.columns import Measured
from .cells.times import MINUTES_PER_DAY
from .cells.units import tidy
from .goods import Goods
from .measures import GOODS, KNOWN_CONVERSIONS, Kind, Unit
from .notices import notify, quoted


def check_currencies(costs: Iterable[Measured]) -> None:
    """Refuse costs in different currencies, for the plan weighs one against another."""
    priced = [(cost, cost.unit) for cost in costs if cost.unit and cost.unit.kind == "money"]
    priced = [(cost, unit) for cost, unit in priced if unit.base != "cents"]  # of any currency
    for cost, unit in priced[1:]:
        first, first_unit = priced[0]
        if unit.base != first_unit.base:
            raise InputError(
                f"{_place(first)} is in {first_unit}, but {_place(cost)} is in {unit}. "
                "Give all costs in one currency."
            )


def cost_of_goods(cost: Measured, goods: Goods, period_days: int | None) -> FloatArray:
    """Return a cost for one unit of the instance's goods, and with `period_days` for one period."""
    meaning = "money for a unit of goods"
    per_kinds: list[Kind] = [*GOODS, "money"]
    if period_days is not None:
        meaning += " and a length of time"
        per_kinds.append("time")
    cost.require([*GOODS, "money"], per_kinds, meaning)

    factor = 1.0
    for unit in _denominators(cost):
        if unit.kind == "time" and period_days is not None:
            factor *= _in_a_period(unit, period_days)
        elif unit.symbol != "units":
            factor /= _size_in_goods(unit, goods, cost)
    wanted = f"one of the plan's {goods.unit or 'units'}"
    if period_days is not None:
        wanted += f" and a {_period_name(period_days)}"
    return _scaled(cost, factor * _main_currency(cost), f"the cost for {wanted}")


def cost_of_distance(cost: Measured, distance_unit: Unit | None) -> FloatArray:
    """Return a cost for one unit of the instance's distances."""
    cost.require(["money", "distance"], ["distance"], "money for a distance")
    factor = 1.0
    for unit in _denominators(cost):
        size = unit.size / unit.plain.size
        if distance_unit is not None:
            known = KNOWN_CONVERSIONS.factor(unit, distance_unit)
            if known is None:
                raise cost.error(
                    f"counts by {unit}, but distances are in {distance_unit}. Give the cost in "
                    "that unit, or the distances with --distances and times with --travel-times."
                )
            size = known
        factor /= size
    wanted = f"the cost for one of the plan's {distance_unit or 'units of distance'}"
    return _scaled(cost, factor * _main_currency(cost), wanted)


def cost_of_going_out(cost: Measured, period_days: int) -> FloatArray:
    """Return the cost of a vehicle that goes out. That takes a day, however long a period is."""
    meaning = "money for each day on which a vehicle goes out"
    cost.require(["money"], ["time"], meaning)
    for unit in cost.per:
        if unit.size not in (MINUTES_PER_DAY, period_days * MINUTES_PER_DAY):
            raise cost.error(f"counts by {unit}, but must be {meaning}. Convert it.")
    return _scaled(cost, _main_currency(cost), "the cost")


def amount_in_a_period(rate: Measured, goods: Goods, period_days: int) -> FloatArray:
    """Return an amount such as `production per week` for one period, in the instance's unit."""
    factor = goods.size_of(rate.unit, _place(rate))
    for unit in rate.per:
        factor *= _in_a_period(unit, period_days)
    wanted = f"the {goods.unit or 'amount'} in a {_period_name(period_days)}"
    return _scaled(rate, factor, wanted)


def _denominators(cost: Measured) -> list[Unit]:
    """Return what a cost is for. In `Cost (km)` the unit can only be that."""
    if cost.unit is None or cost.unit.kind == "money":
        return list(cost.per)
    return [cost.unit, *cost.per]


def _size_in_goods(unit: Unit, goods: Goods, cost: Measured) -> float:
    """Return how much of the instance's goods a cost is for."""
    if goods.unit is not None:
        return goods.size_of(unit, _place(cost))
    plain = unit.plain
    notify(
        f"{_place(cost)} counts by {plain}, so all amounts were taken to be in {plain}. "
        "If they are not, name their unit with --unit."
    )
    return unit.size / plain.size


def _in_a_period(time: Unit, period_days: int) -> float:
    """Return how many of a unit of time make a period."""
    return period_days * MINUTES_PER_DAY / time.size


def _main_currency(cost: Measured) -> float:
    """Return the size of a cost's money in pounds or dollars, where it is in pence or cents."""
    return cost.unit.size if cost.unit is not None and cost.unit.kind == "money" else 1.0


def _scaled(column: Measured, factor: float, result: str) -> FloatArray:
    """Multiply a column, and say so."""
    if abs(factor - 1) < 1e-12:
        return column.values
    step = f"multiplied by {factor:g}" if factor > 1 else f"divided by {1 / factor:g}"
    notify(f"{_place(column)} was {step}, to give {result}.")
    return tidy(factor * column.values)


def _period_name(period_days: int) -> str:
    """Return what a period is called."""
    return "day" if period_days == 1 else "week"


def _place(column: Measured) -> str:
    """Return how messages refer to a column."""
    return f"{quoted(column.heading)} in {column.cells.table.name}"
