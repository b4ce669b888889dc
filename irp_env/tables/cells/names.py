"""The names of sites, which tie the tables together."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...utils import BoolArray, IntArray
from ..files.grid import Value
from ..notices import quoted
from .table import Cells

UNKNOWN = -1
"""The node of a name that is no site's."""

_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m"  # a terminal's colour codes
    r"|[\x00-\x08\x0e-\x1b\x7f-\x9f\u200b\ufeff\ud800-\udfff\ufffe\uffff]"
)
_PLAIN_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--")
_LONGEST_COMPARED = 200


def clean_name(value: Value) -> str:
    """Put a name on one line, with single spaces and composed accents."""
    visible = _INVISIBLE.sub("", str(value))
    return " ".join(unicodedata.normalize("NFC", visible).split())


class SiteNames:
    """Finds a site's node by its name.

    A name matches exactly, or else regardless of case and typography if that leaves just one site.

    Attributes:
        names: Each node's name, the depot's first.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._by_name = {name: node for node, name in enumerate(names)}
        keys = [_loose_key(name) for name in names]
        uses = Counter(keys)
        self._by_loose_key = {key: node for node, key in enumerate(keys) if uses[key] == 1}

    def __len__(self) -> int:
        return len(self.names)

    def node(self, value: Value) -> int:
        """Return the node that a cell names, or `UNKNOWN`."""
        name = clean_name(value)
        if name in self._by_name:
            return self._by_name[name]
        return self._by_loose_key.get(_loose_key(name), UNKNOWN)

    def is_unknown(self, value: Value) -> bool:
        """Tell whether a cell names no site."""
        return self.node(value) == UNKNOWN

    def nodes(self, cells: Cells) -> IntArray:
        """Return the node that each cell names, or `UNKNOWN`."""
        return cells.map(self.node, int)

    def count_in(self, row: Sequence[Value]) -> int:
        """Count the different sites that a row names."""
        nodes = {self.node(cell) for cell in set(row)}
        return len(nodes - {UNKNOWN})

    def reject_unknown(self, cells: Cells, unknown: BoolArray) -> None:
        """Reject each unknown name only where it first appears, so that it hides no others."""
        places = np.flatnonzero(unknown)
        _, first_uses = np.unique(cells.value_index.flat[places], return_index=True)
        bad = np.zeros_like(unknown)
        bad.flat[places[first_uses]] = True
        cells.reject(bad, self._explain_unknown)

    def _explain_unknown(self, value: Value) -> str:
        """Say what is wrong with a cell that names no site, and suggest the nearest name."""
        if value == "":
            return "needs a site's name. Fill it in."
        names = {_suggestion_key(name): name for name in self.names}
        wanted = _suggestion_key(clean_name(value))
        (nearest,) = difflib.get_close_matches(wanted, names, n=1, cutoff=0.0)
        return (
            f"is not among the sites. The nearest is {quoted(names[nearest])}. "
            "Correct it, or add the site."
        )


def _loose_key(name: str) -> str:
    """Return a name without its case and typography."""
    return unicodedata.normalize("NFKC", name).translate(_PLAIN_TYPOGRAPHY).casefold()


def _suggestion_key(name: str) -> str:
    """Return a name as suggestions compare it: without zeros, for a spreadsheet makes 007 a 7."""
    return _loose_key(name)[:_LONGEST_COMPARED].lstrip("0")
