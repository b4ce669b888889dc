"""Which cells of a table of readings or of deliveries hold what. The shapes are those of sales."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...utils import IntArray
from ..cells.columns import Notation
from ..cells.headings import heading_key, split_heading, vocabulary, words_of
from ..cells.names import SiteNames, loose_name
from ..cells.table import Cells, InputTable
from ..cells.times import is_time_of_day
from ..cells.unit_labels import move_units_to_header
from ..files.grid import Value
from ..files.opening import TableFiles
from ..measures import GOODS, Conversions, Unit
from ..notices import counted, flag_with, listed, notify, quoted
from ..sales.choices import SalesChoices
from ..sales.columns import holds_dates, holds_numbers, label_of, sample
from ..sales.kinds import is_label_heading, joint_codes, varies_within
from ..sales.layout import SalesCells, header_shape, locate
from ..sales.quantity_column import FLAG, names_money, unit_of
from ..sales.sheets import open_sales

_LEVEL_WORDS = vocabulary(
    "level levels reading readings stock inventory balance remaining dip gauge hand full contents "
    "fullstand bestand niveau nivel livello voorraad"
)
_DELIVERY_WORDS = vocabulary(
    "delivered delivery deliveries refill refilled added filled received restocked drop "
    "lieferung geliefert livraison livre entrega consegna geleverd"
)
_AMOUNT_WORDS = vocabulary("quantity qty volume amount value count menge quantite cantidad aantal")
_OTHER_WORDS = vocabulary(
    "sold sales demand usage consumption ordered capacity size max min reorder target ullage free "
    "space water battery signal temp temperature pressure price cost rate tax vat revenue note "
    "meter odometer totaliser totalizer date time days weeks id no nr number code #"
)
_DATE_WORDS = vocabulary("date day week datetime timestamp datum fecha")
_TIME_WORDS = vocabulary("time hour at when uhrzeit zeit heure hora ora tijd")
_STORE_WORDS = vocabulary(
    "product item sku article material fuel grade tank silo compartment slot column machine "
    "produkt artikel sorte produit producto"
)
_TYPE_WORDS = vocabulary("type kind event movement action measure metric parameter variable")
_MOMENT_WORDS = vocabulary(
    "before after opening closing open close start end morning evening am pm"
)
_NOT_MADE_WORDS = vocabulary(
    "cancelled canceled void voided failed aborted refused planned scheduled pending "
    "storniert geplant annule annulee prevu prevue"
)
_OWN_HEADER = 1e7
_LABELS_AT_A_TIME = 1.5  # on average, in a column that splits the rows


class EventKind(NamedTuple):
    """What a table records.

    Attributes:
        option: The option that gives the table.
        field: The plain heading of its numbers.
        words: The words that mark that column.
        other_words: The words that mark a column as some other.
    """

    option: str
    field: str
    words: frozenset[str]
    other_words: frozenset[str]


READINGS = EventKind("levels", "level", _LEVEL_WORDS, _OTHER_WORDS | _DELIVERY_WORDS)
DELIVERIES = EventKind("deliveries", "delivered", _DELIVERY_WORDS, _OTHER_WORDS | _LEVEL_WORDS)


def open_events(files: TableFiles, names: SiteNames, kind: EventKind) -> InputTable:
    """Read a table, joined from all the sheets that hold a part of it."""
    return open_sales(files, names, kind.option, partial(_score_header, names=names, kind=kind))


def locate_events(
    table: InputTable, names: SiteNames, kind: EventKind, choices: SalesChoices, notation: Notation
) -> tuple[SalesCells, int | None]:
    """Return the cells of the records, and the column of times of day if they stand apart."""
    move_units_to_header(table, notation.conversions)
    table.require_rows()
    time_column = _time_column(table, names)
    shape, score = header_shape(table.headings, names)
    if shape == "long" or score < 1:
        _head_the_dates(table)
        if choices.quantity_column is None:
            column = _amount_column(table, kind, notation.conversions)
            choices = choices._replace(quantity_column=label_of(table, column))
    elif time_column is not None:  # so that it is not reported as an unknown site
        choices = choices._replace(add_up=(label_of(table, time_column),))
    return locate(table, names, choices, None, notation.conversions), time_column


def columns_named_for(table: InputTable, columns: Sequence[int], kind: EventKind) -> list[int]:
    """Return those of some columns that hold numbers and have a kind's words in their heading."""
    return [
        column
        for column in columns
        if _is_named_for(table.headings[column], kind) and holds_numbers(sample(table, column))
    ]


