"""Turns the Markdown of our docstrings into the reStructuredText that autodoc reads.

Docstrings are written for `help()` and editors: code in single backticks, `##` headings and tables
of pipes. Napoleon then reads their sections, such as `Args:`.
"""

import re
from itertools import groupby
from typing import Any

from sphinx.application import Sphinx

_CODE = re.compile(r"`([^`]+)`(\w?)")
_NAME = re.compile(r"[A-Za-z]\w*(\.[A-Za-z]\w*)*")
_BEFORE_NAPOLEON = 400
_AFTER_NAPOLEON = 600
_HIDDEN_COLON = "\N{MODIFIER LETTER COLON}"


def restructured(lines: list[str]) -> list[str]:
    """The lines of a docstring, in reStructuredText."""
    lines = _CODE.sub(_code, "\n".join(lines)).split("\n")
    result = []
    for is_table, group in groupby(lines, lambda line: line.startswith("|")):
        if is_table:
            result += _table(list(group))
        else:
            result += [re.sub(r"^#+ ", ".. rubric:: ", line) for line in group]
    return result


def _code(match: re.Match[str]) -> str:
    """A piece of code. A name becomes a link if the reference has it."""
    code, next_letter = match.groups()
    marked = f":py:obj:`{code}`" if _NAME.fullmatch(code) else f"``{code}``"
    return f"{marked}\\ {next_letter}" if next_letter else marked


def _table(lines: list[str]) -> list[str]:
    """A table of pipes as a list table. A row with no first cell continues the one above."""
    header, _rule, *body = lines
    rows: list[list[str]] = []
    for line in [header, *body]:
        cells = [cell.strip() for cell in line.strip().strip("|").split("|")]
        if cells[0] or not rows:
            rows.append(cells)
        else:
            rows[-1] = [" ".join(parts).strip() for parts in zip(rows[-1], cells, strict=True)]
    result = [".. list-table::", "   :header-rows: 1", ""]
    for first, *others in rows:
        result.append(f"   * - {first}")
        result += [f"     - {cell}" for cell in others]
    return result


def _convert(app: Sphinx, what: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """Convert a docstring in place.

    Napoleon takes what precedes a colon for a type, in the first line of a property or of a result.
    Our types are all in annotations, so such a colon is hidden from it.
    """
    lines[:] = restructured(lines)
    for index, line in enumerate(lines):
        opens_value = index == 0 and what in ("attribute", "property")
        opens_result = index > 0 and lines[index - 1] in ("Returns:", "Yields:")
        if opens_value or opens_result:
            lines[index] = re.sub(r":(?= |$)", _HIDDEN_COLON, line)


def _restore_colons(app: Sphinx, *arguments: Any) -> None:
    """Put back the colons that `_convert` hid."""
    lines = arguments[-1]
    lines[:] = [line.replace(_HIDDEN_COLON, ":") for line in lines]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("autodoc-process-docstring", _convert, priority=_BEFORE_NAPOLEON)
    app.connect("autodoc-process-docstring", _restore_colons, priority=_AFTER_NAPOLEON)
    return {"parallel_read_safe": True}
