"""The deterministic instances of Archetti et al. (2007, 2012), in the form of the 12th DIMACS challenge."""

import numpy as np

from ..demand import KnownDemand
from ..instance import Instance
from ..network import MAX_PERIODS
from ..utils import count
from .text import TextFile

_LEAST_PENALTY = 10_000.0


def parse_dimacs(file: TextFile) -> Instance:
    head = file.lines[0]
    nodes, periods, vehicle_capacity, vehicles = file.numbers(
        head, 4, "nodes, periods, vehicle capacity, vehicles"
    )
    nodes, periods, vehicles = file.counts(
        head, [nodes - 1, periods, vehicles], "customers, periods and vehicles"
    )
    lines = file.node_lines(nodes + 1)
    depot = file.numbers(lines[0], 6, "0, x, y, stock, production, holding cost")
    layout = "id, x, y, stock, maximum stock, minimum stock, demand, holding cost"
    rows = np.array([file.numbers(line, 8, layout) for line in lines[1:]])
    for line, minimum in zip(lines[1:], rows[:, 5], strict=True):
        if minimum:
            raise file.error(
                line.number,
                "the minimum stock must be 0. Subtract it from the stock and the maximum.",
            )
    coordinates = np.array([depot[1:3], *rows[:, 1:3]])
    with file.locating(lines):
        return Instance(
            name=file.stem,
            periods=periods,
            coordinates=coordinates,
            rounding="nearest",
            initial_stock=rows[:, 3],
            capacity=rows[:, 4],
            demand=KnownDemand(
                np.tile(rows[:, 6], (count("periods", periods, high=MAX_PERIODS), 1))
            ),
            holding_cost=rows[:, 7],
            # Losing one unit must cost more than any trip that would have saved it.
            shortage_cost=max(_LEAST_PENALTY, 10 * np.ptp(coordinates)),
            lost_sales_allowed=False,
            vehicle_capacity=vehicle_capacity,
            vehicles=vehicles,
            depot_stock=depot[3],
            production=depot[4],
            depot_holding_cost=depot[5],
        )
