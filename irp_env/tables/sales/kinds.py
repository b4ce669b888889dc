"""Columns that split the rows into kinds, such as products, or sales and deliveries.

Rows of different kinds are never added up unasked. A column splits the rows if

- its heading names a product;
- its values name movements of stock other than sales;
- its heading names a type, and its values are not just facts about the site or the day; or
- its few values differ among a site's rows of one day.

A till, a time or a comment also differs among those rows, and is known by its heading.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...utils import BoolArray, IntArray
from ..cells.headings import vocabulary, words_of
from ..cells.names import loose_name
from ..cells.table import Cells, InputTable
from ..files.grid import Value
from ..notices import flag_with, listed, quoted
from .columns import (
    column_called,
    holds_dates,
    holds_flags,
    holds_numbers,
    label_of,
)

_PRODUCT_WORDS = vocabulary(
    "product products item sku article material fuel grade commodity goods variant flavour flavor "
    "brand ean upc gtin barcode plu produkt artikel sorte ware produit producto articulo prodotto"
)
_TYPE_WORDS = vocabulary(
    "type kind category class group movement direction action activity operation "
    "measure metric variable scenario unit uom typ art tipo soort kategorie bewegung"
)
# Ways to tell one sale from another, which say nothing of what was sold.
_DETAIL_WORDS = vocabulary(
    "batch lot till register pos terminal checkout lane pump nozzle machine cashier clerk operator "
    "staff employee salesperson seller rep user by driver vehicle route payment tender card "
    "currency time hour shift weekday day dow week month quarter year date period "
    "town city region area county country postcode zip address phone lat lon latitude longitude "
    "kasse wochentag uhrzeit ort stadt caisse ville"
)
# These are details if they number the rows, but a `Transaction` may also be `S` or `D`.
_DOCUMENT_WORDS = vocabulary(
    "invoice receipt ticket order document doc transaction txn ref reference line row "
    "rechnung beleg facture"
)
_COMMENT_WORDS = vocabulary("comment comments note notes remark remarks memo bemerkung kommentar")
_LABEL_WORDS = _PRODUCT_WORDS | _TYPE_WORDS | _DETAIL_WORDS | _DOCUMENT_WORDS | _COMMENT_WORDS
_NUMBERING_WORDS = vocabulary("id no nr num number code # index unnamed")
_SALE_WORDS = vocabulary("sale sales sold out issue usage consumption verkauf vente venta")
RETURN_WORDS = vocabulary("return returns returned refund refunds credit retoure retour")
_MOVEMENT_WORDS = RETURN_WORDS | vocabulary(
    "delivery deliveries delivered refill restock replenishment receipt received purchase in "
    "transfer adjustment stocktake stock waste wastage spoilage void voided cancelled canceled "
    "forecast budget lieferung wareneingang livraison entrega consegna levering"
)
_QUALIFIERS = vocabulary("goods customer note tank of inventory")
_STATES_OF_STOCK = (vocabulary("in stock"), vocabulary("out of stock"))
_MOST_KINDS = 200
_MOST_NUMBERED_KINDS = 12
_FEWEST_ROWS_OF_A_KIND = 3  # on average: a column with rarer values numbers or describes the rows
_CODE_OR_SIZE = re.compile(r"\d+|[\d.,]+ ?[^\W\d]+")  # such as 2, or 13 kg
_CLOCK_TIME = re.compile(r"\d\d?:\d\d.*")


def is_label_heading(heading: Value) -> bool:
    """Tell whether a heading is that of a code or a label, so that its numbers are no amounts."""
    words = words_of(heading)
    if words & _NUMBERING_WORDS:
        return True
    return bool(words) and words <= _LABEL_WORDS


def has_label_word(heading: Value) -> bool:
    """Tell whether a heading could be that of labels, as `Sales type` and `Stock code` are."""
    words = words_of(heading)
    return is_label_heading(heading) or bool(words & {"type", "name", "description", "size"})


def names_a_kind(heading: Value) -> bool:
    """Tell whether a heading is that of products, or of types of row."""
    words = words_of(heading)
    return bool(words & _PRODUCT_WORDS or (words & _TYPE_WORDS and not words & _DETAIL_WORDS))


def marks_movements(heading: Value, cells: Cells) -> bool:
    """Tell whether a column such as `Is delivery` says with 1 or 0 which rows are no sales."""
    return bool(words_of(heading) & _MOVEMENT_WORDS) and holds_flags(cells)


def select_rows(table: InputTable, only: Mapping[str, Sequence[str]]) -> list[int]:
    """Keep the rows that have one of the wanted values in each column, and return the columns."""
    columns = []
    for label, values in only.items():
        column = column_called(table, label, "--only")
        cells = table.column(column)
        present = {loose_name(value) for value in cells.distinct}
        for value in values:
            if loose_name(value) not in present:
                raise InputError(
                    f"{table.name} has no row with {quoted(value)} in the column {quoted(label)}. "
                    f"Give --only one of {listed(_commonest_first(cells), 12)}."
                )
        wanted = [loose_name(value) for value in values]
        table.rows = table.rows[np.isin(cells.map(loose_name, object), wanted)]
        columns.append(column)
    return columns


def refuse_mixed_kinds(
    table: InputTable,
    columns: Sequence[int],
    *,
    settled: Sequence[int],
    sites: IntArray,
    days: IntArray,
    signs: IntArray,
) -> None:
    """Raise an error if a column splits the rows into kinds, and name the flags that settle it.

    Args:
        table: The table.
        columns: The columns that may split its rows.
        settled: The columns whose kinds the user has chosen, or asked to add up.
        sites: (rows,) Each row's site, or zeros if a row has all the sites.
        days: (rows,) Each row's day, or zeros if a row has all the days.
        signs: (rows,) The sign of each row's quantity, which is 0 if it has none.
    """
    counts = signs != 0
    if not columns or not counts.any():
        return
    rows = table.rows[counts]
    sites = sites[counts]
    days = days[counts]
    site_days = joint_codes(sites, days)
    chosen_kinds = [_kinds(Cells(table, rows, column)) for column in settled]
    for column in columns:
        cells = Cells(table, rows, column)
        kinds = _kinds(cells)
        # A product's code says no more than its name, for which the user has chosen already.
        if not kinds.any() or any(not varies_within(chosen, kinds) for chosen in chosen_kinds):
            continue
        if _only_marks_returns(cells, signs[counts]):
            continue
        if _splits_rows(table.headings[column], cells, kinds, sites, days, site_days):
            raise _mixed_kinds_error(table, column, cells)


def joint_codes(first: IntArray, second: IntArray) -> IntArray:
    """Number the different pairs of two arrays' entries, from 0, in order."""
    pairs = first.astype(np.int64) * (int(second.max()) + 1) + second
    order = np.argsort(pairs, kind="stable")  # quick, as tables are mostly in order
    is_new = np.diff(pairs[order], prepend=pairs[order[0]]) > 0
    pairs[order] = np.cumsum(is_new)  # in place, for `np.unique` takes twice the memory
    return pairs


