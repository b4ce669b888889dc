"""The papers' experiments: a module for each, whose function `reproduce` returns a `Study`."""

from .registry import STUDIES, reproduce
from .study import Study

__all__ = ["STUDIES", "Study", "reproduce"]
