"""The cheapest schedule with no overload that the annealing has passed through.

Where vehicles are nearly full, a run is often overloaded when it ends, and repairing it costs much.
It may well have met a better schedule on the way.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env.routing.search import RouteSet, copy_routes, new_routes, on_day
from irp_env.utils import FloatArray, subroutine

from .data import SearchData
from .schedule import Schedule, make_schedule


class Record(NamedTuple):
    """The best schedule so far.

    Attributes:
        routes: Its routes.
        quantities: (days, nodes) Its quantities.
        cost: (1,) Its objective. That is infinity before the first, and minus infinity while no
            record is kept.
    """

    routes: RouteSet
    quantities: FloatArray
    cost: FloatArray


def make_record(data: SearchData) -> Record:
    """Room for a record, which is not kept until `start_record`."""
    days, nodes = data.deliveries.shape
    return Record(new_routes(data.routing, days), np.zeros((days, nodes)), np.full(1, -math.inf))


def start_record(record: Record) -> None:
    """Forget the best schedule, and keep the best from now on."""
    record.cost[0] = math.inf


def recorded_schedule(data: SearchData, record: Record) -> Schedule:
    """The best schedule, as `make_schedule` gives it. There must be one."""
    view = make_schedule(data)._replace(routes=record.routes, quantities=record.quantities)
    return make_schedule(data, view.plain(data.routing))


@subroutine
def set_record(data: SearchData, schedule: Schedule, cost: float, record: Record) -> None:
    """Make a schedule of this `cost` the record."""
    record.cost[0] = cost
    for day in range(len(schedule.days)):
        copy_routes(data.routing, on_day(schedule.routes, day), on_day(record.routes, day))
        for node in range(len(data.storage)):
            record.quantities[day, node] = schedule.quantities[day, node]
