"""Tours that are proven optimal, in the role that Concorde has in the papers."""

import logging
import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..network import Network
from ..utils import BoolArray, FloatArray, IntArray, count, number
from .measures import route_length
from .single_tour import TourRouter, chained_tour, distances_between
from .subtours import Relaxation, SubtourModel

_KICKS = 50  # for each stop, in the first tour
_FIRST_NEIGHBOURS = 8
_MOST_RELAXATIONS = 100
_SCALED_LENGTH = (
    1e5  # of the first tour where distances are fractions, which suits the solvers' tolerances
)
_PRECISION = 1e-9  # as a share of the length
_USUAL_EDGES = 1_000  # a larger program gets fewer nodes, as each is dearer
_FEWEST_NODES = 50


class Proof(NamedTuple):
    route: tuple[int, ...]
    length: float
    bound: float
    """No tour of these stops is shorter."""

    @property
    def optimal(self) -> bool:
        return self.bound >= self.length


class ExactRouter(TourRouter):
    """Proves a single tour optimal, by subtour cuts on OR-Tools' linear and integer solvers.

    It solves at most `rounds` integer programs of at most `nodes` branch-and-bound nodes each. At that limit it warns,
    with its bound, and gives its best tour. A limit in `seconds` is not repeatable.
    """

    def __init__(
        self, *, rounds: int = 30, nodes: int = 20_000, seconds: float | None = None
    ) -> None:
        super().__init__()
        self.rounds = count("rounds", rounds, low=0)
        self.nodes = count("nodes", nodes, high=10**12)
        self.seconds = None if seconds is None else number("seconds", seconds, strict=True)

    def prove(self, network: Network, stops: Sequence[int] | None = None) -> Proof:
        """The shortest tour of some customers, by default all, and the bound that was reached."""
        everyone = range(1, network.customers + 1)
        listed = sorted(everyone if stops is None else stops)
        if len(set(listed).intersection(everyone)) < len(listed):
            raise InputError(
                f"stops must be different customers, numbered from 1 to {network.customers}."
            )
        deadline = time.monotonic() + (self.seconds or math.inf)
        route = chained_tour(network, np.array(listed, np.int64), _KICKS * len(listed))
        length = bound = route_length(network, route.tolist())
        if length > 0 and len(route) > (2 if network.symmetric else 1):
            order, bound = self._search(
                distances_between(network, route), network.symmetric, length, deadline
            )
            route = route[order - 1]
            length = route_length(network, route.tolist())
        return Proof(
            tuple(route.tolist()),
            length,
            length if bound >= length * (1 - _PRECISION) else max(bound, 0.0),
        )

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        proof = self.prove(network, stops.tolist())
        if not proof.optimal:
            logging.getLogger("irp_env").warning(
                f"The exact router reached its limit on {len(stops)} stops. Its tour has length {proof.length:,.2f}, "
                f"and none is shorter than {proof.bound:,.2f}. Raise the limits, as in exact:rounds=100,nodes=1000000."
            )
        return np.array(proof.route)

    def _search(
        self, distances: FloatArray, symmetric: bool, length: float, deadline: float
    ) -> tuple[IntArray, float]:
        """The best order of the nodes after the depot, and a bound. In their given order they have `length`."""
        whole = bool((distances == np.rint(distances)).all()) and length < 1e8
        scale = 1.0 if whole else _SCALED_LENGTH / length
        costs, order = np.minimum(distances, 2 * length) * scale, np.arange(1, len(distances))
        # A better tour is at most this long.
        target = length - 0.99 if whole else _SCALED_LENGTH * (1 - _PRECISION)
        tour = np.roll(np.eye(len(costs), dtype=bool), 1, axis=1)
        model = SubtourModel(costs, symmetric, tour | _nearest(costs))
        relaxation = _tighten(model, target, deadline)
        bound = relaxation.bound
        model.edges = model.as_edges(tour | (bound + relaxation.reduced_costs <= target))
        nodes = self.nodes * _USUAL_EDGES // max(int(model.edges.sum()), _USUAL_EDGES)
        for _ in range(self.rounds if nodes >= min(self.nodes, _FEWEST_NODES) else 0):
            seconds = deadline - time.monotonic()
            if bound > target or seconds <= 0:
                break
            flows, reached = model.branch(tour, nodes, seconds if self.seconds else None)
            bound = max(bound, reached)
            if flows is None:
                break
            if bound <= target and not model.cut(flows):
                return _follow(flows + flows.T if symmetric else flows), math.inf
        return order, math.inf if bound > target else math.ceil(
            bound - 0.01
        ) if whole else bound / scale


def _nearest(costs: FloatArray) -> BoolArray:
    rank = min(_FIRST_NEIGHBOURS, len(costs) - 1)
    arcs = np.zeros(costs.shape, bool)
    np.put_along_axis(arcs, np.argsort(costs, axis=1, kind="stable")[:, : rank + 1], True, axis=1)
    return arcs


def _tighten(model: SubtourModel, target: float, deadline: float) -> Relaxation:
    """The best linear bound: add violated cuts and the edges that pay until there are none, or it passes `target`."""
    best = Relaxation(np.zeros_like(model.costs), 0.0, model.costs)
    for _ in range(_MOST_RELAXATIONS):
        if (relaxation := model.relax()) is None:
            break
        best = relaxation if relaxation.bound >= best.bound else best
        if best.bound > target or time.monotonic() > deadline:
            break
        paying = model.as_edges(relaxation.reduced_costs < -1e-6) & ~model.edges
        if paying.sum() > _FIRST_NEIGHBOURS * len(paying):
            paying &= model.as_edges(_nearest(np.where(paying, relaxation.reduced_costs, np.inf)))
        model.edges |= paying
        if not model.cut(relaxation.flows) and not paying.any():
            break
    return best


def _follow(arcs: FloatArray) -> IntArray:
    """The nodes after the depot along a tour."""
    order = [0]
    for _ in range(len(arcs) - 1):
        arcs[:, order[-1]] = 0
        order.append(int(arcs[order[-1]].argmax()))
    return np.array(order[1:])
