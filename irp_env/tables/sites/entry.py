"""The vehicle types that cannot enter a site."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from ...utils import BoolArray
from ..cells.columns import other_columns
from ..cells.names import clean_name
from ..cells.table import Cells, InputTable
from ..files.grid import Value
from ..notices import listed, notify, quoted

_VEHICLES = ("", "vehicle", "vehicles", "types", "vehicletype", "vehicletypes")
_BARRED = (
    *("noentry", "noentryfor", "cannotenter", "cantenter", "thatcannotenter", "noaccess"),
    *("noaccessfor", "excluded", "exclude", "excludes", "banned", "barred", "forbidden"),
    *("notallowed", "prohibited"),
)
_ALLOWED = ("allowed", "permitted", "only")


def _with_vehicles(words: Sequence[str]) -> set[str]:
    """Return the headings that words make with a word for vehicles before or after them."""
    pairs = [(word, vehicles) for word in words for vehicles in _VEHICLES]
    return {first + second for pair in pairs for first, second in (pair, pair[::-1])}


HEADINGS = {
    "cannot_enter": _with_vehicles(_BARRED),
    "allowed_vehicles": _with_vehicles(_ALLOWED) - set(_ALLOWED),
}

_SEPARATOR = re.compile(r"[,;/|&+\n]|\s(?:and|or)\s", re.IGNORECASE)
_NO_TYPE = ("", "-", "–", "—", "none", "no", "n/a")
_EVERY_TYPE = ("all", "any")
# Words that repeat the heading, as in "no lorries" and "vans only".
_FILLERS = {"cannot_enter": re.compile(r"^no "), "allowed_vehicles": re.compile(r"^only | only$")}

TypeNames = Sequence[str]
"""What one row of the fleet is called: by its name, and perhaps by its kind, such as `van`."""


class EntryRules:
    """The columns that say which vehicles may come. They are read once the fleet is known.

    Args:
        table: The table of sites, with a row for each node.
        columns: The column of each field that it has.
    """

    def __init__(self, table: InputTable, columns: Mapping[str, int]) -> None:
        self._table = table
        self._other_columns = other_columns(table, columns.values())
        self._columns = {field: columns[field] for field in HEADINGS if field in columns}

    def barred(self, types: Sequence[TypeNames], in_service: BoolArray) -> BoolArray:
        """Return which of the fleet's types may not visit whom, of shape (customers, types)."""
        barred = np.zeros((len(self._table.rows) - 1, len(types)), bool)
        for field, column in self._columns.items():
            cells = self._customer_cells(column)
            named = _read_types(cells, types, _FILLERS[field])
            if field == "cannot_enter":
                barred |= named
            else:
                barred |= ~named & named.any(axis=1, keepdims=True)
            cells.reject(
                np.asarray(barred[:, in_service].all(axis=1)),
                "leaves no vehicle that may go there. Let one in, or remove the site.",
            )
        self._table.raise_faults()
        self._report_unread_types(types)
        return barred

    def report_unused(self) -> None:
        """Say that the columns have no effect, for the vehicles have no types."""
        for column in self._columns.values():
            if any(_key(value) not in _NO_TYPE for value in self._customer_cells(column).distinct):
                notify(
                    f"{self._table.name}: {quoted(self._table.headings[column])} has no effect, "
                    "so any vehicle may go anywhere. Give the types of vehicle with --fleet."
                )

    def _customer_cells(self, column: int) -> Cells:
        """Return the customers' cells in a column."""
        return Cells(self._table, self._table.rows[1:], column)

    def _report_unread_types(self, types: Sequence[TypeNames]) -> None:
        """Name any column of vehicle types whose heading does not tell what it means."""
        words = [word for word in _types_by_name(types, _spellings) if not word.isdigit()]
        for column in self._other_columns if words else ():
            heading = self._table.headings[column]
            texts = [_key(heading), *map(_key, self._customer_cells(column).distinct)]
            names = {_key(part).removeprefix("no ") for text in texts for part in _split(text)}
            if not names.isdisjoint(words):
                notify(
                    f"{self._table.name}: {quoted(heading)} names vehicle types, but is not read. "
                    "List them in a column 'cannot enter' or 'allowed vehicles'."
                )


def _read_types(cells: Cells, types: Sequence[TypeNames], filler: re.Pattern[str]) -> BoolArray:
    """Return which types each cell names, of shape (cells, types), and reject unknown ones."""
    by_name = _types_by_name(types, _spellings) | _types_by_name(types, lambda name: [_key(name)])
    named = np.zeros((len(cells.distinct), len(types)), bool)
    unknown = np.zeros(len(cells.distinct), bool)
    for index, value in enumerate(cells.distinct):
        whole = _key(value)
        for part in [whole] if whole in (*by_name, *_NO_TYPE) else _split(str(value)):
            name = part if part in by_name else filler.sub("", part)
            if name in by_name:
                named[index, by_name[name]] = True
            elif name in _EVERY_TYPE:
                named[index] = True
            elif name not in _NO_TYPE:
                unknown[index] = True
    cells.reject(unknown[cells.value_index], partial(_explain_unknown_type, types=types))
    return named[cells.value_index]


def _types_by_name(
    types: Sequence[TypeNames], spell: Callable[[str], list[str]]
) -> dict[str, list[int]]:
    """Return the types that each spelling of a name stands for."""
    by_name = defaultdict(list)
    for index, names in enumerate(types):
        for name in names:
            for word in spell(name):
                by_name[word].append(index)
    return by_name


def _explain_unknown_type(value: Value, types: Sequence[TypeNames]) -> str:
    """Say which types there are."""
    known = list(dict.fromkeys(name for names in types for name in names))
    if not known:
        return "names a type, but the fleet's have no names. Give the fleet a column 'name'."
    return f"is no list of the fleet's types, which are {listed(known, len(known))}. Correct it."


def _key(value: Value) -> str:
    """Return a name without its case and padding."""
    return clean_name(value).casefold()


def _split(text: str) -> list[str]:
    """Return the names in a list."""
    return [_key(part) for part in _SEPARATOR.split(text)]


def _spellings(name: str) -> list[str]:
    """Return a type's name in the singular and the plural."""
    key = _key(name)
    singular = re.sub("ies$", "y", key).removesuffix("s")
    return [key, singular, f"{singular}s", re.sub("y$", "ies", singular)] if singular else []
