"""Column headings, however they are spelled."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..files.grid import Value
from ..measures import KNOWN_CONVERSIONS, MINUTES_PER_HOUR, Conversions, Unit

Headings = Mapping[str, Collection[str]]
"""For each field, the other headings that it goes by, as `heading_key` spells them."""

_SITE_WORDS = ("customer", "site", "shop", "store", "outlet", "client", "location")
NAME_HEADINGS = (*_SITE_WORDS, *(f"{word}name" for word in _SITE_WORDS))

_TOTAL_WORDS = ("total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt")
_LONGEST_HEADING = 200
_UNIT_OR_PUNCTUATION = re.compile(r"\(.*\)|\[.*\]|[\W_]")
_BRACKETS = re.compile(r"\((.*?)\)|\[(.*?)\]")
_WORD = re.compile(r"[%/$€£¥₹¢]|'?[^\W_]+")
_PLAIN_WORD = re.compile(r"[^\W\d_]+|#")
_ACCENT = re.compile(r"[\u0300-\u036f]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_MOST_WORDS_IN_A_UNIT = 3
_MULTIPLE = re.compile(r"[1-9][0-9]{0,5}")
_PER = ("per", "/", "a", "pro", "je", "par")
# What people put in brackets that is no unit, and changes no meaning.
_HARMLESS_REMARKS = frozenset(
    {"today", "now", "current", "max", "maximum", "net", "gross", "total", "optional", "required"}
    | {"approx", "est", "estimated", "actual", "qty", "quantity", "number", "no", "sum", "sold"}
    | {"full", "of", "capacity", "in", "hh", "mm", "ss", "period", "road", "by", "one", "way"}
)


class HeadingParts(NamedTuple):
    """A heading such as `Holding cost (£ per litre per year)`, taken apart.

    Attributes:
        key: The `heading_key` of the words that are no unit.
        unit: The unit of the numbers, if one is named.
        per: The units that follow "per" or a slash, and times such as "annual".
        remark: The words in brackets that were not understood.
    """

    key: str
    unit: Unit | None
    per: tuple[Unit, ...]
    remark: str


@lru_cache(maxsize=4096)
def heading_key(heading: Value) -> str:
    """Return a heading without its case, spaces, punctuation and unit in brackets."""
    text = unicodedata.normalize("NFKC", str(heading)[:_LONGEST_HEADING]).casefold()
    return _UNIT_OR_PUNCTUATION.sub("", text)


def vocabulary(words: str) -> frozenset[str]:
    """Return the words of a text, to compare with `words_of`."""
    return frozenset(words.split())


@lru_cache(maxsize=4096)
def words_of(value: Value) -> frozenset[str]:
    """Return a cell's words, without their case and accents."""
    text = _CAMEL_HUMP.sub(" ", str(value)[:_LONGEST_HEADING])
    text = _ACCENT.sub("", unicodedata.normalize("NFKD", text)).casefold()
    return frozenset(_PLAIN_WORD.findall(text))


@lru_cache(maxsize=4096)
def split_heading(heading: Value, conversions: Conversions = KNOWN_CONVERSIONS) -> HeadingParts:
    """Find the units in a heading, whether they stand in brackets or among its words."""
    text = unicodedata.normalize("NFKC", str(heading)[:_LONGEST_HEADING])
    text = _CAMEL_HUMP.sub(" ", text).replace("^", "").replace(".", "")
    text = re.sub(r"(?<=\d),(?=000)", "", text)
    bracketed = " ".join(first or second for first, second in _BRACKETS.findall(text))
    words, units, per = _take_units(_WORD.findall(_BRACKETS.sub(" ", text)), conversions)
    remarks, bracketed_units, bracketed_per = _take_units(_WORD.findall(bracketed), conversions)
    # "Units sold (L)" and "Unit cost" name no count, if anything else is named.
    named = sorted([*bracketed_units, *units], key=lambda unit: unit.symbol == "units")
    unknown = [word for word in remarks if word.casefold() not in _HARMLESS_REMARKS]
    return HeadingParts(
        key=heading_key(" ".join(words)),
        unit=named[0] if named else None,
        per=(*per, *bracketed_per),
        remark=" ".join(word for word in unknown if word.isalpha()),
    )


def _take_units(
    words: Sequence[str], conversions: Conversions
) -> tuple[list[str], list[Unit], list[Unit]]:
    """Sort words into those that are no unit, the units, and the units that follow "per"."""
    others: list[str] = []
    units: list[Unit] = []
    per: list[Unit] = []
    start = 0
    while start < len(words):
        unit, length = _longest_unit(words[start : start + _MOST_WORDS_IN_A_UNIT], conversions)
        if unit is None:
            others.append(words[start])
        elif _follows_per(words, start, others):
            others.pop()
            per.append(unit)
        elif _follows_per(words, start - 1, others) and _MULTIPLE.fullmatch(words[start - 1]):
            per.append(unit.times(int(others.pop())))
            others.pop()
        elif unit.kind == "time" and unit.size > MINUTES_PER_HOUR:  # "daily", or "per unit day"
            per.append(unit)
        else:
            units.append(unit)
        start += length
    return others, units, per


def _follows_per(words: Sequence[str], place: int, others: Sequence[str]) -> bool:
    """Tell whether the word before a place is "per", and is not part of a unit like "per cent"."""
    return place > 0 and words[place - 1].casefold() in _PER and words[place - 1] in others


def _longest_unit(words: Sequence[str], conversions: Conversions) -> tuple[Unit | None, int]:
    """Return the unit that the first words name, and how many words it takes."""
    for length in range(len(words), 0, -1):
        unit = conversions.unit_named(" ".join(words[:length]))
        if unit is not None:
            return unit, length
    return None, 1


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
