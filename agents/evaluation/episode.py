"""One agent on one instance, from the first period to the last."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from irp_env import Cost, Decision, InputError, Instance, Outcome, RationingRule, load_instance
from irp_env.routing import Router
from irp_env.sources import Source
from irp_env.utils import TOLERANCE

from ..protocol import Agent, Oracle
from ..registry import check_agent, make_agent


@dataclass(frozen=True, eq=False, kw_only=True)
class Episode:
    instance: Instance
    outcomes: Sequence[Outcome]
    seconds: float
    """The time of the agent and the environment together, without compiling."""
    notes: Mapping[str, Any]
    """What the agent reports of its own work, such as a solver's bound."""

    @property
    def cost(self) -> Cost:
        return Cost.sum(outcome.cost for outcome in self.outcomes)

    @property
    def demand(self) -> float:
        return float(sum(outcome.demand.sum() for outcome in self.outcomes))

    @property
    def lost(self) -> float:
        return float(sum(outcome.lost.sum() for outcome in self.outcomes))

    @property
    def fill_rate(self) -> float:
        """The share of demand that was served."""
        return 1 - self.lost / self.demand if self.demand else 1.0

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
    """Run an agent, or the agent of a spec. With the same seed, every agent meets the same demand."""
    from numba.core import event

    from irp_env import InventoryRoutingEnv

    agent = make_agent(agent) if isinstance(agent, str) else agent
    check_agent(agent, type(agent).__name__)
    env = InventoryRoutingEnv(load_instance(instance), router=router, rationing=rationing)
    env.reset(seed=seed)
    outcomes: list[Outcome] = []
    compiling: list[float] = []
    started = time.perf_counter()
    with event.install_timer("numba:compiler_lock", compiling.append):
        agent.reset(seed)
        for demand in env.true_demand():
            if isinstance(agent, Oracle):
                agent.foresee(demand.copy())
            decision = agent.act(env.state)
            if not isinstance(decision, Decision):
                raise InputError(
                    f"act returned {type(decision).__name__}. Return irp_env.Decision(quantities)."
                )
            env.step(decision)
            outcomes.append(env.outcome)  # type: ignore[arg-type]
    seconds = max(time.perf_counter() - started - sum(compiling), 0.0)
    notes = getattr(agent, "notes", None)
    return Episode(
        instance=env.instance,
        outcomes=outcomes,
        seconds=seconds,
        notes=dict(notes) if isinstance(notes, Mapping) else {},
    )
