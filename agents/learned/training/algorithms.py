"""Stable-Baselines3's algorithms, set up for a team."""

import warnings
from typing import Any, NamedTuple

from stable_baselines3 import A2C, PPO, SAC, TD3
from stable_baselines3.common.logger import Logger

from .modules import Chooser
from .off_policy import TeamReplay, TeamSACPolicy, TeamTD3Policy
from .on_policy import TeamPolicy, TeamRollouts
from .team import TeamEnv

ROLLOUT = 20
"""Periods in the unit of training. Every algorithm has made whole updates by its end."""


class Recipe(NamedTuple):
    kind: Any
    policy: Any
    learning_rate: float
    options: dict[str, Any]


_ON_POLICY = {
    "gamma": 0.95,
    "gae_lambda": 0.7,
    "ent_coef": 0.005,
    "rollout_buffer_class": TeamRollouts,
}
_OFF_POLICY = {
    "gamma": 0.9,
    "tau": 0.03,
    "batch_size": 1024,
    "gradient_steps": 3,
    "learning_starts": 0,
    "replay_buffer_class": TeamReplay,
    "replay_buffer_kwargs": {"handle_timeout_termination": False},
}
RECIPES = {
    "ppo": Recipe(
        PPO,
        TeamPolicy,
        1.5e-3,
        _ON_POLICY | {"n_steps": ROLLOUT, "n_epochs": 2, "batch_size": 2048},
    ),
    "a2c": Recipe(
        A2C,
        TeamPolicy,
        3e-3,
        _ON_POLICY | {"n_steps": 2, "use_rms_prop": False, "normalize_advantage": True},
    ),
    "sac": Recipe(SAC, TeamSACPolicy, 1e-3, _OFF_POLICY | {"ent_coef": 0.01}),
    "td3": Recipe(TD3, TeamTD3Policy, 1e-3, _OFF_POLICY | {"target_policy_noise": 0.05}),
}


class Learner:
    def __init__(self, algo: str, env: TeamEnv) -> None:
        self._recipe, self._env = RECIPES[algo], env
        options = dict(self._recipe.options)
        if "replay_buffer_class" in options:
            options["buffer_size"] = 5 * ROLLOUT * env.num_envs
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "You have specified a mini-batch size"
            )  # the buffer evens them out
            self.model = self._recipe.kind(self._recipe.policy, env, device="cpu", **options)
        self.model.set_logger(Logger(None, []))
        self.chooser: Chooser = getattr(self.model.policy, "actor", self.model.policy).chooser

    def adopt_chooser(self) -> None:
        """Bring TD3's slow copy of the actor up to date, after imitation has changed the actor."""
        if isinstance(self.model, TD3):
            self.model.actor_target.load_state_dict(self.model.actor.state_dict())

    def restart(self, seed: int) -> None:
        """Begin new episodes with the next rollout."""
        self._env.seed(seed)
        self.model.set_env(self._env, force_reset=True)

    def learn_rollout(self, pace: float, *, critic_only: bool) -> None:
        """`pace` is the share of the algorithm's full learning rate."""
        self.model.lr_schedule = lambda _: pace * self._recipe.learning_rate
        # An optimiser passes over parameters with no gradient.
        hooks = [
            parameter.register_post_accumulate_grad_hook(
                lambda tensor: setattr(tensor, "grad", None)
            )
            for parameter in (self.chooser.parameters() if critic_only else ())
        ]
        self.model.learn(ROLLOUT * self._env.num_envs, log_interval=None, reset_num_timesteps=False)
        for hook in hooks:
            hook.remove()