def varies_within(groups: IntArray, values: IntArray) -> bool:
    """Tell whether any group has two different values."""
    return bool(_differs_in_group(groups, values).any())


def _differs_in_group(groups: IntArray, values: IntArray) -> BoolArray:
    """Tell for each entry whether its group has two different values."""
    one_value = np.zeros(groups.max() + 1, values.dtype)
    one_value[groups] = values
    is_mixed = np.zeros(len(one_value), bool)
    is_mixed[groups[values != one_value[groups]]] = True
    return is_mixed[groups]


def _kinds(cells: Cells) -> IntArray:
    """Number the cells' values from 0, regardless of case."""
    if len(cells.distinct) > _MOST_KINDS:
        return cells.value_index
    _, kinds = np.unique([loose_name(value) for value in cells.distinct], return_inverse=True)
    return kinds[cells.value_index]


def _names(value: Value, words: frozenset[str]) -> bool:
    """Tell whether a cell is no more than one of some words, unlike a comment that uses one."""
    own = words_of(value) - _QUALIFIERS
    return bool(own & words) and own <= words | _SALE_WORDS | _MOVEMENT_WORDS


def _only_marks_returns(cells: Cells, signs: IntArray) -> bool:
    """Tell whether the rows are sales, and returns that are negative and so are taken off them."""
    if len(cells.distinct) > _MOST_NUMBERED_KINDS:
        return False
    is_return = cells.map(lambda value: _names(value, RETURN_WORDS), bool)
    others = {loose_name(cells.distinct[index]) for index in set(cells.value_index[~is_return])}
    if not is_return.any() or len(others) != 1:
        return False
    return bool((signs[is_return] < 0).all())


