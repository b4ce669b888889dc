"""The environment that a `GymAgent`'s wrappers see. It is made of states, so it has no future."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, Self

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import ArrayLike

from irp_env import (
    Cost,
    Decision,
    InputError,
    Instance,
    Outcome,
    RationingRule,
    State,
    UnsupportedError,
    check_rationing,
    to_decision,
    transition,
)
from irp_env.demand import DemandModel, KnownDemand, RecordedDemand, ResampledDemand
from irp_env.envs import action_space, observation_space, observe
from irp_env.routing import Router, make_router
from irp_env.utils import BoolArray, FloatArray, as_floats, count, require_choice

_FLOWS = ("requested", "delivered", "demand", "lost")


@dataclass(frozen=True)
class EnvOptions:
    """The environment's arguments that do not describe its instance. `None` means not given."""

    observation: str = "flat"
    max_customers: int | None = None
    router: str | Router | None = None
    rationing: str | RationingRule | None = None

    @classmethod
    def checked(cls, given: dict[str, Any]) -> Self:
        """The options of some keyword arguments, if all are known and right."""
        for name in given:
            try:
                require_choice("option of GymAgent:", name, cls.__dataclass_fields__)
            except InputError as error:
                raise InputError(
                    f"{error} What describes the instance belongs in the source that is given to "
                    "compare or run_episode."
                ) from None
        options = cls(**given)
        observation_space(1, options.observation)
        if options.max_customers is not None:
            count("max_customers", options.max_customers)
        if options.router is not None:
            make_router(options.router)
        if options.rationing is not None:
            check_rationing(options.rationing)
        return options


class StandInEnv(gymnasium.Env[Any, ArrayLike | Decision]):
    """Shows what `InventoryRoutingEnv` would, and has each period played by someone else.

    Args:
        state: Where the episode starts.
        options: The environment's arguments.
        play: Plays a decision, and returns the period's outcome and the next state.

    Attributes:
        state: What an agent may know now.
        instance: The network, with only as much of its demand as the state knows.
        outcome: What happened in the last period, or `None` before the first.
    """

    def __init__(
        self, state: State, options: EnvOptions, play: Callable[[Decision], tuple[Outcome, State]]
    ) -> None:
        network = state.network
        self._options = options
        self._play = play
        self._width = options.max_customers or network.customers
        if network.customers > self._width:
            raise InputError(
                f"{network.name} has {network.customers} customers, above this GymAgent's "
                f"max_customers, which is {self._width}. Use an instance with no more."
            )
        self.state = state
        self.instance = Instance.of_network(network, _known_of_demand(state))
        self.outcome: Outcome | None = None
        self.action_space = action_space(self._width)
        self.observation_space = observation_space(self._width, options.observation)

    @property
    def instances(self) -> Sequence[Instance]:
        """The one instance."""
        return (self.instance,)

    def true_demand(self) -> NoReturn:
        """Refuse to tell the future."""
        raise UnsupportedError(
            "A GymAgent cannot see unrevealed demand, so its wrappers cannot call true_demand. "
            "Write an irp_agents.Oracle, which every table marks."
        )

    def can_receive(self) -> BoolArray:
        """(max_customers,) Who takes deliveries in this period, and has room for one."""
        return self._padded(self.state.can_receive)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Show the start of the episode."""
        if options or self.outcome is not None:
            raise UnsupportedError(
                "A GymAgent plays one given episode, so its wrappers can neither choose another "
                "nor start again. Leave out the wrapper that calls reset in that way."
            )
        super().reset(seed=seed)
        zeros = {flow: np.zeros(self._width) for flow in _FLOWS}
        return self._observation(), zeros | {"cost": Cost()._asdict()}

    def step(self, action: ArrayLike | Decision) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Have one period played, and show how it went."""
        if not self.state.periods_left:
            raise ResetNeeded("The episode has ended.")
        decision = action if isinstance(action, Decision) else self._decode(action)
        rationing = self._options.rationing
        if decision.routes is None and decision.rationing is None and rationing is not None:
            decision = Decision(decision.quantities, rationing)

        if decision.routes is None and self._options.router is None:
            outcome, self.state = self._play(decision)
        else:
            plan, requested = self._finished_plan(decision)
            outcome, self.state = self._play(plan)
            outcome = dataclasses.replace(outcome, requested=requested)
        self.outcome = outcome

        info = {flow: self._padded(getattr(outcome, flow)) for flow in _FLOWS}
        info["cost"] = outcome.cost._asdict()
        return self._observation(), -outcome.cost.total, not self.state.periods_left, False, info

    def _decode(self, action: ArrayLike) -> Decision:
        """The decision of an action, whose padding is ignored."""
        shares = as_floats("The action", action)
        if shares.shape != (self._width,):
            raise InputError(
                f"The action has shape {shares.shape}, but the environment takes ({self._width},). "
                "Give GymAgent the wrap and the max_customers that the policy was trained with."
            )
        return to_decision(shares[: self.instance.customers], self.instance)

    def _finished_plan(self, decision: Decision) -> tuple[Decision, FloatArray]:
        """A decision with its routes, and the requests from before they were cut.

        The period is tried out, so that a wrapper is told of an infeasible plan as it would be by
        the real `step`. No demand is needed, for the routes are made before any is revealed.
        """
        state = self.state
        no_demand = np.zeros(state.network.customers)
        after, trial = transition(state, decision, no_demand, self._options.router or "fast")
        if decision.routes is not None:
            return decision, trial.requested
        # Fixed orders, and the unit of a visit that is only owed, do not enter the stock.
        beyond_orders = trial.delivered - state.network.fixed_orders[state.period]
        quantities = np.where(after.stock > state.stock, beyond_orders, 0.0)
        return Decision(quantities, routes=trial.routes, vehicles=trial.vehicles), trial.requested

    def _observation(self) -> Any:
        return observe(self.state, self._options.observation, self._width)

    def _padded(self, values: np.ndarray) -> Any:
        return np.pad(values, (0, self._width - len(values)))


def _known_of_demand(state: State) -> DemandModel:
    """The model of demand that follows from what a state knows."""
    if state.schedule is not None:
        return KnownDemand(state.schedule)
    if state.distribution is not None:
        return state.distribution
    if len(state.history):
        return ResampledDemand(state.history)
    return RecordedDemand(np.zeros((state.network.periods, state.network.customers)))
