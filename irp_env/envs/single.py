"""The Gymnasium environment."""

from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import ArrayLike

from ..costs import Cost, Outcome
from ..decision import Decision
from ..dynamics.layout import FLOWS, Results
from ..instance import Instance
from ..network import Accounting, Rounding
from ..rationing import RationingRule
from ..routing import Router
from ..state import State
from ..utils import FloatArray, require_choice
from .actions import action_space, checked_actions
from .observation import Observation, observation_size, observation_space
from .simulation import Simulation
from .supply import InstanceArgument, InstanceSupply

if TYPE_CHECKING:
    from .rendering import Viewer


class InventoryRoutingEnv(gymnasium.Env[Observation, ArrayLike | Decision]):
    """A supplier decides each period whom to restock and by how much, before it knows what they will sell.

    ## Action

    A float32 `Box(-1, 1, (customers,))`. Zero or less means no visit. A positive `a` requests `a` times the customer's
    storage capacity, rounded half up where goods come in whole units. Values outside the box are clipped. NaN, infinity
    or a wrong shape raises `InputError` and changes nothing. `step` also takes a `Decision`.

    ## One period

    1. The depot receives its production.
    2. Each request is cut to the customer's free room and to one vehicle's capacity.
    3. Fixed orders are added. They are never cut, and never enter a customer's stock. In the last period, a customer
       who is still owed a visit is sure of one unit. If the fleet or the depot cannot cover the rest, the rationing
       rule cuts it.
    4. The deliveries are routed. If the fleet cannot serve them all, those of lowest priority go unserved.
    5. Demand is revealed. What stock cannot serve is lost.
    6. Costs are charged.

    ## Observation

    A flat float32 `Box(-20, 20)`: a row of 27 features for each customer, then 9 global ones. `split_observation` gives
    both parts. Below, C is the customer's storage capacity (a vehicle's, if it has none), L the customers' mean
    distance to the depot, and T the cost of a vehicle that drives 2L. Values beyond the bounds are clipped.

    | Column | Name                 | Value                                                                    |
    |--------|----------------------|--------------------------------------------------------------------------|
    | 0      | capacity             | storage over the customers' mean storage                                 |
    | 1      | holding_cost         | log(1 + cost of holding a full store for a period / T)                   |
    | 2      | shortage_cost        | log(1 + cost of losing a full store's sales / T)                         |
    | 3      | stockout_cost        | log(1 + cost of a stock-out / T)                                         |
    | 4      | margin               | log(1 + margin on a full store / T)                                      |
    | 5, 6   | x, y                 | offset from the depot over its mean length; embedded if no coordinates   |
    | 7      | depot_distance       | over L                                                                   |
    | 8      | urgency              | L / (L + distance that can be driven by the due time); 0 if none         |
    | 9      | unloading_time       | over the time to drive L                                                 |
    | 10     | stock                | over C                                                                   |
    | 11, 12 | demand_mean,         | over C: of the known demand, or else of the stated distribution, or else |
    |        | demand_deviation     | of the history and the demand seen since                                 |
    | 13     | visit_owed           | 1 if a required visit has not been made                                  |
    | 14-20  | demand_past_1 to 7   | over C, the latest first; 0 before the history begins                    |
    | 21-23  | demand_ahead_0 to 2  | over C, from this period on; 0 unless demand is known in advance         |
    | 24-26  | fixed_order_0 to 2   | over a vehicle's capacity, from this period on                           |

    | Global | Name                 | Value, with S the storage of all customers                               |
    |--------|----------------------|--------------------------------------------------------------------------|
    | 0, 1   | vehicle_capacity,    | q / (q + S); 1 for an unlimited fleet                                    |
    |        | fleet_capacity       |                                                                          |
    | 2      | vehicle_cost         | over T                                                                   |
    | 3      | depot_holding_cost   | log(1 + cost of holding a mean store's worth / T)                        |
    | 4      | inverse_customers    | 1 / customers                                                            |
    | 5      | demand_known         | 1 if demand is known in advance                                          |
    | 6, 7   | share_left,          | periods left over the horizon, and 1 / periods left                      |
    |        | inverse_periods_left |                                                                          |
    | 8      | depot_stock          | q / (q + S), this period's production included; 1 if unlimited           |

    ## Reward and info

    The reward is minus the period's total cost, which is the profit where sales have a margin. `info["cost"]` is its
    breakdown, with the fields of `Cost`. `info["requested"]`, `["delivered"]` (fixed orders included), `["demand"]` and
    `["lost"]` have a value for each customer. `outcome` has the routes too.

    ## Start and end

    An episode starts from the instance's opening stocks, with demand drawn from the seed of `reset` by a random stream
    of its own. It is `terminated` after the last period, and never truncated.

    ## Arguments

    - `instance`: an `Instance`, a file's path, a scenario's spec, or a function from `network_seed=` to an instance.
    - `scenario`, and that scenario's parameters (`customers`, `periods`, `network_seed`, ...): generate the network.
    - `router`: a name in `irp_env.routing.ROUTERS`, or a `Router`. `"fast"` runs inside the compiled step.
    - `rationing`: `"lsf"`, `"bof"`, `"eqd"`, or a `RationingRule`.
    - `replay`: if false, recorded demand is replaced by fresh draws like its history.
    - `resample`: if true, each reset generates a new network.
    - `accounting`, `rounding`: in place of the instance's own.
    - `render_mode`: `"rgb_array"`, `"human"` or `"ansi"`.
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
        )
        self._simulation = Simulation(supply, 1, router, rationing)
        self._results: Results | None = None
        self._periods_left = 0
        self._viewer: Viewer | None = None
        self.render_mode = render_mode
        self.action_space = action_space(supply.first.customers)
        self.observation_space = observation_space(supply.first.customers)

    @property
    def instance(self) -> Instance:
        return self._simulation.instances[0]

    @property
    def state(self) -> State:
        """What an agent may know now."""
        return self._running().state(0)

    @property
    def outcome(self) -> Outcome | None:
        """What happened in the last period, or `None` before the first."""
        return None if self._results is None else self._simulation.outcome(0, self._results)

    def true_demand(self) -> FloatArray:
        """(periods, customers) The episode's demand, the unrevealed included. It is for oracles and for hindsight."""
        return self._running().true_demand(0)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        self._simulation.seed(0, seed)
        super().reset(seed=None if seed is None else int(seed))
        observations = np.empty((1, observation_size(self._simulation.customers)), np.float32)
        self._simulation.restart([0], observations)
        self._results, self._periods_left = None, self._simulation.periods
        if self.render_mode == "human":
            self.render()
        return observations[0], {}

    def step(
        self, action: ArrayLike | Decision
    ) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if not self._periods_left:
            raise ResetNeeded("The episode has ended or has not begun. Call reset first.")
        if isinstance(action, Decision):
            results = self._simulation.decide(action)
        else:
            results = self._simulation.step(checked_actions(action, (self._simulation.customers,)))
        self._results = results
        self._periods_left -= 1
        cost = dict(zip(Cost._fields, results.costs.ravel().tolist(), strict=True))
        info = dict(zip(FLOWS, results.flows[:, 0].copy(), strict=True), cost=cost)
        if self.render_mode == "human":
            self.render()
        return results.observations[0], -cost["total"], not self._periods_left, False, info

    def render(self) -> Any:
        if self.render_mode is None:
            gymnasium.logger.warn(
                'There is nothing to render. Make the environment with render_mode="rgb_array".'
            )
            return None
        if self._viewer is None:
            from .rendering import Viewer

            self._viewer = Viewer(self.render_mode)
        return self._viewer.render(self.state, self.outcome)

    def close(self) -> None:
        if self._viewer is not None:
            self._viewer.close()
            self._viewer = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_viewer": None}

    def _running(self) -> Simulation:
        if not self._simulation.started(0):
            raise ResetNeeded("No episode has begun. Call reset first.")
        return self._simulation
