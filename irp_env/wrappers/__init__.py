"""Other encodings of the action, and a flat info. Those named `Vector...` wrap a vector."""

from .flat_info import FlatInfo
from .raw_units import RawUnits, VectorRawUnits
from .stops.features import VEHICLE_FEATURES, VISIT_FEATURES
from .stops.wrapper import StopByStop
from .visit_or_skip import VectorVisitOrSkip, VisitOrSkip

__all__ = [
    "VEHICLE_FEATURES",
    "VISIT_FEATURES",
    "FlatInfo",
    "RawUnits",
    "StopByStop",
    "VectorRawUnits",
    "VectorVisitOrSkip",
    "VisitOrSkip",
]
