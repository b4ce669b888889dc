from .evaluation import compare, run_episode
from .protocol import Agent, Oracle
from .registry import make_agent

__all__ = ["Agent", "Oracle", "compare", "make_agent", "run_episode"]
