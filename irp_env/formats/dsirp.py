"""The dynamic and stochastic instances of Coelho, Cordeau and Laporte (2014).

The first line gives the sizes, the second the depot, and each of the others a customer:

    customers periods vehicle_capacity
    0 x y stock <production in each period> holding_cost
    id x y stock <50 past demands> <demand in each period> capacity holding_cost shortage_cost
"""

import numpy as np

from ..instance import Instance
from .text import TextFile

HEADER_VALUES = 3
HISTORY_PERIODS = 50

_LEADING_VALUES = 4  # a node's id, x, y and stock
_TRAILING_VALUES = 3  # a customer's capacity, holding cost and shortage cost


def parse_dsirp(file: TextFile) -> Instance:
    """Read an instance with a history of demand, and recorded demand to replay."""
    header = file.lines[0]
    *sizes, vehicle_capacity = file.numbers(
        header, HEADER_VALUES, "customers, periods, vehicle capacity"
    )
    customers, periods = file.counts(header, sizes, "the counts of customers and periods")
    lines = file.node_lines(customers + 1)
    depot_line, *customer_lines = lines

    _, depot_x, depot_y, depot_stock, *production, depot_holding_cost = file.numbers(
        depot_line,
        _LEADING_VALUES + periods + 1,
        f"0, x, y, stock, {periods} productions, holding cost",
    )
    layout = (
        f"id, x, y, stock, {HISTORY_PERIODS} past and {periods} future demands, "
        "capacity, holding cost, shortage cost"
    )
    width = _LEADING_VALUES + HISTORY_PERIODS + periods + _TRAILING_VALUES
    columns = np.array([file.numbers(line, width, layout) for line in customer_lines]).T
    _, x, y, stock = columns[:_LEADING_VALUES]
    demand = columns[_LEADING_VALUES:-_TRAILING_VALUES]
    capacity, holding_cost, shortage_cost = columns[-_TRAILING_VALUES:]

    with file.locating(lines):
        return Instance(
            name=file.stem,
            periods=periods,
            coordinates=np.vstack([(depot_x, depot_y), np.column_stack([x, y])]),
            rounding="nearest",
            initial_stock=stock,
            history=demand[:HISTORY_PERIODS],
            demand=demand[HISTORY_PERIODS:],
            capacity=capacity,
            holding_cost=holding_cost,
            shortage_cost=shortage_cost,
            vehicle_capacity=vehicle_capacity,
            depot_stock=depot_stock,
            production=production,
            depot_holding_cost=depot_holding_cost,
        )
