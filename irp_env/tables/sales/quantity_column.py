"""Which column of a long table holds the quantity sold, and not money or some other number."""

import re
from enum import Enum, auto

import numpy as np

from ..cells.headings import heading_key, split_heading, vocabulary, words_of
from ..cells.table import Cells, InputTable
from ..cells.units import conversion_factor, split_units
from ..files.grid import Value
from ..measures import GOODS, Conversions, Unit
from ..notices import flag_with, listed, notify, quoted
from .columns import (
    column_called,
    holds_flags,
    holds_numbers,
    label_of,
    sample,
)
from .kinds import RETURN_WORDS, has_label_word, is_label_heading, marks_movements, varies_within

FLAG = "--quantity-column"

_PLAIN_HEADINGS = vocabulary("quantity qty demand sold units unitssold quantitysold volume")
_LOOSE_HEADINGS = vocabulary("amount sales")  # taken for the quantity if nothing else could be
_QUANTITY_WORDS = vocabulary(
    "quantity qty demand sold volume consumption consumed usage dispensed "
    "menge anzahl absatz verbrauch quantite cantidad quantita quantidade aantal"
)
_LOOSE_WORDS = _LOOSE_HEADINGS | vocabulary("total net gross weight count")
_MONEY_WORDS = vocabulary(
    "revenue value turnover takings income paid charge fee "
    "umsatz betrag montant importe importo bedrag omzet"
)
_OTHER_NUMBER_WORDS = vocabulary(
    "price rate cost costs tax vat discount margin profit preis prix precio prijs "
    "stock level balance capacity size reading temperature temp "
    "delivered delivery deliveries received ordered returned returns waste forecast budget target "
    "cumulative running ytd mtd average avg"
)
_TAX_WORDS = vocabulary("tax vat")
_PRICE_WORDS = vocabulary("price currency preis prix precio prijs")
_PIVOT_PREFIX = re.compile(
    r"(sum of|summe von|somme de|suma de|somma di|som van|sum -|summe -) ", re.IGNORECASE
)
_CENTS = re.compile(r"[.,]\d?[1-9]0?$")


class ColumnMeaning(Enum):
    """What a column of numbers holds, by its heading and its unit."""

    QUANTITY = auto()
    QUANTITY_OR_MONEY = auto()
    MONEY = auto()
    SOMETHING_ELSE = auto()
    UNKNOWN = auto()


def summed_field(value: Value) -> str | None:
    """Return the field of a pivot table's title such as `Sum of Litres`, if the cell is one."""
    prefix = _PIVOT_PREFIX.match(str(value))
    return str(value)[prefix.end() :] if prefix else None


def meaning_of(heading: Value, cell_unit: Unit | None = None) -> ColumnMeaning:
    """Tell what a column holds from its heading, and from the unit in its cells if it has one."""
    heading = summed_field(heading) or heading
    words = words_of(heading)
    parts = split_heading(heading)
    unit = cell_unit or parts.unit
    is_plain = heading_key(heading) in _PLAIN_HEADINGS
    if heading_key(heading) in _LOOSE_HEADINGS:
        if words & _TAX_WORDS:
            return ColumnMeaning.MONEY
    elif not is_plain:
        is_price = any(per.kind in GOODS for per in parts.per)
        is_label = is_label_heading(heading) and not words & {"of", *_QUANTITY_WORDS, *_LOOSE_WORDS}
        if is_price or is_label or words & _OTHER_NUMBER_WORDS:
            return ColumnMeaning.SOMETHING_ELSE
    if names_money(heading, unit):
        return ColumnMeaning.MONEY
    if is_plain or words & (_QUANTITY_WORDS | _MONEY_WORDS):
        return ColumnMeaning.QUANTITY
    if unit is not None and "weight" not in words:
        return ColumnMeaning.QUANTITY if unit.kind in GOODS else ColumnMeaning.SOMETHING_ELSE
    return ColumnMeaning.QUANTITY_OR_MONEY if words & _LOOSE_WORDS else ColumnMeaning.UNKNOWN


def names_money(heading: Value, unit: Unit | None) -> bool:
    """Tell whether a column is one of money, by its unit or else by its heading."""
    if unit is not None and unit.kind in (*GOODS, "money"):
        return unit.kind == "money"
    return bool(words_of(heading) & _MONEY_WORDS)


def may_head_sales(heading: Value) -> bool:
    """Tell whether a heading could be that of the sales, in goods or in money."""
    has_number = str(heading)[:1].isdigit()  # a cell like `24 L`
    other_meanings = (ColumnMeaning.SOMETHING_ELSE, ColumnMeaning.UNKNOWN)
    return not has_number and meaning_of(heading) not in other_meanings


def holds_amounts(table: InputTable, column: int) -> bool:
    """Tell whether a column is one of amounts or prices, which sort no rows into kinds."""
    heading = table.headings[column]
    if meaning_of(heading) is ColumnMeaning.UNKNOWN or has_label_word(heading):
        return False
    return holds_numbers(sample(table, column)) and not marks_movements(
        heading, table.column(column)
    )


def seems_money(heading: Value, cells: Cells) -> bool:
    """Tell whether a vague column is headed as accounts head money, or has cents."""
    return "amount" in words_of(heading) or any(_CENTS.search(str(v)) for v in cells.distinct)


