"""Files and data frames, opened together so that each can help to decode the others."""

import os
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, TypeAlias

from ..errors import InputError
from ..utils import PathLike, read_bytes
from .decoding import decode
from .delimited import HeaderScore, read_delimited
from .grid import Grid
from .table import Table
from .workbook import read_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = "PathLike | DataFrame"

_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old xls workbook, or one with a password",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "compressed",
    b"PAR1": "a Parquet file",
}


class TableFiles:
    """The sources, by the kind of table that each holds."""

    def __init__(
        self, sources: Mapping[str, TableSource], encoding: str | None, sheets: Collection[str]
    ) -> None:
        self._sources, self._sheets = sources, sheets
        contents = {}
        for kind, source in sources.items():
            if isinstance(source, str | os.PathLike):
                contents[os.fspath(source)] = _read(source)
            elif not (hasattr(source, "iloc") and hasattr(source, "columns")):
                raise InputError(
                    f"{kind} must be a file's path or a pandas data frame, not {type(source).__name__}."
                )
        self._workbooks = {
            name: content for name, content in contents.items() if content.startswith(_ZIP)
        }
        self._texts = decode(
            {name: contents[name] for name in contents if name not in self._workbooks}, encoding
        )

    def open(self, kind: str, score: HeaderScore) -> Table:
        source = self._sources[kind]
        if not isinstance(source, str | os.PathLike):
            grid = Grid.from_frame(f"The {kind} frame", source)
        elif (name := os.fspath(source)) in self._workbooks:
            grid = read_workbook(name, self._workbooks[name], kind, score, self._sheets)
        else:
            grid = read_delimited(name, self._texts[name], score)
        return Table(grid, score)


def _read(path: PathLike) -> bytes:
    content = read_bytes(path)
    for mark, what in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError(f"{path} is {what}. Save it as plain xlsx or CSV.")
    return content
