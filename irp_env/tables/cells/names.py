"""The names of sites, which tie the tables together."""

import difflib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...utils import BoolArray, IntArray
from ..files.grid import Value
from ..notices import listed, notify, quoted
from .headings import vocabulary, words_of
from .table import Cells, InputTable

UNKNOWN = -1
"""The node of a name that is no site's."""

_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m"  # a terminal's colour codes
    r"|[\x00-\x08\x0e-\x1b\x7f-\x9f\u200b\ufeff\ud800-\udfff\ufffe\uffff]"
)
_PLAIN_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--")
_WHOLE_NUMBER = re.compile(r"'?([0-9]+)(\.0)?")  # pandas writes 42.0 in a column with gaps
_LONGEST_COMPARED = 200
_IDENTIFYING_WORDS = vocabulary("id code no nr number ref # name location")


def clean_name(value: Value) -> str:
    """Put a name on one line, with single spaces and composed accents."""
    visible = _INVISIBLE.sub("", str(value))
    return " ".join(unicodedata.normalize("NFC", visible).split())


def loose_name(value: Value) -> str:
    """Return a name as it is compared where case and typography do not matter."""
    return _loose_key(clean_name(value))


class SiteNames:
    """Finds a site's node by its name.

    A name matches exactly, or else regardless of case and typography if that leaves just one site.
    So does a number regardless of its leading zeros, which spreadsheets strip.

    Args:
        names: Each node's name, the depot's first.
        sites: The table that lists them, whose other columns may explain an unknown name.
    """

    def __init__(self, names: Sequence[str], sites: InputTable | None = None) -> None:
        self.names = names
        self._sites = sites
        self._by_name = {name: node for node, name in enumerate(names)}
        keys = [_loose_key(name) for name in names]
        uses = Counter(keys)
        self._by_loose_key = {key: node for node, key in enumerate(keys) if uses[key] == 1}
        self._by_number: defaultdict[str, list[int]] = defaultdict(list)
        for node, key in enumerate(keys):
            if number := _number_in(key):
                self._by_number[number].append(node)
        self._announced: set[tuple[str, Value]] = set()

    def __len__(self) -> int:
        return len(self.names)

    def node(self, value: Value) -> int:
        """Return the node that a cell names, or `UNKNOWN`."""
        name = clean_name(value)
        if name in self._by_name:
            return self._by_name[name]
        key = _loose_key(name)
        if key in self._by_loose_key:
            return self._by_loose_key[key]
        same_number = self._by_number.get(_number_in(key), [])
        return same_number[0] if len(same_number) == 1 else UNKNOWN

    def is_unknown(self, value: Value) -> bool:
        """Tell whether a cell names no site."""
        return self.node(value) == UNKNOWN

    def nodes(self, cells: Cells) -> IntArray:
        """Return the node that each cell names, or `UNKNOWN`. Say which lost their zeros."""
        self._announce_numbers(cells)
        return cells.map(self.node, int)

    def count_in(self, row: Sequence[Value]) -> int:
        """Count the different sites that a row names."""
        nodes = {self.node(cell) for cell in set(row)}
        return len(nodes - {UNKNOWN})

    def reject_unknown(self, cells: Cells, unknown: BoolArray, or_else: str = "") -> None:
        """Reject each unknown name only where it first appears, so that it hides no others."""
        places = np.flatnonzero(unknown)
        _, first_uses = np.unique(cells.value_index.flat[places], return_index=True)
        bad = np.zeros_like(unknown)
        bad.flat[places[first_uses]] = True
        cells.reject(bad, partial(self._explain_unknown, or_else=or_else))

    def _announce_numbers(self, cells: Cells) -> None:
        """Say once for each table which numbers were taken for names that are written otherwise."""
        source = cells.table.name
        taken = [
            value
            for value in cells.distinct
            if _number_in(str(value))
            and loose_name(value) not in self._by_loose_key
            and clean_name(value) not in self._by_name
            and not self.is_unknown(value)
            and (source, value) not in self._announced
        ]
        if taken:
            self._announced.update((source, value) for value in taken)
            meant = listed([self.names[self.node(value)] for value in taken])
            notify(f"{source}: took {listed(taken)} for {meant}, as only the zeros differ.")

    def _explain_unknown(self, value: Value, or_else: str) -> str:
        """Say what is wrong with a cell that names no site, and suggest the nearest name."""
        if value == "":
            return "needs a site's name. Fill it in."
        same_number = self._by_number.get(_number_in(loose_name(value)))
        if same_number:
            rivals = listed([self.names[node] for node in same_number])
            return f"could be any of {rivals}. Format the column as text, and write the zeros."
        if heading := self._heading_above(value):
            return (
                f"is no site's name, but the sites have it under {quoted(heading)}. "
                "Head that column 'name', or write the names here."
            )
        remedy = (
            f"Correct it, add the site, or {or_else}."
            if or_else
            else "Correct it, or add the site."
        )
        names = {_suggestion_key(name): name for name in self.names}
        wanted = _suggestion_key(clean_name(value))
        (nearest,) = difflib.get_close_matches(wanted, names, n=1, cutoff=0.0)
        return f"is not among the sites. The nearest is {quoted(names[nearest])}. {remedy}"

    def _heading_above(self, value: Value) -> Value:
        """Return the heading of a column of the sites' codes or other names that has a value."""
        if self._sites is None:
            return ""
        for column, heading in enumerate(self._sites.headings):
            if not words_of(heading) & _IDENTIFYING_WORDS:
                continue
            labels = [clean_name(label) for label in self._sites.column(column).distinct]
            if not SiteNames(labels).is_unknown(value):
                return heading
        return ""


def _loose_key(name: str) -> str:
    """Return a name without its case and typography."""
    return unicodedata.normalize("NFKC", name).translate(_PLAIN_TYPOGRAPHY).casefold()


def _number_in(name: str) -> str:
    """Return a name that is a whole number without its needless zeros, or else nothing."""
    number = _WHOLE_NUMBER.fullmatch(name)
    return (number[1].lstrip("0") or "0") if number else ""


def _suggestion_key(name: str) -> str:
    """Return a name as suggestions compare it: without zeros, for a spreadsheet makes 007 a 7."""
    return _loose_key(name)[:_LONGEST_COMPARED].lstrip("0")
