"""PyVRP (Wouda, Lan and Kool, 2024), the strongest router for fleets."""

import warnings
from itertools import chain
from typing import Any

from ..decision import Routes
from ..network import Network
from ..utils import FloatArray, count, import_extra, number
from .base import BaseRouter
from .ils import IteratedLocalSearchRouter
from .measures import transport_cost
from .whole_numbers import WholeProblem, whole_problem

_DIGITS = 7  # with more, PyVRP's penalties could overflow


class PyVRPRouter(BaseRouter):
    """PyVRP's search, for `iterations`. Given `seconds`, it runs that long instead, and is not repeatable.

    A short iterated local search settles who is served, and gives the start.
    """

    def __init__(
        self, *, iterations: int = 2_000, seconds: float | None = None, seed: int = 0
    ) -> None:
        import_extra("pyvrp", "pyvrp")
        self.iterations = count("iterations", iterations)
        self.seconds = None if seconds is None else number("seconds", seconds, strict=True)
        self.seed = count("seed", seed, low=0, high=2**32 - 1)

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routes:
        pyvrp = import_extra("pyvrp", "pyvrp")
        start = (
            IteratedLocalSearchRouter(iterations=2, seed=self.seed)
            .route(network, loads, priorities)
            .routes
        )
        stops, cost = list(chain(*start)), transport_cost(network, start)
        if len(stops) < 2:
            return start
        data = problem_data(
            whole_problem(network, stops, loads, cost, _DIGITS), min(network.fleet_size, len(stops))
        )
        client = {stop: index for index, stop in enumerate(stops)}
        opening = pyvrp.Solution(data, [[client[stop] for stop in route] for route in start])
        limit = (
            pyvrp.stop.MaxRuntime(self.seconds)
            if self.seconds
            else pyvrp.stop.MaxIterations(self.iterations)
        )
        with (
            warnings.catch_warnings()
        ):  # it warns when feasible routes are scarce, and then the start serves
            warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
            best = pyvrp.solve(
                data, limit, seed=self.seed, collect_stats=False, initial_solution=opening
            ).best
        found = tuple(
            tuple(stops[step.idx] for step in route if step.is_client()) for route in best.routes()
        )
        return found if best.is_feasible() and transport_cost(network, found) < cost else start


def problem_data(problem: WholeProblem, vehicles: int) -> Any:
    """The problem as PyVRP's `ProblemData`."""
    pyvrp = import_extra("pyvrp", "pyvrp")
    durations = problem.durations.copy()
    durations.flat[:: len(durations) + 1] = 0
    loads, due = problem.loads.tolist(), problem.due.tolist()
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in loads],
        clients=[
            pyvrp.Client(node, delivery=[loads[node]], tw_late=due[node])
            for node in range(1, len(loads))
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(vehicles, [problem.capacity], fixed_cost=problem.vehicle_cost)
        ],
        distance_matrices=[problem.costs],
        duration_matrices=[durations],
    )
