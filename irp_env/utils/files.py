"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

PathLike = str | os.PathLike[str]
"""The path of a file or a folder."""

MAX_FILE_BYTES = 200_000_000
"""No larger file is read."""

# UTF-32's mark begins like UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_STEM = 100  # of a temporary file, which must not overrun the limit on a name's length


def read_bytes(path: PathLike) -> bytes:
    """Read a whole file.

    Args:
        path: The file.

    Returns:
        Its content.

    Raises:
        InputError: It cannot be read, or is larger than `MAX_FILE_BYTES`.
    """
    try:
        with open(path, "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            content = b"" if too_large else file.read(MAX_FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{path} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB. Use a smaller file."
        )
    return content


def unicode_encoding(content: bytes) -> str:
    """Tell which Unicode encoding a text has.

    Args:
        content: The text's bytes.

    Returns:
        The encoding that a byte-order mark or a pattern of zero bytes shows, or else UTF-8.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16, every other byte of a Latin text is zero.
    head = content[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return "utf-8"


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Check an output's path before any work is done.

    Args:
        path: The file to be written.
        inputs: Files that it must not replace.

    Raises:
        InputError: It cannot be written, or is one of the inputs.
    """
    target = Path(path)
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise InputError(
            f"Cannot write {path}: the folder {target.parent} does not exist. Create it first."
        )
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: the folder is read-only. Choose another.")
    existing = [source for source in inputs if Path(source).exists()]
    if target.exists() and any(map(target.samefile, existing)):
        raise InputError(
            f"{path} is also an input, and would be overwritten. "
            "Choose another name for the output."
        )


def make_folder(folder: PathLike) -> None:
    """Make a folder with its parents, unless it exists.

    Args:
        folder: The folder.

    Raises:
        InputError: It cannot be made.
    """
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Name another."
        ) from None


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Write a file whole or not at all.

    Args:
        path: The file to be written.

    Yields:
        A temporary path with the same suffix, which replaces `path` if the block succeeds.

    Raises:
        InputError: The file cannot be written.
    """
    target = Path(os.path.realpath(path))
    stem = target.stem[:_LONGEST_STEM]
    temporary = target.with_name(f".{stem}.{secrets.token_hex(4)}{target.suffix}")
    try:
        yield temporary
        with open(temporary, "rb+") as file:
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Check the folder and its space."
        ) from None
    finally:
        if temporary.exists():
            temporary.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text, whole or not at all.

    Args:
        path: The file.
        text: Its content.

    Raises:
        InputError: The file cannot be written.
    """
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")
