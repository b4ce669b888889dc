"""The exact model for known demand."""

from .agent import Milp

__all__ = ["Milp"]
