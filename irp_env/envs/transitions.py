"""One period as a pure function."""

import dataclasses
import threading

import numpy as np
from numpy.typing import ArrayLike

from ..costs import Outcome
from ..decision import Decision
from ..demand import RecordedDemand
from ..errors import InputError
from ..instance import Instance
from ..network import Network
from ..rationing import RationingRule
from ..routing import Router
from ..state import State
from ..utils import amounts
from .futures import checked_state
from .simulation import Simulation
from .supply import InstanceSupply

# A search calls for the same network many times, and preparing it takes longer than a period.
_last_call = threading.local()


def transition(
    state: State,
    decision: Decision,
    demand: ArrayLike,
    router: str | Router = "fast",
    rationing: str | RationingRule = "lsf",
) -> tuple[State, Outcome]:
    """Run one period from a state, with a demand of the caller's choice.

    It runs the environment's own stages, so it agrees exactly with a `step` that has the same
    router and meets the same demand. No argument is changed.

    Args:
        state: The state at the start of the period.
        decision: The requests, or a finished plan.
        demand: (customers,) The period's demand.
        router: Routes a decision that has no routes.
        rationing: Cuts a decision that names no rule of its own.

    Returns:
        The next state, and what happened in the period.

    Raises:
        InputError: An argument is wrong, the plan is infeasible, or the episode has ended.
    """
    state = checked_state(state)
    customers = state.network.customers
    demand = amounts("demand", demand)
    if demand.shape != (customers,):
        raise InputError(f"The demand has shape {demand.shape}. Give {customers} numbers in a row.")

    simulation = _simulation(state.network, router, rationing)
    simulation.jump_to(state, demand)
    outcome = simulation.outcome(0, simulation.decide(decision))
    reached = simulation.state(0)
    next_state = dataclasses.replace(
        reached,
        network=state.network,
        seen=np.vstack([state.seen, demand]),
        distribution=state.distribution,
        schedule=None if state.schedule is None else state.schedule.copy(),
    )
    return next_state, outcome


def _simulation(
    network: Network, router: str | Router, rationing: str | RationingRule
) -> Simulation:
    """A simulation of the network: this thread's last, if that had the same arguments."""
    arguments = (network, router, rationing)
    last = getattr(_last_call, "arguments", (None, None, None))
    if not all(map(_is_same, arguments, last)):
        no_demand = RecordedDemand(np.zeros((network.periods, network.customers)))
        supply = InstanceSupply(Instance.of_network(network, no_demand), "", {})
        _last_call.simulation = Simulation(supply, 1, router, rationing)
        _last_call.arguments = arguments
    simulation: Simulation = _last_call.simulation
    return simulation


def _is_same(one: object, other: object) -> bool:
    return one is other or (isinstance(one, str) and one == other)
