"""Solving an instance once, however many episodes and agents ask for it."""

import threading
from collections import OrderedDict
from types import SimpleNamespace

import joblib

from irp_env import Instance, Network, State, check_support, load_instance
from irp_env.sources import Source

from . import limits
from .stores import Store, stores_of
from .value_function import ValueFunction

_MOST_VALUES_KEPT = 10_000_000  # which take 160 MB, with the values after delivery

_solved: OrderedDict[str, ValueFunction] = OrderedDict()
_solving = threading.Lock()


def solve(problem: Source | State) -> ValueFunction:
    """Find the optimal policy of a small instance. The latest solutions are kept and reused.

    Args:
        problem: An instance, a file or a spec, whose distribution need not be stated to agents;
            or a state, whose distribution must be.

    Returns:
        The value function of the whole horizon.

    Raises:
        UnsupportedError: The instance is too large, has a feature that `Optimal` does not support,
            or has no distribution in whole units.
    """
    if not isinstance(problem, State):
        problem = load_instance(problem)
    network = problem.network
    stores = checked_stores(problem)
    key = _digest(network, stores)
    with _solving:
        if key not in _solved:
            _solved[key] = ValueFunction(network, stores)
        _solved.move_to_end(key)
        while sum(solution.values.size for solution in _solved.values()) > _MOST_VALUES_KEPT:
            _solved.popitem(last=False)
        return _solved[key]


def checked_stores(problem: Instance | State) -> list[Store]:
    """The stores of a problem that can be solved. Any other raises `UnsupportedError` at once."""
    limits.check_size(problem.network)
    method = SimpleNamespace(supports=limits.SUPPORTS)
    check_support(method, problem, name="optimal", remedy=limits.REMEDY)
    limits.check_stock(problem.network)
    demand = problem.distribution if isinstance(problem, State) else problem.demand
    return stores_of(problem.network, demand)


def _digest(network: Network, stores: list[Store]) -> str:
    """A digest of all that a solution depends on."""
    return str(joblib.hash([network.arguments(), stores]))
