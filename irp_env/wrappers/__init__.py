"""Other encodings of the action. Those named `Vector...` wrap a vector environment."""

from .raw_units import RawUnits, VectorRawUnits
from .visit_or_skip import VectorVisitOrSkip, VisitOrSkip

__all__ = ["RawUnits", "VectorRawUnits", "VectorVisitOrSkip", "VisitOrSkip"]
