"""The vehicle routing instances with time windows of Solomon (1987).

Below a name and some headings, one line gives the fleet and one line gives each node:

    vehicles capacity
    customer x y demand ready_time due_date service_time
"""

import itertools

import numpy as np

from ...utils import FloatArray
from ..text import Line, TextFile, is_number
from .layout import Layout

_HEADINGS = ("VEHICLE", "CUSTOMER")
_HEADING_LINES = 6
_COLUMNS = ("customer", "x", "y", "demand", "ready time", "due date", "service time")
_DEMAND = _COLUMNS.index("demand")


def is_solomon(file: TextFile) -> bool:
    """Tell whether a file has the headings of Solomon's format.

    Args:
        file: Any text file.

    Returns:
        Whether one of its first lines is such a heading.
    """
    return any(_is_heading(line) for line in file.lines[:_HEADING_LINES])


def parse_solomon(file: TextFile) -> Layout:
    """Read the sites and demands, and list the times and the fleet's size as unused."""
    # The name above the first heading may itself be a number.
    below_name = list(itertools.dropwhile(lambda line: not _is_heading(line), file.lines))
    from_fleet = _skip_headings(below_name)
    node_lines = _skip_headings(from_fleet[1:])
    if len(node_lines) < 2:
        raise file.error(
            file.lines[-1].number, "the file ends before its first customer. It may be cut off."
        )

    fleet_line = from_fleet[0]
    vehicles, capacity = file.numbers(fleet_line, 2, "vehicles, capacity")
    if capacity <= 0:
        raise file.error(fleet_line.number, "the capacity must be above 0. Correct it.")

    nodes = _read_nodes(file, node_lines)
    _, x, y, demand, _, _, service_time = nodes.T
    unused = [f"the limit of {vehicles:g} vehicles", "the time windows"]
    if service_time.any():
        unused.append("the service times")
    if demand[0]:
        unused.append("the depot's demand")
    return Layout(file.stem, np.column_stack([x, y]), demand[1:], capacity, unused=tuple(unused))


def _is_heading(line: Line) -> bool:
    """Tell whether a line heads the fleet or the customers."""
    return line.words[0].upper() in _HEADINGS


def _skip_headings(lines: list[Line]) -> list[Line]:
    """Return the lines from the first one of data."""
    return list(itertools.dropwhile(lambda line: not _is_data(line), lines))


def _is_data(line: Line) -> bool:
    """Tell whether a line is numbers. One may be mistyped, so that it is reported, not skipped."""
    numbers = sum(map(is_number, line.words))
    return numbers >= max(len(line.words) - 1, 1)


def _read_nodes(file: TextFile, lines: list[Line]) -> FloatArray:
    """Return a row of checked numbers for each node."""
    rows = []
    for node, line in enumerate(lines):
        values = file.numbers(line, len(_COLUMNS), ", ".join(_COLUMNS))
        if values[0] != node:
            raise file.error(
                line.number, f"expected customer {node}, not {values[0]:g}. Keep them in order."
            )
        if min(values[_DEMAND:]) < 0:
            raise file.error(line.number, "a demand or time is negative. Correct it.")
        rows.append(values)
    return np.array(rows)
