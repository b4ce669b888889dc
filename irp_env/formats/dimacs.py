"""The deterministic instances of Archetti et al. (2007, 2012), as in the 12th DIMACS challenge.

The first line gives the sizes, the second the depot, and each of the others a customer:

    nodes periods vehicle_capacity vehicles
    0 x y stock production holding_cost
    id x y stock maximum_stock minimum_stock demand holding_cost
"""

import numpy as np

from ..demand import KnownDemand
from ..instance import Instance
from ..network import MAX_PERIODS
from ..utils import FloatArray, count
from .text import TextFile

HEADER_VALUES = 4
_DEPOT_VALUES = 6
_CUSTOMER_VALUES = 8
_LEAST_SHORTAGE_COST = 10_000.0


def parse_dimacs(file: TextFile) -> Instance:
    """Read an instance with known demand, in which no sale may be lost."""
    header = file.lines[0]
    nodes, periods, vehicle_capacity, vehicles = file.numbers(
        header, HEADER_VALUES, "nodes, periods, vehicle capacity, vehicles"
    )
    customers, periods, vehicles = file.counts(
        header, [nodes - 1, periods, vehicles], "customers, periods and vehicles"
    )
    lines = file.node_lines(customers + 1)
    depot_line, *customer_lines = lines

    _, depot_x, depot_y, depot_stock, production, depot_holding_cost = file.numbers(
        depot_line, _DEPOT_VALUES, "0, x, y, stock, production, holding cost"
    )
    layout = "id, x, y, stock, maximum stock, minimum stock, demand, holding cost"
    rows = np.array([file.numbers(line, _CUSTOMER_VALUES, layout) for line in customer_lines])
    _, x, y, stock, maximum_stock, minimum_stock, demand, holding_cost = rows.T
    for line, minimum in zip(customer_lines, minimum_stock, strict=True):
        if minimum:
            raise file.error(
                line.number,
                "the minimum stock must be 0. Subtract it from the stock and the maximum.",
            )

    coordinates = np.vstack([(depot_x, depot_y), np.column_stack([x, y])])
    with file.locating(lines):
        periods = count("periods", periods, high=MAX_PERIODS)
        return Instance(
            name=file.stem,
            periods=periods,
            coordinates=coordinates,
            rounding="nearest",
            initial_stock=stock,
            capacity=maximum_stock,
            demand=KnownDemand(np.tile(demand, (periods, 1))),
            holding_cost=holding_cost,
            shortage_cost=_prohibitive_cost(coordinates),
            lost_sales_allowed=False,
            vehicle_capacity=vehicle_capacity,
            vehicles=vehicles,
            depot_stock=depot_stock,
            production=production,
            depot_holding_cost=depot_holding_cost,
        )


def refuse_original_form(file: TextFile) -> None:
    """Raise an error if the file is as Archetti et al. published it, without a fleet's size.

    Its first line has three numbers, so it would otherwise be called a damaged DSIRP file.
    """
    widths = [len(line.words) for line in file.lines[:3]]
    if widths == [HEADER_VALUES - 1, _DEPOT_VALUES, _CUSTOMER_VALUES]:
        raise file.error(
            file.lines[0].number,
            "this is an instance of Archetti et al. in its original form. "
            "Add the number of vehicles to this line, which makes it a DIMACS file.",
        )


def _prohibitive_cost(coordinates: FloatArray) -> float:
    """Return a price for losing one unit that is above that of any trip that would save it."""
    return max(_LEAST_SHORTAGE_COST, 10 * float(np.ptp(coordinates)))
