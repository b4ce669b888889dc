"""Step 1,024 episodes at once, and find the best fixed share of capacity to deliver."""

import gymnasium as gym
import numpy as np

import irp_env  # noqa: F401 (registers the environment ids)

envs = gym.make_vec("irp_env/IRP-v0", num_envs=1024, customers=25, periods=20, router="fast")
for share in (0.3, 0.5, 0.7):
    envs.reset(seed=0)
    actions = np.full(envs.action_space.shape, share, dtype=np.float32)
    returns = sum(envs.step(actions)[1] for _ in range(20))
    print(f"share {share}: mean cost {-returns.mean():,.0f}")