def leave_out_unmade(table: InputTable) -> None:
    """Leave out the deliveries whose status says that they were cancelled, or are still to come."""
    for column, heading in enumerate(table.headings):
        if not words_of(heading) & {"status", "state", "statut", "etat"}:
            continue
        cells = table.column(column)
        is_unmade = cells.map(_is_unmade, bool)
        if is_unmade.any():
            states = listed([value for value in cells.distinct if _is_unmade(value)])
            notify(
                f"{table.name}: left out {counted(int(is_unmade.sum()), 'row')} with {states} "
                f"under {quoted(heading)}, as not delivered."
            )
            table.rows = table.rows[~is_unmade]


def _is_unmade(status: Value) -> bool:
    """Tell whether a status is that of a delivery that has not been made."""
    words = words_of(status)
    if words & {"delivered", "completed"}:  # "delivered as planned", or "not delivered"
        return "not" in words
    return bool(words & _NOT_MADE_WORDS)


def refuse_several_stores(
    cells: SalesCells, columns: Sequence[int], sites: IntArray, moments: IntArray
) -> None:
    """Refuse a column that splits a site's rows among products, tanks or kinds of record.

    `sites` and `moments` number each row's site and time, and are zero if a row has them all.
    """
    table = cells.quantities.table
    for column in columns:
        labels = table.column(column)
        if varies_within(sites, labels.value_index) and _splits_rows(labels, sites, moments):
            label = label_of(table, column)
            only = flag_with("--only", f"{label}={labels.distinct[0]}")
            raise InputError(
                f"{table.name}: the column {quoted(label)} splits a site's rows into "
                f"{listed(labels.distinct)}. Pick the rows to read, as with {only}, "
                "or list each store as a site of its own."
            )


def _splits_rows(labels: Cells, sites: IntArray, moments: IntArray) -> bool:
    """Tell whether a column's labels are those of different stores or different records."""
    heading = labels.table.headings[labels.columns[0]]
    words = words_of(heading)
    if holds_numbers(labels) and not (is_label_heading(heading) or words <= _STORE_WORDS):
        return False
    if all(words_of(value) & _MOMENT_WORDS for value in labels.distinct):
        return False
    if words & _STORE_WORDS and not words & {"status", "alarm"}:
        return varies_within(sites, _loose_codes(labels))
    if words & _TYPE_WORDS:
        other_records = _DELIVERY_WORDS | vocabulary("sale sales sold")
        is_other = [bool(words_of(value) & other_records) for value in labels.distinct]
        if any(is_other) and not all(is_other):
            return True
    # Under any other heading, the same few labels must stand side by side time after time.
    occasions = joint_codes(sites, moments)
    labelled = joint_codes(occasions, labels.value_index).max() + 1
    is_repeated = len(labels.distinct) <= occasions.max()
    return bool(is_repeated and labelled >= _LABELS_AT_A_TIME * (occasions.max() + 1))


def _loose_codes(labels: Cells) -> IntArray:
    """Number the labels regardless of case."""
    return np.unique(labels.map(loose_name, object), return_inverse=True)[1]


def _score_header(row: Sequence[Value], names: SiteNames, kind: EventKind) -> float:
    """Score a row as a header. One of another kind of table is too low to choose a sheet."""
    shape, score = header_shape(row, names)
    if shape != "long":
        return score
    is_dated = any(words_of(cell) & _DATE_WORDS or heading_key(cell) == "time" for cell in row)
    amounts = [cell for cell in row if _is_named_for(cell, kind) or _may_be_amount(cell, kind)]
    if is_dated and amounts and sum(cell != "" for cell in row) > 2:
        return _OWN_HEADER + sum(cell != "" for cell in row)  # a title has fewer cells
    return min(score, 1.0)


def _is_named_for(heading: Value, kind: EventKind) -> bool:
    """Tell whether a heading names a kind's numbers, as `Tank level` does."""
    words = words_of(heading)
    # "Level after delivery" is a level.
    other_words = _OTHER_WORDS if kind is READINGS else kind.other_words
    return bool(words & kind.words) and not words & other_words


