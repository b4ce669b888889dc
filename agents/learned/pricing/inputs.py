"""What the network reads: a row for the whole, in the depot's place, and one for each customer.

Costs are measured in visits and amounts in days of demand, so that the inputs carry over to other
sizes, prices and demand. The logarithms and factors only bring each column to a size of about 1.

A customer is *due* within a span to the degree that its expected shortage outweighs a visit.

Saved weights depend on the order and the value of every column. Changing either needs a new policy
format.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from irp_env.envs import Observation
from irp_env.utils import FloatArray, lean_kernel, no_negative_indices

from .outlook import SPANS, Outlook
from .situation import Situation

INPUTS = 56
"""The number of columns."""

# Every row starts with these three, which no layer reads.
CUSTOMERS = 0  # the number of customers, which marks a network's rows
HORIZON = 1  # the discounted share of an endless horizon that is left
IS_DEPOT = 2
FIRST_FEATURE = 3

DISCOUNT = 0.97
_NEAR_SPANS = 4  # of one to four days
_LAST_PERIODS = 6  # each has a column that marks it
_INPUT_BOUND = 6.0
_TINY = 1e-9


class Regions(NamedTuple):
    """Three ways to divide the map. Each is (lanes, customers), and high where today's tour goes.

    Attributes:
        sector: The side of the depot on which more are due today than tomorrow.
        remoteness: The drive from the depot.
        neighbourhood: Whether a customer's neighbours are due today, and not tomorrow.
    """

    sector: FloatArray
    remoteness: FloatArray
    neighbourhood: FloatArray


class Inputs(NamedTuple):
    """The (lanes, nodes, INPUTS) rows that the network reads, and the regions that they name."""

    rows: Observation
    regions: Regions


class _Needs(NamedTuple):
    """How pressing each customer's delivery is. The first axis is the span, or the day.

    Attributes:
        shortage: The expected cost with no delivery, in visits.
        shortage_if_filled: The same after the largest delivery.
        first_due: The degree to which a day is the first on which it is due.
        expected: The same, counting too the day on which it is due again if it is filled today.
        units: The delivery that leaves it no longer due within the span.
        detour: What it would add to a tour of those who are `expected` on the day.
        near: The mean of `expected` over its neighbours.
        region: The same over its region.
    """

    shortage: FloatArray
    shortage_if_filled: FloatArray
    first_due: FloatArray
    expected: FloatArray
    units: FloatArray
    detour: np.ndarray
    near: np.ndarray
    region: np.ndarray


def network_inputs(situation: Situation, outlook: Outlook) -> Inputs:
    """Describe a situation to the network."""
    lanes, customers = situation.stock.shape
    needs = _needs(situation, outlook)
    regions, imbalance = _regions(situation, needs)

    columns = np.zeros((INPUTS, lanes, customers + 1), np.float32)
    own = _customer_columns(situation, outlook, needs, regions)
    for index, column in enumerate(own, start=FIRST_FEATURE):
        columns[index, :, 1:] = column
    whole = _whole_columns(situation, outlook, needs, regions, imbalance)
    for index, column in enumerate(whole, start=FIRST_FEATURE):
        columns[index, :, 0] = column
    np.clip(columns, -_INPUT_BOUND, _INPUT_BOUND, out=columns)
    columns[CUSTOMERS] = customers
    columns[IS_DEPOT, :, 0] = 1.0
    columns[HORIZON] = 1 - DISCOUNT ** situation.periods_left[:, None]
    return Inputs(np.ascontiguousarray(columns.transpose(1, 2, 0)), regions)


def _needs(situation: Situation, outlook: Outlook) -> _Needs:
    """Weigh each customer's shortage over the next few days against a visit."""
    supplies = situation.supplies
    cost = outlook.lost[:, :, :_NEAR_SPANS] * supplies.shortage[..., None, None]
    if supplies.stockout.any():
        cost += outlook.chance[:, :, :_NEAR_SPANS] * supplies.stockout[..., None, None]
    cost = cost.transpose(2, 0, 1, 3)
    shortage = np.maximum(cost[..., 0], 0) / outlook.visit_cost
    if_filled = np.maximum(cost[..., -1], 0) / outlook.visit_cost

    due = shortage / (1 + shortage)
    has_order = situation.orders[0] > 0
    due = np.where(has_order | (situation.last_chance == 0), 1.0, due)
    first_due = np.diff(due, axis=0, prepend=0)
    due_again = np.diff(if_filled / (1 + if_filled), axis=0, prepend=0)
    expected = first_due + first_due[0] * due_again
    expected[0] = first_due[0]

    still_due = (cost > cost[..., -1:] + outlook.visit_cost[..., None] / 2).sum(axis=3)
    enough = np.take_along_axis(outlook.levels, still_due.transpose(1, 2, 0), axis=2)
    by_customer = np.ascontiguousarray(expected.transpose(1, 2, 0), np.float32)
    detour = np.empty_like(by_customer)
    _estimate_detours(situation.sites.travel, by_customer, detour)
    return _Needs(
        shortage=shortage,
        shortage_if_filled=if_filled,
        first_due=first_due,
        expected=expected,
        units=enough.transpose(2, 0, 1) - situation.stock,
        detour=detour.transpose(2, 0, 1),
        near=(situation.sites.near @ by_customer).transpose(2, 0, 1),
        region=(situation.sites.region @ by_customer).transpose(2, 0, 1),
    )


