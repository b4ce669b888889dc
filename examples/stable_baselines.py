"""Train PPO with plain Stable-Baselines3, and then compare it with a rule.

python stable_baselines.py [STEPS]
irp compare --agent learned:path=ppo.zip,actions=shares --agent reorder
"""

import sys

import gymnasium as gym
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

from irp_agents.learned import StableBaselinesVecEnv

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 500_000

envs = StableBaselinesVecEnv(gym.make_vec("irp_env/IRP-v0", num_envs=64, router="fast"))
# Costs run to thousands, so the rewards need scaling. The observations are scaled already.
envs = VecNormalize(envs, norm_obs=False)

model = PPO("MlpPolicy", envs, n_steps=40, batch_size=256, gamma=0.9, seed=0)
model.learn(steps)
model.save("ppo.zip")
print("Saved ppo.zip")
