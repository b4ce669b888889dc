"""Refusing a problem that a method cannot handle."""

from typing import NoReturn

from irp_env import Feature, State, UnsupportedError, check_support


def check_features(agent: object, name: str, state: State) -> None:
    """Refuse a state with a feature that is not in the agent's `supports`.

    Fixed orders and required visits that lie wholly in the past are no obstacle.
    """
    relevant = set(Feature)
    if not state.network.fixed_orders[state.period :].any():
        relevant.remove(Feature.FIXED_ORDERS)
    if not state.owed_visits.any():
        relevant.remove(Feature.REQUIRED_VISITS)
    check_support(agent, state, name=name, among=relevant)


def refuse(name: str, obstacle: str) -> NoReturn:
    """Refuse a problem for its size or its numbers, which no feature describes."""
    raise UnsupportedError(f"{name} cannot handle {obstacle}. Use planner, which can.")