@lean_kernel
@no_negative_indices
def _estimate_detours(travel: FloatArray, expected: Observation, out: Observation) -> None:
    """Write the mean drive to the two nearest others who are expected on each day, or the depot."""
    lanes, customers, days = expected.shape
    for lane in range(lanes):
        for index in range(customers):
            drives = travel[lane, index + 1]
            for day in range(days):
                nearest = second = drives[0]
                for other in range(customers):
                    drive = drives[other + 1]
                    if drive < second and expected[lane, other, day] > 0.4 and other != index:
                        second = max(drive, nearest)
                        nearest = min(drive, nearest)
                out[lane, index, day] = (nearest + second) / 2


def _regions(situation: Situation, needs: _Needs) -> tuple[Regions, FloatArray]:
    """The regions, and (lanes,) how far today's and tomorrow's customers lie on opposite sides."""
    sites = situation.sites
    lead = needs.first_due[0] - needs.expected[1]
    directions = np.exp(1j * sites.bearing)
    centre = (lead * directions).mean(axis=1, keepdims=True)
    from_depot = sites.travel[:, 0, 1:]
    remoteness = from_depot / (from_depot.mean(axis=1, keepdims=True) + _TINY)
    regions = Regions(
        sector=np.tanh(2 * np.cos(sites.bearing - np.angle(centre))),
        remoteness=np.tanh(2 * (remoteness - 1)),
        neighbourhood=np.tanh(3 * _centred(needs.region[0] - needs.region[1])),
    )
    return regions, np.abs(centre[:, 0])


def _customer_columns(
    situation: Situation, outlook: Outlook, needs: _Needs, regions: Regions
) -> list[Any]:
    """The columns of the customers' rows."""
    supplies = situation.supplies
    daily = outlook.daily_demand
    visit = outlook.visit_cost
    deviation = situation.demand.deviation[0].reshape(daily.shape)
    coming = np.diff(outlook.total_demand[..., :3], prepend=0).transpose(2, 0, 1)
    return [
        *(np.log1p(needs.shortage) - 1),
        *np.log1p(needs.shortage_if_filled),
        *(2 * needs.first_due[:3] - 0.5),
        *np.log(needs.detour[:3] / visit + 0.2),
        *(3 * needs.near[:3] - 1),
        *(3 * needs.region[:3] - 1),
        *regions,
        # Its stock and its demand.
        np.log(situation.stock / daily + 0.5),
        np.log(outlook.levels[..., -1] / daily + 0.5) - 1,
        np.log(outlook.batch / daily) - 1,
        *np.log(needs.units[1:3] / daily + 0.5),
        *(coming / daily - 1),
        np.log(deviation / daily + 0.05) + 1,
        np.log(_relative(daily) + 0.05),
        # Its prices.
        np.log(_relative(visit)),
        np.log(visit / outlook.cost_scale[:, None]) - 0.5,
        np.log(np.maximum(supplies.shortage, 0) * daily / visit + 0.1) / 2 - 1,
        np.log(np.maximum(supplies.holding, 0) * daily / visit + 0.01) / 2 + 1,
        np.log1p(supplies.stockout / visit),
        np.log1p(supplies.haulage * daily / visit),
        # When and how it can be visited.
        ~situation.is_open[0],
        *(~outlook.may_visit[..., span] for span in range(3)),
        situation.orders[0] > 0,
        outlook.has_order[..., 0],
        1 / (1 + situation.last_chance),
        supplies.urgency,
        np.minimum(supplies.storage / (supplies.largest_delivery + _TINY), 2),
    ]


