"""The native vector environment."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numba
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike

from ..dynamics.lanes import StepResults
from ..errors import InputError
from ..instance import Instance
from ..network import Accounting, Rounding
from ..rationing import RationingRule
from ..routing import Router
from ..state import State
from ..utils import BoolArray, FloatArray, count, require_choice
from .actions import action_space, checked_actions
from .observation import Observation, observation_space
from .rendering import Viewer
from .seeding import Seeds, lane_seeds
from .simulation import Simulation
from .single import InventoryRoutingEnv
from .supply import InstanceArgument, InstanceSupply
from .vector_infos import final_infos, step_infos


class InventoryRoutingVectorEnv(VectorEnv):
    """Many episodes side by side, each in a lane: what Gymnasium calls a sub-environment.

    The results are those of `SyncVectorEnv` over single environments, and lane i has seed + i.
    With the `fast` router and a built-in rationing rule, the whole step runs in compiled code.
    Other routers and rules are called lane by lane. `InventoryRoutingEnv` documents the spaces,
    and the arguments that are not listed here.

    Args:
        num_envs: The number of lanes.
        autoreset_mode: When a lane that has ended begins again, as in Gymnasium.
        threads: The most threads for the compiled step. By default, as many as numba would use.
        max_episode_steps: Episodes are truncated after so many periods, as by `TimeLimit`.

    Raises:
        InputError: An argument is wrong, or the lanes would need too much memory.
    """

    def __init__(
        self,
        num_envs: int = 1,
        instance: InstanceArgument = None,
        *,
        scenario: str = "dsirp",
        router: str | Router = "ortools",
        rationing: str | RationingRule = "lsf",
        replay: bool = True,
        resample: bool = False,
        accounting: Accounting | None = None,
        rounding: Rounding | None = None,
        observation: str = "flat",
        render_mode: str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        threads: int | None = None,
        max_episode_steps: int | None = None,
        **parameters: Any,
    ) -> None:
        if not isinstance(autoreset_mode, AutoresetMode):
            require_choice("autoreset_mode", autoreset_mode, [mode.value for mode in AutoresetMode])
        if render_mode is not None:
            require_choice(
                "render_mode of a vector environment", render_mode, ("rgb_array", "ansi")
            )
        if threads is None:
            threads = vars(numba.config)["NUMBA_NUM_THREADS"]
        # As in `gymnasium.make`, -1 means no limit.
        self._time_limit = None
        if max_episode_steps not in (None, -1):
            self._time_limit = count("max_episode_steps", max_episode_steps)
        supply = InstanceSupply(
            instance,
            scenario,
            parameters,
            replay=replay,
            resample=resample,
            accounting=accounting,
            rounding=rounding,
        )
        self._simulation = Simulation(
            supply,
            num_envs,
            router,
            rationing,
            observation,
            count("threads", threads),
            self._time_limit,
        )
        self._results: StepResults | None = None
        self._is_reset = False

        self.num_envs = int(num_envs)
        self.render_mode = render_mode
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = InventoryRoutingEnv.metadata | {"autoreset_mode": self.autoreset_mode}
        self.single_action_space = action_space(supply.first.customers)
        self.single_observation_space = observation_space(supply.first.customers, observation)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    @property
    def instances(self) -> Sequence[Instance]:
        """Each lane's instance."""
        return tuple(self._simulation.instances)

    def state(self, lane: int) -> State:
        """What an agent may know now in a lane.

        Args:
            lane: Its index, from 0.

        Returns:
            The state.

        Raises:
            ResetNeeded: No episode has begun.
        """
        self._require_reset()
        return self._simulation.state(lane)

    def reset(
        self, *, seed: Seeds = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin new episodes.

        Args:
            seed: The first lane's seed, or one for each lane.
            options: `"reset_mask"`, a (num_envs,) array of booleans, resets only those lanes.

        Returns:
            Every lane's observation, and empty infos.

        Raises:
            InputError: A seed or the mask is wrong.
        """
        seeds = lane_seeds(seed, self.num_envs)
        observations = np.empty(self.observation_space.shape or (), np.float32)
        lanes = list(range(self.num_envs))
        if options is not None and "reset_mask" in options:
            lanes = self._masked_lanes(options["reset_mask"])
            self._simulation.observe(observations)
        super().reset(seed=int(seed) if isinstance(seed, Integral) else None)
        self._simulation.streams.seed(self, lanes, seeds)
        self._simulation.restart(lanes, observations)
        self._is_reset = True
        return observations, {}

    def step(
        self, actions: ArrayLike
    ) -> tuple[Observation, FloatArray, BoolArray, BoolArray, dict[str, Any]]:
        """Run one period in every lane.

        Args:
            actions: (num_envs, customers) Each lane's action.

        Returns:
            The observations, the rewards, which lanes are terminated and truncated, and the infos.

        Raises:
            InputError: The actions are wrong. Nothing has changed.
            ResetNeeded: No episode has begun, or one has ended while autoreset is disabled.
        """
        self._require_reset()
        simulation = self._simulation
        checked = checked_actions(actions, (self.num_envs, simulation.customers))
        had_ended = simulation.ended()
        if self.autoreset_mode == AutoresetMode.DISABLED and had_ended.any():
            raise ResetNeeded(
                f'Lane {had_ended.argmax()} has ended. Reset it with options={{"reset_mask": ...}}.'
            )

        results = simulation.step(checked)
        self._results = results if self.render_mode else None
        rewards = 0.0 - results.costs[0]  # a plain minus would give -0.0
        stepped = ~had_ended
        terminated = stepped & (simulation.periods_done() == simulation.periods)
        truncated = np.zeros(self.num_envs, bool)
        if self._time_limit is not None:
            truncated = stepped & (simulation.periods_done() == self._time_limit)

        ended = terminated | truncated
        if self.autoreset_mode == AutoresetMode.SAME_STEP and ended.any():
            infos = step_infos(results, ~ended) | final_infos(results, ended)
            restarting = ended
        else:
            infos = step_infos(results, stepped)
            restarting = had_ended
        if restarting.any():
            simulation.restart(np.flatnonzero(restarting).tolist(), results.observations)
        return results.observations, rewards, terminated, truncated, infos

    def render(self) -> tuple[Any, ...] | None:
        """Each lane's pixels or text, or `None` if there is no `render_mode`."""
        if self.render_mode is None:
            return None
        viewer = Viewer(self.render_mode)
        frames = []
        for lane in range(self.num_envs):
            state = self.state(lane)
            outcome = None
            if state.period and self._results:
                outcome = self._simulation.outcome(lane, self._results)
            frames.append(viewer.render(state, outcome))
        return tuple(frames)

    def _require_reset(self) -> None:
        if not self._is_reset:
            raise ResetNeeded("No episode has begun. Call reset first.")

    def _masked_lanes(self, reset_mask: ArrayLike) -> list[int]:
        self._require_reset()
        mask = np.asarray(reset_mask)
        if mask.shape != (self.num_envs,) or mask.dtype != bool:
            raise InputError(f"reset_mask must be a boolean array of shape ({self.num_envs},).")
        return np.flatnonzero(mask).tolist()
