"""The environment as one would first write it, which is a peer for speed and nothing else."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from irp_env import Instance
from irp_env.utils import FloatArray


class ObviousEnv:
    """NumPy, and a fresh OR-Tools solve in each step. It takes a `dsirp` instance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.action_space = Box(-1.0, 1.0, (instance.customers,), np.float32)

    def reset(self, seed: int | None = None) -> None:
        """Begin an episode."""
        self.demand = list(self.instance.draw_demand(np.random.default_rng(seed)))
        self.stock = self.instance.initial_stock

    def step(self, action: FloatArray) -> tuple[FloatArray, float, bool, bool, dict[str, Any]]:
        """Run a period, with the smallest stores served first."""
        instance = self.instance
        requests = np.rint(np.maximum(action, 0) * instance.capacity)
        loads = np.minimum(requests, instance.capacity - self.stock)
        order = np.argsort(instance.capacity)
        on_board = np.minimum(np.cumsum(loads[order]), instance.vehicle_capacity)
        loads[order] = np.diff(on_board, prepend=0)

        balance = self.stock + loads - self.demand.pop(0)
        self.stock = np.maximum(balance, 0)
        lost = np.maximum(-balance, 0)
        cost = (
            instance.holding_cost @ self.stock + instance.shortage_cost @ lost + self._tour(loads)
        )
        return self.stock / instance.capacity, -cost, not self.demand, False, {}

    def _tour(self, loads: FloatArray) -> float:
        nodes = [0, *(np.flatnonzero(loads) + 1)]
        distances = self.instance.distances[np.ix_(nodes, nodes)].astype(int).tolist()
        manager = pywrapcp.RoutingIndexManager(len(nodes), 1, 0)
        model = pywrapcp.RoutingModel(manager)

        # A Python callback, as in OR-Tools' own guide.
        def length(start: int, end: int) -> int:
            return distances[manager.IndexToNode(start)][manager.IndexToNode(end)]

        model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitCallback(length))
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        strategies = routing_enums_pb2.FirstSolutionStrategy
        parameters.first_solution_strategy = strategies.PATH_CHEAPEST_ARC
        return float(model.SolveWithParameters(parameters).ObjectiveValue())
