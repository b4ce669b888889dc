"""From bytes to text, in Unicode or in a Windows code page."""

import itertools
import re
from collections.abc import Iterable, Mapping

from ...errors import InputError
from ...utils import unicode_encoding
from ..notices import listed, notify
from .code_pages import REPLACEMENT, foreign_words, likeliest_page

_SAMPLE_BYTES = 300_000
_SAMPLE_LINES = 2_000


def decode_together(contents: Mapping[str, bytes], encoding: str | None) -> dict[str, str]:
    """Decode some files, taking those that are not in Unicode to share one code page.

    Args:
        contents: Each file's bytes, by its name.
        encoding: The code page. If it is `None`, it is guessed, and a notice says so.

    Returns:
        Each file's text, by its name.
    """
    texts = {}
    in_code_page = {}
    for name, content in contents.items():
        text = _decode_unicode(name, content, page_given=encoding is not None)
        if text is None:
            in_code_page[name] = content
        else:
            texts[name] = text
    if not in_code_page:
        return texts

    if encoding is None:
        encoding = _guess_page(in_code_page, texts.values())
    for name, content in in_code_page.items():
        texts[name] = _decode(name, content, encoding)
    return texts


def _decode_unicode(name: str, content: bytes, *, page_given: bool) -> str | None:
    """Return the text of a file in Unicode, or `None` for one in a code page."""
    marked_encoding = unicode_encoding(content)
    if marked_encoding != "utf-8":
        return _decode(name, content, marked_encoding)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        # A code page would garble all the good letters, so the few bad bytes are reported.
        if not page_given and _is_mostly_utf8(content):
            raise _bad_byte(name, content, "utf-8", error) from None
        return None


def _is_mostly_utf8(content: bytes) -> bool:
    """Tell whether more than two thirds of the characters beyond ASCII are valid UTF-8."""
    sample = content[:_SAMPLE_BYTES].decode("utf-8", errors="replace")
    beyond_ascii = re.sub(r"[\x00-\x7f]+", "", sample)
    return beyond_ascii.count(REPLACEMENT) < len(beyond_ascii) / 3


def _guess_page(contents: Mapping[str, bytes], other_texts: Iterable[str]) -> str:
    """Guess the files' code page, and show the user some words by which to check it."""
    sample = b"\n".join(map(_lines_beyond_ascii, contents.values()))
    known_words = foreign_words("\n".join(text[:_SAMPLE_BYTES] for text in other_texts))
    page = likeliest_page(sample, known_words)
    words = sorted(foreign_words(sample.decode(page, errors="replace")))
    notify(
        f"Read {' and '.join(contents)} in the code page {page}, with words such as "
        f"{listed(words, 3)}. If they look wrong, name the right one with --encoding, "
        "or save as UTF-8."
    )
    return page


def _lines_beyond_ascii(content: bytes) -> bytes:
    """Return the first lines that hold anything but ASCII."""
    lines = (line for line in content.splitlines() if not line.isascii())
    return b"\n".join(line[:_SAMPLE_BYTES] for line in itertools.islice(lines, _SAMPLE_LINES))


def _decode(name: str, content: bytes, encoding: str) -> str:
    """Decode a file strictly."""
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise _bad_byte(name, content, encoding, error) from None
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown encoding {encoding!r}. Give --encoding a name such as cp1252 or cp1250."
        ) from None


def _bad_byte(name: str, content: bytes, encoding: str, error: UnicodeDecodeError) -> InputError:
    """Make an error that points to the row of a byte that cannot be decoded."""
    row = content[: error.start].decode(encoding, errors="replace").count("\n") + 1
    return InputError(
        f"{name}, row {row}: the byte 0x{content[error.start]:02X} is no text in {encoding}. "
        "Retype the letter, save the file as UTF-8, or name its code page with --encoding."
    )
