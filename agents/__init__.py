"""Agents for irp-env, and the means to compare them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .evaluation import compare, run_episode
    from .protocol import Agent, Oracle
    from .registry import make_agent

__all__ = ["Agent", "Oracle", "compare", "make_agent", "run_episode"]

_MODULES = {
    "Agent": ".protocol",
    "Oracle": ".protocol",
    "make_agent": ".registry",
    "compare": ".evaluation",
    "run_episode": ".evaluation",
}


def __getattr__(name: str) -> object:
    from irp_env.lazy import lazy_names  # not at the top, so that `irp --help` imports no NumPy

    return lazy_names(__name__, _MODULES)(name)
