"""The native vector environment."""

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numba
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike

from ..costs import Cost
from ..dynamics.layout import FLOWS, Results
from ..errors import InputError
from ..instance import Instance
from ..network import Accounting, Rounding
from ..rationing import RationingRule
from ..routing import Router
from ..state import State
from ..utils import BoolArray, FloatArray, count, require_choice
from .actions import action_space, checked_actions
from .observation import Observation, observation_space
from .simulation import Simulation
from .single import InventoryRoutingEnv
from .supply import InstanceArgument, InstanceSupply

if TYPE_CHECKING:
    from .rendering import Viewer

_MODES = {mode.value: mode for mode in AutoresetMode}


class InventoryRoutingVectorEnv(VectorEnv):
    """Many lanes of `InventoryRoutingEnv`, with the same results as `SyncVectorEnv` over single ones.

    With `router="fast"` and a built-in rationing rule, a step runs in compiled code on up to `threads` threads: by
    default as many as numba would use. Other routers and rules are called lane by lane. Lane i has seed + i.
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
        render_mode: str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        threads: int | None = None,
        **parameters: Any,
    ) -> None:
        if not isinstance(autoreset_mode, AutoresetMode):
            require_choice("autoreset_mode", autoreset_mode, _MODES)
        if render_mode is not None:
            require_choice(
                "render_mode of a vector environment", render_mode, ("rgb_array", "ansi")
            )
        supply = InstanceSupply(
            instance,
            scenario,
            parameters,
            replay=replay,
            resample=resample,
            accounting=accounting,
            rounding=rounding,
        )
        threads = numba.config.NUMBA_NUM_THREADS if threads is None else count("threads", threads)  # type: ignore[attr-defined]
        self._simulation = Simulation(supply, num_envs, router, rationing, threads)
        self._results: Results | None = None
        self._viewer: Viewer | None = None
        self._is_reset = False
        self.num_envs = int(num_envs)
        self.render_mode = render_mode
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = InventoryRoutingEnv.metadata | {"autoreset_mode": self.autoreset_mode}
        self.single_action_space = action_space(supply.first.customers)
        self.single_observation_space = observation_space(supply.first.customers)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    @property
    def instances(self) -> Sequence[Instance]:
        """Each lane's instance."""
        return tuple(self._simulation.instances)

    def state(self, lane: int) -> State:
        """What an agent may know now in a lane."""
        self._require_reset()
        return self._simulation.state(lane)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Observation, dict[str, Any]]:
        """Reset every lane, or those of `options["reset_mask"]`."""
        seeds = self._lane_seeds(seed)
        observations = np.empty(self.observation_space.shape or (), np.float32)
        lanes = list(range(self.num_envs))
        if options is not None and "reset_mask" in options:
            self._require_reset()
            mask = np.asarray(options["reset_mask"])
            if mask.shape != (self.num_envs,) or mask.dtype != bool:
                raise InputError(f"reset_mask must be a boolean array of shape ({self.num_envs},).")
            self._simulation.observe(observations)
            lanes = np.flatnonzero(mask).tolist()
        for lane in lanes:
            self._simulation.seed(lane, seeds[lane])
        super().reset(seed=int(seed) if isinstance(seed, Integral) else None)
        self._simulation.restart(lanes, observations)
        self._is_reset = True
        return observations, {}

    def step(
        self, actions: ArrayLike
    ) -> tuple[Observation, FloatArray, BoolArray, BoolArray, dict[str, Any]]:
        self._require_reset()
        simulation = self._simulation
        checked = checked_actions(actions, (self.num_envs, simulation.customers))
        waiting = simulation.ended()
        if self.autoreset_mode == AutoresetMode.DISABLED and waiting.any():
            raise ResetNeeded(
                f'Lane {waiting.argmax()} has ended. Reset it with options={{"reset_mask": ...}}.'
            )
        results = simulation.step(checked)
        observations, rewards = results.observations, 0.0 - results.costs[0]
        terminated = simulation.ended() & ~waiting
        if self.autoreset_mode == AutoresetMode.SAME_STEP and terminated.any():
            infos = _infos(results, ~terminated) | _final_infos(results, terminated)
            waiting = terminated
        else:
            infos = _infos(results, ~waiting)
        if waiting.any():
            simulation.restart(np.flatnonzero(waiting).tolist(), observations)
        self._results = results if self.render_mode else None
        return observations, rewards, terminated, np.zeros(self.num_envs, bool), infos

    def render(self) -> tuple[Any, ...] | None:
        if self.render_mode is None:
            return None
        if self._viewer is None:
            from .rendering import Viewer

            self._viewer = Viewer(self.render_mode)
        frames = []
        for lane in range(self.num_envs):
            state = self.state(lane)
            outcome = (
                self._simulation.outcome(lane, self._results)
                if state.period and self._results
                else None
            )
            frames.append(self._viewer.render(state, outcome))
        return tuple(frames)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_viewer": None}

    def _require_reset(self) -> None:
        if not self._is_reset:
            raise ResetNeeded("No episode has begun. Call reset first.")

    def _lane_seeds(self, seed: int | Sequence[int | None] | None) -> Sequence[int | None]:
        if seed is None:
            return [None] * self.num_envs
        if not isinstance(seed, Sequence | np.ndarray):
            return range(count("seed", seed, low=0), seed + self.num_envs)
        if len(seed) != self.num_envs:
            raise InputError(
                f"There are {len(seed)} seeds for {self.num_envs} lanes. Give one number, or one for each."
            )
        return seed


def _infos(results: Results, mask: BoolArray) -> dict[str, Any]:
    """The step's infos for the lanes of `mask`, in Gymnasium's form: zeros elsewhere, and `_key` masks."""
    if not mask.any():
        return {}
    flows, costs = results.flows, results.costs
    if not mask.all():
        flows, costs = np.where(mask[:, None], flows, 0.0), np.where(mask, costs, 0.0)
    cost = _with_masks(dict(zip(Cost._fields, costs, strict=True)), mask)
    return _with_masks(dict(zip(FLOWS, flows, strict=True), cost=cost), mask)


def _final_infos(results: Results, mask: BoolArray) -> dict[str, Any]:
    final = np.full(len(mask), None, dtype=object)
    for lane, observation in zip(np.flatnonzero(mask), results.observations[mask], strict=True):
        final[lane] = observation
    return _with_masks({"final_obs": final, "final_info": _infos(results, mask)}, mask)


def _with_masks(values: dict[str, Any], mask: BoolArray) -> dict[str, Any]:
    return values | {f"_{key}": mask.copy() for key in values}
