"""Which rows of the table of sites are the depot, the customers and a total."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...network import MAX_CUSTOMERS
from ...utils import BoolArray
from ..cells.headings import heading_key, is_total, vocabulary, words_of
from ..cells.table import InputTable
from ..files.grid import Value
from ..notices import listed, notify, quoted

_DEPOT_ROLES = ("depot", "dépôt", "warehouse", "supplier", "plant", "hub", "dc", "lager")
_CUSTOMER_ROLES = (
    "",
    "customer",
    "shop",
    "store",
    "client",
    "outlet",
    "retailer",
    "kunde",
    "cliente",
)
_STATUS_WORDS = vocabulary("status state statut estado")
_ACTIVE_WORDS = vocabulary("active aktiv actif activo")
_INACTIVE = vocabulary(
    "closed inactive suspended cancelled canceled terminated removed onhold "
    "inaktiv geschlossen gekündigt inactif fermé inactivo cerrado"
)
_NO = vocabulary("no n false 0 nein non")
_FEWEST_SITES = 2
_MOST_DIGITS = 15


def arrange_by_node(table: InputTable, columns: Mapping[str, int]) -> None:
    """Leave in `table.rows` just one row for each node, the depot's first."""
    table.require_rows()
    if _ends_with_total(table, columns):
        notify(f"{table.name}, row {table.rows[-1] + 1}: left out as a total.")
        table.rows = table.rows[:-1]

    is_depot = _find_depots(table, columns)
    depots = table.rows[is_depot]
    customers = table.rows[~is_depot]
    if len(depots) != 1:
        row_numbers = listed([row + 1 for row in depots]).replace("'", "")
        found = f"a depot in each of rows {row_numbers}" if len(depots) else "no depot"
        raise InputError(
            f"{table.name} has {found}. Write 'depot' in a column 'role' for just one site."
        )
    if not 1 <= len(customers) <= MAX_CUSTOMERS:
        raise InputError(
            f"{table.name} has {len(customers):,} customers. Give from 1 to {MAX_CUSTOMERS:,}."
        )
    table.rows = np.concatenate([depots, customers])


def name_inactive(table: InputTable, names: Sequence[str]) -> None:
    """Name the customers that a column such as `Status` or `Active` marks as out of business."""
    for column, heading in enumerate(table.headings):
        words = words_of(heading)
        if not words & (_STATUS_WORDS | _ACTIVE_WORDS):
            continue
        marks = _INACTIVE | _NO if words <= _ACTIVE_WORDS | {"is"} else _INACTIVE
        keys = table.column(column).map(heading_key, object)
        inactive = [name for name, key in zip(names[1:], keys[1:], strict=True) if key in marks]
        if inactive:
            notify(
                f"{table.name}: {quoted(heading)} marks {listed(inactive)} as not active, but "
                "every listed site may get a delivery. To leave one out, remove its row."
            )


def _ends_with_total(table: InputTable, columns: Mapping[str, int]) -> bool:
    """Tell whether the last row is a total.

    A shop may be called Total, so the row must also have no role, and a capacity that is empty or
    is the sum of the others.
    """
    if len(table.rows) <= _FEWEST_SITES or not any(map(is_total, table.grid.row(table.rows[-1]))):
        return False
    if "role" in columns:
        has_role = table.column(columns["role"]).map(_is_role, bool)
        if has_role[-1]:
            return False
    capacities = table.column(columns["capacity"])
    *others, last = capacities.map(_whole_number_or_zero, object)
    return capacities.empty[-1] or last == sum(others) > 0


def _is_role(value: Value) -> bool:
    """Tell whether a cell in the column of roles holds more than a total's label."""
    return value != "" and not is_total(value)


def _whole_number_or_zero(value: Value) -> int:
    """Read plain digits, before the table's decimal mark is known."""
    text = str(value)[:_MOST_DIGITS]
    return int(text) if text.isdecimal() else 0


def _find_depots(table: InputTable, columns: Mapping[str, int]) -> BoolArray:
    """Find the depot by its role. Without roles, by its name, or else by its empty capacity."""
    if "role" not in columns:
        is_depot = table.column(columns["name"]).map(_means_depot, bool)
        return is_depot if is_depot.any() else table.column(columns["capacity"]).empty

    roles = table.column(columns["role"])
    is_depot = roles.map(_means_depot, bool)
    # Under another heading, such as "type", a customer may well be a kiosk or a café.
    if heading_key(table.headings[columns["role"]]) == "role":
        is_customer = roles.map(lambda value: heading_key(value) in _CUSTOMER_ROLES, bool)
        roles.reject(~is_depot & ~is_customer, "is no role. Write 'depot' or 'customer'.")
    if not is_depot.any():
        table.raise_faults()  # a mistyped role is the likelier cause
    return is_depot


def _means_depot(value: Value) -> bool:
    """Tell whether a cell is a word for the depot."""
    return heading_key(value) in _DEPOT_ROLES
