"""Files and data frames, opened together so that each can help to decode the others."""

import os
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias

from ...errors import InputError
from ...utils import PathLike, read_bytes
from .decoding import decode_together
from .delimited import read_delimited
from .frames import is_frame, read_frame
from .grid import Grid, HeaderScore
from .workbook import read_sheets, read_workbook, sheet_titles

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = "PathLike | DataFrame"

_XLSX_SIGNATURE = b"PK\x03\x04"  # that of any zip file
_UNREADABLE_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old xls workbook, or one with a password",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "compressed",
    b"PAR1": "a Parquet file",
}


class TableFiles:
    """The sources of a user's tables.

    Args:
        sources: A path or a data frame for each kind of table. Kinds may share a workbook.
        encoding: The code page of text files that are not in Unicode. `None` guesses it.
        sheets: The sheets to prefer in a workbook.
    """

    def __init__(
        self, sources: Mapping[str, TableSource], encoding: str | None, sheets: Collection[str]
    ) -> None:
        self._sources = sources
        self._sheets = sheets
        self._workbooks: dict[str, bytes] = {}
        text_files: dict[str, bytes] = {}
        for kind, source in sources.items():
            if isinstance(source, str | os.PathLike):
                content = _read_file(source)
                if content.startswith(_XLSX_SIGNATURE):
                    self._workbooks[os.fspath(source)] = content
                else:
                    text_files[os.fspath(source)] = content
            elif not is_frame(source):
                raise InputError(
                    f"{kind} must be a file's path or a pandas data frame, "
                    f"not {type(source).__name__}."
                )
        self._texts = decode_together(text_files, encoding)

    def grid(self, kind: str, score: HeaderScore) -> Grid:
        """Read one kind of table. The score of its header picks the separator or the sheet."""
        source = self._sources[kind]
        name = self.name(kind)
        if not isinstance(source, str | os.PathLike):
            return read_frame(name, source)
        if name in self._workbooks:
            return read_workbook(name, self._workbooks[name], kind, score, self._sheets)
        return read_delimited(name, self._texts[name], score)

    def grids(self, kind: str, score: HeaderScore) -> dict[str, Grid]:
        """Read a table that may lie on several sheets, and return their grids by their titles."""
        name = self.name(kind)
        if name in self._workbooks:
            return read_sheets(name, self._workbooks[name], kind, score, self._sheets)
        return {"": self.grid(kind, score)}

    def sheet_titles(self, kind: str) -> list[str]:
        """Return the titles of all visible sheets in the workbook that a table was read from."""
        return sheet_titles(self._workbooks[self.name(kind)])

    def name(self, kind: str) -> str:
        """Return how messages refer to the source of one kind of table."""
        source = self._sources[kind]
        return os.fspath(source) if isinstance(source, str | os.PathLike) else f"The {kind} frame"

    def are_named(self, titles: Iterable[str]) -> bool:
        """Tell whether the user named all of some sheets."""
        return all(title in self._sheets for title in titles)


def _read_file(path: PathLike) -> bytes:
    """Return a file's bytes, unless they show a format that cannot be read."""
    content = read_bytes(path)
    for signature, what in _UNREADABLE_SIGNATURES.items():
        if content.startswith(signature):
            raise InputError(f"{path} is {what}. Save it as plain xlsx or CSV.")
    return content
