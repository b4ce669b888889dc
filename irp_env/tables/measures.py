"""Units of measure: what they are called, and how many of one make another.

Units with the same base convert by their sizes. A gallon, a ton and a case have no one size, so
each is its own base: it converts only once the user says what it holds, with `--convert`.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from ..errors import InputError

Kind = Literal["volume", "mass", "count", "pack", "percent", "distance", "time", "money"]

MINUTES_PER_HOUR = 60

GOODS: tuple[Kind, ...] = ("volume", "mass", "count", "pack")
"""The kinds of unit in which goods are measured."""


class Unit(NamedTuple):
    """A unit of measure.

    Attributes:
        symbol: How messages and outputs write it.
        kind: What it measures.
        base: The symbol of the unit in which `size` is given.
        size: How many of `base` it makes.
    """

    symbol: str
    kind: Kind
    base: str
    size: float = 1.0

    def __str__(self) -> str:
        return self.symbol

    @property
    def plain(self) -> "Unit":
        """This unit without its multiple: the litre of `100 L`."""
        multiple, _, name = self.symbol.partition(" ")
        is_multiple = multiple.isdigit() or multiple == "thousand"
        return (is_multiple and unit_named(name)) or self

    def times(self, multiple: int) -> "Unit":
        """Return the unit that is some of these, as in a cost for `100 km`."""
        if multiple == 1:
            return self
        return self._replace(symbol=f"{multiple} {self}", size=multiple * self.size)


# For each kind and base: every unit's symbol, its size, and its other names in the singular.
_SIZED_UNITS: dict[tuple[Kind, str], dict[str, tuple[float, str]]] = {
    ("volume", "L"): {
        "L": (1, "lt, ltr, litre, liter, litro, litri, dm3"),
        "mL": (0.001, "millilitre, milliliter"),
        "cL": (0.01, "centilitre, centiliter"),
        "hL": (100, "hectolitre, hectoliter, hektoliter"),
        "kL": (1000, "kilolitre, kiloliter"),
        "m³": (1000, "cbm, cu m, cubic m, cubic metre, cubic meter, kubikmeter"),
        "ft³": (28.316846592, "cu ft, cubic ft, cubic foot, cubic feet"),
        "US gal": (3.785411784, "us gallon, gal us, gallon us, gallons us, usg"),
        "imp gal": (4.54609, "uk gal, uk gallon, imp gallon, imperial gal, imperial gallon"),
    },
    ("mass", "kg"): {
        "kg": (1, "kilo, kilogram, kilogramme, kilogramm"),
        "g": (0.001, "gram, gramme, gramm"),
        "t": (1000, "tonne, tonnen, metric ton, metric tonne, mt"),
        "lb": (0.45359237, ""),
        "short tons": (907.18474, "short ton, us ton"),
        "long tons": (1016.0469088, "long ton, uk ton, imperial ton"),
    },
    ("count", "pieces"): {
        "pieces": (1, "piece, pc, pce, item, each, ea, stk, stück, stuk"),
        "units": (1, "unit"),
        "dozen": (12, "doz"),
    },
    ("percent", "%"): {
        "%": (1, "percent, per cent, pct, percentage, prozent"),
        "fractions": (100, "fraction"),
    },
    ("money", "£"): {"£": (1, "gbp"), "pence": (0.01, "penny, p")},
    ("money", "cents"): {"cents": (0.01, "cent, ct, ¢")},  # of whichever currency
    ("distance", "km"): {
        "km": (1, "kilometre, kilometer, kilomètre, kilómetro"),
        "miles": (1.609344, "mile, mi, meile, meilen, milla, miglia"),
        "metres": (0.001, "metre, meter, mtr"),
        "yards": (0.0009144, "yard, yd"),
        "feet": (0.0003048, "foot, ft"),
        "nautical miles": (1.852, "nautical mile, nmi"),
    },
    ("time", "minutes"): {
        "seconds": (1 / 60, "second, sec, s, sekunden"),
        "minutes": (1, "minute, min, minuten"),
        "hours": (60, "hour, hr, h, hourly, stunde, stunden, std"),
        "days": (1440, "day, daily"),
        "weeks": (7 * 1440, "week, wk, weekly"),
        "months": (365 / 12 * 1440, "month, mo, monthly"),
        "years": (365 * 1440, "year, yr, annum, annual, annually, yearly, pa"),
    },
}
# Units that are their own base, with their other names.
_UNSIZED_UNITS: dict[Kind, dict[str, str]] = {
    "volume": {"gal": "gallon", "barrels": "barrel, bbl", "pints": "pint"},
    "mass": {"tons": "ton", "pounds": "pound"},
    "count": {
        "bottles": "bottle, btl",
        "cans": "can",
        "cylinders": "cylinder, cyl",
        "kegs": "keg",
        "drums": "drum",
        "bags": "bag, sack",
        "rolls": "roll",
        "cups": "cup",
    },
    "pack": {
        "cases": "case, cs",
        "boxes": "box",
        "packs": "pack, pk, packet",
        "cartons": "carton, ctn",
        "crates": "crate",
        "trays": "tray",
        "cages": "cage, roll cage",
        "pallets": "pallet, plt, palette, paletten",
    },
    "distance": {"m": ""},  # metres or miles, and among times minutes
    "money": {
        "€": "eur, euro",
        "$": "usd, dollar, us$",
        "¥": "jpy, yen, cny",
        "₹": "inr, rupee",
        **dict.fromkeys(["CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "CAD", "AUD", "NZD", "ZAR"], ""),
    },
}
_LIKELY_SIZES = {
    "gal": ("US gal", "imp gal"),
    "tons": ("t", "short tons"),
    "pounds": ("lb",),
    "m": ("metres", "miles"),
}
_LONGEST_NAME = 40
_THOUSANDS = re.compile(r"(?:in |x ?|× ?)?(?:thousands?|'?000'?s?|1[, ]?000s?)(?: of)?(?: |$)")
_EQUATION = re.compile(
    r"(?P<left>\d+(?:\.\d+)?)? ?(?P<first>[^=]+?) ?= ?(?P<right>\d*\.?\d+(?![\d.,]))? ?"
    r"(?P<second>[^=\d.,][^=]*)?"
)


def _spelling(name: str) -> str:
    """Return a unit's name without its case, full stops and raised digits."""
    text = unicodedata.normalize("NFKC", name).casefold().replace(".", "").replace("^", "")
    return " ".join(text.replace("_", " ").split())


