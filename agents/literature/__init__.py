"""The methods of the papers."""

from .milp import Milp
from .problems import park_problems

__all__ = ["Milp", "park_problems"]
