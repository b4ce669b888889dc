"""Asking an agent for the next period's deliveries."""

import numpy as np

from irp_env import Decision, InputError, State, load_instance
from irp_env.routing import Router
from irp_env.sources import Source
from irp_env.utils import TOLERANCE, FloatArray, IntArray

from ..protocol import Agent, Oracle
from ..registry import check_agent, make_agent
from .delivery_plan import HIGH_RISK, DeliveryPlan

OUTLOOK = 8
"""The periods within which a next visit is looked for, where the agent has no plan of its own."""


def plan_deliveries(
    instance: Source,
    agent: Agent | str = "planner",
    *,
    seed: int = 0,
    router: str | Router = "ortools",
) -> DeliveryPlan:
    """The first period's routes, which keep every rule of the environment.

    To plan from tables, give `read_tables(..., replay_periods=0)`, in which all the records are history.
    """
    from irp_env import InventoryRoutingEnv

    from ..forecasting import forecast, stockout_risk

    label = agent if isinstance(agent, str) else type(agent).__name__
    agent = make_agent(agent) if isinstance(agent, str) else agent
    check_agent(agent, label)
    instance = load_instance(instance)
    if isinstance(agent, Oracle):
        raise InputError(
            f"{label} is an oracle: it needs tomorrow's demand, so it cannot plan. Choose another agent."
        )
    env = InventoryRoutingEnv(instance, router=router)
    env.reset(seed=seed)
    state = env.state
    agent.reset(seed)
    if not isinstance(decision := agent.act(env.state), Decision):
        raise InputError(f"The act of {label} must return irp_env.Decision(quantities).")
    env.step(decision)
    outcome = env.outcome
    assert outcome is not None
    restocking = np.zeros((min(OUTLOOK, state.periods_left), instance.customers))
    restocking[0] = np.maximum(outcome.delivered - instance.fixed_orders[0], 0.0)
    risks = stockout_risk(state, restocking)
    return DeliveryPlan(
        network=state.network,
        agent=label,
        routes=outcome.routes,
        quantities=outcome.delivered,
        stockout_risk=risks[0],
        risk_if_skipped=stockout_risk(state, 0 * restocking)[0],
        next_visit=_next_visits(state, agent, risks),
        cycle=forecast(state, 1).cycle,
    )


def _next_visits(state: State, agent: Agent, risks: FloatArray) -> IntArray:
    """By the agent's own plan if it has one, and otherwise when the risk of running out becomes high."""
    planned = getattr(getattr(agent, "last_plan", None), "quantities", None)
    due = risks >= HIGH_RISK if planned is None else planned > TOLERANCE
    due |= state.network.fixed_orders[: len(due)] > 0
    due[0] = False
    return due.argmax(axis=0)
