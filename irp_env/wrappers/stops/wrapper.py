"""The wrapper that leaves the routing to the policy."""

import logging
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.utils import RecordConstructorArgs

from ...costs import Cost
from ...decision import Decision
from ...dynamics.lanes import FLOWS
from ...errors import InputError
from ...fleet import MAX_VEHICLE_TYPES
from ...routing.search.data import DEPOT
from ...utils import BoolArray, count
from ..checks import require_environment
from .builder import DayBuilder
from .features import DayObserver, extended_space
from .refusals import why_not_depot, why_not_stop, why_not_vehicle
from .required_visits import Agenda
from .space import MaskedDiscrete

MAX_LEVELS = 1_000

_NO_COST = Cost()._asdict()


class StopByStop(gymnasium.Wrapper[Any, Any, Any, Any], RecordConstructorArgs):
    """The policy builds each day's routes itself, one stop at a time.

    ## Action

    One `Discrete`. With N for `max_customers` and K for `levels + 1`:

    | Action                    | Meaning                                                        |
    |---------------------------|----------------------------------------------------------------|
    | 0                         | Drive back to the depot or, at the depot, end the day.         |
    | 1 + (customer - 1) K + l  | Drive to a customer, and fill its store to `l / levels`.       |
    | 1 + N K + t               | At the depot, go on with a fresh vehicle of the t-th type.     |

    `stop_action` and `vehicle_action` give these numbers. A quantity is cut to what the vehicle
    and the depot have left. A stop always brings the customer's fixed order, and level 0 brings
    only what is owed. The vehicles drive one after another, and a stop from the depot begins the
    next trip of the one in hand. With one type, the next vehicle comes by itself once the last has
    made all its trips. Where every fleet has one type with one trip, the actions for vehicles are
    left out, unless `vehicle_types` is given.

    Under the order-up-to rule, the levels between 0 and `levels` are masked, and so is a top level
    that would have to be cut.

    ## Masks

    `action_masks()` allows a choice if the day can still be finished after it, with all fixed
    orders, and if the required visits can still be made. A level above 0 must also bring something.
    Some choice is always allowed. With many obligations, a feasible choice may be masked: the
    manual's page on actions says when. If no routes can be found for a day's obligations, the only
    choice is to end it, and the environment's router serves as many as it can.

    ## Observation

    A dictionary gains `"visits"`, a row for each customer, and `"vehicle"`. A flat observation
    gains the same numbers at its end. C, S, L and D are as in `InventoryRoutingEnv`, whose own
    features stay as they were at the start of the day.

    | Column | Name             | Value                                                          |
    |--------|------------------|----------------------------------------------------------------|
    | 0      | visited          | 1 if it has had today's visit                                  |
    | 1      | delivered        | what that put in its store, over C                             |
    | 2      | here             | 1 if the vehicle is there                                      |
    | 3      | distance         | from the vehicle, over L                                       |
    | 4      | needed           | 1 if the day cannot end without a visit there                  |
    | 5      | allowed          | 1 if it may be the next stop                                   |
    | 6      | largest_quantity | the most that it may then be brought, over C                   |

    | Vehicle | Name            | Value                                                          |
    |---------|-----------------|----------------------------------------------------------------|
    | 0       | at_depot        | 1 if it is at the depot                                        |
    | 1, 2    | x, y            | as the customers'                                              |
    | 3       | depot_distance  | the way back, over L                                           |
    | 4       | load            | delivered on this trip, over its capacity                      |
    | 5       | room            | what it can still deliver, over the largest vehicle's capacity |
    | 6       | time            | t / (t + D), where t is when it can leave                      |
    | 7       | shift_used      | t over its shift, and at most 1                                |
    | 8       | trips_left      | the share of its trips that it has not begun                   |
    | 9       | depot_supply    | q / (q + S) of what the depot can still spare; 1 if unlimited  |
    | 10 + 2t |                 | 1 if it is of the t-th type                                    |
    | 11 + 2t |                 | the share of that type's vehicles that have not gone out       |

    Features 4 to 8 are 0 while no vehicle is in hand.

    ## Reward and info

    Distance is charged as it is driven, a vehicle at its first stop, and the rest when the day
    ends. `info["cost"]` is the breakdown of each step's charge, so the rewards add up to minus the
    episode's cost. `info["day_ended"]` says whether the step ran a period. If not, the values for
    each customer are zero.

    Args:
        env: An inventory routing environment, whose `step` takes a `Decision`.
        levels: The number of steps from an empty store to a full one.
        vehicle_types: The number of types to pad to. By default, the largest fleet's.

    Attributes:
        levels: As given.
        last_decision: The `Decision` of the episode's last finished day, or `None`.

    Raises:
        InputError: An argument is wrong.
    """

    encodes_actions = True

    def __init__(
        self, env: gymnasium.Env[Any, Any], levels: int = 4, vehicle_types: int | None = None
    ) -> None:
        RecordConstructorArgs.__init__(self, levels=levels, vehicle_types=vehicle_types)
        require_environment("StopByStop", env)
        gymnasium.Wrapper.__init__(self, env)
        self.levels = count("levels", levels, high=MAX_LEVELS)
        self.last_decision: Decision | None = None

        fleets = [instance.fleet for instance in env.get_wrapper_attr("instances")]
        self._types = max(map(len, fleets))
        has_choice = not all(fleet.interchangeable for fleet in fleets)
        if vehicle_types is not None:
            self._types = count("vehicle_types", vehicle_types, self._types, MAX_VEHICLE_TYPES)
            has_choice = True
        self._vehicle_actions = self._types if has_choice else 0
        (self._customers,) = env.unwrapped.action_space.shape or ()
        self._first_vehicle = 1 + self._customers * (self.levels + 1)
        self._space = MaskedDiscrete(self._first_vehicle + self._vehicle_actions)
        self.action_space = self._space
        self.observation_space = extended_space(env.observation_space, self._customers, self._types)

        self._builder: DayBuilder | None = None
        self._observer: DayObserver | None = None
        self._inner_observation: Any = None
        self._charged_today = 0.0
        self._has_warned = False

    def stop_action(self, customer: int, level: int | None = None) -> int:
        """The action that drives to a customer.

        Args:
            customer: Its number, from 1.
            level: From 0, for only what is owed, to `levels`. By default, the store is filled.

        Returns:
            The action.

        Raises:
            InputError: There is no such customer or level.
        """
        customer = count("customer", customer, high=self._customers)
        level = self.levels if level is None else count("level", level, 0, self.levels)
        return 1 + (customer - 1) * (self.levels + 1) + level

    def vehicle_action(self, position: int) -> int:
        """The action that takes a fresh vehicle.

        Args:
            position: That of its type in the fleet, from 0.

        Returns:
            The action.

        Raises:
            InputError: There is no such action.
        """
        if not self._vehicle_actions:
            raise InputError("All routes are alike here, so no action chooses a vehicle.")
        return self._first_vehicle + count("position", position, 0, self._vehicle_actions - 1)

    def action_masks(self) -> BoolArray:
        """(actions,) Which are allowed, in the form that sb3-contrib's `MaskablePPO` takes."""
        if self._observer is None:
            raise ResetNeeded("No episode has begun. Call reset first.")
        return self._space.allowed.copy()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begin an episode.

        Args:
            seed: The environment's.
            options: The environment's.

        Returns:
            The first observation, and an info with the keys of a step's.

        Raises:
            InputError: An argument is wrong, or the actions have no room for the new fleet.
        """
        observation, info = self.env.reset(seed=seed, options=options)
        self._builder = None
        self.last_decision = None
        network = self.env.get_wrapper_attr("state").network
        if not network.fleet.interchangeable and len(network.fleet) > self._vehicle_actions:
            raise InputError(
                f"The actions have no room for the fleet of {network.name}. "
                f"Give StopByStop vehicle_types={len(network.fleet)}."
            )
        self._observer = DayObserver(network, self._customers, self._types)
        self._begin_day(observation, {})
        return self._observe(seed), info | {"day_ended": False}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Make one choice.

        Args:
            action: A whole number that `action_masks()` allows.

        Returns:
            The observation, the reward, whether the episode is terminated and truncated, and the
            info.

        Raises:
            InputError: The action is malformed or masked. Nothing has changed.
            ResetNeeded: No episode is running.
        """
        builder = self._builder
        if builder is None or self._observer is None:
            raise ResetNeeded("The episode has ended or has not begun. Call reset first.")
        action = self._checked(action, builder)
        if action == DEPOT and builder.node == DEPOT:
            return self._end_day(builder)

        routing = 0.0
        vehicles = 0.0
        if action == DEPOT:
            routing = builder.end_route()
        elif action >= self._first_vehicle:
            builder.take_vehicle(action - self._first_vehicle)
        else:
            index, level = divmod(action - 1, self.levels + 1)
            self._observer.record_stop(index + 1, builder.offers.quantities[index, level])
            routing, vehicles = builder.stop_at(index + 1, level)
        total = routing + vehicles
        self._charged_today += total

        info: dict[str, Any] = {flow: np.zeros(self._customers) for flow in FLOWS}
        info["cost"] = _NO_COST | {"total": total, "routing": routing, "vehicles": vehicles}
        info["day_ended"] = False
        return self._observe(), 0.0 - total, False, False, info

    def _begin_day(self, observation: Any, agenda: Agenda) -> None:
        assert self._observer is not None
        state = self.env.get_wrapper_attr("state")
        self._inner_observation = observation
        self._charged_today = 0.0
        self._observer.begin_day()
        self._builder = DayBuilder(state, self.levels, agenda) if state.periods_left else None
        if self._builder is not None and not self._builder.has_agenda and not self._has_warned:
            self._has_warned = True
            logging.getLogger("irp_env").warning(
                "StopByStop found no routes for all the fixed orders and required visits of %s, "
                "from period %d on. A day on which they do not fit is left to the router.",
                state.name,
                state.period + 1,
            )

    def _end_day(self, builder: DayBuilder) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Hand the plan to the environment, and charge what the day's moves have not been."""
        decision = builder.decision()
        observation, reward, terminated, truncated, info = self.env.step(decision)
        self.last_decision = decision
        charged = self._charged_today
        cost = dict(info["cost"])
        cost["total"] -= charged
        if builder.has_plan:
            cost["routing"] = 0.0
            cost["vehicles"] = 0.0
        self._begin_day(observation, builder.agenda)
        if terminated:  # a state may have periods left even so, as in a replay of tables
            self._builder = None
        info = info | {"cost": cost, "day_ended": True}
        return self._observe(), float(reward) + charged, terminated, truncated, info

    def _observe(self, seed: int | None = None) -> Any:
        """Set the mask, and return the observation. `seed` is that of a reset."""
        assert self._observer is not None
        builder = self._builder
        allowed = np.zeros(self._first_vehicle + self._vehicle_actions, bool)
        # After the last day the mask is not empty, for libraries may still draw from it.
        allowed[DEPOT] = builder is None or builder.may_return
        if builder is not None:
            allowed[1 : 1 + builder.stops.size] = builder.stops.ravel()
            for position in builder.fresh_types:
                allowed[self._first_vehicle + position] = True
        self._space.allow(allowed, seed)
        return self._observer.observe(self._inner_observation, builder)

    def _checked(self, action: Any, builder: DayBuilder) -> int:
        """An action as a Python integer, if it is one that is allowed."""
        allowed = self._space.allowed
        if isinstance(action, np.ndarray) and action.shape == ():
            action = action.item()
        is_whole = isinstance(action, int | np.integer) and not isinstance(action, bool)
        if not is_whole or not 0 <= action < len(allowed):
            raise InputError(
                f"An action must be one whole number from 0 to {len(allowed) - 1}, "
                f"not {action!r:.60}."
            )
        if not allowed[action]:
            raise InputError(
                f"Action {action} is masked: {self._why_masked(int(action), builder)}. "
                "Choose one that action_masks() allows."
            )
        return int(action)

    def _why_masked(self, action: int, builder: DayBuilder) -> str:
        if not builder.has_plan:
            return "no routes were found for today's obligations, so the day can only be ended"
        if action == DEPOT:
            return why_not_depot(builder)
        if action >= self._first_vehicle:
            return why_not_vehicle(builder, action - self._first_vehicle)
        index, level = divmod(action - 1, self.levels + 1)
        return why_not_stop(builder, index + 1, level)
