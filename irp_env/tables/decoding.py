"""From bytes to text, in Unicode or in a Windows code page, which no file states."""

import itertools
import re
import unicodedata
from collections.abc import Mapping

from ..errors import InputError
from ..utils import unicode_encoding
from .notices import listed, notify

# In the order of preference. The last four are for Japanese, Chinese and Korean.
_CODE_PAGES = [
    f"cp{page}"
    for page in (1252, 1250, 1251, 1254, 1257, 1253, 1255, 1256, 874, 932, 936, 949, 950)
]
_PUNCTUATION = "\xa0‘’‚“”„«»–—…·´°®™€№"
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f]+")
_SAMPLE_BYTES = 300_000


def decode(contents: Mapping[str, bytes], encoding: str | None) -> dict[str, str]:
    """The text of each named file. Those that are not in Unicode share a code page, which is `encoding` if given."""
    texts = {name: _as_unicode(name, content, encoding) for name, content in contents.items()}
    known = {name: text for name, text in texts.items() if text is not None}
    others = {name: content for name, content in contents.items() if name not in known}
    if others and encoding is None:
        sample = b"\n".join(map(_first_lines, others.values()))
        encoding = _likeliest_page(
            sample, _foreign_words("\n".join(text[:_SAMPLE_BYTES] for text in known.values()))
        )
        words = sorted(_foreign_words(sample.decode(encoding, errors="replace")))
        notify(
            f"Read {' and '.join(others)} in the code page {encoding}, with words such as {listed(words, 3)}. "
            "If they look wrong, name the right one with --encoding, or save as UTF-8."
        )
    return known | {
        name: _decoded(name, content, str(encoding)) for name, content in others.items()
    }


def _as_unicode(name: str, content: bytes, encoding: str | None) -> str | None:
    if (marked := unicode_encoding(content)) != "utf-8":
        return _decoded(name, content, marked)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        letters = re.sub(
            r"[\x00-\x7f]+", "", content[:_SAMPLE_BYTES].decode("utf-8", errors="replace")
        )
    mostly_utf8 = letters.count("\ufffd") < len(letters) / 3
    return _decoded(name, content, "utf-8") if mostly_utf8 and encoding is None else None


def _decoded(name: str, content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        row = content[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(
            f"{name}, row {row}: the byte 0x{content[error.start]:02X} is no text in {encoding}. Retype the letter, "
            "save the file as UTF-8, or name its code page with --encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown encoding {encoding!r}. Give --encoding a name such as cp1252 or cp1250."
        ) from None


def _first_lines(content: bytes) -> bytes:
    """The first lines that hold anything but ASCII."""
    lines = (line for line in content.splitlines() if not line.isascii())
    return b"\n".join(line[:_SAMPLE_BYTES] for line in itertools.islice(lines, 2_000))


def _foreign_words(text: str) -> set[str]:
    return {word for word in set(_WORD.findall(text)) if not word.isascii()}


def _likeliest_page(sample: bytes, known: set[str]) -> str:
    """The page that gives words seen in the other files, or else the fewest odd words."""
    ranks = {}
    for page in _CODE_PAGES:
        words = _foreign_words(sample.decode(page, errors="replace"))
        ranks[page] = (-len(words & known), sum(map(_is_odd, words)) / max(len(words), 1))
    best = [page for page, rank in ranks.items() if rank == min(ranks.values())]
    # Statistics tell scripts apart well, but a few proper names are too little for them to tell Latin pages apart.
    if best[0] in ("cp1252", "cp1250") or len(best) == 1:
        return best[0]
    from charset_normalizer import from_bytes

    guess = from_bytes(
        " ".join(sorted(_foreign_words(sample.decode("latin-1")))).encode("latin-1"),
        cp_isolation=best,
    )
    return next((match.encoding for match in guess), best[0])


def _is_odd(word: str) -> bool:
    """Whether a word has what the wrong code page leaves: symbols, mixed scripts or cases, or only accented letters."""
    letters = [letter for letter in word if letter not in _PUNCTUATION]
    if not all(unicodedata.category(letter)[0] in "LM" for letter in letters):
        return len(word) > 1 or word == "\ufffd"
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters}
    if (
        scripts == {"LATIN"}
        and len(letters) > 2
        and not any(letter.isascii() for letter in letters)
    ):
        return True
    case_jumps = any(
        a.islower() and b.isupper() and not (a + b).isascii() for a, b in itertools.pairwise(word)
    )
    return case_jumps or "HALFWIDTH" in scripts or ("LATIN" in scripts and len(scripts) > 1)
