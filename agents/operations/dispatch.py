"""Asking an agent for the next period's deliveries."""

import numpy as np

from irp_env import InputError, State, check_support, load_instance
from irp_env.routing import Router
from irp_env.sources import Source
from irp_env.utils import TOLERANCE, FloatArray, IntArray

from ..evaluation.episode import play_period
from ..protocol import Agent, Oracle
from ..registry import as_agent, label_of
from .deliveries import HIGH_RISK
from .delivery_plan import DeliveryPlan

_OUTLOOK_PERIODS = 8  # how far ahead a next visit is looked for, if the agent has no plan


def plan_deliveries(
    instance: Source,
    agent: Agent | str = "planner",
    *,
    seed: int = 0,
    router: str | Router = "ortools",
) -> DeliveryPlan:
    """Plan the first period of an instance.

    Args:
        instance: An instance, a file or a scenario's spec. To plan from tables, give
            `read_tables(..., replay_periods=0)`, in which all the records are history.
        agent: An agent or its spec.
        seed: Seeds the agent.
        router: Routes the decision if it brings no routes of its own.

    Returns:
        Routes and quantities that keep every rule of the environment, with each customer's risk.

    Raises:
        UnsupportedError: The agent or the router does not support a feature of the instance.
        InputError: The agent is an oracle, or an argument or the agent's decision is wrong.
    """
    # Both take long to import.
    from irp_env import InventoryRoutingEnv

    from ..forecasting import forecast, stockout_risk

    label = label_of(agent)
    agent = as_agent(agent, label)
    instance = load_instance(instance)
    if isinstance(agent, Oracle):
        raise InputError(
            f"{label} is an oracle: it needs tomorrow's demand, so it cannot plan. "
            "Choose another agent."
        )
    check_support(agent, instance, name=label)
    env = InventoryRoutingEnv(instance, router=router)
    env.reset(seed=seed)
    state = env.state
    agent.reset(seed)
    outcome = play_period(env, agent)

    nothing = np.zeros((min(_OUTLOOK_PERIODS, state.periods_left), instance.customers))
    restocking = nothing.copy()
    restocking[0] = np.maximum(outcome.delivered - instance.fixed_orders[0], 0.0)
    risks = stockout_risk(state, restocking)
    return DeliveryPlan(
        network=state.network,
        agent=label,
        routes=outcome.routes,
        quantities=outcome.delivered,
        stockout_risk=risks[0],
        risk_if_skipped=stockout_risk(state, nothing)[0],
        next_visit=_next_visits(state, agent, risks),
        cycle=forecast(state, 1).cycle,
    )


def _next_visits(state: State, agent: Agent, risks: FloatArray) -> IntArray:
    """(customers,) The periods until each next visit, or 0 if none is in sight.

    A visit is due by the agent's own plan if it has one, and otherwise when the risk becomes high.
    """
    last_plan = getattr(agent, "last_plan", None)
    planned = getattr(last_plan, "quantities", None)
    due = risks >= HIGH_RISK if planned is None else planned > TOLERANCE
    due |= state.network.fixed_orders[: len(due)] > 0
    due[0] = False
    return due.argmax(axis=0)