def _may_be_amount(heading: Value, kind: EventKind) -> bool:
    """Tell whether a heading names an amount of goods of no other kind, as `Litres` does."""
    words = words_of(heading)
    if words & kind.other_words or str(heading)[:1].isdigit():
        return False
    unit = split_heading(heading).unit
    if unit is not None:
        return unit.kind in GOODS or (unit.kind == "percent" and kind is READINGS)
    return bool(words & _AMOUNT_WORDS)


def _amount_column(table: InputTable, kind: EventKind, conversions: Conversions) -> int:
    """Return the column of a long table that holds the levels, or the quantities delivered."""
    headings = table.headings
    columns = range(len(headings))
    named = [column for column in columns if _is_named_for(headings[column], kind)]
    loose = [column for column in columns if _may_be_amount(headings[column], kind)]
    numeric = [column for column in {*named, *loose} if holds_numbers(sample(table, column))]
    # If none holds numbers, their cells are bad, which is for the reader of numbers to report.
    units = {column: unit_of(table, column, conversions) for column in numeric}
    money = [column for column in numeric if _may_be_money(headings[column], units[column], kind)]
    likely = [column for column in numeric if column not in money] or money
    rivals = sorted(set(named) & set(likely) or likely or named or loose)
    if len(rivals) > 1:
        rivals = _exact_beside_share(table, rivals)

    remedy = f"Head just that column {kind.field!r}."
    if kind is READINGS:
        remedy = f"Head just that column {kind.field!r}, or name it with {FLAG} NAME."
    if not rivals:
        raise table.missing_columns_error([kind.field], f"{remedy} Sales belong in --demand.")
    if len(rivals) > 1:
        names = listed([headings[column] for column in rivals])
        raise table.header_error(f"{names} could each hold the {kind.option}. Choose one. {remedy}")
    (chosen,) = rivals
    taken = quoted(headings[chosen])
    # Money that names its currency is checked against the sites' unit later.
    is_doubtful = chosen in money and units[chosen] is None
    if is_doubtful and names_money(headings[chosen], None):
        raise table.header_error(
            f"{taken} may be money. If it is in the unit of the stocks, head it {kind.field!r}. "
            f"If not, add a column {kind.field!r}."
        )
    others = [headings[column] for column in sorted(numeric) if column != chosen]
    if others:
        notify(f"{table.name}: took {taken} as the {kind.option}, and not {listed(others)}.")
    elif is_doubtful:
        notify(
            f"{table.name}: took {taken} as the {kind.option}, in the unit of the stocks. "
            f"If it is money, add a column {kind.field!r}."
        )
    return chosen


def _may_be_money(heading: Value, unit: Unit | None, kind: EventKind) -> bool:
    """Tell whether a column may hold what the goods are worth, as `Stock value` does."""
    words = words_of(heading)
    if unit is not None:
        return unit.kind == "money"
    if kind is DELIVERIES:
        return words == {"amount"} or names_money(heading, None)
    # Loggers call any reading a value.
    return names_money(heading, None) and bool(words & {"stock", "inventory"})


def _exact_beside_share(table: InputTable, columns: list[int]) -> list[int]:
    """Leave out `Level (%)` beside `Level (L)`, as gauges report both."""
    units = [split_heading(table.headings[column]).unit for column in columns]
    exact = [
        column
        for column, unit in zip(columns, units, strict=True)
        if unit is None or unit.kind != "percent"
    ]
    return exact or columns


def _time_column(table: InputTable, names: SiteNames) -> int | None:
    """Return the column of times of day, if there is one."""
    for column, heading in enumerate(table.headings):
        if not names.is_unknown(heading):
            continue
        if words_of(heading) & _TIME_WORDS and not _holds_written_dates(table, column):
            values = [value for value in sample(table, column).distinct if value != ""]
            is_plain = words_of(heading) <= _TIME_WORDS
            if is_plain or 2 * sum(map(is_time_of_day, values)) > len(values):
                return column
    return None


def _head_the_dates(table: InputTable) -> None:
    """Call the dates so if no heading does, as loggers head them `time` or `read at`."""
    if not any(words_of(heading) & _DATE_WORDS for heading in table.headings):
        columns = range(len(table.headings))
        dated = [column for column in columns if _holds_written_dates(table, column)]
        if len(dated) == 1:
            table.headings[dated[0]] = "date"


def _holds_written_dates(table: InputTable, column: int) -> bool:
    """Tell whether a column holds dates that could not be amounts."""
    cells = sample(table, column)
    is_serial = all(isinstance(each, float) or each.isdecimal() for each in cells.distinct)
    return holds_dates(cells) and not is_serial