def _known_units() -> Iterator[tuple[Unit, str]]:
    """Yield each unit with its other names."""
    for (kind, base), sized in _SIZED_UNITS.items():
        for symbol, (size, names) in sized.items():
            yield Unit(symbol, kind, base, size), names
    for kind, unsized in _UNSIZED_UNITS.items():
        for symbol, names in unsized.items():
            yield Unit(symbol, kind, symbol), names


_BY_NAME = {
    _spelling(name): unit
    for unit, names in _known_units()
    for name in (unit.symbol, *names.split(", "))
    if name
}

PERCENT = _BY_NAME["%"]
UNITS = _BY_NAME["units"]
KILOMETRES = _BY_NAME["km"]
MINUTES = _BY_NAME["minutes"]


def unit_named(name: str) -> Unit | None:
    """Return the unit of a name such as `Litres`, `m3` or `'000 kg`, or `None` if it is no unit."""
    if len(name) > _LONGEST_NAME:
        return None
    spelling = _spelling(name).removeprefix("in ")
    thousands = _THOUSANDS.match(spelling)
    if thousands:
        unit = unit_named(spelling[thousands.end() :] or UNITS.symbol)
        return unit and unit._replace(symbol=f"thousand {unit}", size=1000 * unit.size)
    if spelling in _BY_NAME:
        return _BY_NAME[spelling]
    # One letter and an s, such as "ms", is no plural.
    return _BY_NAME.get(spelling.removesuffix("s")) if len(spelling) > 2 else None


class Conversions:
    """How units convert: by their sizes, and by what the user has said of them.

    Args:
        equations: Such as `case=24`, `gal=US gal` or `t=1190 L`. A missing unit is a piece.

    Raises:
        InputError: An equation cannot be read, or contradicts what is known.
    """

    def __init__(self, equations: Iterable[str] = ()) -> None:
        self._own_units: dict[str, Unit] = {}
        self._rebased: dict[str, tuple[str, float]] = {}
        for equation in equations:
            self._add(equation)

    def unit_named(self, name: str) -> Unit | None:
        """Return the unit of a name, which may be one that only the user's equations have."""
        return unit_named(name) or self._own_units.get(_spelling(name).removesuffix("s"))

    def factor(self, source: Unit, target: Unit) -> float | None:
        """Return how many of `target` make one `source`, or `None` if that is not known."""
        source_base, source_size = self._in_base(source)
        target_base, target_size = self._in_base(target)
        return source_size / target_size if source_base == target_base else None

    def _in_base(self, unit: Unit) -> tuple[str, float]:
        """Follow the equations from a unit to its last base, and return that with the size."""
        base = unit.base
        size = unit.size
        while base in self._rebased:
            base, step = self._rebased[base]
            size *= step
        return base, size

    def _add(self, equation: str) -> None:
        """Take in one of the user's equations."""
        parts = _EQUATION.fullmatch(" ".join(str(equation).split()))
        amounts = [float(parts[side] or 1) for side in ("left", "right")] if parts else [0.0]
        if not parts or not (parts["right"] or parts["second"]) or not all(amounts):
            raise InputError(
                f"--convert {equation!r} cannot be read. Write it like 'case=24' or 't=1190 L', "
                "with a decimal point and no thousands separator."
            )
        first = self._known_or_new(parts["first"])
        second = self._known_or_new(parts["second"] or UNITS.symbol)
        first_base, first_size = self._in_base(first)
        second_base, second_size = self._in_base(second)
        if first_base == second_base:
            raise InputError(
                f"--convert {equation!r} is not needed, as one of {first} is known to be "
                f"{first_size / second_size:g} {second}. Leave it out."
            )
        step = amounts[1] * second_size / (amounts[0] * first_size)
        self._rebased[first_base] = (second_base, step)

    def _known_or_new(self, name: str) -> Unit:
        """Return the unit of a name. One that is not known is a pack of the user's own."""
        unit = self.unit_named(name)
        if unit is None:
            key = _spelling(name).removesuffix("s")
            unit = self._own_units[key] = Unit(name, "pack", key)
        return unit


def conversion_remedy(first: Unit, second: Unit) -> str:
    """Tell the user how to relate two units that do not convert."""
    for unit, other in ((first, second), (second, first)):
        meanings = _LIKELY_SIZES.get(unit.symbol)
        if meanings and unit.kind == other.kind:
            flags = " or ".join(f"--convert '{unit}={meaning}'" for meaning in meanings)
            return f"Say which {unit} are meant, with {flags}."
    if "money" in (first.kind, second.kind):
        return "Give them all as amounts of goods."
    if second.kind == "pack" or first.base == UNITS.base:
        first, second = second, first
    return f"Say how many {second} make one of the {first}, with --convert '{first}=N {second}'."


KNOWN_CONVERSIONS = Conversions()
"""How units convert if the user has said nothing of them."""
