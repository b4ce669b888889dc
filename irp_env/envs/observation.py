"""Observing a lane, or a state: the `template` of its network, with what changes filled in."""

import math
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..demand import DemandModel
from ..dynamics.lanes import Lanes, empty_lanes, restart
from ..dynamics.networks import RECENT, Networks, empty_networks, store_network, store_start
from ..network import MAX_CUSTOMERS, Network
from ..state import State
from ..utils import count, inlined, inlined_kernel, lean_kernel, no_negative_indices
from .layouts import (
    AHEAD,
    BOUND,
    CUSTOMER_FEATURES,
    GLOBAL_FEATURES,
    WEEK,
    WORKING_DAY_CUSTOMER_FEATURES,
    Observation,
    ObservationLayout,
    split_observation,
)
from .template import template

__all__ = ["CUSTOMER_FEATURES", "GLOBAL_FEATURES", "Observation", "observe", "split_observation"]

_OPEN = WORKING_DAY_CUSTOMER_FEATURES.index("open_0")
_STOCK = CUSTOMER_FEATURES.index("stock")
_DEMAND_MEAN = CUSTOMER_FEATURES.index("demand_mean")
_DEMAND_DEVIATION = CUSTOMER_FEATURES.index("demand_deviation")
_VISIT_OWED = CUSTOMER_FEATURES.index("visit_owed")
_DEMAND_PAST = CUSTOMER_FEATURES.index("demand_past_1")
_DEMAND_AHEAD = CUSTOMER_FEATURES.index("demand_ahead_0")
_FIXED_ORDER = CUSTOMER_FEATURES.index("fixed_order_0")
_SHARE_LEFT = GLOBAL_FEATURES.index("share_left")
_INVERSE_PERIODS_LEFT = GLOBAL_FEATURES.index("inverse_periods_left")
_DEPOT_STOCK = GLOBAL_FEATURES.index("depot_stock")


class Templates(NamedTuple):
    """The (slots, size) `template` of each slot's network, and the length of a customer's row."""

    observations: Observation
    columns: int


@inlined_kernel
@no_negative_indices
def observe_lane(
    networks: Networks, templates: Templates, lanes: Lanes, lane: int, observation: Observation
) -> None:
    """Write a lane's observation."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    constants = templates.observations[status.slot]
    for position in range(len(observation)):
        observation[position] = constants[position]

    width = templates.columns
    _observe_stores(networks, lanes, lane, observation, width)
    _observe_coming_periods(networks, lanes, lane, observation, width)

    periods_left = settings.stated_periods - status.period
    supply = status.depot_stock
    if periods_left:
        supply += networks.depot[status.slot, status.period].production
    overall = lanes.customers.shape[1] * width
    storage = settings.total_storage
    observation[overall + _SHARE_LEFT] = periods_left / settings.stated_periods
    observation[overall + _INVERSE_PERIODS_LEFT] = 1 / max(periods_left, 1)
    observation[overall + _DEPOT_STOCK] = 1 - storage / (storage + supply)


@lean_kernel
def observe_lanes(
    networks: Networks, templates: Templates, lanes: Lanes, observations: Observation
) -> None:
    """Write every lane's row of `observations`."""
    for lane in range(len(observations)):
        observe_lane(networks, templates, lanes, lane, observations[lane])


@inlined
@no_negative_indices
def _observe_stores(
    networks: Networks, lanes: Lanes, lane: int, observation: Observation, width: int
) -> None:
    """Write each customer's stock, and what has been seen of its demand."""
    status = lanes.status[lane]
    scales = networks.scales[status.slot]
    customers = lanes.customers[lane]
    past = lanes.scaled_demand[lane, status.period :]
    per_sample = 1 / max(status.samples, 1.0)
    for index in range(networks.settings[status.slot].customers):
        customer = customers[index]
        scale = scales[index]
        row = index * width
        mean = customer.demand_sum * per_sample
        variance = max(customer.demand_squares * per_sample - mean * mean, 0.0)
        observation[row + _STOCK] = customer.stock * scale
        observation[row + _DEMAND_MEAN] = min(mean * scale, BOUND)
        observation[row + _DEMAND_DEVIATION] = min(math.sqrt(variance) * scale, BOUND)
        for back in range(RECENT):
            observation[row + _DEMAND_PAST + back] = past[RECENT - 1 - back, index]


