"""Agents by name: `reorder:alpha=0.5`, or `package.module:Class` for a user's own."""

import importlib
import os
import pkgutil
import sys
from contextlib import redirect_stdout
from typing import Any

from irp_env import InputError, IRPError
from irp_env.utils import build, parse_spec, require_choice

from .protocol import Agent

AGENTS = {
    "none": "rules:NoDeliveries",
    "fixed": "rules:FixedQuantity",
    "order-up-to": "rules:OrderUpTo",
    "look-ahead": "rules:LookAhead",
    "reorder": "rules:Reorder",
    "reorder-mean": "rules:ReorderMean",
    "reorder-safety": "rules:ReorderSafety",
    "reorder-oracle": "rules:ReorderOracle",
    "refill": "literature:Refill",
    "decentralised": "literature:Decentralised",
    "simheuristic": "literature:Simheuristic",
    "weekly": "literature:Weekly",
    "genetic": "literature:Genetic",
    "milp": "literature:Milp",
    "planner": "planner:Planner",
    "learned": "learned:Learned",
}
"""The class of each built-in agent, within this package. It is imported when it is asked for."""


def make_agent(spec: str) -> Agent:
    """Make the agent that a spec names.

    Args:
        spec: `name:key=value,...` for a built-in agent, or `package.module:Class:key=value,...` for
            a user's own. Its module is also looked for in the current folder.

    Returns:
        A new agent, with its parameters checked.

    Raises:
        InputError: The name or a parameter is wrong, or the user's class cannot be loaded or made.
    """
    name, parameters = parse_spec(spec)
    kind = agent_class(name)
    try:
        agent = build(name, kind, parameters)
    except IRPError:
        raise
    except Exception as error:
        if name in AGENTS:  # a fault of ours keeps its traceback
            raise
        raise InputError(
            f"Making the agent {spec} raised {type(error).__name__}: {error}"
        ) from error
    check_agent(agent, name)
    return agent


def as_agent(agent: Agent | str, label: str) -> Agent:
    """The agent of a spec, or the given agent once it is checked."""
    if isinstance(agent, str):
        return make_agent(agent)
    check_agent(agent, label)
    return agent


def label_of(agent: Agent | str) -> str:
    """How messages and tables name an agent: by its spec, or else by its class."""
    if isinstance(agent, str):
        return agent
    return getattr(agent, "__name__", type(agent).__name__)


def check_agent(agent: object, name: str) -> None:
    """Raise `InputError` unless an object has the methods of an agent."""
    if isinstance(agent, type):
        raise InputError(f"{name} is a class. Give an object of it: {agent.__name__}().")
    if not isinstance(agent, Agent):
        raise InputError(f"{name} is no agent. Give it the methods reset(seed) and act(state).")


def agent_class(name: str) -> Any:
    """The class of a built-in agent's name, or of `package.module:Class`."""
    if ":" in name:
        return _users_class(name)
    try:
        require_choice("agent", name, AGENTS)
    except InputError as error:
        raise InputError(f"{error} Your own is named as package.module:Class.") from None
    return pkgutil.resolve_name(f"{__package__}.{AGENTS[name]}")


def _users_class(name: str) -> Any:
    """Import `package.module:Class`, from the current folder if it is there."""
    module, _, attribute = name.partition(":")
    if module in AGENTS and attribute.islower():  # such as reorder:alpha
        raise InputError(f"{name} gives no value. Write {name}=VALUE.")
    if os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    importlib.invalidate_caches()
    try:
        with redirect_stdout(sys.stderr):  # what it prints must not end up in the results
            kind = pkgutil.resolve_name(f"{module.removesuffix('.py')}:{attribute}")
    except Exception as error:  # a user's module can raise anything as it is imported
        raise InputError(
            f"Cannot load the agent {name}: {type(error).__name__}: {error}. "
            "Write package.module:Class, for a module that is installed or in the current folder."
        ) from error
    if not callable(kind):
        raise InputError(
            f"{name} is not a class. Name a class with the methods reset(seed) and act(state)."
        )
    return kind
