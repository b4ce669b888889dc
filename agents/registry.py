"""Agents by name: `reorder:alpha=0.5`, or `package.module:name` for a user's own."""

import pkgutil
from functools import partial
from typing import Any

from irp_env import InputError, IRPError
from irp_env.utils import build, import_plug_in, parse_spec, require_choice

from .functions import FunctionAgent, agent_maker, decides, is_plain_function
from .protocol import Agent, Decide

AGENTS = {
    "none": "rules:NoDeliveries",
    "fixed": "rules:FixedQuantity",
    "order-up-to": "rules:OrderUpTo",
    "look-ahead": "rules:LookAhead",
    "reorder": "rules:Reorder",
    "reorder-mean": "rules:ReorderMean",
    "reorder-safety": "rules:ReorderSafety",
    "reorder-oracle": "rules:ReorderOracle",
    "marginal-value": "rules:MarginalValue",
    "refill": "literature:Refill",
    "decentralised": "literature:Decentralised",
    "simheuristic": "literature:Simheuristic",
    "weekly": "literature:Weekly",
    "genetic": "literature:Genetic",
    "milp": "literature:Milp",
    "optimal": "optimal:Optimal",
    "planner": "planner:Planner",
    "learned": "learned:Learned",
}
"""The class of each built-in agent, within this package. It is imported when it is asked for."""


def make_agent(spec: str) -> Agent:
    """Make the agent that a spec names.

    Args:
        spec: `name:key=value,...` for a built-in agent, or `package.module:name:key=value,...` for
            a user's own. That name is a class, a function from a state to a decision, a function
            that makes an agent, or an agent. Its module is also looked for in the current folder.

    Returns:
        The agent, with its parameters checked. It is a new one, unless the name is an agent's.

    Raises:
        InputError: The name or a parameter is wrong, or the user's class cannot be loaded or made.
    """
    name, parameters = parse_spec(spec)
    named = agent_class(name)
    if _is_agent(named):
        if parameters:
            raise InputError(f"{name} is an agent that is already made. Give it no parameters.")
        return as_agent(named, name)
    maker = agent_maker(named) if decides(named, parameters) else named
    try:
        agent = build(name, maker, parameters)
    except IRPError:
        raise
    except Exception as error:
        if name in AGENTS:  # a fault of ours keeps its traceback
            raise
        raise InputError(
            f"Making the agent {spec} raised {type(error).__name__}: {error}"
        ) from error
    return _checked(agent, name)


def as_agent(agent: Agent | Decide | str, label: str) -> Agent:
    """The agent of a spec or of a function, or the given agent once it is checked."""
    return make_agent(agent) if isinstance(agent, str) else _checked(agent, label)


def label_of(agent: Agent | Decide | str) -> str:
    """How messages and tables name an agent: by its spec, its function, or else its class."""
    if isinstance(agent, str):
        return agent
    if isinstance(agent, FunctionAgent):
        return label_of(agent.function)
    if isinstance(agent, partial):
        return label_of(agent.func)
    return getattr(agent, "__name__", type(agent).__name__)


def check_agent(agent: object, name: str) -> None:
    """Raise `InputError` unless an object has the methods of an agent."""
    if isinstance(agent, type):
        raise InputError(f"{name} is a class. Give an object of it: {agent.__name__}().")
    if not isinstance(agent, Agent):
        raise InputError(
            f"{name} is no agent. Give it the methods reset(seed) and act(state), "
            "or give a function that takes a state alone and returns a Decision."
        )


def agent_class(name: str) -> Any:
    """The class of a built-in agent's name, or what `package.module:name` refers to."""
    if ":" in name:
        return _users_own(name)
    try:
        require_choice("agent", name, AGENTS)
    except InputError as error:
        raise InputError(f"{error} Your own is named as package.module:Class.") from None
    return pkgutil.resolve_name(f"{__package__}.{AGENTS[name]}")


def _checked(agent: Any, name: str) -> Agent:
    """An agent as it is, or a plain function made into one."""
    if is_plain_function(agent):
        return FunctionAgent(agent)
    check_agent(agent, name)
    return agent


def _is_agent(named: object) -> bool:
    """Whether something is an agent, and not a class of agents."""
    return isinstance(named, Agent) and not isinstance(named, type)


def _users_own(name: str) -> Any:
    """Import `package.module:name`, from the current folder if it is there."""
    module, _, attribute = name.partition(":")
    if module in AGENTS and attribute.islower():  # such as reorder:alpha
        raise InputError(f"{name} gives no value. Write {name}=VALUE.")
    named = import_plug_in(name, "agent", "package.module:Class or package.module:function")
    if not callable(named) and not _is_agent(named):
        raise InputError(
            f"{name} is not a class or a function. Name a class with the methods reset(seed) and "
            "act(state), or a function from a state to a Decision."
        )
    return named
