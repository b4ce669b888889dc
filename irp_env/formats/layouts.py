"""CVRPLIB and Solomon files, which give the sites and mean demands that a scenario is built on."""

import re
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..network import MAX_CUSTOMERS
from ..utils import FloatArray, PathLike, count
from .text import Line, TextFile, is_number

_COLUMNS = {"NODE_COORD_SECTION": "node, x, y", "DEMAND_SECTION": "node, demand"}
_SOLOMON_COLUMNS = "customer, x, y, demand, ready time, due date, service time"


class Layout(NamedTuple):
    name: str
    coordinates: FloatArray
    """(nodes, 2), the depot first. Empty if the file has only distances."""
    demand: FloatArray
    """(customers,)"""
    vehicle_capacity: float
    distance_matrix: FloatArray = np.empty(0)

    def first(self, customers: int | None) -> "Layout":
        """The layout with only its first customers, or with all of them."""
        if customers is None:
            return self
        nodes = count(f"customers (of {self.name})", customers, high=len(self.demand)) + 1
        matrix = (
            self.distance_matrix[:nodes, :nodes]
            if self.distance_matrix.size
            else self.distance_matrix
        )
        return self._replace(
            coordinates=self.coordinates[:nodes],
            demand=self.demand[:customers],
            distance_matrix=matrix,
        )


def is_cvrplib(file: TextFile) -> bool:
    return bool(
        re.search(r"^\s*(DIMENSION\s*:|NODE_COORD_SECTION|DEMAND_SECTION)", file.text, re.MULTILINE)
    )


def is_solomon(file: TextFile) -> bool:
    return any(line.words[0] in ("VEHICLE", "CUSTOMER") for line in file.lines[:6])


def read_layout(path: PathLike) -> Layout:
    file = TextFile(path)
    if is_cvrplib(file):
        return _parse_cvrplib(file)
    if is_solomon(file):
        return _parse_solomon(file)
    raise file.error(
        file.lines[0].number, "this is neither a CVRPLIB nor a Solomon file. Give one of those."
    )


def _parse_solomon(file: TextFile) -> Layout:
    if len(file.lines) < 8:
        raise file.error(
            file.lines[-1].number, "the file ends before its first customer. It may be cut off."
        )
    _, capacity = file.numbers(file.lines[3], 2, "vehicles, capacity")
    if capacity <= 0 or capacity % 1:
        raise file.error(
            file.lines[3].number, "the capacity must be a whole number above 0. Correct it."
        )
    for node, line in enumerate(file.lines[6:]):
        values = file.numbers(line, 7, _SOLOMON_COLUMNS)
        if values[0] != node:
            raise file.error(
                line.number, f"expected customer {node}, not {values[0]:g}. Keep them in order."
            )
        if min(values[3:]) < 0 or not all(word.lstrip("+-").isdigit() for word in line.words):
            raise file.error(
                line.number,
                "this format takes whole numbers, and only coordinates may be negative.",
            )
    parsed = _parse_with_vrplib(file, "solomon")
    return Layout(
        file.stem, parsed["node_coord"].astype(float), parsed["demand"][1:].astype(float), capacity
    )


def _parse_cvrplib(file: TextFile) -> Layout:
    _check_sections(file)
    parsed = _parse_with_vrplib(file, "vrplib")
    demand = np.asarray(parsed["demand"], dtype=float)
    nodes = len(demand)
    capacity = parsed.get("capacity")
    if not isinstance(capacity, int | float) or not 0 < capacity < np.inf:
        raise file.error(
            _line_of(file, "CAPACITY"), "the file needs a CAPACITY above 0. Add or correct it."
        )
    depots = np.ravel(parsed.get("depot", [0]))
    if len(depots) != 1 or depots[0] not in range(nodes):
        raise file.error(
            _line_of(file, "DEPOT_SECTION"), f"name exactly one depot, from 1 to {nodes}."
        )
    order = np.argsort(np.arange(nodes) != depots[0], kind="stable")
    kind = parsed.get("edge_weight_type", "EUC_2D")
    matrix = np.empty(0)
    if kind == "EXPLICIT":
        matrix = np.asarray(parsed.get("edge_weight", ()), dtype=float)
        if matrix.shape != (nodes, nodes):
            raise file.error(
                _line_of(file, "EDGE_WEIGHT_SECTION"),
                f"expected the distances between {nodes} nodes.",
            )
        matrix = matrix[np.ix_(order, order)]
    elif kind not in ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D") or "node_coord" not in parsed:
        message = "give EUC_2D with a NODE_COORD_SECTION, or EXPLICIT with an EDGE_WEIGHT_SECTION."
        raise file.error(_line_of(file, "EDGE_WEIGHT_TYPE"), message)
    coordinates = (
        np.asarray(parsed["node_coord"], dtype=float)[order]
        if "node_coord" in parsed
        else np.empty(0)
    )
    return Layout(file.stem, coordinates, demand[order[1:]], float(capacity), matrix)


def _check_sections(file: TextFile) -> None:
    """vrplib accepts short and garbled sections, and cannot say which line is at fault."""
    sections: dict[str, list[Line]] = {}
    current = ""
    for line in file.lines:
        word = line.words[0].rstrip(":")
        if word.endswith("_SECTION"):
            current = word
            sections[current] = []
        elif word == "EOF":
            break
        elif current and not word.startswith("#") and ":" not in "".join(line.words):
            columns = _COLUMNS.get(current, "")
            values = file.numbers(line, len(columns.split()) or None, columns)
            sections[current].append(line)
            if columns and values[0] != len(sections[current]):
                raise file.error(
                    line.number, f"expected node {len(sections[current])}. Keep the nodes in order."
                )
            if current in ("DEMAND_SECTION", "EDGE_WEIGHT_SECTION") and min(values) < 0:
                raise file.error(line.number, "a demand or distance is negative. Correct it.")
    if len(sections.get("DEMAND_SECTION", ())) < 2:
        raise file.error(
            file.lines[-1].number,
            "the file ends without the customers' demands. It may be cut off.",
        )
    stated = re.search(r"^\s*DIMENSION\s*:\s*(\S+)", file.text, re.MULTILINE)
    nodes = float(stated[1]) if stated and is_number(stated[1]) else len(sections["DEMAND_SECTION"])
    for name in _COLUMNS:
        if name in sections and len(sections[name]) != nodes:
            last = sections[name][-1].number if sections[name] else _line_of(file, name)
            raise file.error(
                last,
                f"{name} has {len(sections[name])} of {nodes:g} nodes. The file may be cut off.",
            )
    if nodes > MAX_CUSTOMERS + 1:
        raise InputError(
            f"{file.path} has more than the limit of {MAX_CUSTOMERS:,} customers. Use a smaller file."
        )


def _parse_with_vrplib(file: TextFile, dialect: str) -> dict[str, Any]:
    from vrplib import parse

    text = "\n".join(" ".join(line.words) for line in file.lines)
    try:
        return dict(getattr(parse, f"parse_{dialect}")(text, compute_edge_weights=False))
    except Exception as error:  # vrplib raises whatever a malformed file leads to
        raise InputError(
            f"Cannot read {file.path}: {error} Check that the file is whole and unedited."
        ) from None


def _line_of(file: TextFile, keyword: str) -> int:
    return next(
        (line for line in file.lines if line.words[0].startswith(keyword)), file.lines[-1]
    ).number