def _whole_columns(
    situation: Situation, outlook: Outlook, needs: _Needs, regions: Regions, imbalance: FloatArray
) -> list[Any]:
    """The columns of the depot's row."""
    supplies = situation.supplies
    customers = situation.stock.shape[1]
    daily = outlook.daily_demand.sum(axis=1)
    space = situation.space + _TINY * daily
    round_of_all = outlook.visit_cost.sum(axis=1)
    weights = outlook.visit_cost / round_of_all[:, None]
    deviation = situation.demand.deviation[0].reshape(weights.shape)
    loads = np.concatenate([needs.units[:3], outlook.room[None]]).sum(axis=2) / space
    coming = np.diff(outlook.total_demand[..., :3].sum(axis=1), prepend=0).T
    from_depot = situation.sites.travel[:, 0, 1:]
    return [
        *(situation.periods_left == periods for periods in range(1, _LAST_PERIODS + 1)),
        np.log(np.minimum(situation.periods_left, SPANS[-1])) - 2,
        math.log(customers) / 1.5 - 2,
        # Whether one load can cover the next days.
        *np.log(loads + 0.2),
        *np.tanh(5 * (loads[:3] - 1)),
        np.log(supplies.fleet_capacity / daily) - 0.5,
        np.tanh(2 * (supplies.fleet_capacity / daily - 1.5)),
        np.log(situation.depot_supply.clip(0, 20 * daily) / daily + 0.1) - 3,
        np.log(situation.stock.sum(axis=1) / daily + 0.2),
        np.log(outlook.batch.sum(axis=1) / daily) - 1,
        np.log(deviation.sum(axis=1) / daily + 0.05) + 1,
        *(coming / daily - 1),
        # What waiting would cost, and what the next days' tours would.
        *(np.log((needs.shortage[:3] * weights).sum(axis=2) + 0.1) / 2),
        *(np.log((needs.shortage_if_filled[:3] * weights).sum(axis=2) + 0.1) / 2),
        *(4 * (needs.expected[:3] * weights).sum(axis=2) - 1.5),
        *(4 * (needs.expected[:3] * needs.detour[:3]).sum(axis=2) / round_of_all - 2),
        # How the needs lie on the map.
        5 * imbalance - 1,
        *(5 * (_centred(needs.expected[:3]) * regions.remoteness).mean(axis=2)),
        *(10 * (_centred(needs.expected[:2]) * needs.near[:2]).mean(axis=2)),
        np.log(2 * from_depot.mean(axis=1) / round_of_all + 0.05) + 1,
        np.log(from_depot.min(axis=1) / (from_depot.mean(axis=1) + _TINY) + 0.1) + 1,
        # The fleet, and the weight of driving among the costs.
        1 - 1 / supplies.trips,
        np.log1p(5 * supplies.departure_cost / round_of_all),
        np.log(round_of_all / customers / outlook.cost_scale) - 0.5,
        supplies.order_up_to,
        1 - situation.is_open[0].mean(axis=1),
        *(1 - outlook.may_visit[..., :2].mean(axis=1).T),
    ]


def _relative(values: FloatArray) -> FloatArray:
    """Each customer's value as a multiple of its lane's mean."""
    return values / values.mean(axis=-1, keepdims=True)


def _centred(values: FloatArray) -> FloatArray:
    """Each customer's value less its lane's mean."""
    return values - values.mean(axis=-1, keepdims=True)
