"""The router `exact`: tours that are proven optimal, in the role that Concorde has in the papers.

It is the cutting-plane method of Dantzig, Fulkerson and Johnson (1954), on the model in `subtours`.

1. Chained Or-3opt gives a tour. It is nearly always optimal, and the rest is its proof.
2. `_best_relaxation` raises the linear bound, with subtour cuts and with the edges that price out.
3. Each edge whose reduced cost is too high for a better tour is dropped.
4. `_branch` solves the integer program on the rest, again and again, until no subtour is left.
"""

import logging
import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..features import Feature
from ..network import Network
from ..utils import BoolArray, FloatArray, IntArray, count, number
from .measures import route_length
from .single_tour import TourRouter, chained_tour, distances_between, order_matters
from .subtours import Relaxation, SubtourModel

_KICKS = 50  # for each stop, in the first tour
_NEIGHBOURS = 8  # edges from each node that the linear program starts with, or gains at once
_MOST_RELAXATIONS = 100
_PRICING_TOLERANCE = 1e-6
_USUAL_EDGES = 1_000  # a larger program gets fewer nodes, as each is dearer
_FEWEST_NODES = 50  # with fewer, branching is not worth starting

# Whole distances are used as they are, and a better tour is then shorter by a whole unit.
_LONGEST_WHOLE = 1e8
_WHOLE_TOLERANCE = 0.01
# Others are scaled to give the first tour a length that suits the solvers' tolerances.
_SCALED_LENGTH = 1e5
_PRECISION = 1e-9  # as a share of the length


class Proof(NamedTuple):
    """A tour, and how far it may be from the shortest.

    Attributes:
        route: The stops, in the order to drive.
        length: The tour's length.
        bound: No tour of these stops is shorter than this.
    """

    route: tuple[int, ...]
    length: float
    bound: float

    @property
    def optimal(self) -> bool:
        """Whether the tour is proven to be the shortest."""
        return self.bound >= self.length


