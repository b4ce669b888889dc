"""Column headings, however they are spelled."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence

from ..files.grid import Value

Headings = Mapping[str, Collection[str]]
"""For each field, the other headings that it goes by, as `heading_key` spells them."""

_SITE_WORDS = ("customer", "site", "shop", "store", "outlet", "client", "location")
NAME_HEADINGS = (*_SITE_WORDS, *(f"{word}name" for word in _SITE_WORDS))

_TOTAL_WORDS = ("total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt")
_LONGEST_HEADING = 200
_UNIT_OR_PUNCTUATION = re.compile(r"\(.*\)|\[.*\]|[\W_]")


def heading_key(heading: Value) -> str:
    """Return a heading without its case, spaces, punctuation and unit in brackets."""
    text = unicodedata.normalize("NFKC", str(heading)[:_LONGEST_HEADING]).casefold()
    return _UNIT_OR_PUNCTUATION.sub("", text)


def fields_in(row: Sequence[Value], headings: Headings) -> set[str]:
    """Return the fields for which a row has a heading."""
    keys = {heading_key(cell) for cell in set(row)}
    return {
        field
        for field, synonyms in headings.items()
        if heading_key(field) in keys or not keys.isdisjoint(synonyms)
    }


def is_total(value: Value) -> bool:
    """Tell whether a cell is the label of a row or a column of totals."""
    return heading_key(value) in _TOTAL_WORDS
