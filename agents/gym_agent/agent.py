"""The agent that runs a policy through its wrappers."""

import dataclasses
import logging
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from irp_env import Decision, InputError, Outcome, State, transition

from .coroutine import Pause, ThreadCoroutine
from .policies import PolicyCaller
from .stand_in import EnvOptions, StandInEnv

Wrap = Callable[[gymnasium.Env[Any, Any]], gymnasium.Env[Any, Any]]

_MOST_STEPS_PER_CUSTOMER = 1_000  # of the wrappers in one period, beyond which they are stuck


class _Prompt(NamedTuple):
    """What the policy chooses its next action by."""

    observation: Any
    masks: Any


class GymAgent:
    """A policy on observations, run through the wrappers that it was trained with.

    The wrappers see just what they would around the real environment: the same observations,
    rewards and infos, in the same order. They may take many steps for one period, or play many
    periods for one action. They cannot reach unrevealed demand.

    Example:
        >>> agent = GymAgent(model, wrap=VisitOrSkip, observation="dict", max_customers=30)

    Args:
        policy: A callable from observation to action, or anything with Stable-Baselines3's
            `predict`, which is asked for deterministic actions and keeps its recurrent state. A
            parameter `action_masks` is given the wrappers' masks. A method `reset` is called before
            each episode, with `seed` if it takes one. A model that still has its `VecNormalize` is
            shown normalised observations.
        wrap: Puts the wrappers around an environment. It is called anew for each episode.
        **env_options: `observation`, `max_customers`, `router` and `rationing`, as for the
            environment. Without the last two, those of the run apply. With a `router`, the agent
            brings its own routes. Without `max_customers`, a smaller instance is padded only to
            fit a model's own `observation_space` and `action_space`.

    Raises:
        InputError: An argument is wrong.
    """

    def __init__(self, policy: Any, wrap: Wrap | None = None, **env_options: Any) -> None:
        if wrap is not None and not callable(wrap):
            raise InputError(
                f"wrap must be a function of the environment, not {type(wrap).__name__}. "
                "Write wrap=lambda env: VisitOrSkip(env)."
            )
        self._policy = PolicyCaller(policy)
        self._wrap = wrap
        self._options = EnvOptions.checked(env_options)
        self._seed = 0
        self._episode: _WrappedEpisode | None = None
        self._has_warned = False

    def __getstate__(self) -> dict[str, Any]:
        # A paused call cannot be copied, so a copy begins an episode of its own.
        return vars(self) | {"_episode": None}

    def reset(self, seed: int) -> None:
        """Forget the last episode.

        Args:
            seed: Is passed to the `reset` of the wrappers, and of the policy.
        """
        self._seed = seed
        self._episode = None

    def act(self, state: State) -> Decision:
        """Decide one period.

        Args:
            state: If it does not follow from the last decision, the wrappers and the policy begin
                a new episode with it.

        Returns:
            What the wrappers pass to the environment.

        Raises:
            InputError: The policy does not fit the wrapped environment, or its action is wrong.
        """
        # An error leaves no episode behind, for the wrappers cannot go on after one.
        episode = self._episode
        self._episode = None
        if episode is not None and episode.leads_to(state):
            episode.finish_period(self._estimate_outcome(episode, state), state)
        if episode is None or not episode.is_waiting_in(state):
            episode = _WrappedEpisode(self._policy, self._wrap, self._options, state, self._seed)
        decision = episode.decide()
        self._episode = episode
        return decision

    def observe_outcome(self, outcome: Outcome, next_state: State) -> None:
        """Learn how the last decision went, which the wrappers see as its reward and info.

        `run_episode` and `compare` call this. In a loop of your own that does not, the outcome is
        worked out from the next state, which is exact only for an agent that brings its routes.

        Args:
            outcome: The environment's `outcome`.
            next_state: Its `state` after the period.
        """
        episode = self._episode
        self._episode = None
        if episode is not None and episode.leads_to(next_state):
            episode.finish_period(outcome, next_state)
            if next_state.periods_left:
                self._episode = episode

    def _estimate_outcome(self, episode: "_WrappedEpisode", next_state: State) -> Outcome:
        """The outcome of a period that nobody has reported."""
        decision = episode.decision
        assert decision is not None
        if decision.routes is None and self._wrap is not None and not self._has_warned:
            self._has_warned = True
            logging.getLogger("irp_env").warning(
                "GymAgent was not told how the last period went, so its wrappers see the reward "
                "and info of the router fast. For the true ones, call "
                "agent.observe_outcome(env.outcome, env.state) after each step, or give it router=."
            )
        router = self._options.router or "fast"
        return transition(episode.state, decision, next_state.seen[-1], router)[1]


