"""The Gymnasium environment."""

from collections.abc import Sequence
from typing import Any, Self

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import ArrayLike

from ..costs import Outcome
from ..decision import Decision
from ..demand import DemandModel
from ..dynamics.lanes import StepResults, empty_results
from ..instance import Instance
from ..network import Accounting, Rounding
from ..rationing import RationingRule
from ..routing import Router
from ..state import State
from ..utils import BoolArray, FloatArray, count, require_choice
from .actions import action_space, checked_actions
from .futures import resume
from .infos import single_info
from .options import checked_options
from .rendering import Viewer
from .simulation import Simulation
from .supply import InstanceArgument, InstanceSupply

_ONLY_LANE = np.array([0], np.int64)


class InventoryRoutingEnv(gymnasium.Env[Any, ArrayLike | Decision]):
    """A supplier decides each period whom to restock, before it knows what they will sell.

    ## Action

    A float32 `Box(-1, 1, (customers,))`. Zero or less means no visit. A positive `a` requests `a`
    times the customer's storage capacity, rounded half up where goods come in whole units. Values
    outside the box are clipped. NaN, infinity or a wrong shape raises `InputError` and changes
    nothing. `step` also takes a `Decision`.

    ## One period

    1. The depot receives its production.
    2. Each request is cut to the customer's free room, and to the largest vehicle that can serve
       it. A customer who is closed gets nothing.
    3. Fixed orders are added. They are never cut, and never enter a customer's stock. On its last
       open day, a customer who is still owed a visit is sure of one unit. If the depot, the fleet
       or the only vehicles that may visit some customers cannot cover the rest, the rationing
       rule cuts it. Under the order-up-to rule, a request above zero asks for the whole free room,
       and one that would be cut is dropped.
    4. The deliveries are routed. If the fleet cannot serve them all, those of lowest priority go
       unserved.
    5. Demand is revealed. What stock cannot serve is lost.
    6. Costs are charged.

    ## Observation

    A flat float32 `Box(-20, 20)`: a row of 27 features for each customer, then 9 global ones.
    `split_observation` gives both parts. Values beyond the bounds are clipped. Below,

    - C is the customer's storage capacity, or a vehicle's if it has none;
    - S is the storage of all customers;
    - L is the customers' mean distance to the depot, which no closed road or outlier moves;
    - T is the cost of a vehicle that drives 2L.

    | Column | Name                 | Value                                                      |
    |--------|----------------------|------------------------------------------------------------|
    | 0      | capacity             | storage over the customers' mean storage                   |
    | 1      | holding_cost         | log(1 + cost of holding a full store for a period / T)     |
    | 2      | shortage_cost        | log(1 + cost of losing a full store's sales / T)           |
    | 3      | stockout_cost        | log(1 + cost of a stock-out / T)                           |
    | 4      | margin               | log(1 + margin on a full store / T)                        |
    | 5, 6   | x, y                 | offset from the depot, over the offsets' mean length       |
    | 7      | depot_distance       | over L                                                     |
    | 8      | urgency              | L / (L + distance that can be driven by the due time)      |
    | 9      | unloading_time       | over the time to drive L                                   |
    | 10     | stock                | over C                                                     |
    | 11, 12 | demand_mean,         | over C: of the known demand, or else of the stated         |
    |        | demand_deviation     | distribution, or else of the history and the demand since  |
    | 13     | visit_owed           | 1 if a required visit has not been made                    |
    | 14-20  | demand_past_1 to 7   | over C, the latest first; 0 before the history begins      |
    | 21-23  | demand_ahead_0 to 2  | over C, from this period on; 0 unless known in advance     |
    | 24-26  | fixed_order_0 to 2   | over a vehicle's capacity, from this period on             |

    Without coordinates, x and y come from an embedding of the distances in the plane.

    | Global | Name                 | Value                                                      |
    |--------|----------------------|------------------------------------------------------------|
    | 0, 1   | vehicle_capacity,    | q / (q + S); 1 for an unlimited fleet                      |
    |        | fleet_capacity       |                                                            |
    | 2      | vehicle_cost         | over T                                                     |
    | 3      | depot_holding_cost   | log(1 + cost of holding a mean store's worth / T)          |
    | 4      | inverse_customers    | 1 / customers                                              |
    | 5      | demand_known         | 1 if demand is known in advance                            |
    | 6      | share_left           | periods left over the horizon                              |
    | 7      | inverse_periods_left | 1 / periods left                                           |
    | 8      | depot_stock          | q / (q + S), with this period's production; 1 if unlimited |

    In a mixed fleet, "a vehicle" is the largest. The layout `"working-day"` adds 11 columns to each
    row, and 5 global features. There, D is the time to drive L.

    | Column | Name                 | Value                                                      |
    |--------|----------------------|------------------------------------------------------------|
    | 27     | earliest_time        | t / (t + D)                                                |
    | 28     | travel_time          | from the depot, over D                                     |
    | 29     | largest_delivery     | the largest vehicle that can serve it, over the largest    |
    | 30     | fleet_access         | the share of the fleet's capacity that can serve it        |
    | 31-37  | open_0 to 6          | 1 if it takes deliveries, from this period to the horizon  |

    | Global | Name                 | Value                                                      |
    |--------|----------------------|------------------------------------------------------------|
    | 9      | smallest_vehicle     | q / (q + S)                                                |
    | 10     | inverse_vehicles     | 1 / vehicles                                               |
    | 11     | inverse_trips        | 1 / the vehicles' mean number of trips                     |
    | 12     | shift                | the vehicles' mean of D / (D + shift); 0 if unlimited      |
    | 13     | reload_time          | the vehicles' mean, over D                                 |

    The layout `"dict"` is a `Dict` space. `"customers"` and `"globals"` are the working day's rows
    and global features. `"distances"` is the matrix over L, from row to column, with the depot
    first. `"mask"` is 1 for each real customer.

    ## Padding

    Actions, observations and infos have room for `max_customers`. An instance with fewer is padded:
    the padding's actions are ignored, and its features, distances and infos are zero. A `State`, a
    `Decision` and an `Outcome` have the real customers only.

    ## Reward and info

    The reward is minus the period's total cost, which is the profit where sales have a margin.
    `info["cost"]` is its breakdown, with the fields of `Cost`. `info["requested"]`,
    `["delivered"]` (fixed orders included), `["demand"]` and `["lost"]` have a value for each
    customer. `outcome` has the routes, their vehicles and their times too. The info of `reset` has
    the same keys, with zeros.

    ## Start and end

    An episode starts from the instance's opening stocks. Its demand is drawn from the seed of
    `reset`, by a random stream of its own. It is `terminated` after the last period, and never
    truncated. With `Instance.stated_periods`, as in a replay of tables, observations and states
    count the periods left to that later horizon, and so give no warning of the end.

    Args:
        instance: An `Instance`, a file's path, a scenario's spec, or a function from
            `network_seed=` to an instance. Or a list of these, a folder or a suite, from which each
            reset draws one. Their sizes and horizons may differ.
        scenario: The scenario that generates the instance, if none is given.
        router: A name in `irp_env.routing.ROUTERS`, or a `Router`. `"fast"` runs inside the
            compiled step.
        rationing: `"lsf"`, `"bof"`, `"eqd"`, or a `RationingRule`.
        replay: If false, recorded demand is replaced by fresh draws like its history.
        resample: If true, each reset generates a new network.
        accounting: In place of the instance's own.
        rounding: In place of the instance's own.
        observation: The layout: `"flat"`, `"working-day"` or `"dict"`.
        max_customers: The number of customers to pad to. By default, the largest instance's.
        render_mode: `"rgb_array"`, `"human"` or `"ansi"`.
        **parameters: The scenario's, such as `customers`, `periods` and `network_seed`.

    Raises:
        InputError: An argument is wrong, or the router cannot serve the instance.
    """

    metadata = {"render_modes": ["rgb_array", "human", "ansi"], "render_fps": 2}  # noqa: RUF012

    def __init__(
        self,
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
        **parameters: Any,
    ) -> None:
        if render_mode is not None:
            require_choice("render_mode", render_mode, self.metadata["render_modes"])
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
        self._simulation = Simulation(supply, 1, router, rationing, observation)
        self._results: StepResults | None = None
        self._is_reset = False
        self._periods_left = 0
        self._viewer: Viewer | None = None
        self.render_mode = render_mode
        self.action_space = action_space(supply.customers)
        self.observation_space = self._simulation.layout.space()

    @classmethod
    def from_state(
        cls,
        state: State,
        *,
        demand: DemandModel | ArrayLike | None = None,
        router: str | Router = "fast",
        **options: Any,
    ) -> Self:
        """An environment to look ahead with, from a state.

        Each reset returns to the state, and draws the future afresh from what the state knows: its
        schedule, or else its stated distribution, or else its history. The true future is never
        used, as it would be by a `deepcopy` of a running environment.

        Args:
            state: A state with a period left.
            demand: A model of your own for the future. Like an instance's, it draws the whole
                episode, of which the periods left are used. An array may hold only those.
            router: Routes the deliveries.
            **options: Other arguments of the environment, such as `observation`.

        Returns:
            The environment, which has yet to be reset.

        Raises:
            InputError: An argument is wrong, or there is nothing to draw demand from.
        """
        return cls(resume(state, demand), router=router, **options)

    @property
    def instances(self) -> Sequence[Instance]:
        """The instances from which each episode takes one. With `resample`, the first of each."""
        return tuple(self._simulation.supply.choices)

    @property
    def instance(self) -> Instance:
        """The instance of the current episode."""
        return self._simulation.resets.instance(0)

    @property
    def state(self) -> State:
        """What an agent may know now."""
        self._require_reset()
        return self._simulation.state(0)

    @property
    def outcome(self) -> Outcome | None:
        """What happened in the last period, or `None` before the first."""
        return None if self._results is None else self._simulation.outcome(0, self._results)

    def true_demand(self) -> FloatArray:
        """(periods, customers) The episode's demand, the unrevealed included, for oracles."""
        self._require_reset()
        return self._simulation.true_demand(0)

    def can_receive(self) -> BoolArray:
        """(max_customers,) Who takes deliveries in this period, and has room for one."""
        self._require_reset()
        return self._simulation.can_receive()[0]

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begin an episode.

        Args:
            seed: Seeds the demand, and with `resample` the network. With none, the stream of the
                last seed carries on.
            options: `{"instance": k}` takes the k-th of `instances`, from 0, in place of drawing
                one.

        Returns:
            The first observation, and an info with the keys of a step's and zeros for values.

        Raises:
            InputError: The seed or an option is wrong. Nothing has changed.
        """
        simulation = self._simulation
        choices = None
        chosen = checked_options(options, ["instance"]).get("instance")
        if chosen is not None:
            choices = [simulation.supply.checked_choice(chosen)]
        if seed is not None:
            seed = count("seed", seed, low=0)
        super().reset(seed=seed)
        simulation.resets.streams.seed(self, [0], [seed])
        nothing_yet = empty_results(1, simulation.customers, simulation.layout.size)
        simulation.resets.restart(_ONLY_LANE, nothing_yet.observations, choices)

        self._results = None
        self._is_reset = True
        self._periods_left = self.instance.periods
        if simulation.supply.start is not None:
            self._periods_left = simulation.supply.start.periods_left
        if self.render_mode == "human":
            self.render()
        return simulation.layout.present(nothing_yet.observations[0]), single_info(nothing_yet)

    def step(self, action: ArrayLike | Decision) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Run one period.

        Args:
            action: An action, or a `Decision`.

        Returns:
            The observation, the reward, whether the episode has ended, `False`, and the info.

        Raises:
            InputError: The action is wrong, or the plan is infeasible. Nothing has changed.
            ResetNeeded: No episode is running.
        """
        if not self._periods_left:
            raise ResetNeeded("The episode has ended or has not begun. Call reset first.")
        simulation = self._simulation
        if isinstance(action, Decision):
            results = simulation.decide(action)
        else:
            shape = (simulation.customers,)
            results = simulation.unwritten_results()
            simulation.step(checked_actions(action, shape, simulation.real_customers), results)
        self._results = results
        self._periods_left -= 1
        if self.render_mode == "human":
            self.render()

        info = single_info(results)
        observation = simulation.layout.present(results.observations[0])
        terminated = not self._periods_left
        return observation, -info["cost"]["total"], terminated, False, info

    def render(self) -> Any:
        """The last period's routes and the stock: pixels, text, or `None` if a window shows it."""
        if self.render_mode is None:
            gymnasium.logger.warn(
                'There is nothing to render. Make the environment with render_mode="rgb_array".'
            )
            return None
        if self._viewer is None:
            self._viewer = Viewer(self.render_mode)
        return self._viewer.render(self.state, self.outcome)

    def close(self) -> None:
        """Close the window, if one is open."""
        if self._viewer is not None:
            self._viewer.close()
            self._viewer = None

    def _require_reset(self) -> None:
        if not self._is_reset:
            raise ResetNeeded("No episode has begun. Call reset first.")
