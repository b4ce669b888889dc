"""The quick policy: each day, the one tour whose deliveries gain most over what it costs.

1. `_choose_visits` takes the customers in the order of one tour through them all, and finds the
   best of them to visit. That is a shortest path, which collects each delivery's gain as a prize.
2. `load_tour` fits their deliveries into the vehicle, by raising the price of its space.
3. If space has a price, `decide` chooses the visits once more at that price.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env import Network, State
from irp_env.routing import chained_tour
from irp_env.routing.search import DEPOT, per_network
from irp_env.utils import (
    TOLERANCE,
    BoolArray,
    FloatArray,
    IntArray,
    Records,
    inlined,
    lean_kernel,
    subroutine,
)

from ..inventory.grid import LEVELS, StockGrid
from .values import StockValues

_KICKS_PER_STOP = 5


class QuickPolicy(NamedTuple):
    """What the policy decides by, and room to work in.

    Attributes:
        values: The customers' values.
        step: (customers,) The units between two levels.
        order_up_to: Whether a delivery must fill the store.
        capacity: That of the vehicle.
        tour: (customers,) All customers' numbers, in the order in which any are visited.
        legs: (nodes, nodes) The cost of each drive. One from the depot includes the vehicle's.
        visits: (customers,) Who is visited.
        other_levels: (customers,) The levels after a second choice of visits.
        path_nodes: (nodes,) The depot, and each customer so far who has a prize.
        path_costs: (nodes,) The least cost less prizes of reaching each of those.
        path_parents: (nodes,) Which of them comes before.
    """

    values: StockValues
    step: FloatArray
    order_up_to: bool
    capacity: float
    tour: IntArray
    legs: FloatArray
    visits: BoolArray
    other_levels: IntArray
    path_nodes: IntArray
    path_costs: FloatArray
    path_parents: IntArray


def quick_policy(state: State, grid: StockGrid, values: StockValues) -> QuickPolicy:
    """The policy for the days of the grid, on a network with a `single_tour`."""
    network = state.network
    nodes = network.customers + 1
    tour, legs = _tour_and_legs(network)
    return QuickPolicy(
        values=values,
        step=grid.step,
        order_up_to=network.order_up_to,
        capacity=float(network.vehicle_capacity),
        tour=tour,
        legs=legs,
        visits=np.zeros(network.customers, dtype=bool),
        other_levels=np.zeros(network.customers, dtype=np.int64),
        path_nodes=np.zeros(nodes, dtype=np.int64),
        path_costs=np.zeros(nodes),
        path_parents=np.zeros(nodes, dtype=np.int64),
    )


@per_network
def _tour_and_legs(network: Network) -> tuple[IntArray, FloatArray]:
    """The parts of a policy that hold for every period."""
    customers = np.arange(1, network.customers + 1)
    tour = chained_tour(network, customers, _KICKS_PER_STOP * network.customers)
    legs = network.distance_cost * network.distances
    legs[DEPOT, 1:] += network.vehicle_cost
    return tour.astype(np.int64), legs


@lean_kernel
def decide(policy: QuickPolicy, day: int, levels: IntArray, after: IntArray) -> float:
    """Write the levels `after` a day's deliveries. Returns their value, with the tour's cost."""
    deliveries = policy.values.deliveries[day]
    _copy(levels, after)
    least = total_value(policy.values.after_delivery[day], levels)
    price = 0
    for _ in range(2):
        if not _choose_visits(policy, deliveries, levels, price):
            break
        cost, price = load_tour(policy, day, levels, policy.other_levels)
        if cost < least:
            least = cost
            _copy(policy.other_levels, after)
        if price == 0:
            break
    return least


@subroutine
def load_tour(
    policy: QuickPolicy, day: int, levels: IntArray, after: IntArray
) -> tuple[float, int]:
    """Write the levels `after` the policy's `visits`.

    Returns their value with the tour's cost, and which price of space makes them fit.
    """
    deliveries = policy.values.deliveries[day]
    price = 0
    if policy.order_up_to:
        _drop_until_fit(policy, deliveries, levels)
        for index in range(len(levels)):
            after[index] = LEVELS - 1 if policy.visits[index] else levels[index]
    else:
        price = _share_space(policy, deliveries, levels, after)
    return _tour_cost(policy) + total_value(policy.values.after_delivery[day], after), price


@inlined
def total_value(values: FloatArray, levels: IntArray) -> float:
    """The sum of the customers' (customers, LEVELS) values at their levels."""
    total = 0.0
    for index in range(len(levels)):
        total += values[index, levels[index]]
    return total


