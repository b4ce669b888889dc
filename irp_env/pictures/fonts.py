"""Finding an installed font for text in any script.

Matplotlib's own font lacks many scripts, and draws their letters as boxes. Before version 3.11 it
also sets each letter by itself, from left to right, which garbles scripts such as Arabic, Hebrew
and Devanagari in any font. `can_draw` tells whether a text will come out right.
"""

import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.text import Text

SHAPES_TEXT = matplotlib.__version_info__ >= (3, 11)
"""Whether matplotlib joins and orders letters as their script requires."""

_RIGHT_TO_LEFT = ("R", "AL")
# Mongolian, and the parts of Hangul's syllables, join although they have no marks.
_JOINED_BLOCKS = (range(0x1800, 0x18B0), range(0x1100, 0x1200))
# These fonts claim to have letters for which they draw a sign, or that matplotlib cannot draw.
_FALSE_FONTS = ("lastresort", "adobeblank", "coloremoji", "nonunicode")
_REGULAR_WEIGHT = 400


def can_draw(text: str) -> bool:
    """Tell whether some installed font shows a text as it is written."""
    if text.isascii():
        return True
    if not SHAPES_TEXT and any(map(_needs_shaping, text)):
        return False
    return not _missing(text, FontProperties()) or _font_for(text) is not None


def choose_fonts(picture: Artist) -> None:
    """Give each text in a picture a font that has its letters, if its own lacks any."""
    for label in picture.findobj(Text):
        text = label.get_text()
        if text.isascii() or not _missing(text, label.get_fontproperties()):
            continue
        font = _font_for(text)
        if font is not None:
            families = [font.name, *matplotlib.rcParams["font.family"]]
            label.set(fontfamily=families, fontweight=font.weight)


def _needs_shaping(letter: str) -> bool:
    """Tell whether a letter's form or place depends on its neighbours."""
    return (
        unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT
        or unicodedata.category(letter).startswith("M")
        or any(ord(letter) in block for block in _JOINED_BLOCKS)
    )


def _missing(text: str, properties: FontProperties) -> set[str]:
    """The visible letters of a text that a font lacks."""
    font = font_manager.get_font(font_manager.findfont(properties))
    visible = (letter for letter in text if letter.isprintable())
    return {letter for letter in visible if not font.get_char_index(ord(letter))}


def _font_for(text: str) -> FontEntry | None:
    """A font for the letters that the usual one lacks. Those that join must come from it too."""
    letters = _missing(text, FontProperties()) | set(filter(_needs_shaping, text))
    return _font_with("".join(sorted(letters)))


@lru_cache(maxsize=4096)
def _font_with(letters: str) -> FontEntry | None:
    """The first installed font that has all of some letters."""
    needed = set(map(ord, letters))
    return next((font for font, known in _installed_fonts() if needed <= known), None)


@cache
def _installed_fonts() -> list[tuple[FontEntry, frozenset[int]]]:
    """A regular font of each family with its code points, those without serifs first."""
    _add_new_fonts()
    upright = [
        font
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and not _is_false(font)
    ]
    by_family: dict[str, FontEntry] = {}
    for font in sorted(upright, key=_preference):
        by_family.setdefault(font.name, font)

    fonts = []
    shared: dict[frozenset[int], frozenset[int]] = {}  # East Asian families repeat huge sets
    for font in by_family.values():
        with suppress(OSError, RuntimeError, ValueError):  # removed since it was listed, or broken
            properties = FontProperties(family=[font.name], weight=font.weight)
            path = font_manager.findfont(properties, fallback_to_default=False)
            known = frozenset(font_manager.get_font(path).get_charmap())
            fonts.append((font, shared.setdefault(known, known)))
    return fonts


def _add_new_fonts() -> None:
    """Tell matplotlib of fonts installed since it made its list, which it never renews."""
    listed = {Path(font.fname).resolve() for font in font_manager.fontManager.ttflist}
    for path in font_manager.findSystemFonts():
        if Path(path).resolve() not in listed:
            with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps
                font_manager.fontManager.addfont(path)


def _is_false(font: FontEntry) -> bool:
    name = font.name.replace(" ", "").lower()
    return any(part in name for part in _FALSE_FONTS)


def _preference(font: FontEntry) -> tuple[bool, int, str]:
    """Sorts fonts with the most legible in small sizes first."""
    weight = font_manager.weight_dict.get(str(font.weight), font.weight)
    return "Sans" not in font.name, abs(int(weight) - _REGULAR_WEIGHT), font.name
