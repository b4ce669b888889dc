"""Capacitated vehicle routing instances, as CVRPLIB publishes them.

Each entry of a file meets one of four ends. It is read, or it only describes the file, or it is
refused because the rest would be misread without it, or it is listed in `Layout.unused`.
"""

import numpy as np

from ...errors import InputError
from ...network import MAX_CUSTOMERS
from ..text import TextFile, is_number
from .edge_weights import read_edge_weights
from .layout import Layout
from .tsplib import TsplibFile

_PLAIN_TYPES = ("CVRP", "ACVRP", "VRP")
_TYPES_WITHOUT_DEMAND = {
    "TSP": "a travelling salesman problem",
    "ATSP": "an asymmetric travelling salesman problem",
    "SOP": "a sequential ordering problem",
    "HCP": "a Hamiltonian cycle problem",
    "OP": "an orienteering problem",
    "TOUR": "a tour, the solution of a travelling salesman problem",
}
_DESCRIPTIONS = (
    "NAME",
    "COMMENT",
    "BEST_KNOWN",
    "OPTIMAL_VALUE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "DISPLAY_DATA_SECTION",
)
_PICKUPS = "gives pick-ups, and vehicles here only deliver"
_REFUSED_SECTIONS = {
    "BACKHAUL_SECTION": _PICKUPS,
    "PICKUP_SECTION": _PICKUPS,
    "PICKUP_AND_DELIVERY_SECTION": _PICKUPS,
    "EDGE_DATA_SECTION": "allows only some roads, and here every pair of sites has one",
}
_END_OF_DEPOTS = -1


def parse_cvrplib(text_file: TextFile) -> Layout:
    """Read the sites and demands. The depot comes first, and then the customers by number."""
    file = TsplibFile(text_file)
    _refuse_other_problems(file)
    nodes = _read_dimension(file)
    demand = file.by_node("DEMAND_SECTION", nodes, ["demand"], signed=False).ravel()
    capacity = _read_capacity(file)
    depot = _read_depot(file, nodes)
    coordinates, matrix = read_edge_weights(file, nodes)

    customers = np.delete(np.arange(nodes), depot)
    order = np.append(depot, customers)
    if coordinates.size:
        coordinates = coordinates[order]
    if matrix.size:
        matrix = matrix[np.ix_(order, order)]

    unused = _unused_entries(file)
    if demand[depot]:
        unused.append("the depot's demand")
    return Layout(text_file.stem, coordinates, demand[customers], capacity, matrix, tuple(unused))


def _refuse_other_problems(file: TsplibFile) -> None:
    """Say what the file is, if it is no problem of deliveries to customers."""
    for section, reason in _REFUSED_SECTIONS.items():
        if section in file:
            raise file.error(section, f"{section} {reason}. Give a plain CVRP file.")
    if "DEMAND_SECTION" in file:
        return

    # A remark may follow the type, as in "TSP (M. Hofmeister)".
    kind = file.value("TYPE").partition(" ")[0]
    if not kind and "TOUR_SECTION" in file:
        kind = "TOUR"
    if kind in _TYPES_WITHOUT_DEMAND:
        raise file.error(
            "TYPE",
            f"this is {_TYPES_WITHOUT_DEMAND[kind]}, which has no demands. "
            "Give a CVRP file, with a CAPACITY and a DEMAND_SECTION.",
        )
    if file.text_file.lines[-1].words[0].upper() == "EOF":
        raise file.error("TYPE", "the file has no DEMAND_SECTION. Add one, or give a CVRP file.")
    raise file.error(
        "DEMAND_SECTION", "the file ends without the customers' demands. It may be cut off."
    )


def _read_dimension(file: TsplibFile) -> int:
    """Return the number of nodes, which is that of the demands if the file does not state it."""
    stated = file.value("DIMENSION", str(len(file.data("DEMAND_SECTION"))))
    if not is_number(stated) or float(stated) % 1 or float(stated) < 2:
        raise file.error(
            "DIMENSION", "DIMENSION must count the depot and at least one customer. Correct it."
        )
    nodes = int(float(stated))
    if nodes > MAX_CUSTOMERS + 1:
        raise InputError(
            f"{file.text_file.path} has more than the limit of {MAX_CUSTOMERS:,} customers. "
            "Use a smaller file."
        )
    return nodes


def _read_capacity(file: TsplibFile) -> float:
    """Return what one vehicle carries."""
    if "CAPACITY" not in file and "CAPACITY_SECTION" in file:
        raise file.error(
            "CAPACITY_SECTION", "vehicles here are all alike. Give one CAPACITY for them all."
        )
    stated = file.value("CAPACITY")
    if not is_number(stated) or float(stated) <= 0:
        raise file.error("CAPACITY", "the file needs a CAPACITY above 0. Add or correct it.")
    return float(stated)


def _read_depot(file: TsplibFile, nodes: int) -> int:
    """Return the depot's index, from 0. It is the first node unless the file names another."""
    if "DEPOT_SECTION" not in file:
        return 0
    listed = [node for line in file.data("DEPOT_SECTION") for node in file.text_file.numbers(line)]
    depots = [node for node in listed if node != _END_OF_DEPOTS]
    remedy = f"name exactly one depot, from 1 to {nodes}."
    if len(depots) > 1:
        raise file.error("DEPOT_SECTION", f"several depots are not supported, so {remedy}")
    if not depots or depots[0] not in range(1, nodes + 1):
        raise file.error("DEPOT_SECTION", remedy)
    return int(depots[0]) - 1


def _unused_entries(file: TsplibFile) -> list[str]:
    """List the entries that were not read and may change the problem, unknown ones included."""
    unused = [keyword for keyword in file.unread() if keyword not in ("TYPE", *_DESCRIPTIONS)]
    kind = file.value("TYPE")
    if kind and kind not in _PLAIN_TYPES:
        unused.insert(0, f"the rules of TYPE {kind[:30]!r}")
    return unused