@inlined
@no_negative_indices
def _observe_coming_periods(
    networks: Networks, lanes: Lanes, lane: int, observation: Observation, width: int
) -> None:
    """Write the known demand, the obligations and the open days, if there are any to show."""
    slot = lanes.status[lane].slot
    period = lanes.status[lane].period
    settings = networks.settings[slot]
    stores = networks.customers[slot]
    periods_left = settings.stated_periods - period
    if settings.demand_known:
        for ahead in range(min(AHEAD, periods_left)):
            demand = lanes.scaled_demand[lane, RECENT + period + ahead]
            for index in range(settings.customers):
                observation[index * width + _DEMAND_AHEAD + ahead] = demand[index]
    if settings.has_obligations:
        for index in range(settings.customers):
            is_owed = stores[index].must_visit and not lanes.customers[lane, index].visited
            observation[index * width + _VISIT_OWED] = is_owed
            for ahead in range(min(AHEAD, periods_left)):
                share = (
                    networks.fixed_orders[slot, period + ahead, index] / settings.vehicle_capacity
                )
                observation[index * width + _FIXED_ORDER + ahead] = share
    if width > _OPEN:
        for ahead in range(min(WEEK, periods_left)):
            is_open = networks.open_days[slot, period + ahead]
            for index in range(settings.customers):
                observation[index * width + _OPEN + ahead] = is_open[index]


def observe(state: State, layout: str = "flat", max_customers: int | None = None) -> Any:
    """The observation that the environment gives in a state, for agents that act on observations.

    Args:
        state: The state.
        layout: `"flat"`, `"working-day"` or `"dict"`.
        max_customers: The number of customers to pad to.

    Returns:
        A new array, or a dictionary of them.

    Raises:
        InputError: There is no such layout, or the state has more than `max_customers`.
    """
    network = state.network
    customers = network.customers
    if max_customers is not None:
        customers = count("max_customers", max_customers, low=customers, high=MAX_CUSTOMERS)
    packed = _packed_network(state, ObservationLayout(layout, customers))
    # The start is stored in copies, for other threads may be observing the same network.
    networks = packed.networks._replace(
        settings=packed.networks.settings.copy(), customers=packed.networks.customers.copy()
    )
    store_start(networks, 0, state)

    lanes = empty_lanes(1, customers, network.periods)
    demand = state.seen if state.schedule is None else state.schedule
    lanes.demand[0, RECENT : RECENT + len(demand), : network.customers] = demand
    restart(networks, lanes, 0)
    observation = np.empty(packed.layout.size, np.float32)
    observe_lane(networks, packed.templates, lanes, 0, observation)
    return packed.layout.present(observation)


class _PackedNetwork(NamedTuple):
    """A network in a slot of its own, with what agents are told of its demand."""

    distribution: DemandModel | None
    demand_known: bool
    layout: ObservationLayout
    networks: Networks
    templates: Templates


_packed_networks: WeakKeyDictionary[Network, _PackedNetwork] = WeakKeyDictionary()


def _packed_network(state: State, layout: ObservationLayout) -> _PackedNetwork:
    """The state's network as kernels read it, which is kept for as long as the network lives."""
    network = state.network
    known = state.schedule is not None
    packed = _packed_networks.get(network)
    if (
        packed is None
        or packed.distribution is not state.distribution
        or packed.demand_known != known
        or packed.layout != layout
    ):
        networks = empty_networks(1, layout.customers, network.periods)
        store_network(networks, 0, network, state.distribution, known)
        templates = Templates(template(network, known, layout)[None], layout.columns)
        packed = _PackedNetwork(state.distribution, known, layout, networks, templates)
        _packed_networks[network] = packed
    return packed
