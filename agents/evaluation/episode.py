"""One agent on one instance, from the first period to the last."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from irp_env import (
    Cost,
    Decision,
    InputError,
    Instance,
    Outcome,
    RationingRule,
    check_support,
    load_instance,
)
from irp_env.routing import Router
from irp_env.sources import Source
from irp_env.utils import TOLERANCE

from ..protocol import Agent, Oracle
from ..registry import as_agent, label_of

if TYPE_CHECKING:
    from irp_env import InventoryRoutingEnv


@dataclass(frozen=True, eq=False, kw_only=True)
class Episode:
    """All that happened in one episode.

    Attributes:
        instance: The problem.
        outcomes: The outcome of each period.
        seconds: The time of the agent and the environment together, without compiling.
        notes: What the agent reports of its own work, such as a solver's bound.
    """

    instance: Instance
    outcomes: Sequence[Outcome]
    seconds: float
    notes: Mapping[str, Any]

    @property
    def cost(self) -> Cost:
        """The cost of all periods, by its terms."""
        return Cost.sum(outcome.cost for outcome in self.outcomes)

    @property
    def demand(self) -> float:
        """The units demanded."""
        return float(sum(outcome.demand.sum() for outcome in self.outcomes))

    @property
    def lost(self) -> float:
        """The units of demand that were not served."""
        return float(sum(outcome.lost.sum() for outcome in self.outcomes))

    @property
    def fill_rate(self) -> float:
        """The share of demand that was served."""
        return 1 - self.lost / self.demand if self.demand else 1.0

    @property
    def closing_stock(self) -> float:
        """The units left at all customers after the last period."""
        return float(self.outcomes[-1].stock.sum())

    @property
    def feasible(self) -> bool:
        """False if demand was lost where the instance forbids it."""
        return self.instance.lost_sales_allowed or self.lost <= TOLERANCE


def run_episode(
    instance: Source,
    agent: Agent | str,
    *,
    seed: int = 0,
    router: str | Router = "ortools",
    rationing: str | RationingRule = "lsf",
) -> Episode:
    """Play one episode.

    Args:
        instance: An instance, a file or a scenario's spec.
        agent: An agent or its spec.
        seed: Seeds demand and the agent. With the same seed, every agent meets the same demand.
        router: Routes the decisions that bring no routes of their own.
        rationing: Cuts the requests that do not fit, unless a decision names its own rule.

    Returns:
        The episode, with its cost and every period's outcome.

    Raises:
        UnsupportedError: The agent or the router does not support a feature of the instance.
        InputError: An argument or one of the agent's decisions is wrong.
    """
    # Both take long to import, and reading results needs neither.
    from numba.core import event

    from irp_env import InventoryRoutingEnv

    label = label_of(agent)
    agent = as_agent(agent, label)
    instance = load_instance(instance)
    check_support(agent, instance, name=label)
    env = InventoryRoutingEnv(instance, router=router, rationing=rationing)
    env.reset(seed=seed)

    outcomes = []
    compile_times: list[float] = []
    started = time.perf_counter()
    with event.install_timer("numba:compiler_lock", compile_times.append):
        agent.reset(seed)
        for demand in env.true_demand():
            if isinstance(agent, Oracle):
                agent.foresee(demand.copy())
            outcomes.append(play_period(env, agent))
    seconds = time.perf_counter() - started - sum(compile_times)

    notes = getattr(agent, "notes", None)
    return Episode(
        instance=env.instance,
        outcomes=outcomes,
        seconds=max(seconds, 0.0),
        notes=dict(notes) if isinstance(notes, Mapping) else {},
    )


def play_period(env: "InventoryRoutingEnv", agent: Agent) -> Outcome:
    """Ask the agent for a decision, carry it out, and tell the agent how it went."""
    decision = agent.act(env.state)
    if not isinstance(decision, Decision):
        raise InputError(
            f"act returned {type(decision).__name__}. Return irp_env.Decision(quantities)."
        )
    env.step(decision)
    outcome = env.outcome
    assert outcome is not None
    if hasattr(agent, "observe_outcome"):
        agent.observe_outcome(outcome, env.state)
    return outcome
