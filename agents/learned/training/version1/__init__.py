"""Training in the design of format 1, so that a checkpoint of version 1 can be resumed.

A row's action has two numbers from -1 to 1: a visit, if it is above zero, and
tanh(fill / FILL_SCALE).
"""

from stable_baselines3 import A2C, PPO, SAC, TD3

from ...version1.inputs import INPUTS
from ..algorithms import OFF_POLICY, ROLLOUT_PERIODS
from ..design import Design, Setup
from .labels import imitation_loss, labelled_episode
from .nodes import GraphNodes, GraphPlayer
from .off_policy import GraphSACPolicy, GraphTD3Policy
from .on_policy import GraphActorCriticPolicy, GraphRolloutBuffer

_ON_POLICY = {
    "gamma": 0.95,
    "gae_lambda": 0.7,
    "ent_coef": 0.005,
    "rollout_buffer_class": GraphRolloutBuffer,
}
_OFF_POLICY = OFF_POLICY | {"gamma": 0.9, "tau": 0.03, "batch_size": 1024, "gradient_steps": 3}
_PPO = _ON_POLICY | {"n_steps": ROLLOUT_PERIODS, "n_epochs": 2, "batch_size": 2048}
_A2C = _ON_POLICY | {"n_steps": 2, "use_rms_prop": False, "normalize_advantage": True}

DESIGN = Design(
    version=1,
    inputs=INPUTS,
    actions=2,
    nodes=lambda env, resamples: GraphNodes(env),
    player=lambda env: GraphPlayer(),
    setups={
        "ppo": Setup(PPO, GraphActorCriticPolicy, 1.5e-3, _PPO),
        "a2c": Setup(A2C, GraphActorCriticPolicy, 3e-3, _A2C),
        "sac": Setup(SAC, GraphSACPolicy, 1e-3, _OFF_POLICY | {"ent_coef": 0.01}),
        "td3": Setup(TD3, GraphTD3Policy, 1e-3, _OFF_POLICY | {"target_policy_noise": 0.05}),
    },
    longest_round=8,
    least_episodes=1,
    labelled_episode=labelled_episode,
    imitation_loss=imitation_loss,
)
