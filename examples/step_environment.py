"""Step the environment with a rule of your own: fill whoever is less than half full."""

import gymnasium as gym
import numpy as np

from irp_env.envs import CUSTOMER_FEATURES, split_observation

env = gym.make("irp_env/IRP-v0", customers=10, periods=5)
observation, _ = env.reset(seed=0)
terminated = False
while not terminated:
    customers, _ = split_observation(observation)
    action = np.where(customers[:, CUSTOMER_FEATURES.index("stock")] < 0.5, 1.0, -1.0)
    observation, reward, terminated, _, info = env.step(action)
    routes = env.unwrapped.outcome.routes
    print(f"cost {-reward:8.2f}   lost {info['lost'].sum():3.0f}   routes {routes}")
