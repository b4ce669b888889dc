from .evaluation import compare, run_episode
from .gym_agent import GymAgent
from .protocol import Agent, Oracle
from .registry import make_agent

__all__ = ["Agent", "GymAgent", "Oracle", "compare", "make_agent", "run_episode"]
