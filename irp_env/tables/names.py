"""The names of sites, which tie the tables together."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..utils import BoolArray, IntArray
from .grid import Value
from .notices import quoted
from .table import Cells

UNKNOWN = -1

_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f-\x9f\u200b\ufeff\ud800-\udfff\ufffe\uffff]"
)
_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--")


def clean_name(value: Value) -> str:
    """A name on one line, with single spaces and composed accents."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", str(value))).split())


class Names:
    """Finds a site's node by its name: exactly, or else regardless of case and typography if that leaves just one."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: node for node, name in enumerate(names)}
        uses = Counter(map(_loose, names))
        self._loose = {
            key: node for node, name in enumerate(names) if uses[key := _loose(name)] == 1
        }

    def __len__(self) -> int:
        return len(self.names)

    def node(self, value: Value) -> int:
        name = clean_name(value)
        return self._exact[name] if name in self._exact else self._loose.get(_loose(name), UNKNOWN)

    def nodes(self, cells: Cells) -> IntArray:
        return cells.map(self.node, int)

    def count_in(self, row: Sequence[Value]) -> int:
        return len(set(map(self.node, set(row))) - {UNKNOWN})

    def reject_unknown(self, cells: Cells, unknown: BoolArray) -> None:
        """Blame each unknown name where it first appears, so that one mistake does not hide the others."""
        places = np.flatnonzero(unknown)
        firsts = np.unique(
            cells.spread(np.arange(len(cells.distinct))).flat[places], return_index=True
        )[1]
        bad = np.zeros_like(unknown)
        bad.flat[places[firsts]] = True
        cells.reject(bad, self._explain)

    def nearest(self, value: Value, cutoff: float = 0.0) -> str | None:
        wanted = _loose(clean_name(value))[:200].lstrip("0")  # a spreadsheet turns 007 into 7
        keys = {_loose(name)[:200].lstrip("0"): name for name in self.names}
        return next(
            (keys[key] for key in difflib.get_close_matches(wanted, keys, n=1, cutoff=cutoff)), None
        )

    def _explain(self, value: Value) -> str:
        if value == "":
            return "needs a site's name. Fill it in."
        return f"is not among the sites. The nearest is {quoted(self.nearest(value))}. Correct it, or add the site."


def _loose(name: str) -> str:
    return unicodedata.normalize("NFKC", name).translate(_TYPOGRAPHY).casefold()
