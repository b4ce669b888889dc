"""Demand models. Each draws a whole episode at reset, and steps only reveal it."""

from .cycles import detect_cycle
from .distributions import (
    Distribution,
    ExponentialDemand,
    GammaDemand,
    LognormalDemand,
    NormalDemand,
    PoissonDemand,
    UniformDemand,
)
from .protocol import DemandModel, moments
from .series import KnownDemand, RecordedDemand, ResampledDemand, SeasonalDemand
from .whole_units import DiscreteDemand, LumpyDemand

__all__ = [
    "DemandModel",
    "DiscreteDemand",
    "Distribution",
    "ExponentialDemand",
    "GammaDemand",
    "KnownDemand",
    "LognormalDemand",
    "LumpyDemand",
    "NormalDemand",
    "PoissonDemand",
    "RecordedDemand",
    "ResampledDemand",
    "SeasonalDemand",
    "UniformDemand",
    "detect_cycle",
    "moments",
]
