"""From the deliveries' gains to a decision: a prize-collecting tour, loaded by marginal value.

The tour and the price of space depend on each other, so `_decide_lane` takes a few turns at both:

1. Each customer's prize is the gain of its best delivery, less the price of that space.
2. The tour keeps the customers whose prizes pay for it (`_choose_tour`).
3. Loading finds the price at which their deliveries fit, which narrows the next guess.

The tour only chooses the customers, and a fleet's is one long tour. The environment routes them.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env.routing.search import (
    DEPOT,
    PathLabels,
    insert_cheapest,
    keep_profitable,
    path_labels,
    shorten_path,
)
from irp_env.utils import (
    BoolArray,
    FloatArray,
    IntArray,
    inlined,
    lean_kernel,
    no_negative_indices,
    subroutine,
)

from .loading import DeliveryOptions, best_level, load
from .outlook import Outlook
from .situation import Situation
from .valuation import Prices, delivery_gains

_TURNS = 5
_LEAST_TURNS = 2  # the second chooses from a better order
_OBLIGATORY = 1e6  # the prize of a visit that must be made, in usual visits


class Deliveries(NamedTuple):
    """Each lane's decision.

    Attributes:
        level: (lanes, customers) The index of the level that each stock is brought to.
        detour: (lanes, customers) What each visit adds to the tour.
        space_price: (lanes,) The marginal value of a unit of space.
    """

    level: IntArray
    detour: FloatArray
    space_price: FloatArray

    def quantities(self, outlook: Outlook) -> FloatArray:
        """(lanes, customers) The units to deliver."""
        reached = np.take_along_axis(outlook.levels, self.level[..., None], axis=2)[..., 0]
        return reached - outlook.levels[..., 0]


class _Choices(NamedTuple):
    """What all lanes choose from, with a row for each.

    Attributes:
        travel: The cost of each drive.
        farthest_first: The order in which customers are inserted.
        levels: As in `DeliveryOptions`.
        gains: As in `DeliveryOptions`.
        space: As in `DeliveryOptions`.
        prize: What a visit earns beside its delivery.
        is_obligatory: Who is visited even with nothing for its store.
        home: What staying at home is worth.
    """

    travel: FloatArray
    farthest_first: IntArray
    levels: FloatArray
    gains: FloatArray
    space: FloatArray
    prize: FloatArray
    is_obligatory: BoolArray
    home: FloatArray


class _Trial(NamedTuple):
    """The tour that is being tried, and room to work in."""

    path: IntArray
    visited: BoolArray
    level: IntArray
    prizes: FloatArray
    legs: FloatArray
    labels: PathLabels


def decode(situation: Situation, outlook: Outlook, prices: Prices) -> Deliveries:
    """Choose the deliveries that gain most at some prices."""
    lanes, customers = situation.stock.shape
    is_obligatory = (situation.orders[0] > 0) | (situation.last_chance == 0)
    choices = _Choices(
        travel=situation.sites.travel,
        farthest_first=situation.sites.farthest_first,
        levels=outlook.levels,
        gains=delivery_gains(situation, outlook, prices),
        space=situation.space,
        prize=np.where(is_obligatory, _OBLIGATORY * outlook.visit_cost, prices.prize),
        is_obligatory=is_obligatory,
        home=prices.home + situation.supplies.departure_cost,
    )
    trial = _Trial(
        path=np.zeros(customers + 2, np.int64),
        visited=np.zeros(customers, bool),
        level=np.zeros(customers, np.int64),
        prizes=np.zeros(customers),
        legs=np.zeros(customers + 2),
        labels=path_labels(customers),
    )
    deliveries = Deliveries(
        np.zeros((lanes, customers), np.int64), np.zeros((lanes, customers)), np.zeros(lanes)
    )
    _decide(choices, trial, deliveries)
    return deliveries


@lean_kernel
def _decide(choices: _Choices, trial: _Trial, out: Deliveries) -> None:
    """Write every lane's decision over zeros."""
    for lane in range(len(choices.space)):
        _decide_lane(choices, lane, trial, out)


