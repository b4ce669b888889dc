"""Plain Stable-Baselines3. Then try: irp compare --agent learned:path=ppo.zip --agent reorder"""

import sys

import gymnasium as gym
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

from irp_agents.learned import StableBaselinesVecEnv

lanes = StableBaselinesVecEnv(gym.make_vec("irp_env/IRP-v0", num_envs=64, router="fast"))
model = PPO(
    "MlpPolicy", VecNormalize(lanes, norm_obs=False), n_steps=40, batch_size=256, gamma=0.9, seed=0
)
model.learn(int(sys.argv[1]) if len(sys.argv) > 1 else 500_000).save("ppo.zip")
print("Saved ppo.zip")
