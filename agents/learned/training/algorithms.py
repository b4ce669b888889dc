"""Stable-Baselines3's algorithms, set up for the environment in which every node is an agent."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from stable_baselines3 import TD3
from stable_baselines3.common.logger import Logger
from torch import Tensor, nn

from .buffers import NodeReplayBuffer
from .design import Setup
from .modules import RowModule
from .multi_agent import MultiAgentEnv

ROLLOUT_PERIODS = 20
"""The unit of training. Every algorithm has made whole updates by its end."""

OFF_POLICY: dict[str, Any] = {
    "learning_starts": 0,
    "replay_buffer_class": NodeReplayBuffer,
    "replay_buffer_kwargs": {"handle_timeout_termination": False},
}
"""The options that SAC and TD3 need in any design."""

_REPLAYED_ROLLOUTS = 5


class Learner:
    """One of the algorithms, which learns a rollout at a time.

    Attributes:
        model: The library's model.
        actor_network: The part of it that is saved as the policy.
    """

    def __init__(self, setup: Setup, env: MultiAgentEnv) -> None:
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
        self.actor_network: RowModule = actor.actor_network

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