@inlined
@no_negative_indices
def _decide_lane(choices: _Choices, lane: int, trial: _Trial, out: Deliveries) -> None:
    """Bisect the price of space, and keep the best decision on the way."""
    options = DeliveryOptions(choices.levels[lane], choices.gains[lane], choices.space[lane])
    best = choices.home[lane]
    trial.visited[:] = False
    trial.path[:2] = DEPOT
    size = 2
    price = low = 0.0
    high = math.inf
    for turn in range(_TURNS):
        size = _choose_tour(choices, lane, options, price, trial, size)
        fitting_price = load(options, trial.visited, trial.level)
        size = _drop_empty_stops(choices.is_obligatory[lane], trial, size)
        path = trial.path[:size]
        shorten_path(choices.travel[lane], path, trial.legs)

        profit = _profit(choices, lane, trial.level, path)
        if profit > best:
            best = profit
            _record(choices.travel[lane], trial.level, path, lane, out)
            out.space_price[lane] = fitting_price

        low = max(low, min(price, fitting_price))
        high = min(high, max(price, fitting_price))
        if high == 0 and turn + 1 >= _LEAST_TURNS:
            break
        price = (low + high) / 2


@subroutine
@no_negative_indices
def _choose_tour(
    choices: _Choices, lane: int, options: DeliveryOptions, price: float, trial: _Trial, size: int
) -> int:
    """Put everyone with a prize into the trial's path, and keep those who pay. Returns its size."""
    travel = choices.travel[lane]
    is_new = size == 2
    for customer in choices.farthest_first[lane]:
        index = customer - 1
        gain = best_level(options, index, price)[1]
        is_candidate = gain > 0 or choices.is_obligatory[lane, index]
        trial.prizes[index] = gain + choices.prize[lane, index] if is_candidate else 0.0
        if trial.prizes[index] > 0 and not trial.visited[index]:
            insert_cheapest(travel, trial.path, size, customer)
            size += 1
    if is_new:
        shorten_path(travel, trial.path[:size], trial.legs)

    size = keep_profitable(travel, trial.prizes, trial.path[:size], trial.labels)
    trial.visited[:] = False
    for position in range(1, size - 1):
        trial.visited[trial.path[position] - 1] = True
    return size


@inlined
@no_negative_indices
def _drop_empty_stops(is_obligatory: BoolArray, trial: _Trial, size: int) -> int:
    """Take off the path those for whom no space was left. Returns its size."""
    kept = 1
    for position in range(1, size - 1):
        index = trial.path[position] - 1
        trial.visited[index] = trial.level[index] > 0 or is_obligatory[index]
        if trial.visited[index]:
            trial.path[kept] = index + 1
            kept += 1
    trial.path[kept] = DEPOT
    return kept + 1


@inlined
@no_negative_indices
def _profit(choices: _Choices, lane: int, level: IntArray, path: IntArray) -> float:
    """What a tour's deliveries and prizes bring in, less its cost."""
    profit = 0.0
    for position in range(1, len(path)):
        profit -= choices.travel[lane, path[position - 1], path[position]]
    for position in range(1, len(path) - 1):
        index = path[position] - 1
        profit += choices.gains[lane, index, level[index]] + choices.prize[lane, index]
    return profit


@inlined
@no_negative_indices
def _record(
    travel: FloatArray, level: IntArray, path: IntArray, lane: int, out: Deliveries
) -> None:
    """Make a trial the lane's decision."""
    for index in range(len(level)):
        out.level[lane, index] = level[index]
        out.detour[lane, index] = 0.0
    for position in range(1, len(path) - 1):
        before = path[position - 1]
        stop = path[position]
        after = path[position + 1]
        with_stop = travel[before, stop] + travel[stop, after]
        out.detour[lane, stop - 1] = with_stop - travel[before, after]
