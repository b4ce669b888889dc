"""Guessing the Windows code page of a text, which no file states.

`likeliest_page` decodes a sample in every page. It prefers the page that gives words known from
other files, and then the one that gives the fewest garbled words, as `_is_garbled` judges them.
"""

import itertools
import re
import unicodedata

REPLACEMENT = "\ufffd"
"""What decoding puts in place of bytes that are no text."""

# In the order of preference.
_COMMON_LATIN_PAGES = ("cp1252", "cp1250")
_OTHER_ALPHABET_PAGES = ("cp1251", "cp1254", "cp1257", "cp1253", "cp1255", "cp1256", "cp874")
_EAST_ASIAN_PAGES = ("cp932", "cp936", "cp949", "cp950")
_CODE_PAGES = (*_COMMON_LATIN_PAGES, *_OTHER_ALPHABET_PAGES, *_EAST_ASIAN_PAGES)

_PUNCTUATION = "\xa0‘’‚“”„«»–—…·´°®™€№"
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f]+")  # ASCII's letters, and anything beyond ASCII
_UNIT_WITH_POWER = re.compile("[a-zN]?m[²³]")  # in cp1250, m³ would read as the letters mł


def foreign_words(text: str) -> set[str]:
    """Return the words that have a character beyond ASCII."""
    return {word for word in set(_WORD.findall(text)) if not word.isascii()}


def likeliest_page(sample: bytes, known_words: set[str]) -> str:
    """Return the name of the code page in which a sample reads best."""
    ranks = {page: _rank(page, sample, known_words) for page in _CODE_PAGES}
    best_rank = min(ranks.values())
    tied = [page for page in _CODE_PAGES if ranks[page] == best_rank]
    # Statistics tell scripts apart well, but a few names are too little to tell Latin pages apart.
    if len(tied) == 1 or tied[0] in _COMMON_LATIN_PAGES:
        return tied[0]

    from charset_normalizer import from_bytes

    # Latin-1 has a character for every byte, so the words keep their bytes.
    words = " ".join(sorted(foreign_words(sample.decode("latin-1")))).encode("latin-1")
    matches = from_bytes(words, cp_isolation=tied)
    return next((match.encoding for match in matches), tied[0])


def _rank(page: str, sample: bytes, known_words: set[str]) -> tuple[int, float]:
    """Rank a page, lowest for the best: by its known words, then by its share of garbled ones."""
    words = foreign_words(sample.decode(page, errors="replace"))
    garbled = sum(map(_is_garbled, words))
    return -len(words & known_words), garbled / max(len(words), 1)


def _is_garbled(word: str) -> bool:
    """Tell whether a word has what the wrong page leaves: symbols, or odd mixes of letters."""
    if _UNIT_WITH_POWER.fullmatch(word):
        return False
    letters = [letter for letter in word if letter not in _PUNCTUATION]
    if not all(map(_is_letter_or_accent, letters)):
        return len(word) > 1 or word == REPLACEMENT  # a lone symbol may well be meant

    scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters}
    if "HALFWIDTH" in scripts or ("LATIN" in scripts and len(scripts) > 1):
        return True
    all_accented = scripts == {"LATIN"} and not any(letter.isascii() for letter in letters)
    if all_accented and len(letters) > 2:
        return True
    return any(
        first.islower() and second.isupper() and not (first + second).isascii()
        for first, second in itertools.pairwise(word)
    )


def _is_letter_or_accent(character: str) -> bool:
    """Tell whether Unicode counts a character as a letter or a combining mark."""
    return unicodedata.category(character).startswith(("L", "M"))
