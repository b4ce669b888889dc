"""A period's routes as one row of numbers, which is how kernels hand them on.

Each route's customers are followed by minus its vehicle's number, or by 0 if all routes are alike:
`[2, 5, -1, 1, -1, 4, -3]` is two trips of vehicle 1, and one of vehicle 3.
"""

from collections.abc import Sequence

from ..decision import Routes, Vehicles


def encode_routes(routes: Routes, vehicles: Vehicles | None) -> list[int]:
    """The sequence of some routes."""
    sequence: list[int] = []
    for index, route in enumerate(routes):
        sequence += route
        sequence.append(0 if vehicles is None else -vehicles[index])
    return sequence


def decode_routes(sequence: Sequence[int]) -> tuple[Routes, Vehicles | None]:
    """The routes of a sequence, and their vehicles if it names them."""
    routes = []
    vehicles = []
    start = 0
    for end, entry in enumerate(sequence):
        if entry <= 0:
            routes.append(tuple(sequence[start:end]))
            vehicles.append(-entry)
            start = end + 1
    return tuple(routes), tuple(vehicles) if any(vehicles) else None
