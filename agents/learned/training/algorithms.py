"""Stable-Baselines3's algorithms, set up for the environment in which every node is an agent."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

from stable_baselines3 import A2C, PPO, SAC, TD3
from stable_baselines3.common.logger import Logger
from torch import Tensor, nn

from .modules import ActorNetwork
from .multi_agent import MultiAgentEnv
from .off_policy import NodeReplayBuffer, NodeSACPolicy, NodeTD3Policy
from .on_policy import NodeActorCriticPolicy, NodeRolloutBuffer
from .settings import Algorithm

ROLLOUT_PERIODS = 20
"""The unit of training. Every algorithm has made whole updates by its end."""

_REPLAYED_ROLLOUTS = 5


class _Setup(NamedTuple):
    """An algorithm's class, its policy's class, and its hyperparameters."""

    algorithm: Any
    policy: Any
    learning_rate: float
    options: dict[str, Any]


_ON_POLICY = {
    "gamma": 0.95,
    "gae_lambda": 0.7,
    "ent_coef": 0.005,
    "rollout_buffer_class": NodeRolloutBuffer,
}
_OFF_POLICY = {
    "gamma": 0.9,
    "tau": 0.03,
    "batch_size": 1024,
    "gradient_steps": 3,
    "learning_starts": 0,
    "replay_buffer_class": NodeReplayBuffer,
    "replay_buffer_kwargs": {"handle_timeout_termination": False},
}
_SETUPS = {
    "ppo": _Setup(
        algorithm=PPO,
        policy=NodeActorCriticPolicy,
        learning_rate=1.5e-3,
        options=_ON_POLICY | {"n_steps": ROLLOUT_PERIODS, "n_epochs": 2, "batch_size": 2048},
    ),
    "a2c": _Setup(
        algorithm=A2C,
        policy=NodeActorCriticPolicy,
        learning_rate=3e-3,
        options=_ON_POLICY | {"n_steps": 2, "use_rms_prop": False, "normalize_advantage": True},
    ),
    "sac": _Setup(
        algorithm=SAC,
        policy=NodeSACPolicy,
        learning_rate=1e-3,
        options=_OFF_POLICY | {"ent_coef": 0.01},
    ),
    "td3": _Setup(
        algorithm=TD3,
        policy=NodeTD3Policy,
        learning_rate=1e-3,
        options=_OFF_POLICY | {"target_policy_noise": 0.05},
    ),
}


class Learner:
    """One of the algorithms, which learns a rollout at a time.

    Attributes:
        model: The library's model.
        actor_network: The part of it that is saved as the policy.
    """

    def __init__(self, algo: Algorithm, env: MultiAgentEnv) -> None:
        setup = _SETUPS[algo]
        self._env = env
        self._learning_rate = setup.learning_rate

        options = dict(setup.options)
        off_policy = "replay_buffer_class" in options
        if off_policy:
            options["buffer_size"] = _REPLAYED_ROLLOUTS * ROLLOUT_PERIODS * env.num_envs
        with warnings.catch_warnings():
            # It warns of a short last batch, but NodeRolloutBuffer evens the batches out.
            warnings.filterwarnings("ignore", "You have specified a mini-batch size")
            self.model = setup.algorithm(setup.policy, env, device="cpu", **options)
        self.model.set_logger(Logger(folder=None, output_formats=[]))

        actor = self.model.policy.actor if off_policy else self.model.policy
        self.actor_network: ActorNetwork = actor.actor_network

    def sync_target_actor(self) -> None:
        """Bring TD3's target network up to date, after imitation has changed the actor."""
        if isinstance(self.model, TD3):
            self.model.actor_target.load_state_dict(self.model.actor.state_dict())

    def restart(self, seed: int) -> None:
        """Begin new episodes with the next rollout."""
        self._env.seed(seed)
        self.model.set_env(self._env, force_reset=True)

    def learn_rollout(self, rate_share: float, *, critic_only: bool) -> None:
        """Play one rollout and learn from it, at a share of the full learning rate."""
        self.model.lr_schedule = lambda _: rate_share * self._learning_rate
        steps = ROLLOUT_PERIODS * self._env.num_envs
        with _frozen(self.actor_network) if critic_only else nullcontext():
            self.model.learn(steps, log_interval=None, reset_num_timesteps=False)


@contextmanager
def _frozen(module: nn.Module) -> Iterator[None]:
    """Keep a module's weights as they are: an optimiser passes over those with no gradient."""

    def drop_gradient(parameter: Tensor) -> None:
        """Forget the gradient that has just been computed."""
        parameter.grad = None

    hooks = [each.register_post_accumulate_grad_hook(drop_gradient) for each in module.parameters()]
    try:
        yield
    finally:
        for hook in hooks:
            hook.remove()
