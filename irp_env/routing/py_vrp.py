"""The router `pyvrp`: PyVRP (Wouda, Lan and Kool, 2024), the strongest for fleets.

1. A short iterated local search settles who is served, and gives the start.
2. `whole_problem` and `problem_data` state those stops in PyVRP's terms. For a working day,
   `whole_day` and `day_data` do.
3. PyVRP searches, and its answer is taken if it is feasible and truly cheaper.
"""

import warnings
from itertools import chain
from typing import Any

from ..network import Network
from ..utils import FloatArray, count, import_extra, number
from .base import WORKING_DAY, BaseRouter
from .ils import IteratedLocalSearchRouter
from .measures import transport_cost
from .protocol import Routing
from .py_vrp_day import as_days, as_solution, day_data
from .search.data import is_working_day
from .whole_days import days_cost, days_of, routing_of, whole_day
from .whole_numbers import WholeProblem, whole_problem

_DIGITS = 7  # with more, PyVRP's penalties could overflow
_START_ITERATIONS = 2  # for each stop
_DAY_START_ITERATIONS = 30  # on a working day


class PyVRPRouter(BaseRouter):
    """PyVRP's search, from the routes of a short iterated local search.

    Args:
        iterations: The length of the search.
        seconds: If given, it runs that long instead, and is not repeatable.
        seed: The seed of both searches.

    Raises:
        InputError: If an argument is out of its range, or the `pyvrp` extra is not installed.
    """

    supports = WORKING_DAY

    def __init__(
        self, *, iterations: int = 2_000, seconds: float | None = None, seed: int = 0
    ) -> None:
        import_extra("pyvrp", "pyvrp")
        self.iterations = count("iterations", iterations)
        self.seconds = None if seconds is None else number("seconds", seconds, strict=True)
        self.seed = count("seed", seed, low=0, high=2**32 - 1)

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routing:
        if is_working_day(network):
            return self._solve_working_day(network, loads, priorities)
        starter = IteratedLocalSearchRouter(iterations=_START_ITERATIONS, seed=self.seed)
        first = starter.route(network, loads, priorities)
        start = first.routes
        stops = list(chain(*start))
        if len(stops) < 2:
            return first
        problem = whole_problem(network, start, loads, _DIGITS)
        data = problem_data(problem, min(network.fleet_size, len(stops)))
        # PyVRP numbers the stops from 0, and calls them clients.
        clients = {stop: index for index, stop in enumerate(stops)}
        initial = [[clients[stop] for stop in route] for route in start]
        best = self._search(data, import_extra("pyvrp", "pyvrp").Solution(data, initial))
        found = tuple(
            tuple(stops[step.idx] for step in route if step.is_client()) for route in best.routes()
        )
        if best.is_feasible() and transport_cost(network, found) < transport_cost(network, start):
            return Routing(found)
        return first

    def _solve_working_day(
        self, network: Network, loads: FloatArray, priorities: FloatArray
    ) -> Routing:
        """`_solve`, with vehicle types, trips, shifts and time windows."""
        starter = IteratedLocalSearchRouter(iterations=_DAY_START_ITERATIONS, seed=self.seed)
        first = starter.route(network, loads, priorities)
        if sum(map(len, first.routes)) < 2:
            return first
        start = days_of(network, first)
        problem = whole_day(network, start, loads, _DIGITS)
        data = day_data(network, problem)
        best = self._search(data, as_solution(network, problem, data, start))
        found = as_days(network, problem, best)
        if best.is_feasible() and days_cost(network, found) < days_cost(network, start):
            return routing_of(network, found)
        return first

    def _search(self, data: Any, initial: Any) -> Any:
        """The best `Solution` that PyVRP finds from an `initial` one."""
        pyvrp = import_extra("pyvrp", "pyvrp")
        if self.seconds is None:
            limit = pyvrp.stop.MaxIterations(self.iterations)
        else:
            limit = pyvrp.stop.MaxRuntime(self.seconds)
        with warnings.catch_warnings():
            # It warns when feasible routes are scarce, and then the start serves.
            warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
            result = pyvrp.solve(
                data, limit, seed=self.seed, collect_stats=False, initial_solution=initial
            )
        return result.best


def problem_data(problem: WholeProblem, vehicles: int) -> Any:
    """A problem as PyVRP's `ProblemData`."""
    pyvrp = import_extra("pyvrp", "pyvrp")
    nodes = len(problem.loads)
    durations = problem.durations.copy()
    durations[range(nodes), range(nodes)] = 0  # PyVRP insists, though no route has such a leg
    clients = [
        pyvrp.Client(node, delivery=[int(problem.loads[node])], tw_late=int(problem.due[node]))
        for node in range(1, nodes)
    ]
    fleet = pyvrp.VehicleType(vehicles, [problem.capacity], fixed_cost=problem.vehicle_cost)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(nodes)],
        clients=clients,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[fleet],
        distance_matrices=[problem.costs],
        duration_matrices=[durations],
    )
