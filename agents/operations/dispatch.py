"""Asking an agent for the next period's deliveries."""

import logging

import numpy as np

from irp_env import InputError, check_support, load_instance
from irp_env.routing import Router
from irp_env.sources import Source

from ..evaluation.episode import play_period
from ..protocol import Agent, Oracle
from ..registry import as_agent, label_of
from .delivery_plan import DeliveryPlan


def plan_deliveries(
    instance: Source,
    agent: Agent | str = "planner",
    *,
    seed: int = 0,
    router: str | Router = "ortools",
) -> DeliveryPlan:
    """Plan the first period of an instance.

    The plan's `notices` are also logged, as warnings of the logger `irp_agents`.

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
    # These take long to import.
    from irp_env import InventoryRoutingEnv

    from ..forecasting import forecast
    from .outlook import next_visits, risk_until_next_open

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

    restocking = np.maximum(outcome.delivered - instance.fixed_orders[0], 0.0)
    network = state.network
    if network.name != instance.name:  # a replay keeps its name from the agent
        network = network.replace(name=instance.name)
    plan = DeliveryPlan(
        network=network,
        agent=label,
        routes=outcome.routes,
        vehicles=outcome.vehicles,
        quantities=outcome.delivered,
        stockout_risk=risk_until_next_open(state, restocking),
        risk_if_skipped=risk_until_next_open(state, np.zeros_like(restocking)),
        next_visit=next_visits(state, agent, restocking),
        cycle=forecast(state, 1).cycle,
    )
    for notice in plan.notices:
        logging.getLogger("irp_agents").warning(notice)
    return plan
