"""Running episodes as the arrays that the compiled stages work on. A lane is one episode."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..costs import Cost
from ..utils import FloatArray, IntArray, Records, inlined, inlined_kernel, no_negative_indices
from .networks import RECENT as RECENT
from .networks import Networks, aligned_record

BOUND = 20.0
"""Features of the observation are clipped to this, either way."""

FLOWS = ("requested", "delivered", "demand", "lost")
REQUESTED, DELIVERED, DEMAND, LOST = range(len(FLOWS))

_STATUS = aligned_record(
    [
        ("depot_stock", float),
        ("samples", float),  # the periods behind the customers' sums of demand
        ("slot", np.int64),  # of the lane's network
        ("period", np.int64),
        ("time_limit", np.int64),  # the most periods in an episode
        ("last_allowed", np.int64),  # the last period within that limit
        ("end", np.int64),  # the period before which the lane stops, by the horizon or the limit
        ("entries", np.int64),  # of the lane's `sequence`
    ]
)
_CUSTOMER = aligned_record(
    [
        ("stock", float),
        ("demand_sum", float),
        ("demand_squares", float),
        ("protected", float),  # the part of this period's load that is never cut
        ("passing", float),  # the part that never enters the stock
        ("visited", bool),
    ]
)


class Lanes(NamedTuple):
    """Episodes, each padded like its network.

    Attributes:
        status: (lanes,) The period, and the depot's stock.
        customers: (lanes, customers) The stock, and what has been seen of demand.
        demand: (lanes, RECENT + periods, customers) The latest history, then the whole episode.
        scaled_demand: The same times `Networks.scales`, as the observation shows it.
        loads: (lanes, customers) The requests as they are cut, and in the end what is routed.
        priorities: (lanes, customers) The highest is served first.
        scratch: (lanes, customers) Memory for any stage.
        shares: (lanes, customers) Memory for rationing.
        sequence: (lanes, 2 * customers + 1) The routes' customers. After each route comes minus
            its vehicle's number, or 0 if all routes are alike.
    """

    status: Records
    customers: Records
    demand: FloatArray
    scaled_demand: NDArray[np.float32]
    loads: FloatArray
    priorities: FloatArray
    scratch: IntArray
    shares: FloatArray
    sequence: NDArray[np.int32]


class StepResults(NamedTuple):
    """What one step gives out. It is made anew each time, because callers keep it.

    Attributes:
        flows: (FLOWS, lanes, customers)
        costs: (fields of Cost, lanes)
        observations: (lanes, features)
    """

    flows: FloatArray
    costs: FloatArray
    observations: NDArray[np.float32]


def empty_lanes(lanes: int, customers: int, periods: int) -> Lanes:
    """Lanes that have no episode yet."""
    return Lanes(
        status=np.zeros(lanes, _STATUS),
        customers=np.zeros((lanes, customers), _CUSTOMER),
        demand=np.zeros((lanes, RECENT + periods, customers)),
        scaled_demand=np.zeros((lanes, RECENT + periods, customers), np.float32),
        loads=np.zeros((lanes, customers)),
        priorities=np.zeros((lanes, customers)),
        scratch=np.zeros((lanes, customers), np.int64),
        shares=np.zeros((lanes, customers)),
        sequence=np.zeros((lanes, 2 * customers + 1), np.int32),
    )


def empty_results(lanes: int, customers: int, features: int) -> StepResults:
    """Memory for one step's results, with zeros for the flows and the costs."""
    return StepResults(
        np.zeros((len(FLOWS), lanes, customers)),
        np.zeros((len(Cost._fields), lanes)),
        np.empty((lanes, features), np.float32),
    )


def unwritten_results(lanes: int, customers: int, features: int) -> StepResults:
    """Memory that holds anything, for a step. That writes all of it, for each lane that runs."""
    return StepResults(
        np.empty((len(FLOWS), lanes, customers)),
        np.empty((len(Cost._fields), lanes)),
        np.empty((lanes, features), np.float32),
    )


@inlined_kernel
@no_negative_indices
def restart(networks: Networks, lanes: Lanes, lane: int) -> None:
    """Put a lane, whose demand has been drawn, at the start of its episode."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    periods = settings.periods
    status.period = settings.first_period
    status.last_allowed = status.period + status.time_limit - 1
    status.end = min(status.last_allowed + 1, periods)
    status.entries = 0
    status.depot_stock = settings.depot_stock
    status.samples = periods if settings.demand_known else settings.opening_samples

    demands = lanes.demand[lane]
    _complete_demand(networks, lanes, lane)
    for index in range(lanes.customers.shape[1]):
        customer = lanes.customers[lane, index]
        given = networks.customers[status.slot, index]
        customer.stock = given.initial_stock
        customer.visited = given.visited_before
        customer.protected = 0.0
        customer.passing = 0.0
        if settings.demand_known:
            customer.demand_sum = 0.0
            customer.demand_squares = 0.0
            for demand in demands[RECENT : RECENT + periods, index]:
                customer.demand_sum += demand
                customer.demand_squares += demand * demand
            if settings.depot_holds_demand:
                status.depot_stock += customer.demand_sum
        else:
            customer.demand_sum = given.opening_sum
            customer.demand_squares = given.opening_squares


@inlined
@no_negative_indices
def _complete_demand(networks: Networks, lanes: Lanes, lane: int) -> None:
    """Put the history before a lane's demand and zeros in its padding, and scale it all."""
    slot = lanes.status[lane].slot
    customers = networks.settings[slot].customers
    scales = networks.scales[slot]
    for row in range(RECENT + networks.settings[slot].periods):
        demand = lanes.demand[lane, row]
        scaled = lanes.scaled_demand[lane, row]
        if row < RECENT:
            for index in range(customers):
                demand[index] = networks.history[slot, row, index]
        for index in range(customers, len(demand)):
            demand[index] = 0.0
        for index in range(customers):
            scaled[index] = min(demand[index] * scales[index], BOUND)
