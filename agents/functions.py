"""A plain function from a state to a decision, as an agent."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Any

from irp_env import Decision, InputError, State

from .protocol import Decide

_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


class FunctionAgent:
    """An agent that calls a function. It supports what the function's `supports` says, or all."""

    def __init__(self, function: Decide) -> None:
        self.function = function
        declaring = function.func if isinstance(function, functools.partial) else function
        self.supports = getattr(declaring, "supports", None)

    def reset(self, seed: int) -> None:
        """Do nothing, for a function has nothing to forget."""

    def act(self, state: State) -> Decision:
        """The function's decision."""
        decision = self.function(state)
        if not isinstance(decision, Decision):
            raise InputError(
                f"The function returned {type(decision).__name__}. "
                "Return irp_env.Decision(quantities)."
            )
        return decision


def is_plain_function(candidate: object) -> bool:
    """Whether something can be called with a state alone, and is no class and no agent."""
    if not callable(candidate) or isinstance(candidate, type) or hasattr(candidate, "act"):
        return False
    try:
        inspect.signature(candidate).bind("state")
    except (TypeError, ValueError):
        return False
    return True


def decides(named: Callable[..., Any], given: Collection[str]) -> bool:
    """Whether what a spec names is a function of a state, and not one that makes an agent.

    It is so if its first parameter could be a state, and neither the spec nor a default fills it.
    """
    if isinstance(named, type):
        return False
    try:
        first, *_ = inspect.signature(named).parameters.values()
    except ValueError:  # it has no parameters, or no signature that can be read
        return False
    is_filled = first.default is not first.empty
    is_filled |= first.name in {name.replace("-", "_") for name in given}
    annotation = first.annotation
    may_be_state = annotation in (first.empty, Any) or State.__name__ in str(annotation)
    return first.kind in _POSITIONAL and may_be_state and not is_filled


def agent_maker(function: Callable[..., Decision]) -> Callable[..., FunctionAgent]:
    """A maker of the function's agent, whose parameters are the function's after the state."""

    @functools.wraps(function)
    def make(**arguments: Any) -> FunctionAgent:
        """Fix the function's other arguments."""
        return FunctionAgent(functools.partial(function, **arguments))

    _, *others = inspect.signature(function).parameters.values()
    make.__signature__ = inspect.Signature(others)  # type: ignore[attr-defined]
    return make
