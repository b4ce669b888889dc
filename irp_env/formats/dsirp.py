"""The dynamic and stochastic instances of Coelho, Cordeau and Laporte (2014)."""

import numpy as np

from ..instance import Instance
from .text import TextFile

HISTORY = 50


def parse_dsirp(file: TextFile) -> Instance:
    head = file.lines[0]
    *sizes, vehicle_capacity = file.numbers(head, 3, "customers, periods, vehicle capacity")
    customers, periods = file.counts(head, sizes, "the counts of customers and periods")
    lines = file.node_lines(customers + 1)
    depot = file.numbers(
        lines[0], periods + 5, f"0, x, y, stock, {periods} productions, holding cost"
    )
    layout = f"id, x, y, stock, {HISTORY} past and {periods} future demands, capacity, holding cost, shortage cost"
    rows = np.array([file.numbers(line, HISTORY + periods + 7, layout) for line in lines[1:]])
    with file.locating(lines):
        return Instance(
            name=file.stem,
            periods=periods,
            coordinates=[depot[1:3], *rows[:, 1:3]],
            rounding="nearest",
            initial_stock=rows[:, 3],
            history=rows[:, 4 : 4 + HISTORY].T,
            demand=rows[:, 4 + HISTORY : -3].T,
            capacity=rows[:, -3],
            holding_cost=rows[:, -2],
            shortage_cost=rows[:, -1],
            vehicle_capacity=vehicle_capacity,
            depot_stock=depot[3],
            production=depot[4:-1],
            depot_holding_cost=depot[-1],
        )
