"""Training the policies whose network sets prices.

A row's action is its outputs over `OUTPUT_BOUND`, so exploring is trying other prices. `nodes`
plays the environment, with the situations of `tracking` and the `rewards`. `on_policy` and
`off_policy` have the algorithms' actors and critics, and `labels` what imitation learns from.
"""

from stable_baselines3 import A2C, PPO, SAC, TD3

from ...policy_file import FORMAT_VERSION
from ...pricing.inputs import DISCOUNT, INPUTS
from ...pricing.prices import OUTPUTS
from ..algorithms import OFF_POLICY, ROLLOUT_PERIODS
from ..design import Design, Setup
from .labels import imitation_loss, labelled_episode
from .nodes import PricingNodes, PricingPlayer
from .off_policy import PricingSACPolicy, PricingTD3Policy
from .on_policy import PricingActorCriticPolicy, PricingRolloutBuffer

_ON_POLICY = {
    "gamma": DISCOUNT,
    "n_steps": ROLLOUT_PERIODS,  # shorter ones lean too much on the critic
    "normalize_advantage": False,  # the buffer does that, for each kind of row
    "vf_coef": 0.05,  # so that the critic's errors do not set off the clipping of the gradient
    "max_grad_norm": 2.0,
    "rollout_buffer_class": PricingRolloutBuffer,
}
_RETURNS = {"return_steps": 3, "gamma": DISCOUNT}
_OFF_POLICY = OFF_POLICY | {
    "gamma": DISCOUNT,
    "tau": 0.05,
    "batch_size": 2048,
    "gradient_steps": 2,
    "replay_buffer_kwargs": OFF_POLICY["replay_buffer_kwargs"] | _RETURNS,
}
_PPO = _ON_POLICY | {"gae_lambda": 0.7, "n_epochs": 2, "batch_size": 4096}
_A2C = _ON_POLICY | {"gae_lambda": 0.8, "use_rms_prop": False, "policy_kwargs": {"actor_pace": 0.7}}

DESIGN = Design(
    version=FORMAT_VERSION,
    inputs=INPUTS,
    actions=OUTPUTS,
    nodes=PricingNodes,
    player=PricingPlayer,
    setups={
        "ppo": Setup(PPO, PricingActorCriticPolicy, 2e-3, _PPO),
        "a2c": Setup(A2C, PricingActorCriticPolicy, 5e-3, _A2C),
        "sac": Setup(SAC, PricingSACPolicy, 1e-3, _OFF_POLICY | {"ent_coef": 0.003}),
        "td3": Setup(TD3, PricingTD3Policy, 1e-3, _OFF_POLICY | {"target_policy_noise": 0.01}),
    },
    longest_round=48,
    least_episodes=24,
    labelled_episode=labelled_episode,
    imitation_loss=imitation_loss,
)