def _splits_rows(
    heading: Value, cells: Cells, kinds: IntArray, sites: IntArray, days: IntArray, both: IntArray
) -> bool:
    """Apply the rules in the module's docstring. `both` numbers the pairs of site and day."""
    words = words_of(heading)
    if words & _PRODUCT_WORDS:
        return True
    beside_another_kind = _differs_in_group(both, kinds)
    is_site_fact = sites.any() and not varies_within(sites, kinds)
    if len(cells.distinct) <= _MOST_KINDS and not is_site_fact:
        is_movement = cells.map(_is_movement, bool)
        # A remark may say "delivery" of the day's sales, but then they have no other row.
        is_remark = cells.empty.any() and not words & _TYPE_WORDS
        if (is_movement & beside_another_kind if is_remark else is_movement).any():
            return True
    if names_a_kind(heading):
        is_day_fact = days.any() and not varies_within(days - days.min(), kinds)
        return not (is_site_fact or is_day_fact)
    if not beside_another_kind.any():
        return False
    return not _is_detail(words, cells) and _has_few_labels(cells)


def _is_detail(words: frozenset[str], cells: Cells) -> bool:
    """Tell whether a column with these words in its heading only tells sales apart."""
    if words & _COMMENT_WORDS:
        return bool(cells.empty.any()) or len(cells.distinct) > _MOST_NUMBERED_KINDS
    if words & _DOCUMENT_WORDS and any(re.search(r"\d", str(value)) for value in cells.distinct):
        return True
    return bool(words & _DETAIL_WORDS)


def _is_movement(value: Value) -> bool:
    """Tell whether a cell names a movement of stock that is no sale."""
    return _names(value, _MOVEMENT_WORDS) and words_of(value) not in _STATES_OF_STOCK


def _has_few_labels(cells: Cells) -> bool:
    """Tell whether a column has a few labels over and over, and not amounts, dates or times."""
    values = cells.distinct
    if len(values) > min(_MOST_KINDS, cells.rows.size / _FEWEST_ROWS_OF_A_KIND):
        return False
    if holds_numbers(cells):
        is_code = all(_CODE_OR_SIZE.fullmatch(str(value)) for value in values if value != "")
        return is_code and len(values) <= _MOST_NUMBERED_KINDS
    return not holds_dates(cells) and not any(_CLOCK_TIME.fullmatch(str(v)) for v in values)


def _commonest_first(cells: Cells) -> list[Value]:
    """Return the cells' different values, by how often they occur."""
    order = np.argsort(-np.bincount(cells.value_index), kind="stable")
    return [cells.distinct[index] for index in order]


def _mixed_kinds_error(table: InputTable, column: int, cells: Cells) -> InputError:
    """Make the error that names a column, its kinds, and the flags."""
    label = label_of(table, column)
    values = _commonest_first(cells)
    sales = [value for value in values if _names(value, _SALE_WORDS) and not _is_movement(value)]
    if words_of(label) & _MOVEMENT_WORDS:
        sales += [value for value in values if loose_name(value) in ("0", "n", "no", "false")]
    example = (sales or values)[0]
    return InputError(
        f"{table.name}: the column {quoted(label)} splits the rows into {listed(values)}. "
        f"Pick the rows to read, as with {flag_with('--only', f'{label}={example}')}, "
        f"or add {flag_with('--add-up', label)} if they are all sales from the same stock."
    )
