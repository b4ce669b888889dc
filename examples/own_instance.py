"""Build and plan an instance that mixes several papers' features, with your own demand model."""

import numpy as np

from irp_agents.planner import Planner
from irp_env import Instance, InventoryRoutingEnv
from irp_env.utils import FloatArray


class OccasionalRush:
    """Poisson demand that doubles for everyone on one day in five."""

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand."""
        rush = np.where(rng.random((periods, 1)) < 0.2, 2, 1)
        return rng.poisson(rush * np.array([12, 20, 8, 0])).astype(float)


instance = Instance(
    periods=6,
    names=["Depot", "Bakery", "Station", "Kiosk", "Hospital"],
    coordinates=[(0, 0), (10, 5), (25, -10), (-15, 20), (30, 30)],
    capacity=[50, 60, 40, 0],
    initial_stock=[15, 25, 30, 0],
    holding_cost=0.05,
    shortage_cost=8,
    fixed_orders=[[0, 0, 0, 35], [0, 0, 0, 0]] * 3,
    due_time=[np.inf, 40, np.inf, 60],
    unloading_time=5,
    vehicles=2,
    vehicle_capacity=80,
    vehicle_cost=20,
    history=OccasionalRush().sample(np.random.default_rng(0), 40),
    demand=OccasionalRush(),
)
env = InventoryRoutingEnv(instance)
planner = Planner()
env.reset(seed=0)
planner.reset(seed=0)
for period in range(1, instance.periods + 1):
    _, reward, *_ = env.step(planner.act(env.state))
    routes = [[instance.labels[stop] for stop in route] for route in env.outcome.routes]
    print(f"period {period}: cost {-reward:7.2f}  {routes}")
