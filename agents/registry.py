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


def make_agent(spec: str) -> Agent:
    """The agent of a spec, with its parameters checked. A user's module is also looked for in the current folder."""
    name, parameters = parse_spec(spec)
    kind = agent_class(name)
    try:
        agent = build(name, kind, parameters)
    except IRPError:
        raise
    except Exception as error:
        if name in AGENTS:
            raise
        raise InputError(
            f"Making the agent {spec} raised {type(error).__name__}: {error}"
        ) from error
    check_agent(agent, name)
    return agent


def agent_class(name: str) -> Any:
    if ":" not in name:
        try:
            require_choice("agent", name, AGENTS)
        except InputError as error:
            raise InputError(f"{error} Your own is named as package.module:Class.") from None
        return pkgutil.resolve_name(f"{__package__}.{AGENTS[name]}")
    module, _, attribute = name.partition(":")
    if module in AGENTS and attribute.islower():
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


def check_agent(agent: object, name: str) -> None:
    if isinstance(agent, type):
        raise InputError(f"{name} is a class. Give an object of it: {agent.__name__}().")
    if not isinstance(agent, Agent):
        raise InputError(f"{name} is no agent. Give it the methods reset(seed) and act(state).")
