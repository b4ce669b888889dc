"""Other encodings of the action. Those named `Vector...` wrap a vector environment."""

from .raw_units import RawUnits, VectorRawUnits
from .stops.features import VEHICLE_FEATURES, VISIT_FEATURES
from .stops.wrapper import StopByStop
from .visit_or_skip import VectorVisitOrSkip, VisitOrSkip

__all__ = [
    "VEHICLE_FEATURES",
    "VISIT_FEATURES",
    "RawUnits",
    "StopByStop",
    "VectorRawUnits",
    "VectorVisitOrSkip",
    "VisitOrSkip",
]