def find_quantity_column(
    table: InputTable,
    keys: list[int],
    chosen: str | None,
    sites_unit: Unit | None,
    conversions: Conversions,
) -> int | None:
    """Return the column of quantities, and say which others were passed over.

    Args:
        table: The table.
        keys: The columns of the date and the name.
        chosen: The heading that the user gave, if any.
        sites_unit: The unit of the sites' stocks, if they name one.
        conversions: How units convert.

    Returns:
        The column, or `None` if none is like a quantity.

    Raises:
        InputError: If several could be the quantity, or the only one may be money.
    """
    if chosen is not None:
        return column_called(table, chosen, FLAG)

    candidates = [column for column in range(len(table.headings)) if column not in keys]
    numeric = [column for column in candidates if holds_numbers(sample(table, column))]
    if not any(may_head_sales(table.headings[column]) for column in numeric):
        # Its cells are bad or empty, which is for the reader of numbers to report.
        numeric += [column for column in candidates if may_head_sales(table.headings[column])]
    units = {column: unit_of(table, column, conversions) for column in numeric}
    meanings = {column: meaning_of(table.headings[column], units[column]) for column in numeric}

    def columns_of(*wanted: ColumnMeaning) -> list[int]:
        """Return the columns that have one of some meanings."""
        return [column for column, meaning in meanings.items() if meaning in wanted]

    money = columns_of(ColumnMeaning.MONEY)
    loose = columns_of(ColumnMeaning.QUANTITY_OR_MONEY)
    clear = columns_of(ColumnMeaning.QUANTITY)
    if sites_unit is not None and sites_unit.kind == "money":  # cash machines
        clear = [*clear, *money]
    rivals = _those_that_convert(clear, units, sites_unit, conversions)
    if not rivals and (loose or money):
        unknown = columns_of(ColumnMeaning.UNKNOWN)
        rivals = [
            *loose,
            *(column for column in unknown if _varies_like_sales(table, column, keys)),
        ]
    if len(rivals) > 1:
        raise table.header_error(
            f"{listed([table.headings[column] for column in sorted(rivals)])} could each be the "
            f"quantity. Choose one with {_flags(table, sorted(rivals))}."
        )
    if not rivals and not money:
        return None

    (column,) = rivals or money[:1]
    key = heading_key(summed_field(table.headings[column]) or table.headings[column])
    unit = units[column]
    is_clear = bool(clear) or (unit is not None and unit.kind in GOODS)  # such as a lone weight
    if not is_clear and (column in money or key not in _LOOSE_HEADINGS):
        raise table.header_error(
            f"{quoted(table.headings[column])} may be money, or some other number than the "
            f"quantity sold. If it is in the unit of the stocks, add {_flags(table, [column])}. "
            "If not, add a column 'quantity'."
        )
    passed_over = [*clear, *loose, *(money if key not in _PLAIN_HEADINGS else [])]
    _say_what_was_taken(table, column, sorted(set(passed_over) - {column}), is_clear=is_clear)
    _name_returns(table, [other for other in numeric if other != column])
    return column


def _varies_like_sales(table: InputTable, column: int, keys: list[int]) -> bool:
    """Tell whether numbers are more than flags, row numbers, or facts about the day or the site."""
    cells = table.column(column)
    if holds_flags(cells):
        return False
    is_whole = all(str(value).isdecimal() for value in cells.distinct)
    if is_whole and (np.diff(cells.map(float, float)) == 1).all():
        return False
    groupings = [table.column(key) for key in keys]
    return all(
        varies_within(groups.value_index, cells.value_index)
        for groups in groupings
        if 2 * len(groups.distinct) <= len(table.rows)  # or else too few rows share a group
    )


def unit_of(table: InputTable, column: int, conversions: Conversions) -> Unit | None:
    """Return the unit in a column's cells, or else the one in its heading."""
    units = split_units(sample(table, column), conversions).units
    return units[0] if units else split_heading(table.headings[column], conversions).unit


def _those_that_convert(
    columns: list[int], units: dict[int, Unit | None], target: Unit | None, conversions: Conversions
) -> list[int]:
    """Leave out the columns whose unit does not convert to the sites', if some column's does."""
    if target is None:
        return columns
    fitting = [
        column
        for column in columns
        if (unit := units[column]) is None or conversion_factor(unit, target, conversions)
    ]
    return fitting or columns


def _say_what_was_taken(
    table: InputTable, column: int, passed_over: list[int], *, is_clear: bool
) -> None:
    """Name the column, if another might be meant or there are signs that it is money."""
    taken = f"{table.name}: took {quoted(table.headings[column])} as the quantity"
    if passed_over:
        others = listed([table.headings[other] for other in passed_over])
        notify(f"{taken}, and not {others}. To take another, add {FLAG} NAME.")
    elif not is_clear:
        is_priced = any(words_of(heading) & _PRICE_WORDS for heading in table.headings)
        if is_priced or seems_money(table.headings[column], sample(table, column)):
            notify(f"{taken}, in the unit of the stocks. If it is money, add a column 'quantity'.")


def _name_returns(table: InputTable, columns: list[int]) -> None:
    """Say that a column of returns is not taken off the sales."""
    for column in columns:
        heading = table.headings[column]
        if words_of(heading) & RETURN_WORDS and not holds_flags(table.column(column)):
            notify(
                f"{table.name}: {quoted(heading)} was not taken off the sales. If it should be, "
                "subtract it, or give each return as a row with a negative quantity."
            )


def _flags(table: InputTable, columns: list[int]) -> str:
    """Write the flag that chooses each column."""
    return " or ".join(flag_with(FLAG, label_of(table, column)) for column in columns)