class _WrappedEpisode:
    """The wrappers in the middle of an episode.

    The policy runs in the caller's thread, so that settings such as `torch.no_grad` apply to it.

    Attributes:
        state: The latest state.
        decision: What was decided in it, if anything yet.
    """

    def __init__(
        self, policy: PolicyCaller, wrap: Wrap | None, options: EnvOptions, state: State, seed: int
    ) -> None:
        if not state.periods_left:
            raise InputError("The state's episode has ended. Give a state with a period left.")
        self.state = state
        self.decision: Decision | None = None
        self._policy = policy
        policy.reset(seed)
        self._wrappers = ThreadCoroutine(partial(_run_wrappers, policy, wrap, options, state, seed))
        self._request: _Prompt | Decision | None = self._wrappers.resume()

    def leads_to(self, state: State) -> bool:
        """Whether a state is the one after the period that has been decided."""
        return (
            self.decision is not None
            and state.network is self.state.network
            and state.period == self.state.period + 1
            and np.array_equal(state.seen[:-1], self.state.seen)
        )

    def is_waiting_in(self, state: State) -> bool:
        """Whether the next thing to do is to decide in this state."""
        return (
            self.decision is None
            and state.periods_left > 0
            and state.network is self.state.network
            and np.array_equal(state.seen, self.state.seen)
            and np.array_equal(state.stock, self.state.stock)
        )

    def decide(self) -> Decision:
        """Ask the policy for actions until the wrappers step the environment."""
        limit = _MOST_STEPS_PER_CUSTOMER * self.state.network.customers
        for _ in range(limit):
            if isinstance(self._request, Decision):
                self.decision = self._request
                return self.decision
            if self._request is None:
                raise InputError(
                    f"A wrapper ended the episode after {self.state.period} of its "
                    f"{self.state.network.periods} periods, but an agent must decide them all. "
                    "Leave out that wrapper, or raise its limit."
                )
            self._request = self._wrappers.resume(self._policy.action(*self._request))
        raise InputError(
            f"The policy has taken {limit:,} steps in period {self.state.period + 1}, and its "
            "wrappers have not stepped the environment. Make them end the period."
        )

    def finish_period(self, outcome: Outcome, next_state: State) -> None:
        """Let the `step` that the wrappers are waiting for return."""
        self.state = next_state
        self.decision = None
        self._request = self._wrappers.resume((outcome, next_state))


def _run_wrappers(
    policy: PolicyCaller,
    wrap: Wrap | None,
    options: EnvOptions,
    state: State,
    seed: int,
    pause: Pause,
) -> None:
    """Gymnasium's usual loop. It pauses with a `_Prompt` for an action, or with a `Decision`."""
    env = _wrapped(StandInEnv(state, options, play=pause), wrap)
    may_pad = options.max_customers is None and state.network.customers < policy.customers()
    if may_pad and policy.mismatch(env) is not None:
        env.close()
        padded = dataclasses.replace(options, max_customers=policy.customers())
        env = _wrapped(StandInEnv(state, padded, play=pause), wrap)
    try:
        policy.check(env)
        observation, _ = env.reset(seed=seed)
        has_ended = False
        while not has_ended:
            masks = env.get_wrapper_attr("action_masks")() if policy.takes_masks else None
            action = pause(_Prompt(observation, masks))
            observation, _, terminated, truncated, _ = env.step(action)
            has_ended = terminated or truncated
    finally:
        env.close()


def _wrapped(stand_in: StandInEnv, wrap: Wrap | None) -> gymnasium.Env[Any, Any]:
    """The user's wrappers around the stand-in."""
    env = stand_in if wrap is None else wrap(stand_in)
    if not isinstance(env, gymnasium.Env) or env.unwrapped is not stand_in:
        raise InputError(
            f"wrap returned {type(env).__name__}, which does not wrap the environment that it was "
            "given. Return Gymnasium wrappers around it, as in lambda env: VisitOrSkip(env)."
        )
    return env
