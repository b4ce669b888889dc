"""The environment as one would first write it: NumPy, and a fresh OR-Tools solve in each step. It is only a peer."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from irp_env import Instance
from irp_env.utils import FloatArray


class ObviousEnv:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.action_space = Box(-1.0, 1.0, (instance.customers,), np.float32)

    def reset(self, seed: int | None = None) -> None:
        self.demand = list(self.instance.draw_demand(np.random.default_rng(seed)))
        self.stock = self.instance.initial_stock

    def step(self, action: FloatArray) -> tuple[FloatArray, float, bool, bool, dict[str, Any]]:
        instance = self.instance
        loads = np.minimum(
            np.rint(np.maximum(action, 0) * instance.capacity), instance.capacity - self.stock
        )
        order = np.argsort(instance.capacity)
        loads[order] = np.diff(
            np.minimum(np.cumsum(loads[order]), instance.vehicle_capacity), prepend=0
        )
        balance = self.stock + loads - self.demand.pop(0)
        self.stock = np.maximum(balance, 0)
        inventory = instance.holding_cost @ self.stock + instance.shortage_cost @ np.maximum(
            -balance, 0
        )
        return (
            self.stock / instance.capacity,
            -(inventory + self._tour(loads)),
            not self.demand,
            False,
            {},
        )

    def _tour(self, loads: FloatArray) -> float:
        nodes = [0, *(np.flatnonzero(loads) + 1)]
        distances = self.instance.distances[np.ix_(nodes, nodes)].astype(int).tolist()
        manager = pywrapcp.RoutingIndexManager(len(nodes), 1, 0)
        model = pywrapcp.RoutingModel(manager)
        # A Python callback, as in OR-Tools' own guide.
        arc = model.RegisterTransitCallback(
            lambda a, b: distances[manager.IndexToNode(a)][manager.IndexToNode(b)]
        )
        model.SetArcCostEvaluatorOfAllVehicles(arc)
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        parameters.first_solution_strategy = (
            routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
        )
        return float(model.SolveWithParameters(parameters).ObjectiveValue())