class ExactRouter(TourRouter):
    """Proves a single tour optimal, by subtour cuts on OR-Tools' linear and integer solvers.

    If it reaches a limit first, it warns, with its bound, and gives its best tour.

    Args:
        rounds: The most integer programs that it solves for a tour.
        nodes: The most branch-and-bound nodes in each.
        seconds: A limit on the time for a tour. With it, answers are not repeatable.

    Raises:
        InputError: If an argument is out of its range.
    """

    supports = frozenset({Feature.LIMITED_FLEET})

    def __init__(
        self, *, rounds: int = 30, nodes: int = 20_000, seconds: float | None = None
    ) -> None:
        super().__init__()
        self.rounds = count("rounds", rounds, low=0)
        self.nodes = count("nodes", nodes, high=10**12)
        self.seconds = None if seconds is None else number("seconds", seconds, strict=True)

    def prove(self, network: Network, stops: Sequence[int] | None = None) -> Proof:
        """Find the shortest tour of some customers. Neither loads nor times are looked at.

        Args:
            network: The sites.
            stops: Customers, numbered from 1. By default, all.

        Returns:
            The best tour found, and the bound that was reached.

        Raises:
            InputError: If a stop is no customer, or is listed twice.
        """
        deadline = time.monotonic() + (self.seconds or math.inf)
        listed = np.array(sorted(range(1, network.customers + 1) if stops is None else stops))
        route = chained_tour(network, listed, _KICKS * len(listed))
        length = bound = route_length(network, route.tolist())
        if length > 0 and order_matters(network, len(route)):
            distances = distances_between(network.distances, route)
            order, bound = self._search(distances, network.symmetric, length, deadline)
            route = route[order - 1]
            length = route_length(network, route.tolist())
        if bound >= length * (1 - _PRECISION):
            bound = length
        return Proof(tuple(route.tolist()), length, max(bound, 0.0))

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        proof = self.prove(network, stops.tolist())
        if not proof.optimal:
            logging.getLogger("irp_env").warning(
                f"The exact router reached its limit on {len(stops)} stops. Its tour has length "
                f"{proof.length:,.2f}, and none is shorter than {proof.bound:,.2f}. "
                "Raise the limits, as in exact:rounds=100,nodes=1000000."
            )
        return np.array(proof.route)

    def _search(
        self, distances: FloatArray, symmetric: bool, length: float, deadline: float
    ) -> tuple[IntArray, float]:
        """The best order of the nodes after the depot, and a bound, infinite if that is optimal.

        In the order that they have in `distances`, the nodes make a tour of `length`.
        """
        whole = bool((distances == np.rint(distances)).all()) and length < _LONGEST_WHOLE
        # The cutoff is the greatest length that a better tour can have.
        if whole:
            scale = 1.0
            cutoff = length - 1 + _WHOLE_TOLERANCE
        else:
            scale = _SCALED_LENGTH / length
            cutoff = _SCALED_LENGTH * (1 - _PRECISION)
        costs = np.minimum(distances, 2 * length) * scale  # no better tour has a longer leg
        first_order = np.arange(1, len(costs))
        first_tour = np.roll(np.eye(len(costs), dtype=bool), 1, axis=1)

        model = SubtourModel(costs, symmetric, first_tour | _cheapest_arcs(costs))
        relaxation = _best_relaxation(model, cutoff, deadline)
        promising = relaxation.bound + relaxation.reduced_costs <= cutoff
        model.edges = model.as_edges(first_tour | promising)
        shorter, bound = self._branch(model, first_tour, relaxation.bound, cutoff, deadline)

        if shorter is not None:
            return _follow(shorter + shorter.T if symmetric else shorter), math.inf
        if bound > cutoff:
            return first_order, math.inf
        if whole:
            return first_order, math.ceil(bound - _WHOLE_TOLERANCE)
        return first_order, bound / scale

    def _branch(
        self, model: SubtourModel, hint: BoolArray, bound: float, cutoff: float, deadline: float
    ) -> tuple[FloatArray | None, float]:
        """The edges of an optimal tour, if one is found within `cutoff`, and the raised `bound`."""
        nodes = self.nodes * _USUAL_EDGES // max(int(model.edges.sum()), _USUAL_EDGES)
        if nodes < min(self.nodes, _FEWEST_NODES):
            return None, bound
        for _ in range(self.rounds):
            seconds = deadline - time.monotonic()
            if bound > cutoff or seconds <= 0:
                break
            flows, reached = model.solve_integer(hint, nodes, seconds if self.seconds else None)
            bound = max(bound, reached)
            if flows is None:
                break
            if bound <= cutoff and not model.add_cuts(flows):
                return flows, bound
        return None, bound


def _cheapest_arcs(costs: FloatArray) -> BoolArray:
    """Marks the cheapest few arcs from each node, and one more for the node itself."""
    cheapest = np.argsort(costs, axis=1, kind="stable")[:, : _NEIGHBOURS + 1]
    arcs = np.zeros(costs.shape, bool)
    np.put_along_axis(arcs, cheapest, True, axis=1)
    return arcs


def _best_relaxation(model: SubtourModel, cutoff: float, deadline: float) -> Relaxation:
    """Add violated cuts, and edges that price out, until none is left or `cutoff` is passed."""
    best = Relaxation(flows=np.zeros_like(model.costs), bound=0.0, reduced_costs=model.costs)
    for _ in range(_MOST_RELAXATIONS):
        relaxation = model.solve_linear()
        if relaxation is None:
            break
        if relaxation.bound >= best.bound:
            best = relaxation
        if best.bound > cutoff or time.monotonic() > deadline:
            break
        entering = model.as_edges(relaxation.reduced_costs < -_PRICING_TOLERANCE) & ~model.edges
        if entering.sum() > _NEIGHBOURS * len(entering):
            prices = np.where(entering, relaxation.reduced_costs, np.inf)
            entering &= model.as_edges(_cheapest_arcs(prices))
        model.edges |= entering
        has_subtours = model.add_cuts(relaxation.flows)
        if not has_subtours and not entering.any():
            break
    return best


def _follow(arcs: FloatArray) -> IntArray:
    """The nodes after the depot, along the tour whose `arcs` are 1. It overwrites them."""
    order = [0]
    for _ in range(len(arcs) - 1):
        arcs[:, order[-1]] = 0  # never go back
        order.append(int(arcs[order[-1]].argmax()))
    return np.array(order[1:])
