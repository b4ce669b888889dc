"""The native vector environment."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Self

import numba
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ..demand import DemandModel
from ..dynamics.lanes import StepResults, empty_results
from ..errors import InputError
from ..instance import Instance
from ..network import Accounting, Rounding
from ..rationing import RationingRule
from ..routing import Router
from ..state import State
from ..utils import BoolArray, FloatArray, count, require_choice
from .actions import action_space, checked_actions
from .futures import resume
from .infos import final_infos, vector_infos
from .options import checked_options
from .rendering import Viewer
from .seeding import Seeds, lane_seeds
from .simulation import Simulation
from .single import InventoryRoutingEnv
from .supply import InstanceArgument, InstanceSupply

_Step = tuple[Any, FloatArray, BoolArray, BoolArray, dict[str, Any]]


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
        max_customers: int | None = None,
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
        time_limit = None
        if max_episode_steps not in (None, -1):
            time_limit = count("max_episode_steps", max_episode_steps)
        supply = InstanceSupply(
            instance,
            scenario,
            parameters,
            replay=replay,
            resample=resample,
            accounting=accounting,
            rounding=rounding,
            max_customers=max_customers,
        )
        self._simulation = Simulation(
            supply,
            num_envs,
            router,
            rationing,
            observation,
            count("threads", threads),
            time_limit,
        )
        self._results: StepResults | None = None
        self._is_reset = False

        self.num_envs = int(num_envs)
        self._stepped = np.zeros(self.num_envs, bool)  # since each lane's episode began
        self._steps_to_first_end = 0
        self._everyone = np.ones(self.num_envs, bool)
        self.render_mode = render_mode
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = InventoryRoutingEnv.metadata | {"autoreset_mode": self.autoreset_mode}
        self.single_action_space = action_space(supply.customers)
        self.single_observation_space = self._simulation.layout.space()
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    @classmethod
    def from_state(
        cls,
        state: State,
        num_envs: int = 1,
        *,
        demand: DemandModel | ArrayLike | None = None,
        router: str | Router = "fast",
        **options: Any,
    ) -> Self:
        """Lanes to look ahead with, which all start from one state.

        Each reset returns to the state, and draws the future afresh from what the state knows: its
        schedule, or else its stated distribution, or else its history. The true future is never
        used, as it would be by a `deepcopy` of a running environment.

        Args:
            state: A state with a period left.
            num_envs: The number of lanes.
            demand: A model of your own for the future. Like an instance's, it draws the whole
                episode, of which the periods left are used. An array may hold only those.
            router: Routes the deliveries.
            **options: Other arguments of the environment, such as `observation`.

        Returns:
            The environment, which has yet to be reset.

        Raises:
            InputError: An argument is wrong, or there is nothing to draw demand from.
        """
        return cls(num_envs, resume(state, demand), router=router, **options)

    @property
    def choices(self) -> Sequence[Instance]:
        """The instances from which each episode takes one. With `resample`, the first of each."""
        return tuple(self._simulation.supply.choices)

    @property
    def instances(self) -> Sequence[Instance]:
        """Each lane's instance. With `resample`, asking for them takes longer than a step."""
        return tuple(map(self._simulation.resets.instance, range(self.num_envs)))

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

    def storage(self) -> FloatArray:
        """(num_envs, max_customers) The storage capacities, of which actions request shares."""
        self._require_reset()
        return self._simulation.storage()

    def can_receive(self) -> BoolArray:
        """(num_envs, max_customers) Who takes deliveries in this period, and has room for one."""
        self._require_reset()
        return self._simulation.can_receive()

    def reset(
        self, *, seed: Seeds = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begin new episodes.

        Args:
            seed: The first lane's seed, or one for each lane.
            options: `"reset_mask"`, a (num_envs,) array of booleans, resets only those lanes.
                `"instance"` takes the k-th of `choices`, from 0: one number, or one for each lane.
                Later episodes draw theirs.

        Returns:
            Every lane's observation, and infos with the keys of a step's and zeros for values.

        Raises:
            InputError: A seed or an option is wrong. Nothing has changed.
        """
        simulation = self._simulation
        given = checked_options(options, ["reset_mask", "instance"])
        choices = self._lane_choices(given.get("instance"))
        seeds = lane_seeds(seed, self.num_envs)
        nothing_yet = empty_results(self.num_envs, simulation.customers, simulation.layout.size)
        resetting = np.ones(self.num_envs, bool)
        if "reset_mask" in given:
            resetting = self._checked_mask(given["reset_mask"])
            simulation.observe(nothing_yet.observations)

        lanes = np.flatnonzero(resetting)
        super().reset(seed=int(seed) if isinstance(seed, Integral) else None)
        simulation.resets.streams.seed(self, lanes.tolist(), seeds)
        self._steps_to_first_end = 0  # in case a new episode is refused
        simulation.resets.restart(lanes, nothing_yet.observations, choices)
        self._is_reset = True
        self._stepped[resetting] = False
        self._steps_to_first_end = simulation.steps_to_first_end()
        infos = vector_infos(nothing_yet, resetting, resetting) if len(lanes) else {}
        return simulation.layout.present(nothing_yet.observations), infos

    def step(self, actions: ArrayLike) -> _Step:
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
        checked = checked_actions(
            actions, (self.num_envs, simulation.customers), simulation.real_customers
        )
        if self._steps_to_first_end > 1:
            return self._step_within_episodes(checked)
        return self._step_with_endings(checked)

    def render(self) -> tuple[Any, ...] | None:
        """Each lane's pixels or text, or `None` if there is no `render_mode`."""
        if self.render_mode is None:
            return None
        viewer = Viewer(self.render_mode)
        frames = []
        for lane in range(self.num_envs):
            state = self.state(lane)
            outcome = None
            if self._stepped[lane] and self._results:
                outcome = self._simulation.outcome(lane, self._results)
            frames.append(viewer.render(state, outcome))
        return tuple(frames)

    def _step_within_episodes(self, actions: NDArray[np.floating]) -> _Step:
        """A step in which no lane ends or begins. Most are such, and they need little Python."""
        simulation = self._simulation
        results = simulation.unwritten_results()
        infos: dict[str, Any] = {}

        def fill_infos() -> None:
            infos.update(vector_infos(results, self._everyone, self._everyone))

        simulation.step(actions, results, meanwhile=fill_infos)
        self._results = results if self.render_mode else None
        self._stepped.fill(True)
        self._steps_to_first_end -= 1
        observations = simulation.layout.present(results.observations)
        rewards = 0.0 - results.costs[0]
        terminated = np.zeros(self.num_envs, bool)
        truncated = np.zeros(self.num_envs, bool)
        return observations, rewards, terminated, truncated, infos

    def _step_with_endings(self, actions: NDArray[np.floating]) -> _Step:
        """A step in which lanes may end, or begin again."""
        simulation = self._simulation
        had_ended = simulation.ended()
        if self.autoreset_mode == AutoresetMode.DISABLED and had_ended.any():
            raise ResetNeeded(
                f'Lane {had_ended.argmax()} has ended. Reset it with options={{"reset_mask": ...}}.'
            )

        results = simulation.unwritten_results()
        simulation.step(actions, results)
        self._results = results if self.render_mode else None
        stepped = ~had_ended
        rewards = np.subtract(0.0, results.costs[0], where=stepped, out=np.zeros(self.num_envs))
        ended = stepped & simulation.ended()
        terminated = np.zeros(self.num_envs, bool)
        truncated = np.zeros(self.num_envs, bool)
        has_ending = np.count_nonzero(ended) > 0  # quicker than `any`
        if has_ending:
            terminated = ended & simulation.at_horizon()
            truncated = ended & simulation.at_time_limit()

        observations = results.observations
        if has_ending and self.autoreset_mode == AutoresetMode.SAME_STEP:
            restarting = ended
            if ended.all():  # no row is kept, so none need be copied
                last = observations
                observations = np.empty_like(last)
            else:
                last = observations[ended]
            infos = vector_infos(results, ~ended, self._everyone)
            infos |= final_infos(results, ended, simulation.layout.present_each(last))
        else:
            restarting = had_ended
            infos = vector_infos(results, stepped, self._everyone)
        if np.count_nonzero(restarting):
            simulation.resets.restart(np.flatnonzero(restarting), observations, None)
        self._stepped = ~restarting
        self._steps_to_first_end = simulation.steps_to_first_end()
        return simulation.layout.present(observations), rewards, terminated, truncated, infos

    def _require_reset(self) -> None:
        if not self._is_reset:
            raise ResetNeeded("No episode has begun. Call reset first.")

    def _checked_mask(self, reset_mask: ArrayLike) -> BoolArray:
        self._require_reset()
        mask = np.asarray(reset_mask)
        if mask.shape != (self.num_envs,) or mask.dtype != bool:
            raise InputError(f"reset_mask must be a boolean array of shape ({self.num_envs},).")
        return mask

    def _lane_choices(self, chosen: Any) -> list[int] | None:
        """Each lane's checked position among the instances, if the user has picked them."""
        if chosen is None:
            return None
        if np.ndim(chosen) == 0:
            chosen = [chosen] * self.num_envs
        if len(chosen) != self.num_envs:
            raise InputError(
                f"The option instance has {len(chosen)} numbers for {self.num_envs} lanes. "
                "Give one number, or one for each."
            )
        return [self._simulation.supply.checked_choice(choice) for choice in chosen]