@inlined
def _choose_visits(policy: QuickPolicy, deliveries: Records, levels: IntArray, price: int) -> bool:
    """Set the `visits` whose gains at a price exceed their tour's cost most, and say if any do."""
    nodes = policy.path_nodes
    costs = policy.path_costs
    count = 1  # the depot is the first node, at no cost
    last = 0
    least = 0.0
    for customer in policy.tour:
        index = customer - 1
        policy.visits[index] = False
        gain = deliveries[index, levels[index], price].gain
        if gain == 0:
            continue
        parent = 0
        arrival = math.inf
        for earlier in range(count):
            cost = costs[earlier] + policy.legs[nodes[earlier], customer]
            if cost < arrival:
                parent = earlier
                arrival = cost
        nodes[count] = customer
        costs[count] = arrival - gain
        policy.path_parents[count] = parent
        if costs[count] + policy.legs[customer, DEPOT] < least:
            last = count
            least = costs[count] + policy.legs[customer, DEPOT]
        count += 1

    while last > 0:
        policy.visits[nodes[last] - 1] = True
        last = policy.path_parents[last]
    return least < 0


@inlined
def _share_space(
    policy: QuickPolicy, deliveries: Records, levels: IntArray, after: IntArray
) -> int:
    """Deliver at the first price at which all fits, and share what space that leaves."""
    price = 0
    load = _load_at(policy, deliveries, levels, price)
    too_much = math.inf
    while load > policy.capacity:
        too_much = load
        price += 1
        load = _load_at(policy, deliveries, levels, price)
    # Of the way to the deliveries at the price before.
    share = (policy.capacity - load) / (too_much - load)
    for index in range(len(levels)):
        after[index] = levels[index]
        if policy.visits[index]:
            lean = deliveries[index, levels[index], price].level
            ample = deliveries[index, levels[index], max(price - 1, 0)].level
            after[index] = lean + int(share * (ample - lean) + 0.5)
            policy.visits[index] = after[index] > levels[index]
    return price


@inlined
def _load_at(policy: QuickPolicy, deliveries: Records, levels: IntArray, price: int) -> float:
    """The units that the `visits` take at a price of space."""
    load = 0.0
    for index in range(len(levels)):
        if policy.visits[index]:
            steps = deliveries[index, levels[index], price].level - levels[index]
            load += steps * policy.step[index]
    return load


@inlined
def _drop_until_fit(policy: QuickPolicy, deliveries: Records, levels: IntArray) -> None:
    """Drop the `visits` that gain least for the overload that they cause, until the rest fit."""
    overload = -policy.capacity
    for index in range(len(levels)):
        overload += policy.visits[index] * _room(policy, index, levels)
    while overload > TOLERANCE:
        tour_cost = _tour_cost(policy)
        dropped = 0
        least_loss = math.inf
        for index in range(len(levels)):
            relief = min(_room(policy, index, levels), overload)
            if policy.visits[index] and relief > 0:
                policy.visits[index] = False
                loss = deliveries[index, levels[index], 0].gain + _tour_cost(policy) - tour_cost
                policy.visits[index] = True
                if loss / relief < least_loss:
                    dropped = index
                    least_loss = loss / relief
        policy.visits[dropped] = False
        overload -= _room(policy, dropped, levels)


@inlined
def _room(policy: QuickPolicy, index: int, levels: IntArray) -> float:
    """The units that would fill a customer's store."""
    return (LEVELS - 1 - levels[index]) * policy.step[index]


@inlined
def _tour_cost(policy: QuickPolicy) -> float:
    """The cost of driving to the `visits`."""
    cost = 0.0
    previous = 0
    for customer in policy.tour:
        if policy.visits[customer - 1]:
            cost += policy.legs[previous, customer]
            previous = customer
    return cost + policy.legs[previous, DEPOT]


@inlined
def _copy(source: IntArray, target: IntArray) -> None:
    """Copy an array without allocating."""
    for index in range(len(source)):
        target[index] = source[index]
